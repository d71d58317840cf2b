"""The block codec: the C kernels where they were built, otherwise the reference.

`codec` is one of two modules with the same contents, which `_codec.pyi` describes. So are `lines`
and `logs`, with `_lines.pyi` and `_logs.pyi`. Few searches need `_fields.pyi`, so
`search/fields/kernel.py` makes the same choice for that.
"""

import os

__all__ = ["NATIVE", "codec", "lines", "logs"]

NATIVE = os.environ.get("BWZIP_KERNELS") != "reference"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.kernels import _codec as codec
    from bwzip.kernels import _lines as lines
    from bwzip.kernels import _logs as logs
else:
    if NATIVE:
        try:
            from bwzip.kernels import _codec as codec
            from bwzip.kernels import _lines as lines
        except ImportError as error:
            import warnings

            from bwzip.kernels.absence import cause_of_absence

            warnings.warn(
                "bwzip's C kernels are not built, so it runs on the slow reference code; "
                + cause_of_absence(error),
                RuntimeWarning,
                stacklevel=1,
            )
            NATIVE = False
    if not NATIVE:
        from bwzip.kernels import plain_lines as lines
        from bwzip.reference import codec

    def __getattr__(name):
        """Most searches read no times, so `logs` is loaded when it is first asked for."""
        if name != "logs":
            raise AttributeError(f"module 'bwzip.kernels' has no attribute {name!r}")
        home = "bwzip.kernels._logs" if NATIVE else "bwzip.kernels.plain_logs"
        module = globals()[name] = __import__(home, fromlist=["*"])
        return module
