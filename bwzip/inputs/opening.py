"""The one way from an input to its haystacks: as a text, by member, or through layers."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.source import ByteSource, portions_of
from bwzip.errors import BWZError
from bwzip.files import formats, sources
from bwzip.files.zip import end
from bwzip.search.haystacks import (
    Fault,
    Haystack,
    Label,
    Notice,
    PipedHaystack,
    StoredHaystack,
    StreamHaystack,
)
from bwzip.text.opening import Input
from bwzip.text.stored import StoredText

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from bwzip.files.stream import Again, Stream
    from bwzip.inputs.descent import Descent, Target
    from bwzip.search.needs import Needs
    from bwzip.search.request import Request

    Found = Generator[Haystack | Fault, None, None]


def haystacks(target: Target, descent: Descent, request: Request, needs: Needs) -> Found:
    """Each text in the input, to be searched before the next is asked for, and each fault.

    The request and the needs let an archive's index rule members out.
    """
    name = descent.stdin_name if target.name == "-" else sources.shown_name(target.name)
    label = Label(name, None, target.one_of_many)
    try:
        if target.error:
            raise target.error
        if text := target.text:
            label.mtime = text.source.mtime
            if target.archive:
                from bwzip.inputs.archives import members

                yield from members(label, text, descent, request, needs, target.archive)
            else:
                yield StoredHaystack(label, text.past_tears(), request.decoding, descent.workers)
            return
        with Input(target.name, descent.reading, descent.output, descent.storage_options) as file:
            label.mtime = file.mtime
            if descent.admit:
                descent.admit(file)
            if file.is_archive and not descent.is_raw:
                yield from _in_archive(label, file, descent, request, needs)
            elif target.only_members and not descent.by_member:
                return
            elif not (descent.is_raw or _is_bwz_of_text(file, descent.by_member)):
                yield from _in_stream(label, file, descent, request, target.only_members)
            elif not target.only_members:
                yield from _as_one_text(label, file, descent, request)
    except OSError as error:
        yield Fault(name, error)
        if isinstance(error, IsADirectoryError):
            yield Haystack(label)  # GNU grep counts no lines in it, and says so.


def _as_one_text(label: Label, file: Input, descent: Descent, request: Request) -> Found:
    decoding = request.decoding
    if stored := file.stored and file.stored.past_tears():
        yield StoredHaystack(label, stored, decoding, descent.workers)
        if stored.layout.damage:
            yield Fault(label.name, stored.layout.damage)
        elif not descent.is_raw and _has_compressed_member(stored):
            from bwzip.inputs.layers import COMPRESSED_MEMBERS

            yield Fault(label.name, Notice(COMPRESSED_MEMBERS))
    elif file.is_bwz:
        blocks, threads = file.blocks()
        yield PipedHaystack(label, blocks, decoding, threads, file.has_more, file.is_live)
    else:
        yield StreamHaystack(label, file.portions(), decoding, file.scan_threads(), file.is_live)


def _in_stream(
    label: Label, file: Input, descent: Descent, request: Request, only_members: bool
) -> Found:
    """Unpack the outer layer, and look at what comes out."""
    from bwzip.files.stream import Stream

    stream = Stream(file.portions(past_tears=True), _rereading(file, descent))
    threads = file.scan_threads()
    own_name = file.name
    if is_packed := file.format in ("bwz", *formats.FOREIGN):
        own_name = formats.restored_name(own_name, (file.format,)) or ""
    head = stream.peek(1) and stream.at_hand()
    if 0 in head or not file.is_live:  # A live log's first line must not wait for more.
        head = stream.peek(formats.TAR_HEAD_SIZE)
    kind = formats.identify(head[: formats.HEAD_SIZE], own_name)
    source = None if is_packed else file.source
    if file.stored and not file.stored.layout.damage:
        source = _TextSource(file.stored)
    is_text = kind == formats.PLAIN and not formats.is_tar(head, own_name)
    if not is_text or _may_be_zip(file, stream, own_name, source):
        from bwzip.inputs.layers import Layers

        layers = Layers.of(descent, label.name, request.decoding)
        yield from layers.haystacks(label, stream, own_name, threads, source)
    elif not only_members:
        portions = end.watched_for_zip(stream.portions())
        yield StreamHaystack(label, portions, request.decoding, threads, file.is_live)


def _rereading(file: Input, descent: Descent) -> Again | None:
    """How to get what `file.portions()` gives a second time, unless the file is a pipe."""
    if not (source := file.source):
        return None

    def reread() -> Iterator[bytes]:
        from bwzip.files.stream import Stream
        from bwzip.text.unpack import Unpacker

        kinds, reading = ("bwz", *formats.FOREIGN, formats.PLAIN), descent.reading
        stored = Stream(portions_of(source))
        return Unpacker(stored, kinds, reading.threads, reading.memory, name=file.name).portions()

    return reread


def _may_be_zip(file: Input, stream: Stream, own_name: str, source: ByteSource | None) -> bool:
    """Whether a text may be a zip with bytes in front. To look at a URL's end is slow."""
    if file.stored:
        return _ends_as_zip(file.stored)
    if source and not source.breadth:
        return end.ends_as_zip(source)
    return end.may_lead_to_zip(stream, own_name, file.is_live)


class _TextSource(ByteSource):
    """The text of a .bwz, for a zip that is read where it lies in it."""

    def __init__(self, stored: StoredText) -> None:
        self._stored = stored
        self.size = stored.size

    def read(self, offset: int, size: int) -> bytes:
        return self._stored.extract(min(offset, self.size), min(offset + size, self.size))


def _in_archive(
    label: Label, file: Input, descent: Descent, request: Request, needs: Needs
) -> Found:
    from bwzip.inputs.archives import members

    if file.stored:
        yield from members(label, file.stored, descent, request, needs)
        return
    from bwzip.files.spool import spool_file

    # An archive's catalogue comes last, and a hard link points back.
    source = spool_file(file, file.head)
    try:
        yield from members(label, StoredText(source, descent.reading), descent, request, needs)
    finally:
        source.close()


def _is_bwz_of_text(file: Input, by_member: bool) -> bool:
    """Whether it is a .bwz that holds neither a compressed file nor a tar wanted by member."""
    if not (stored := file.stored):
        return file.is_bwz and not by_member
    if not stored.layout.blocks:
        return True
    # The first block's header shows for most texts that they can be neither.
    facts = stored.layout.blocks[0].facts
    may_be_tar = by_member and 0 <= facts.first_nul < formats.TAR_HEAD_SIZE
    may_be_packed = facts.flags & frames.NOT_UTF8 or 0 <= facts.first_nul < formats.HEAD_SIZE
    if _ends_as_zip(stored):
        return False
    if not (may_be_tar or may_be_packed):
        return True
    head = _start_of(stored, formats.TAR_HEAD_SIZE if may_be_tar else formats.HEAD_SIZE)
    return formats.identify(head[: formats.HEAD_SIZE]) == formats.PLAIN and not formats.is_tar(head)


def _ends_as_zip(stored: StoredText) -> bool:
    """Whether the text is a zip, with bytes in front or without. The index rules most texts out."""
    if stored.layout.damage or not stored.layout.blocks:
        return False
    facts = stored.layout.blocks[-1].facts
    if facts.first_nul == frames.NO_NUL or not facts.flags & frames.NOT_UTF8:
        return False
    from bwzip.search.blocks.signatures import has_zip_end

    try:
        if not has_zip_end(stored) or formats.is_tar(stored.extract(0, formats.TAR_HEAD_SIZE)):
            return False
        return end.ends_as_zip(_TextSource(stored))
    except BWZError:
        return False  # The search itself tells of damage.
    finally:
        stored.release()


def _has_compressed_member(stored: StoredText) -> bool:
    """Whether the text is a tar with a member that a search of its bytes cannot see into."""
    blocks = stored.layout.blocks
    if not (blocks and 0 < blocks[0].facts.first_nul < formats.TAR_HEAD_SIZE):
        return False
    from bwzip.search.blocks.signatures import compressed_places

    is_found = any(not is_zip_end for _, is_zip_end in compressed_places(stored))
    return is_found and formats.is_tar(_start_of(stored, formats.TAR_HEAD_SIZE))


def _start_of(stored: StoredText, size: int) -> bytes:
    try:
        return stored.extract(0, size)
    except BWZError:
        return b""  # The search itself tells of damage.
    finally:
        stored.release()
