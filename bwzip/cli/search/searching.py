"""What grep, count, locate and cat share."""

from __future__ import annotations

import os
import stat
import sys

from bwzip.cli import messages
from bwzip.cli.options import Option
from bwzip.errors import Forgiving
from bwzip.files import formats, sources
from bwzip.search.planner import AUTO, INDEX, SCAN, Planner
from bwzip.text.encodings import Decoding
from bwzip.text.reading import Reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.cli.options import Arguments
    from bwzip.cluster.search import Workers
    from bwzip.text.opening import Input

STRATEGY = Option(
    "--strategy",
    "auto (the default), index (always walk) or scan (always decode)",
    value="HOW",
    choices=(AUTO, INDEX, SCAN),
)
STATS = Option("--stats", "say how many blocks were skipped, walked and decoded, and bytes read")
MEMORY = Option("--memory", "decode within about SIZE of memory", value="SIZE")
ENCODING = Option("--encoding", "decode text that has no byte-order mark from NAME", value="NAME")
SCHEDULER = Option("--scheduler", "search on the Dask cluster at ADDRESS", value="ADDRESS")

FOLDER_HINT = "; -r reads the files in it"


def reading(arguments: Arguments) -> Reading:
    strategy = arguments.get("strategy") or AUTO
    return Reading(Planner(strategy), arguments.number("threads"), arguments.size("memory"))


def workers(arguments: Arguments) -> Workers | None:
    """The caller must close them."""
    if (address := arguments.get("scheduler")) is None:
        return None
    from bwzip.cluster.search import Workers

    return Workers(address)


def decoding(arguments: Arguments) -> Decoding:
    name = arguments.get("encoding")
    try:
        return Decoding(name, marks=not arguments.flag("binary"))
    except (LookupError, ValueError):
        raise messages.UsageError(f"unknown encoding {messages.quote(name or '')}") from None


def show_stats(arguments: Arguments, reading: Reading) -> None:
    if arguments.flag("stats"):
        sys.stdout.flush()
        blocks = f"{reading.skipped} skipped, {reading.walked} walked, {reading.decoded} decoded"
        messages.say(f"blocks: {blocks}; {reading.bytes_read} bytes read")


def named(error: OSError, name: str) -> OSError:
    """The error of reading an input, put down to that input."""
    error.strerror = messages.describe(error)
    error.filename = sources.shown_name(name)
    return error


def regular_output() -> os.stat_result | None:
    """Standard output, if it is a file that could be an input too."""
    try:
        status = os.fstat(sys.stdout.fileno())
    except (OSError, ValueError):
        return None
    return status if stat.S_ISREG(status.st_mode) else None


def warn_if_packed(file: Input) -> None:
    if file.format in ("zip", *formats.UNREADABLE):
        messages.say(f"is a .{file.format} file, and is read as it is stored", file.name)


def forgiving(name: str) -> Forgiving:
    return Forgiving(lambda fault: messages.say(str(fault), sources.shown_name(name)))
