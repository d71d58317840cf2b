"""Tells a file's format by its first bytes, and knows the suffixes of each."""

from __future__ import annotations

from bwzip.container import frames

HEAD_SIZE = frames.HEADER_SIZE
TAR_HEAD_SIZE = 512

PLAIN = "plain"
NATIVE = ("bwz", "bz2")
FOREIGN = ("bz2", "gz", "xz", "zst", "lz4", "lzma")
UNREADABLE = ("7z", "rar", "Z", "lz", "lzo", "bz3", "sz", "lrz")

BZ2_BLOCK = b"\x31\x41\x59\x26\x53\x59"
BZ2_END = b"\x17\x72\x45\x38\x50\x90"
LZ4_LEGACY = b"\x02\x21\x4c\x18"
# After a byte from 0x50 to 0x5F, in .zst and .lz4 alike.
SKIPPABLE_FRAME = b"\x2a\x4d\x18"

MAGICS = {
    "bwz": (frames.MAGIC,),
    "bz2": (b"BZh",),
    "gz": (b"\x1f\x8b\x08",),
    "xz": (b"\xfd7zXZ\x00",),
    "zst": (b"\x28\xb5\x2f\xfd",),
    "lz4": (b"\x04\x22\x4d\x18", LZ4_LEGACY),
    "lzma": (b"\x5d\x00\x00",),
    "zip": (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08PK", b"PK00PK"),
    "7z": (b"7z\xbc\xaf\x27\x1c",),
    "rar": (b"Rar!\x1a\x07",),
    "Z": (b"\x1f\x9d",),
    "lz": (b"LZIP\x00", b"LZIP\x01"),
    "lzo": (b"\x89LZO\x00\r\n",),
    "bz3": (b"BZ3v1",),
    "sz": (b"\xff\x06\x00\x00sNaPpY",),
    "lrz": (b"LRZI\x00",),
}

# A .lzma has no magic: the one above is only its commonest start. Its header is a byte of
# properties, a dictionary size, and a size that most writers leave unknown. Then comes a zero.
LZMA_PROPERTIES_STOP = 9 * 5 * 5
_LZMA_UNKNOWN_SIZE = b"\xff" * 8

# Bytes by which an index finds compressed files within a text, each with its place in the file.
SIGNS = (
    *((magic, 0) for magics in MAGICS.values() for magic in magics),
    (b"P" + SKIPPABLE_FRAME, 0),
    (_LZMA_UNKNOWN_SIZE + b"\0", 5),
)

# What each suffix becomes when the file is restored.
_SUFFIXES = {
    "bwz": {".bwz": "", ".tbwz": ".tar"},
    "bz2": {".bz2": "", ".bz": "", ".tbz2": ".tar", ".tbz": ".tar"},
    "gz": {".gz": "", ".tgz": ".tar"},
    "xz": {".xz": "", ".txz": ".tar"},
    "zst": {".zst": "", ".tzst": ".tar"},
    "lz4": {".lz4": ""},
    "lzma": {".lzma": "", ".tlz": ".tar"},
    "zip": {".zip": ""},
}

_KINDS_BY_SUFFIX = {suffix: kind for kind, suffixes in _SUFFIXES.items() for suffix in suffixes}

# The names of files that may have members.
CONTAINER_SUFFIXES = (
    *(".zip", ".tar"),
    *(f".tar.{kind}" for kind in _SUFFIXES),
    *(end for ends in _SUFFIXES.values() for end, restored in ends.items() if restored),
)


def identify(head: bytes, name: str = "") -> str:
    """The format of a file that starts with `head`, which is `HEAD_SIZE` bytes or all of it.

    Only its `name` can tell what a file was that has been cut within its magic.
    """
    named = _KINDS_BY_SUFFIX.get(name[name.rfind(".") :])
    # A damaged magic still counts if the version follows it, as text never has that byte.
    version = head[len(frames.MAGIC) :][:1]
    if frames.resembles_magic(head) and version in (b"", bytes([frames.VERSION])):
        return "bwz"
    if starts_skippable_frame(head) and (len(head) > 3 or named in ("zst", "lz4")):
        return "lz4" if named == "lz4" else "zst"
    for kind, magics in MAGICS.items():
        if kind == named and any(magic.startswith(head) for magic in magics):
            return kind
        if head.startswith(magics) and (kind == named or _is_plausible(kind, head)):
            return kind
    return "lzma" if _is_lzma_header(head, is_named=named == "lzma") else PLAIN


def _is_plausible(kind: str, head: bytes) -> bool:
    """Whether the bytes after a magic fit too. Some magics are short, or could begin a text."""
    if kind == "bz2":
        has_mark = any(resembles(head[4:], mark) for mark in (BZ2_BLOCK, BZ2_END))
        return b"1" <= head[3:4] <= b"9" and has_mark
    if kind == "bz3":  # The size of its blocks is under 512 MiB.
        return len(head) > 8 and head[5] == 0 and head[8] < 0x20
    if kind == "Z":  # The widest code, beside a flag in the top bit.
        return len(head) > 2 and 9 <= head[2] & 0x7F <= 16
    return kind != "lzma" or _is_lzma_header(head, is_named=False)


def _is_lzma_header(head: bytes, is_named: bool) -> bool:
    """Like xz, it takes only the sizes that writers choose, or much binary data would pass."""
    if is_named and len(head) < 14:  # It is cut short, unless it is text.
        return 0 in head
    if head[13:14] != b"\0" or head[0] >= LZMA_PROPERTIES_STOP:
        return False
    dictionary, size = (int.from_bytes(part, "little") for part in (head[1:5], head[5:13]))
    is_unknown = head[5:13] == _LZMA_UNKNOWN_SIZE
    if dictionary < 4096 or not (is_unknown or 0 < size < 1 << 38):
        return False
    # That is 2^n or 3 * 2^n. The LZMA SDK also rounds a large dictionary to whole MiB.
    is_round = dictionary // (dictionary & -dictionary) in (1, 3)
    is_whole_mib = dictionary % (1 << 20) == 0 or dictionary == (1 << 32) - 1
    return is_named or is_round or (is_whole_mib and (is_unknown or head[:1] == b"\x5d"))


def starts_skippable_frame(data: bytes) -> bool:
    return b"\x50" <= data[:1] <= b"\x5f" and SKIPPABLE_FRAME.startswith(data[1:4])


def resembles(data: bytes, magic: bytes) -> bool:
    """Whether `data` begins with the magic, or a part of it, with at most a third wrong."""
    wrong = sum(got != wanted for got, wanted in zip(data, magic, strict=False))
    return wrong <= min(len(data), len(magic)) // 3


def is_tar(head: bytes, name: str = "") -> bool:
    """Whether the first `TAR_HEAD_SIZE` bytes are a tar header: its checksum is right.

    Of a shorter file only the `name` can tell, unless it starts with a line of text.
    """
    if len(head) < TAR_HEAD_SIZE:
        return name.endswith(".tar") and b"\n" not in head.partition(b"\0")[0]
    digits = head[148:156].strip(b"\0 ")
    if not digits or digits.strip(b"01234567"):
        return False
    return is_tar_checksum(int(digits, 8), head)


def is_tar_checksum(checksum: int, header: bytes) -> bool:
    """It is the sum of the bytes, with blanks for its own. Old tars took them as signed."""
    summed = header[:148] + b" " * 8 + header[156:TAR_HEAD_SIZE]
    excess = sum(summed) - checksum
    return excess == 0 or excess == 256 * sum(byte > 127 for byte in summed)


def suffix_of(name: str, formats: tuple[str, ...]) -> str | None:
    """The suffix that marks `name` as one of these formats, if it has one."""
    return next((end for kind in formats for end in _SUFFIXES[kind] if name.endswith(end)), None)


def restored_name(name: str, formats: tuple[str, ...]) -> str | None:
    """The name before compression, or None if it cannot be told."""
    for kind in formats:
        if (suffix := suffix_of(name, (kind,))) and name.rpartition("/")[2] != suffix:
            return name.removesuffix(suffix) + _SUFFIXES[kind][suffix]
    return None
