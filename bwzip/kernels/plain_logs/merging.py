"""The twin of `logs/bind_merge.c`. Its queue is a sorted list, and not a heap."""

from array import array
from bisect import bisect_left
from struct import Struct

from bwzip.kernels.stamps import UNIT

_TURN = Struct("3q")  # a time, an input, and its next unit
_ENOUGH = 1 << 18


def line_units(times: bytes, text: bytes, eol: int) -> bytes | None:
    units, stop = [], 0
    for time in array("q", times):
        if not (stop := text.find(eol, stop) + 1):
            return None
        units.append(UNIT.pack(time, stop, False))
    return b"".join(units) if stop == len(text) else None


def split_batch(units: bytes, first: int, size: int) -> tuple[bytes, int, int]:
    start = stop = _unit(units, first - 1)[1] if first else 0
    part: list[bytes] = []
    for time, end, is_joined in UNIT.iter_unpack(memoryview(units)[first * UNIT.size :]):
        if part and end - start + len(part) * UNIT.size > size:
            break
        part.append(UNIT.pack(time, end - start, is_joined))
        stop = end
    return b"".join(part), start, stop


def enqueue(queue: bytearray, time: int, input: int, next_unit: int = 0) -> None:
    turn, places = (time, input, next_unit), range(0, len(queue), _TURN.size)
    at = _TURN.size * bisect_left(places, turn, key=lambda at: _TURN.unpack_from(queue, at))
    queue[at:at] = _TURN.pack(*turn)


def merge(
    queue: bytearray, batches: list[tuple[bytes, bytes]], separator: bytes, last: int, most: int
) -> tuple[bytes, int, int, int]:
    out, taken = bytearray(), 0
    while queue and taken < most and len(out) < _ENOUGH:
        _, input, number = _TURN.unpack_from(queue)
        del queue[: _TURN.size]
        units, text = batches[input]
        if units:
            _, stop, is_joined = _unit(units, number)
            if last >= 0 and (last != input or not is_joined):
                out += separator
            out += text[_unit(units, number - 1)[1] if number else 0 : stop]
            last, taken = input, taken + 1
        if (number + 1) * UNIT.size >= len(units):
            return bytes(out), taken, last, input
        enqueue(queue, _unit(units, number + 1)[0], input, number + 1)
    return bytes(out), taken, last, -1


def _unit(units: bytes, number: int) -> tuple[int, ...]:
    return UNIT.unpack_from(units, number * UNIT.size)
