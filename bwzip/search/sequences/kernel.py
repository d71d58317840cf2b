"""The sequence kernels, in C where it was built. Only a search for sequences loads them."""

from bwzip.kernels import NATIVE

__all__ = ["kernel"]

TYPE_CHECKING = False
if TYPE_CHECKING or NATIVE:
    from bwzip.kernels import _sequences as kernel
else:
    from bwzip.kernels import plain_sequences as kernel
