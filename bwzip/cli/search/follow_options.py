"""The option that makes grep and cat wait for more lines, and what cannot go with it."""

from __future__ import annotations

from bwzip.cli.messages import UsageError
from bwzip.cli.options import Option

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.cli.options import Arguments

OPTIONS = (Option("--follow", "go on as the files grow, by name, as tail -F does", release=2),)

# Each needs the end of the input, or of a record, which a file that grows does not have.
_NEED_AN_END = ("count", "top", "count-by", "histogram", "merge", "records", "progress", "stats")
_NEED_OTHER_INPUTS = ("members", "raw", "scheduler")


def check(arguments: Arguments) -> None:
    if arguments.flag("follow"):
        refused = [
            f"--{key}" for key in (*_NEED_AN_END, *_NEED_OTHER_INPUTS) if arguments.flag(key)
        ]
        if arguments.get("list") == "without":
            refused.append("--files-without-match")
        if refused:
            raise UsageError(f"--follow cannot be used with {refused[0]}")
