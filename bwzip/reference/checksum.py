"""CRC-32C, a byte at a time."""

from bwzip.reference.arrays import Bytes

_POLYNOMIAL = 0x82F63B78
_ALL_ONES = 0xFFFFFFFF


def _remainder(byte: int) -> int:
    for _ in range(8):
        byte = byte >> 1 ^ (_POLYNOMIAL if byte & 1 else 0)
    return byte


_REMAINDERS = [_remainder(byte) for byte in range(256)]


def crc32c(data: Bytes, crc: int = 0, /) -> int:
    """The CRC-32C of `data`, continued from `crc`."""
    crc ^= _ALL_ONES
    for byte in bytes(memoryview(data)):
        crc = _REMAINDERS[crc & 0xFF ^ byte] ^ crc >> 8
    return crc ^ _ALL_ONES
