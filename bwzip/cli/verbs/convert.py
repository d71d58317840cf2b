"""``bwzip convert``."""

from __future__ import annotations

from bwzip.cli import common
from bwzip.cli.batch import Input
from bwzip.cli.options import Arguments, Command, Option
from bwzip.cli.transfer import Transfer
from bwzip.cli.verify import Digest, verified
from bwzip.container.writer import StreamWriter
from bwzip.errors import TrailingDataError
from bwzip.files.suffixes import restored_name, suffix_of
from bwzip.text.unpack import FOREIGN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

COMMAND = Command(
    "convert",
    usage=("[OPTIONS] FILE...",),
    description="""
Turn each .bz2, .gz or .xz FILE into .bwz, without putting its text on disk. The result is always
decoded and checked before it is published. FILE is kept unless --rm is given.
""",
    options=(
        *common.CODING,
        Option("--verify"),
        *common.WRITING,
        common.RECURSIVE,
        *common.RUNNING,
    ),
    examples=(
        ("bwzip convert app.log.1.gz", "Write app.log.1.bwz."),
        ("bwzip convert -r --rm /var/log/old", "Replace every .bz2, .gz and .xz in a folder."),
    ),
)


def run(arguments: Arguments) -> int:
    return Convert(arguments).run()


class Convert(Transfer):
    def __init__(self, arguments: Arguments) -> None:
        self._settings = common.settings(arguments)
        super().__init__(arguments)

    def wants(self, name: str) -> bool:
        return suffix_of(name, FOREIGN) is not None

    def output_name(self, name: str) -> str:
        return f"{restored_name(name, FOREIGN) or name}.bwz"

    def code(self, source: Input, output: BinaryIO) -> TrailingDataError | None:
        batch = self.batch
        unpacker = batch.unpacker(source, FOREIGN)
        digest = Digest()
        with (
            verified(output, digest, batch) as file,
            StreamWriter(file.write, self._settings, batch.threads, batch.memory) as writer,
        ):
            for portion in unpacker.portions():
                writer.write(digest.add(portion))
                totals = writer.totals
                batch.advance(unpacker.packed_size, totals.text_size, totals.position)
        batch.advance(unpacker.packed_size, digest.size, writer.totals.end().stream_size)
        return unpacker.trailing
