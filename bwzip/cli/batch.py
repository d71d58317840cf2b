"""A run over many inputs, in which one that fails is reported and the rest are done."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from bwzip.cli import messages
from bwzip.cli.options import Arguments
from bwzip.cli.progress import Progress
from bwzip.files import sources
from bwzip.files.formats import PLAIN
from bwzip.files.local import PatientFile
from bwzip.kernels import codec
from bwzip.text.unpack import Unpacker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

STDIN = "-"


class Operand:
    """An input, open as raw bytes. ``stat`` is from before anything was read; a URL has none."""

    def __init__(self, name: str, file: BinaryIO, status: os.stat_result | None) -> None:
        self.name = name
        self.file = file
        self.stat = status

    @property
    def is_named_file(self) -> bool:
        """Whether it is a regular file with a name here, rather than a pipe, device or URL."""
        return self.name != STDIN and self.stat is not None and stat.S_ISREG(self.stat.st_mode)


@contextmanager
def open_input(name: str) -> Iterator[Operand]:
    is_local = not sources.is_url(name)
    with sources.open_stream(name) as file:
        yield Operand(name, file, os.fstat(file.fileno()) if is_local else None)


class Batch:
    """The inputs and the options that every file verb shares.

    ``wanted`` picks the files in folders. A bar is ``intrusive`` if it would mix with the output.
    """

    def __init__(
        self, arguments: Arguments, wanted: Callable[[str], object], *, intrusive: bool = False
    ) -> None:
        self.threads = arguments.number("threads")
        self.memory = arguments.size("memory")
        self._arguments = arguments
        self.status = messages.DONE
        self._name = ""
        self._done = 0
        self._sizes = (0, 0)
        self.names = [
            name
            for operand in arguments.operands or [STDIN]
            for name in self._list(operand, wanted)
        ]
        self._input_sizes = [_size_of(name) for name in self.names]
        total = None if None in self._input_sizes else sum(filter(None, self._input_sizes))
        self._progress = Progress(arguments, total, intrusive=intrusive)

    def run(self, work: Callable[[str], object]) -> int:
        """Call ``work`` with each name, and return the worst status."""
        codec.tune_allocator()
        with self._progress:
            for name, size in zip(self.names, self._input_sizes, strict=True):
                self._name = sources.shown_name(name)
                self._progress.label = messages.STDIN_NAME if name == STDIN else self._name
                self._sizes = (0, 0)
                try:
                    work(name)
                except (OSError, MemoryError) as error:
                    self.fail(error, self._name)
                self._done += size or 0
        return self.status

    @contextmanager
    def reading(self, name: str) -> Iterator[Operand]:
        """Open the current input, and let the bar see how far it has been read."""
        with open_input(name) as source:
            self._progress.begun = lambda: self._done + _position(source.file)
            try:
                yield source
            finally:
                self._progress.begun = None

    def fail(self, error: BaseException, name: str) -> None:
        self.status = max(self.status, messages.report(error, name))

    def warn(self, message: str) -> None:
        if not self._arguments.flag("quiet"):
            messages.say(message, self._name)

    def advance(self, read: int, text_size: int, packed_size: int) -> None:
        """Note how much of the current input is done, and its sizes so far."""
        self._sizes = (text_size, packed_size)
        self._progress.update(self._done + read, text_size / packed_size if packed_size else None)

    def tell(self, outcome: str) -> None:
        """With -v, say what became of the current input."""
        if self._arguments.flag("verbose"):
            text_size, packed_size = self._sizes
            sizes = f"{text_size:,} bytes of text in {packed_size:,}"
            ratio = f", ratio {text_size / packed_size:.2f}" if packed_size else ""
            messages.say(f"{sizes}{ratio}, {outcome}", self._name)

    def unpacker(self, source: Operand, formats: tuple[str, ...], audit: bool = False) -> Unpacker:
        if source.name == STDIN and source.file.isatty():
            raise OSError("compressed data is not read from a terminal; see 'bwzip --help'")
        return Unpacker(
            source.file,
            formats,
            self.threads,
            self.memory,
            audit=audit,
            name=source.name if PLAIN not in formats else "",
        )

    def drain(self, unpacker: Unpacker, write: Callable[[bytes], object]) -> None:
        """Hand all the text to ``write``."""
        for portion in unpacker.portions():
            write(portion)
            del portion  # or a whole block would be held while the next is awaited
            self.advance(unpacker.packed_size, unpacker.text_size, unpacker.packed_size)
        self.advance(unpacker.packed_size, unpacker.text_size, unpacker.packed_size)
        if unpacker.lost_size:
            self.warn(f"{unpacker.lost_size:,} bytes were lost before recovery and read as filler")

    def _list(self, operand: str, wanted: Callable[[str], object]) -> Iterator[str]:
        if operand != STDIN and self._arguments.flag("recursive") and os.path.isdir(operand):
            yield from filter(wanted, self._walk(operand))
            return
        try:
            yield from sources.expand(operand, on_error=lambda error: self.fail(error, ""))
        except OSError as error:
            self.fail(error, sources.shown_name(operand))

    def _walk(self, top: str) -> Iterator[str]:
        """The regular files under a folder. Links are not followed."""
        from bwzip.files.walk import walk

        for path, status in walk(top, files_first=True):
            if isinstance(status, OSError):
                self.fail(status, path)
            elif stat.S_ISREG(status.st_mode):
                yield path


def _position(file: BinaryIO) -> int:
    """The bar's thread asks, so this must not wait for a read that is under way."""
    raw = getattr(file, "raw", None)
    if isinstance(raw, PatientFile):
        return raw.bytes_read
    with suppress(OSError, ValueError):
        return raw.tell() if isinstance(raw, io.FileIO) else 0
    return 0


def _size_of(name: str) -> int | None:
    """How many bytes an input will give, if that is known."""
    if sources.is_url(name):
        return None
    try:
        status = os.stat(0 if name == STDIN else name)
    except OSError:
        return 0
    return status.st_size if stat.S_ISREG(status.st_mode) else None
