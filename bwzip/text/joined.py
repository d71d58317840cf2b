"""The members of a zip as one text, which is how a zip is searched without --members."""

from __future__ import annotations

import codecs

from bwzip.errors import UnreadableError
from bwzip.files import formats
from bwzip.files.stream import Stream
from bwzip.text.start import drop

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from bwzip.files.member import Member
    from bwzip.text.encodings import Decoding


def joined(
    members: Iterable[Member], decoding: Decoding | None, on_compressed: Callable[[], None]
) -> Iterator[bytes]:
    """One text in which each member starts a line. Without a `decoding`, just their bytes.

    Whoever reads the text will take its encoding from the first member, so the others are recoded
    to that. `on_compressed` is called at the first compressed member. One that cannot be read is
    left out, and raised after the others.
    """
    has_compressed, is_first = False, True
    text_encoding = unread = None
    for member in members:
        stream = Stream(member.portions)
        head = stream.peek(formats.HEAD_SIZE)
        if head and not has_compressed and formats.identify(head) != formats.PLAIN:
            has_compressed = True
            on_compressed()
        portions = stream.portions()
        if decoding and head:
            encoding, mark_size = decoding.choose(head)
            if is_first:
                text_encoding, is_first = encoding, False
            elif encoding != text_encoding:
                portions = _recoded(drop(portions, mark_size), encoding, text_encoding)
            elif encoding:
                portions = drop(portions, mark_size)
            portions = _with_line_end(portions, "\n".encode(text_encoding or "utf-8"))
        try:
            yield from portions
        except UnreadableError as error:
            unread = unread or UnreadableError(f"has a member that {error}")
    if unread:
        raise unread


def _with_line_end(portions: Iterable[bytes], line_end: bytes) -> Iterator[bytes]:
    size, last = 0, line_end
    for portion in portions:
        size += len(portion)
        last = (last + portion[-len(line_end) :])[-len(line_end) :]
        yield portion
    # Half a unit of UTF-16 would put all the later members out of step, so it is filled up.
    if (filler := bytes(-size % len(line_end))) or last != line_end:
        yield filler + line_end


def _recoded(portions: Iterable[bytes], old: str | None, new: str | None) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(old or "utf-8")("replace")
    is_exact = True

    def encode(text: str) -> bytes:
        nonlocal is_exact
        try:
            return text.encode(new or "utf-8")
        except UnicodeEncodeError:
            is_exact = False
            return text.encode(new or "utf-8", "replace")

    for portion in portions:
        yield encode(decoder.decode(portion))
    yield encode(decoder.decode(b"", final=True))
    if not is_exact:
        yield encode("\n")
        raise UnreadableError(f"does not fit into {new}, and only --members reads it")
