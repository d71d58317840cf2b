"""An input that is read from front to back: a plain file, or one in another format."""

from __future__ import annotations

from bwzip.container.source import portions_of
from bwzip.files import formats
from bwzip.files.stream import Stream
from bwzip.files.zip import end
from bwzip.search.forwards import StreamHaystack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.container.source import ByteSource
    from bwzip.files.stream import Again
    from bwzip.inputs.descent import Descent
    from bwzip.search.haystacks import Fault, Haystack, Label
    from bwzip.search.request import Request
    from bwzip.text.opening import Input


def in_stream(
    label: Label, file: Input, descent: Descent, request: Request, only_members: bool
) -> Iterator[Haystack | Fault]:
    """Unpack the outer layer, and look at what comes out."""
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
        from bwzip.inputs.contents import TextSource

        source = TextSource(file.stored)
    is_text = kind == formats.PLAIN and not formats.is_tar(head, own_name)
    if not is_text or _may_be_zip(file, stream, own_name, source):
        from bwzip.inputs.layers import Layers

        layers = Layers.of(descent, label.name, request.decoding)
        yield from layers.haystacks(label, stream, own_name, threads, source)
    elif not only_members:
        portions = end.watched_for_zip(stream.portions(), own_name)
        yield StreamHaystack(label, portions, request.decoding, threads, file.is_live)


def _rereading(file: Input, descent: Descent) -> Again | None:
    """How to get what `file.portions()` gives a second time, unless the file is a pipe."""
    if not (source := file.source):
        return None

    def reread() -> Iterator[bytes]:
        from bwzip.text.unpack import Unpacker

        kinds, reading = ("bwz", *formats.FOREIGN, formats.PLAIN), descent.reading
        stored = Stream(portions_of(source))
        return Unpacker(stored, kinds, reading.threads, reading.memory, name=file.name).portions()

    return reread


def _may_be_zip(file: Input, stream: Stream, own_name: str, source: ByteSource | None) -> bool:
    """Whether a text may be a zip with bytes in front. To look at a URL's end is slow."""
    if file.stored:
        from bwzip.inputs.contents import ends_as_zip

        return ends_as_zip(file.stored)
    if source and not source.breadth:
        return end.ends_as_zip(source)
    return end.may_lead_to_zip(stream, own_name, file.is_live)
