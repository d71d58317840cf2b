"""``bwzip convert``."""

from __future__ import annotations

import os
from contextlib import closing, suppress
from tempfile import TemporaryFile

from bwzip.cli import common, messages
from bwzip.cli.batch import Operand, open_input
from bwzip.cli.options import Arguments, Command, Option
from bwzip.cli.pack.transfer import Transfer
from bwzip.cli.pack.verify import Digest, verified
from bwzip.container import frames
from bwzip.container.blocks import BlockCoder
from bwzip.container.layout import Layout, read_layout
from bwzip.container.recode import recode
from bwzip.container.settings import Settings
from bwzip.container.source import ByteSource, read_fully
from bwzip.container.time_notes import LEAST_NOTED_SIZE, has_old_notes, pack_notes
from bwzip.container.writer import StreamWriter
from bwzip.files import formats, sources
from bwzip.files.local import DescriptorSource
from bwzip.files.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

    from bwzip.text.unpack import Unpacker

COMMAND = Command(
    "convert",
    usage=("[OPTIONS] FILE...",),
    description="""
Turn each .bz2, .gz, .xz, .zst, .lz4 or .lzma FILE into .bwz, without putting its text on disk. The
result is always decoded and checked before it is published. FILE is kept unless --rm is given.

A .bwz FILE is recoded in its place, which upgrades an old file, and packs one that many small
appends made. With --all it keeps its -e, --no-index and block size, unless a size is given.
""",
    options=(
        *common.CODING,
        Option("--verify"),
        Option("--archive", "give a tar a catalogue, so that it is searched by member", release=1),
        *common.WRITING,
        common.RECURSIVE,
        Option(
            "--all", "with -r, take every format; an output that has the text is done", release=1
        ),
        *common.RUNNING,
    ),
    examples=(
        ("bwzip convert app.log.1.gz", "Write app.log.1.bwz."),
        ("bwzip convert -r --all --rm /var/log/old", "Move a folder to .bwz. It can be run again."),
        ("bwzip convert --archive src.tar.xz", "Write the archive src.tar.bwz."),
    ),
)

_FORMATS = ("bwz", *formats.FOREIGN)
_FORMATS_WITHOUT_ALL = ("bz2", "gz", "xz")
_COMPARED_SIZE = 1 << 20


def run(arguments: Arguments) -> int:
    convert = Convert(arguments)
    status = convert.run()
    if arguments.flag("all") and not arguments.flag("quiet"):
        count, before, after = convert.totals
        saved = f"{before - after:,} saved" if before >= after else f"{after - before:,} more"
        messages.say(f"{count:,} files converted, from {before:,} bytes to {after:,}: {saved}")
    return status


class Convert(Transfer):
    def __init__(self, arguments: Arguments) -> None:
        self._settings = common.settings(arguments)
        self._has_block_size = arguments.flag("level") or arguments.flag("block-size")
        self._takes_all = arguments.flag("all")
        self._makes_archives = arguments.flag("archive")
        self._has_choices = self._makes_archives or any(
            arguments.flag(o.key) for o in common.CODING
        )
        super().__init__(arguments)
        if arguments.get("output") is None:
            for name in self.batch.names:
                if formats.suffix_of(name, ("bwz",)):
                    self.protect(name)

    def wants(self, name: str) -> bool:
        if not formats.suffix_of(name, _FORMATS if self._takes_all else _FORMATS_WITHOUT_ALL):
            return False
        return self._has_choices or not _is_current(name)

    def output_name(self, name: str) -> str:
        if formats.suffix_of(name, ("bwz",)):
            return name
        return f"{formats.restored_name(name, formats.FOREIGN) or name}.bwz"

    def is_done(self, source: Operand, target: str) -> bool:
        if not (self._takes_all and source.is_named_file and os.path.isfile(target)):
            return False
        with suppress(OSError), open_input(source.name) as old, open_input(target) as new:
            if old.stat and new.stat and not os.path.samestat(old.stat, new.stat):
                return _hold_the_same(
                    self.batch.unpacker(old, _FORMATS),
                    self.batch.unpacker(new, ("bwz",), audit=True),
                )
        return False

    def code(self, source: Operand, output: BinaryIO) -> None:
        unpacker, digest = self.batch.unpacker(source, _FORMATS), Digest()
        is_renewed = self._takes_all and unpacker.format == "bwz" and source.is_named_file
        settings = self._settings_like(source) if is_renewed else self._settings
        with verified(output, digest, self.batch) as file:
            pack = self._pack_archive if self._makes_archives else self._pack
            pack(unpacker, settings, digest, file)
        unpacker.check_whole()

    def _settings_like(self, source: Operand) -> Settings:
        """A folder's files were packed with different choices, which one run must not undo."""
        layout = read_layout(DescriptorSource(source.file.fileno(), owned=False))
        asked, kinds = self._settings, {block.facts.kind for block in layout.blocks}
        own_size = max(header.block_size for header in layout.headers)
        return Settings(
            block_size=asked.block_size if self._has_block_size else own_size,
            index=asked.index and (frames.INDEXED in kinds or frames.UNINDEXED not in kinds),
            order=asked.order,
            extreme=asked.extreme or any(block.facts.is_strong for block in layout.blocks),
        )

    def _pack(self, unpacker: Unpacker, settings: Settings, digest: Digest, file: BinaryIO) -> None:
        batch = self.batch
        is_archive = unpacker.format == "bwz" and unpacker.frames().header.archive
        with StreamWriter(
            file.write, settings, batch.threads, batch.memory, archive=is_archive
        ) as writer:
            if unpacker.format == "bwz":
                texts = recode(unpacker.frames(), writer, batch.threads)
            else:
                texts = (writer.write(portion) or portion for portion in unpacker.portions())  # type: ignore[func-returns-value]
            for text in texts:
                digest.add(text)
                batch.advance(unpacker.packed_size, writer.totals.text_size, writer.totals.position)
        batch.advance(unpacker.packed_size, digest.size, writer.totals.end().stream_size)

    def _pack_archive(
        self, unpacker: Unpacker, settings: Settings, digest: Digest, file: BinaryIO
    ) -> None:
        """The catalogue is made from the coded tar. Any other text is converted as it is."""
        from shutil import copyfileobj

        from bwzip.archive.edit.adopt import write_as_archive
        from bwzip.archive.opened import OpenArchive

        with TemporaryFile() as coded:
            self._pack(unpacker, settings, digest, coded)
            coded.seek(0)
            if formats.is_tar(digest.start):
                source = DescriptorSource(coded.fileno(), owned=False)
                with OpenArchive(source, self.batch.threads, self.batch.memory) as tar:
                    write_as_archive(tar, file.write)
            else:
                copyfileobj(coded, file)


def _hold_the_same(first: Unpacker, second: Unpacker) -> bool:
    streams = Stream(first.portions()), Stream(second.portions())
    while (part := read_fully(streams[0], _COMPARED_SIZE)) == read_fully(
        streams[1], _COMPARED_SIZE
    ):
        if not part:
            first.check_whole()
            second.check_whole()
            return True
    return False


def _is_current(name: str) -> bool:
    """Whether it is one stream that an old bwzip cannot have written, so recoding gains nothing."""
    if not formats.suffix_of(name, ("bwz",)):
        return False
    with suppress(OSError), closing(sources.open_source(name)) as source:
        layout = read_layout(source)
        is_new = any(block.facts.coder > frames.TEXT_HUFFMAN for block in layout.blocks)
        is_whole = len(layout.headers) == 1 and not layout.damage
        return is_new and is_whole and not _needs_new_note(source, layout)
    return False


def _needs_new_note(source: ByteSource, layout: Layout) -> bool:
    """Whether its note of times is old, or is missing as an old bwzip did not see its times."""
    if bodies := layout.skippable_bodies(source, frames.TIMES):
        return has_old_notes(bodies)
    first, coder = layout.blocks[0], BlockCoder()
    if first.facts.text_size < LEAST_NOTED_SIZE or first.facts.coder == frames.NO_CODER:
        return False
    sample = coder.encode(coder.decode(first.read(source))[:LEAST_NOTED_SIZE], Settings())
    return bool(sample.time_note and pack_notes([sample.time_note]))
