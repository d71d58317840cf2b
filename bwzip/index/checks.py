"""The limits, and the checks that stand between a caller's arguments and the C kernels."""

import operator
from typing import TYPE_CHECKING, TypeAlias

from bwzip.kernels import _index

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

Text: TypeAlias = "ReadableBuffer | str"

MAX_LENGTH = _index.MAX_ROWS - 1
"""The longest text, in bytes. In a collection, each text after the first counts one byte more."""

MAX_SAMPLE_RATE = 1 << 16
UNSAMPLED = 1 << 30
"""A rate above any length. It leaves only the samples at the two ends of a text."""


def as_bytes(text: Text) -> bytes:
    """A str as UTF-8, and a copy of a buffer, which another thread could change under a kernel."""
    if isinstance(text, str):
        text = text.encode()
    if isinstance(text, bytes):
        check_length(len(text))
        return text
    try:
        view = memoryview(text)
    except TypeError:
        raise TypeError(f"expected bytes or str, not {type(text).__name__}") from None
    with view:
        if view.itemsize != 1:
            raise TypeError(f"expected a buffer of bytes, not of {view.itemsize}-byte items")
        check_length(view.nbytes)
        return view.tobytes()


def check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise ValueError(f"a length of {length:,} is past the limit of {MAX_LENGTH:,}")


def checked_rate(sample_rate: int | None) -> int:
    if sample_rate is None:
        return UNSAMPLED
    if not 1 <= operator.index(sample_rate) <= MAX_SAMPLE_RATE:
        raise ValueError(f"sample_rate must be 1 to {MAX_SAMPLE_RATE} or None, not {sample_rate}")
    return operator.index(sample_rate)


def checked_range(start: int, stop: int | None, length: int) -> tuple[int, int]:
    start, stop = operator.index(start), length if stop is None else operator.index(stop)
    if not 0 <= start <= stop <= length:
        raise IndexError(f"{start}:{stop} is not a range within a text of {length} bytes")
    return start, stop
