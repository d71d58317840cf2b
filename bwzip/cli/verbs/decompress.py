"""``bwzip decompress``."""

from __future__ import annotations

from bwzip.cli import common
from bwzip.cli.batch import Operand
from bwzip.cli.options import Arguments, Command
from bwzip.cli.pack.transfer import UNKNOWN_SUFFIX, Transfer
from bwzip.files.formats import NATIVE, PLAIN, restored_name, suffix_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

COMMAND = Command(
    "decompress",
    usage=("[OPTIONS] [FILE...]",),
    description="""
Restore each FILE, which may be .bwz or .bz2 whatever its name, and may be a URL. The output loses
the suffix: .tbwz, .tbz2 and .tbz become .tar, and a name without a known suffix gains .out. FILE is
kept unless --rm is given. With no FILE, or with -, restore standard input to standard output.

With -c and -f together, data in any other format is copied through as it is.
""",
    options=(*common.WRITING, common.RECURSIVE, *common.RUNNING),
    examples=(
        ("bwzip decompress app.log.bwz", "Write app.log."),
        ("bwzip decompress -c old.bz2 new.bwz | wc -l", "Join two files into a pipe."),
        ("bwzip decompress --memory 256M upload.bwz", "Refuse a file that needs more memory."),
    ),
)


def run(arguments: Arguments) -> int:
    return Decompress(arguments).run()


class Decompress(Transfer):
    writes_compressed = False

    def wants(self, name: str) -> bool:
        return suffix_of(name, NATIVE) is not None

    def output_name(self, name: str) -> str:
        return restored_name(name, NATIVE) or name + UNKNOWN_SUFFIX

    def code(self, source: Operand, output: BinaryIO) -> None:
        # Other data is copied only to standard output. Into a file, -f could put the bytes of a
        # ruined .bwz in the place of a good copy of its text.
        passes_through = self.force and self.prints(source.name)
        unpacker = self.batch.unpacker(source, (*NATIVE, PLAIN) if passes_through else NATIVE)
        self.batch.drain(unpacker, output.write)
        unpacker.check_whole()
