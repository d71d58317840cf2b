"""``bwzip test``."""

from __future__ import annotations

from bwzip.cli import common
from bwzip.cli.batch import Batch
from bwzip.cli.options import Arguments, Command
from bwzip.files.formats import NATIVE, suffix_of

COMMAND = Command(
    "test",
    usage=("[OPTIONS] FILE...",),
    description="""
Decode every block of each .bwz or .bz2 FILE, and recompute all that a search relies on: snapshots,
samples and line counts. Nothing is written or removed. A sound file gets no message; a damaged one,
or one with other bytes after its end, gets a line and exit status 2.
""",
    options=(common.RECURSIVE, *common.RUNNING, common.IGNORED_WHEN_READING),
    examples=(
        ("bwzip test backup.tar.bwz && echo sound", "Check one file."),
        ("bwzip test -rv /backups", "Check every compressed file in a folder, and list them."),
    ),
)


def run(arguments: Arguments) -> int:
    batch = Batch(arguments, lambda name: suffix_of(name, NATIVE))

    def test(name: str) -> None:
        with batch.reading(name) as source:
            unpacker = batch.unpacker(source, NATIVE, audit=True)
            batch.drain(unpacker, lambda _text: None)
        unpacker.check_whole()
        batch.tell("ok")

    return batch.run(test)
