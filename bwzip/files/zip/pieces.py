"""Tells the pieces of zips that have neither a zip's start nor its end.

They look like any binary data, and a search of them would miss what their members hold.
"""

import re

from bwzip.errors import UnreadableError

SPLIT_PART = "is a part of a split zip, which bwzip cannot read"

# How Info-ZIP and 7-Zip name the parts. Game cartridges and snapshots have the three left out.
_PART_NAME = re.compile(r"\.(z(?!64$|8[01]$)\d{2,}|zip\.\d{3,})$", re.IGNORECASE)

# A local header (4.3.7), strictly enough that a program which only mentions the magic has none:
# the version needed, flags, a method, 16 bytes of times and sizes, and the sizes of the name and
# the extra fields, after which the name starts.
_LOCAL_HEADER = re.compile(
    rb"PK\x03\x04[\x0a-\x3f].{3}[\0-\x63]\0.{16}[^\0]\0..[^\0-\x1f]", re.DOTALL
)
_HEADER_REACH = 31
_END_RECORD = b"PK\x05\x06"


class PieceWatch:
    """Is shown a file's bytes in order. A cut zip must start within the first `reach` of them."""

    def __init__(self, name: str, reach: int) -> None:
        self._is_named_as_part = bool(_PART_NAME.search(name))
        self._reach = reach
        self._is_binary = self._has_member = self._is_within_zip = False
        self._size, self._overlap = 0, b""

    def see(self, portion: bytes) -> None:
        self._is_binary = self._is_binary or 0 in portion
        if self._has_member or self._size < self._reach:
            window = self._overlap + portion
            # A member that no end record follows belongs to a cut zip.
            last_end = window.rfind(_END_RECORD)
            if last_end >= 0 or not self._is_within_zip:
                self._is_within_zip = bool(_LOCAL_HEADER.search(window, last_end + 1))
            self._has_member = self._has_member or bool(_LOCAL_HEADER.search(window))
            self._overlap = window[-_HEADER_REACH:]
        self._size += len(portion)

    def check(self) -> None:
        """Raise if the file, all of which has been seen, is such a piece."""
        if self._is_named_as_part and self._is_binary:
            raise UnreadableError(SPLIT_PART)
        if self._is_within_zip:
            raise UnreadableError("holds a zip that is cut short, whose members were not searched")
