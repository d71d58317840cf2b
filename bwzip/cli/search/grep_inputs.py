"""Takes one input of `bwzip grep` to the right search: as a text, by member or through layers."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.files import formats
from bwzip.search.haystacks import StreamHaystack, haystack_of
from bwzip.text.start import BINARY_WINDOW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.archive.layers import Layers
    from bwzip.cli.options import Arguments
    from bwzip.cli.search.grep_files import NameFilter, Target
    from bwzip.search.print.report import Reporter
    from bwzip.text.opening import Input
    from bwzip.text.reading import Reading
    from bwzip.text.stored import StoredText


class InputSearch:
    def __init__(
        self, arguments: Arguments, names: NameFilter, reporter: Reporter, reading: Reading
    ) -> None:
        self._is_raw = arguments.flag("raw")
        self._by_member = arguments.flag("members")
        self._names = names
        self._reporter = reporter
        self._reading = reading

    def run(self, name: str, file: Input, target: Target) -> None:
        self._reporter.mtime = file.mtime
        if file.is_archive and not self._is_raw:
            self._search_archive(name, file)
        elif target.only_members and not self._by_member:
            pass
        elif self._is_raw or (
            file.is_bwz
            and not (self._by_member and not file.stored)
            and not self._has_layers(file.stored)
        ):
            if not target.only_members:
                self._search_text(name, file, target.one_of_many)
        else:
            self._search_stream(name, file, target)

    def _search_text(self, name: str, file: Input, one_of_many: bool) -> None:
        reporter, stored = self._reporter, file.stored
        reporter.search(name, haystack_of(file, reporter.decoding), one_of_many)
        if stored and stored.layout.damage:
            reporter.complain(name, stored.layout.damage)
        elif stored and not (self._is_raw or reporter.done) and _has_compressed_member(stored):
            from bwzip.archive.layers import NOTICE

            reporter.warn(NOTICE, name)

    def _search_stream(self, name: str, file: Input, target: Target) -> None:
        from bwzip.files.stream import Stream

        stream, threads = Stream(file.portions()), file.scan_threads()
        own_name = file.name
        if file.format in ("bwz", *formats.FOREIGN):
            own_name = formats.restored_name(own_name, (file.format,)) or ""
        head = stream.peek(1) and stream.at_hand()
        if 0 in head or not file.is_live:  # A live log's first line must not wait for more.
            head = stream.peek(formats.TAR_HEAD_SIZE)
        kind = formats.identify(head[: formats.HEAD_SIZE], own_name)
        if kind != formats.PLAIN or formats.is_tar(head, own_name):
            from bwzip.archive.search import search_layers

            search_layers(
                self._layers(name),
                name,
                stream,
                own_name,
                self._reporter,
                target.one_of_many,
                threads,
            )
        elif not target.only_members:
            window = 1 if file.is_live else BINARY_WINDOW
            haystack = StreamHaystack(stream.portions(), self._reporter.decoding, threads, window)
            self._reporter.search(name, haystack, target.one_of_many)

    def _has_layers(self, stored: StoredText | None) -> bool:
        """Whether the text is a tar that is wanted by member, or is compressed in its turn."""
        if not (stored and stored.layout.blocks):
            return False
        facts = stored.layout.blocks[0].facts
        may_be_tar = self._by_member and 0 <= facts.first_nul < formats.TAR_HEAD_SIZE
        if not (
            may_be_tar or facts.flags & frames.NOT_UTF8 or 0 <= facts.first_nul < formats.HEAD_SIZE
        ):
            return False
        head = _start_of(stored, formats.TAR_HEAD_SIZE if may_be_tar else formats.HEAD_SIZE)
        return formats.identify(head[: formats.HEAD_SIZE]) != formats.PLAIN or formats.is_tar(head)

    def _layers(self, name: str) -> Layers:
        from bwzip.archive.layers import Layers

        names = self._names

        def takes(member: str) -> bool:
            """A member that may hold others is entered unless a glob drops it."""
            may_hold_others = member.endswith(formats.CONTAINER_SUFFIXES) or names.verdict(name)
            return names.spares_member(member) if may_hold_others else names.takes_member(member)

        return Layers(
            self._by_member, takes, self._reporter.warn, self._reading.threads, self._reading.memory
        )

    def _search_archive(self, name: str, file: Input) -> None:
        from bwzip.archive.search import search_archive
        from bwzip.text.stored import StoredText

        # A glob that names the archive and none of its members means all of it.
        otherwise = self._names.spares_member if self._names.verdict(name) else None
        choices = (self._names.takes_member, otherwise, self._layers(name))
        if file.stored:
            search_archive(file.stored, name, self._reporter, *choices)
            return
        from bwzip.archive.spool import spool

        source = spool(file, file.head)
        try:
            search_archive(StoredText(source, self._reading), name, self._reporter, *choices)
        finally:
            source.close()


def _start_of(stored: StoredText, size: int) -> bytes:
    try:
        return stored.extract(0, size)
    except BWZError:
        return b""  # The search itself tells of damage.
    finally:
        stored.release()


def _has_compressed_member(stored: StoredText) -> bool:
    if not (
        stored.layout.blocks and 0 < stored.layout.blocks[0].facts.first_nul < formats.TAR_HEAD_SIZE
    ):
        return False
    from bwzip.search.signatures import compressed_starts

    return any(compressed_starts(stored)) and formats.is_tar(
        _start_of(stored, formats.TAR_HEAD_SIZE)
    )
