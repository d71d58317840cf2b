"""The options that several verbs share."""

from __future__ import annotations

from bwzip.cli.messages import UsageError
from bwzip.cli.options import LEVEL, Arguments, Option

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.container.settings import Settings

OUTPUT = Option("-o --output", "write to OUT; - is standard output", value="OUT")
STDOUT = Option("-c --stdout", "write to standard output")
FORCE = Option("-f --force", "overwrite existing output")
KEEP = Option("-k --keep", "keep the input (the default)", key="rm", const="")
REMOVE = Option("--rm", "remove each input once its output is safely on disk")
RECURSIVE = Option("-r --recursive", "take the files in folders, at any depth")
QUIET = Option("-q --quiet", "leave out warnings and the progress bar")
VERBOSE = Option("-v --verbose", "print a line about each file")

THREADS = Option(
    "-T --threads",
    "use N threads (default, or 0: the usable cores, fewer if memory is short)",
    value="N",
)
MEMORY = Option("--memory", "use at most about SIZE of memory", value="SIZE")
PROGRESS = (
    Option("--progress", "show the progress bar from the start, on a terminal or not"),
    Option("--no-progress", "never show the progress bar", key="progress", const=""),
)

CODING = (
    Option(LEVEL, "the level: larger blocks pack tighter (default -6)", key="level"),
    Option("--fast", "the same as -1", key="level", const="1"),
    Option("--best", "the same as -9", key="level", const="9"),
    Option("--block-size", "the size of a block, in place of the level's", value="SIZE"),
    Option("--no-index", "leave out the index: smaller, but a search must decode every block"),
    Option(
        "--order",
        "sort blocks by lines, as text, or (the default) auto",
        value="ORDER",
        choices=("auto", "lines", "text"),
        release=1,
    ),
    Option(
        "-e --extreme", "take the strong coder: smaller and slower, still searchable", release=1
    ),
)
FORMAT = Option("--format", "bwz (the default) or bz2", value="FORMAT", choices=("bwz", "bz2"))
VERIFY = Option("--verify", "decode what was written, before it is published")

WRITING = (OUTPUT, STDOUT, FORCE, KEEP, REMOVE)
RUNNING = (QUIET, VERBOSE, THREADS, MEMORY, *PROGRESS)

# Accepted so that one set of flags suits every verb. A verb that only reads removes nothing.
IGNORED_WHEN_READING = Option("-k --keep --rm", key="ignored")


def settings(arguments: Arguments) -> Settings:
    """What the CODING options ask for. The default level gives way to a tight --memory."""
    from bwzip.container.settings import BLOCK_SIZES, DEFAULT_LEVEL, Settings
    from bwzip.machine import block_memory

    level, memory = arguments.number("level"), arguments.size("memory")
    if level is None:
        level = DEFAULT_LEVEL
        while memory and level > 1 and block_memory(BLOCK_SIZES[level]) > memory:
            level -= 1
    try:
        index, order = not arguments.flag("no-index"), arguments.get("order") or "auto"
        return Settings(
            level, arguments.size("block-size"), index, order, arguments.flag("extreme")
        )
    except ValueError as error:
        raise UsageError(str(error)) from None
