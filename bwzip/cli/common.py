"""The options that several verbs share."""

from __future__ import annotations

from bwzip.cli.options import LEVEL, Option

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
    Option(LEVEL, "the level: larger blocks pack tighter (default -6: 16 MiB)", key="level"),
    Option("--fast", "the same as -1", key="level", const="1"),
    Option("--best", "the same as -9", key="level", const="9"),
    Option("--block-size", "the size of a block, in place of the level's", value="SIZE"),
    Option("--no-index", "leave out the index: smaller, but a search must decode every block"),
)
