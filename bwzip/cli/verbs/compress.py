"""``bwzip compress``."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from bwzip.cli import common
from bwzip.cli.batch import Operand
from bwzip.cli.messages import UsageError, quote, say
from bwzip.cli.options import Arguments, Command, Option
from bwzip.cli.pack.transfer import Transfer
from bwzip.container.writer import StreamWriter
from bwzip.files.formats import suffix_of
from bwzip.files.sources import is_url

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

    from bwzip.container.source import Readable

COMMAND = Command(
    "compress",
    usage=("[OPTIONS] [FILE...]",),
    description="""
Pack each FILE into FILE.bwz, which can be searched without unpacking it. The mode, times and owner
carry over, and FILE is kept unless --rm is given. With no FILE, or with -, pack standard input to
standard output.
""",
    options=(
        *common.CODING,
        common.FORMAT,
        common.VERIFY,
        Option(
            "--flush-interval",
            "for a live pipe: make lines searchable after SECONDS",
            value="SECONDS",
            release=1,
        ),
        *common.WRITING,
        common.RECURSIVE,
        *common.RUNNING,
        Option("--scheduler", "compress on the Dask cluster at ADDRESS", value="ADDRESS"),
    ),
    examples=(
        ("bwzip compress app.log", "Write app.log.bwz beside app.log."),
        ("bwzip compress -r --verify --rm logs", "Replace each file under logs, once checked."),
        ("pg_dump shop | bwzip compress -9 -o shop.sql.bwz", "Pack a pipe, in large blocks."),
        ("bwzip compress --format bz2 data.csv", "Write data.csv.bz2, on every core."),
    ),
)

_READ_SIZE = 1 << 20
_LONGEST_INTERVAL = 2_000_000


def run(arguments: Arguments) -> int:
    return Compress(arguments).run()


def _seconds(text: str | None) -> float:
    with suppress(ValueError):
        if text is None or 0 < float(text) < _LONGEST_INTERVAL:
            return float(text or 0)
    raise UsageError(
        f"--flush-interval needs a positive number of seconds, not {quote(text or '')}"
    )


class Compress(Transfer):
    def __init__(self, arguments: Arguments) -> None:
        self._format = arguments.get("format") or "bwz"
        self._settings = common.settings(arguments)
        self._level = arguments.number("level")
        self._verify = arguments.flag("verify")
        self._scheduler = arguments.get("scheduler")
        if self._format == "bz2" and arguments.get("block-size"):
            raise UsageError("the blocks of a .bz2 file are set by -1 to -9, not by --block-size")
        if self._format == "bz2" and self._scheduler is not None:
            raise UsageError("--scheduler writes only .bwz")
        self._interval = _seconds(arguments.get("flush-interval"))
        self.is_live = bool(self._interval)
        super().__init__(arguments)
        if self._format == "bz2" and self._settings.extreme and not arguments.flag("quiet"):
            say("-e is ignored, as a .bz2 file has only one coder")
        is_plain = self._format == "bwz" and not self._verify and self._scheduler is None
        if self._interval and not (is_plain and all(map(self.prints, self.batch.names))):
            raise UsageError("--flush-interval writes .bwz to standard output, without --verify")

    def wants(self, name: str) -> bool:
        return suffix_of(name, (self._format,)) is None

    def output_name(self, name: str) -> str:
        if suffix := suffix_of(name, (self._format,)):
            raise OSError(f"already has the suffix {suffix}")
        return f"{name}.{self._format}"

    def code(self, source: Operand, output: BinaryIO) -> None:
        if not self._verify:
            self._pack(source, source.file, output)
            return
        from bwzip.cli.pack.verify import Digest, DigestingReader, verified

        digest = Digest()
        with verified(output, digest, self.batch) as file:
            reader = DigestingReader(source.file, digest)
            self._pack(source, reader, file)
            while self._scheduler is not None and reader.read(_READ_SIZE):
                pass  # The workers read the input for themselves.

    def _pack(self, source: Operand, file: Readable, output: BinaryIO) -> None:
        if self._scheduler is not None:
            if not (source.is_named_file or is_url(source.name)):
                raise OSError("--scheduler needs a regular file or a URL, which workers can read")
            from bwzip.cluster.packing import write_stream

            name, settings = source.name, self._settings
            write_stream(self._scheduler, name, output.write, settings, progress=self._advance)
            return
        limits = (self.batch.threads, self.batch.memory)
        if self._format == "bz2":
            from bwzip.files.bz2writer import DEFAULT_LEVEL, write_bz2

            write_bz2(file, output.write, self._level or DEFAULT_LEVEL, *limits, self._advance)
            return
        if self._interval:
            from bwzip.cli.pack.live import pack_live

            new_stream = partial(StreamWriter, output.write, self._settings, *limits)
            pack_live(source.file, new_stream, self._interval)  # type: ignore[arg-type]
            return
        with StreamWriter(output.write, self._settings, *limits, progress=self._advance) as writer:
            writer.copy_from(file)
        self._advance(writer.totals.text_size, writer.totals.end().stream_size)

    def _advance(self, text_size: int, packed_size: int) -> None:
        self.batch.advance(text_size, text_size, packed_size)
