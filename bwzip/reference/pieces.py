"""A body is made of pieces, each under a checksum that also binds it to its place and block."""

from bwzip.errors import BWZError
from bwzip.reference.checksum import crc32c

HEAD, SNAPSHOT, SAMPLES, BUCKET = range(4)
CHECKSUM_SIZE = 4


def seal(content: bytes, kind: int, number: int, text_crc: int) -> bytes:
    seed = text_crc ^ (4 * number + kind)
    return content + crc32c(content, seed).to_bytes(CHECKSUM_SIZE, "little")


def unseal(piece: bytes, kind: int, number: int, text_crc: int) -> bytes:
    content = piece[:-CHECKSUM_SIZE]
    if seal(content, kind, number, text_crc) != piece:
        raise BWZError("damaged block: a checksum is wrong")
    return content
