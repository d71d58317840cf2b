"""Makes the catalogue's entries by reading the tar itself."""

from collections.abc import Iterator
from contextlib import suppress

from bwzip.archive.catalogue.entries import LOST, RECORD, TRAILER_SIZE, ZEROS, Entry, padded
from bwzip.archive.catalogue.survey import Survey
from bwzip.archive.tar.fields import MAGIC_OFFSET, check_record
from bwzip.archive.tar.headers import BadHeaderError, read_header
from bwzip.archive.text import TarText
from bwzip.errors import BWZError

_USTAR_MAGIC = b"ustar"
_NAME_FIELD_SIZE = 100

# How long an extended header may plausibly be, and so how far its loss can reach.
_EXTENDED_HEADER_REACH = 16 * RECORD


def scan(text: TarText, start: int, stop: int, first_line: int) -> Iterator[Entry]:
    """Entries that cover the range without gaps. It begins at a header.

    It reads on past empty records, so tars that were joined lose nothing, and past damage, which
    becomes a LOST entry.
    """
    text.expect([(start, stop)])
    global_records: dict[bytes, bytes] = {}
    while start < stop:
        entry = _read_entry(text, start, stop, global_records)
        entry.first_line = first_line
        _count_text(text, entry)
        yield entry
        start = entry.stop
        first_line += entry.all_newlines


def _read_entry(text: TarText, start: int, stop: int, global_records: dict[bytes, bytes]) -> Entry:
    if zeros := _count_zeros(text, start, stop):
        is_end = zeros >= TRAILER_SIZE and stop == text.size and _is_left_over(text, start + zeros)
        return Entry(ZEROS, slack=stop - start if is_end else zeros, offset=start)
    try:
        entry = read_header(text, start, global_records)
    except BWZError as error:
        is_intact = isinstance(error, BadHeaderError) or stop < RECORD
        if start == 0 and is_intact and not text.layout.damage:
            raise BWZError("not a tar archive") from None
        return Entry(LOST, slack=_next_header(text, start + RECORD, stop) - start, offset=start)
    if entry.stop > stop:
        size = min(entry.header_size, stop - start)
        return Entry(LOST, entry.name, header_size=size, slack=stop - start - size, offset=start)
    return entry


def _is_left_over(text: TarText, start: int) -> bool:
    """Whether no header lies beyond `start`. As in GNU tar, such bytes are then ignored."""
    try:
        for at in range(start, text.size - RECORD + 1, RECORD):
            with suppress(ValueError):
                check_record(text.read(at, at + RECORD))
                return False
    except BWZError:
        return False
    return not text.layout.damage


def _count_zeros(text: TarText, start: int, stop: int) -> int:
    """How many bytes of empty records there are at `start`."""
    at = start
    try:
        while at < stop and not text.read(at, min(at + RECORD, stop)).strip(b"\0"):
            at += RECORD
    except BWZError:
        pass
    return min(at, stop) - start


def _next_header(text: TarText, at: int, stop: int) -> int:
    """The first record from `at` on that is surely a whole member's start, or else `stop`."""
    last_loss = at
    while at + RECORD <= stop:
        try:
            record = text.read(at, at + RECORD)
        except BWZError:
            at = last_loss = max(at + RECORD, padded(text.block_stop(at)))
            continue
        if record.startswith(_USTAR_MAGIC, MAGIC_OFFSET):
            try:
                entry = read_header(text, at, {})
                if at - last_loss > _EXTENDED_HEADER_REACH or not _may_be_misnamed(entry):
                    return at
            except BWZError:
                pass
        at += RECORD
    return stop


def _may_be_misnamed(entry: Entry) -> bool:
    """Whether this looks like the stand-in for a name that was in a lost extended header."""
    return entry.header_size == RECORD and any(
        len(name) >= _NAME_FIELD_SIZE - 1 or b"?" in name for name in (entry.name, entry.link)
    )


def _count_text(text: TarText, entry: Entry) -> None:
    data_stop = entry.data_start + entry.data_size
    entry.header_newlines = _count_newlines(text, entry.offset, entry.data_start)
    survey = Survey()
    for chunk in text.chunks(entry.data_start, data_stop, filler=True):
        survey.add(chunk)
    survey.describe(entry)
    entry.slack_newlines = _count_newlines(text, data_stop, entry.stop)


def _count_newlines(text: TarText, start: int, stop: int) -> int:
    return sum(bytes(chunk).count(b"\n") for chunk in text.chunks(start, stop, filler=True))
