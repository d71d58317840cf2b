"""What compress, decompress and convert share: where output goes, and when an input is removed."""

from __future__ import annotations

import os
import stat

from bwzip.cli import messages, outputs
from bwzip.cli.batch import STDIN, Batch, Input, open_input
from bwzip.cli.options import Arguments
from bwzip.errors import TrailingDataError
from bwzip.files import replace, sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

UNKNOWN_SUFFIX = ".out"


class Transfer:
    """Turns each input into one output. A verb supplies the three methods that come first."""

    writes_compressed = True

    def wants(self, name: str) -> bool:
        """Whether a file that was found in a folder is an input."""
        raise NotImplementedError

    def output_name(self, name: str) -> str:
        raise NotImplementedError

    def code(self, source: Input, output: BinaryIO) -> TrailingDataError | None:
        """Write the output. If the end of the input is not in it, return the reason."""
        raise NotImplementedError

    def __init__(self, arguments: Arguments) -> None:
        self.force = arguments.flag("force")
        self._remove = arguments.flag("rm")
        self._output = arguments.get("output")
        if arguments.flag("stdout"):
            if self._output not in (None, outputs.STDOUT):
                raise messages.UsageError("-c and -o cannot be used together")
            self._output = outputs.STDOUT
        prints = any(map(self.prints, arguments.operands or [STDIN]))
        self.batch = Batch(arguments, self.wants, intrusive=prints and outputs.is_watched())
        if self._output not in (None, outputs.STDOUT) and len(self.batch.names) > 1:
            raise messages.UsageError("-o takes one input; -c joins several")

    def run(self) -> int:
        return self.batch.run(self._transfer)

    def prints(self, name: str) -> bool:
        """Whether this input's output goes to standard output."""
        return self._output == outputs.STDOUT or (self._output is None and name == STDIN)

    def _transfer(self, name: str) -> None:
        target = outputs.STDOUT if self.prints(name) else self._output
        removes = self._remove and name != STDIN and not sources.is_url(name)
        removes = removes and (target is None or not outputs.is_stream(target))
        if removes and not self.force:
            _check_removable(name)
        with open_input(name) as source:
            if target is None:
                target = self.output_name(_local_name(name))
            with outputs.open_output(
                target,
                source,
                force=self.force,
                chosen=self.prints(name) or self._output is not None,
                compressed=self.writes_compressed,
            ) as output:
                trailing = self.code(source, output)
        if self._output is None and target == _local_name(name) + UNKNOWN_SUFFIX:
            self.batch.warn(f"the original name is unknown, so the output is {target}")
        if trailing:
            self.batch.warn(f"{trailing}; ignored" + (", and the file is kept" if removes else ""))
        else:
            self._settle(source, removes)
        self.batch.tell(f"written to {messages.STDOUT_NAME if self.prints(name) else target}")

    def _settle(self, source: Input, removes: bool) -> None:
        """Remove or keep an input whose output is complete."""
        if source.stat is None or not source.is_named_file:
            return
        if removes:
            replace.remove_input(source.name, source.stat)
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
