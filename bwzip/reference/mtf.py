"""Move-to-front: each byte becomes its index in a list of the bytes, most recently used first."""

from collections.abc import Iterable

from bwzip.errors import BWZError


def encode(data: bytes, start: bytes) -> bytes:
    """The index of each byte of `data`, in a list that begins as `start`."""
    recent, indexes = bytearray(start), bytearray()
    for byte in data:
        index = recent.index(byte)
        indexes.append(index)
        recent.insert(0, recent.pop(index))
    return bytes(indexes)


def decode(indexes: Iterable[int], start: bytes) -> bytes:
    recent, data = bytearray(start), bytearray()
    for index in indexes:
        if index >= len(recent):
            raise BWZError("damaged block: a rank is past the end of its list")
        recent.insert(0, recent.pop(index))
        data.append(recent[0])
    return bytes(data)


def state_of(heads: bytes) -> bytes:
    """The distinct bytes of a bucket's runs in order of first use: all of the list it needs."""
    return bytes(dict.fromkeys(heads))


def starting_list(state: bytes) -> bytes:
    """A run never repeats the byte before it, so no index is 0. This makes it so for the first."""
    second = state[1] if len(state) > 1 else state[0] ^ 1
    return bytes([second, state[0]]) + state[2:]
