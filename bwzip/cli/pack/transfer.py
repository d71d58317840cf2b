"""What compress, decompress and convert share: where output goes, and when an input is removed."""

from __future__ import annotations

import os
import stat
import sys
from contextlib import suppress

from bwzip.cli import messages
from bwzip.cli.batch import STDIN, Batch, Operand
from bwzip.cli.options import Arguments
from bwzip.cli.pack import outputs
from bwzip.errors import BWZError, Forgiving
from bwzip.files import formats, replace, sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

UNKNOWN_SUFFIX = ".out"

_SMALL_FILE = 1 << 20
_MANY_FILES = 16
_FILES_PER_SYNC = 1024


class Transfer:
    """Turns each input into one output. A verb supplies the three methods that come first."""

    writes_compressed = True
    is_live = False

    def wants(self, name: str) -> bool:
        """Whether a file that was found in a folder is an input."""
        raise NotImplementedError

    def output_name(self, name: str) -> str:
        raise NotImplementedError

    def code(self, source: Operand, output: BinaryIO) -> None:
        """Write the output. If the end of the input is not in it, then raise a harmless error."""
        raise NotImplementedError

    def is_done(self, source: Operand, target: str) -> bool:
        """Whether an earlier run has written this output."""
        return False

    def __init__(self, arguments: Arguments) -> None:
        self.force = arguments.flag("force")
        self._remove = arguments.flag("rm")
        self._output = arguments.get("output")
        if arguments.flag("stdout"):
            if self._output not in (None, outputs.STDOUT):
                raise messages.UsageError("-c and -o cannot be used together")
            self._output = outputs.STDOUT
        self.totals = [0, 0, 0]  # files, and their bytes before and after
        self._protected: set[tuple[int, int]] = set()
        self._unsynced: set[str] = set()
        self._waiting: list[tuple[str, os.stat_result]] = []
        prints = any(map(self.prints, arguments.operands or [STDIN]))
        self.batch = Batch(arguments, self.wants, intrusive=prints and outputs.is_watched())
        if self._output not in (None, outputs.STDOUT) and len(self.batch.names) > 1:
            raise messages.UsageError("-o takes one input; -c joins several")

    def run(self) -> int:
        try:
            self.batch.run(self._transfer)
        finally:
            self._remove_waiting()
        return self.batch.status

    def prints(self, name: str) -> bool:
        """Whether this input's output goes to standard output."""
        return self._output == outputs.STDOUT or (self._output is None and name == STDIN)

    def protect(self, name: str) -> None:
        """Keep even -f from replacing this file with another input's output."""
        with suppress(OSError):
            status = os.stat(name)
            self._protected.add((status.st_dev, status.st_ino))

    def _transfer(self, name: str) -> None:
        target = outputs.STDOUT if self.prints(name) else self._output
        removes = self._remove and name != STDIN and not sources.is_url(name)
        removes = removes and (target is None or not outputs.is_stream(target))
        in_place = (
            target is None and self.output_name(_local_name(name)) == name
            if os.path.isfile(name)
            else False
        )
        if (removes or in_place) and not self.force:
            _check_removable(name)
        with self.batch.reading(name) as source:
            if target is None:
                target = self.output_name(_local_name(name))
            if removes and formats.suffix_of(name, ("bwz",)):
                replace.refuse_live(name)
            fault = None
            if not in_place and not self.prints(name) and self.is_done(source, target):
                self._unsynced.add(os.path.dirname(target) or os.curdir)
            else:
                fault = self._write(source, target, in_place)
        if not self.prints(name):
            self.protect(target)
        if source.stat and os.path.isfile(target):
            sizes = (1, source.stat.st_size, os.path.getsize(target))
            self.totals = [total + size for total, size in zip(self.totals, sizes, strict=True)]
        if self._output is None and target == _local_name(name) + UNKNOWN_SUFFIX:
            self.batch.warn(f"the original name is unknown, so the output is {target}")
        if fault:
            self.batch.warn(f"{fault}; ignored" + (", and the file is kept" if removes else ""))
        elif not in_place:
            self._settle(source, removes)
        self.batch.tell(f"written to {messages.STDOUT_NAME if self.prints(name) else target}")

    def _write(self, source: Operand, target: str, in_place: bool) -> BWZError | None:
        """Returns why the output does not hold all of the input, if it does not."""
        prints = self.prints(source.name)
        if in_place:
            assert source.stat is not None
            with replace.publish(
                target, overwrite=True, replaces=source.stat, like=source.stat
            ) as output:
                self.code(source, output)
            return None
        self._refuse_protected(target)
        is_small = source.stat is not None and source.stat.st_size < _SMALL_FILE
        may_wait = is_small and len(self.batch.names) >= _MANY_FILES and sys.platform == "linux"
        with (
            outputs.open_output(
                target,
                source,
                force=self.force,
                chosen=prints or self._output is not None,
                compressed=self.writes_compressed,
                is_live=self.is_live,
                unsynced=self._unsynced if may_wait else None,
            ) as output,
            Forgiving() as outcome,
        ):
            self.code(source, output)
        return outcome.fault

    def _refuse_protected(self, target: str) -> None:
        """a.gz and a.xz both become a.bwz, which may by now be the only copy of the first."""
        if self.force and self._protected and os.path.lexists(target):
            status = os.lstat(target)
            if (status.st_dev, status.st_ino) in self._protected:
                raise OSError(0, "holds the text of another input in this run", target)

    def _remove_waiting(self) -> None:
        """Small outputs are synced many at a time, and only then are their inputs removed."""
        waiting, self._waiting = self._waiting, []
        if self._unsynced:
            replace.sync_all(self._unsynced)
        for name, status in waiting:
            try:
                replace.remove_input(name, status)
            except OSError as error:
                self.batch.fail(error, name)

    def _settle(self, source: Operand, removes: bool) -> None:
        """Remove or keep an input whose output is complete."""
        if source.stat is None or not source.is_named_file:
            return
        if removes:
            self._waiting.append((source.name, source.stat))
            if not self._unsynced or len(self._waiting) >= _FILES_PER_SYNC:
                self._remove_waiting()
            return
        try:
            replace.check_unchanged(source.name, source.stat)
        except OSError:
            self.batch.warn("changed while it was being read")


def _check_removable(name: str) -> None:
    """Refuse an input whose removal would not remove its data, or would break something else."""
    status = os.lstat(name)
    if stat.S_ISDIR(status.st_mode):
        return  # Opening it gives the usual message.
    if stat.S_ISLNK(status.st_mode):
        os.stat(name)
        problem = "is a symbolic link"
    elif not stat.S_ISREG(status.st_mode):
        problem = "is not a regular file"
    elif status.st_nlink > 1:
        problem = "has other hard links"
    else:
        return
    raise OSError(f"{problem}; use -k to keep it, or -f")


def _local_name(name: str) -> str:
    """The name that an output's is made from: a URL's output goes to the current folder."""
    if not sources.is_url(name):
        return name
    last = sources.shown_name(name).partition("?")[0].rpartition("/")[2]
    if not last:
        raise OSError("the URL names no file; use -o")
    return os.path.join(os.curdir, last)
