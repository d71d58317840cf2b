"""`kernel` is the C that `kernels/_fields.pyi` describes, or else its twin in Python."""

from bwzip.kernels import NATIVE

__all__ = ["kernel"]

TYPE_CHECKING = False
if TYPE_CHECKING or NATIVE:
    from bwzip.kernels import _fields as kernel
else:
    from bwzip.kernels import plain_fields as kernel
