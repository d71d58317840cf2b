"""``bwzip`` without a verb: bzip2's command line, mapped onto the verbs."""

from __future__ import annotations

import os
import sys

from bwzip import __version__
from bwzip.cli import common, messages, verbs
from bwzip.cli.options import Arguments, Command, Option

COMMAND = Command(
    "",
    usage=("VERB [OPTIONS] [ARGUMENTS]", "[OPTIONS] [FILE...]"),
    description="""
bwzip is a compressor whose files can be searched without unpacking them.

Without a verb it takes bzip2's options and, like bzip2, replaces each FILE with FILE.bwz, or
filters standard input if there is no FILE. A verb keeps its input. Write a file that is named like
a verb as ./grep, or after --. bwunzip is bwzip -d, bwzcat is bwzip -dc, and bwzgrep is bwzip grep.
bwzless, bwzdiff and bwzcmp run less, diff and cmp on the text of compressed files.
""",
    options=(
        "Options without a verb",
        Option("-z --compress", "compress (the default)", key="verb", const="compress"),
        Option("-d --decompress", "restore .bwz or .bz2", key="verb", const="decompress"),
        Option("-t --test", "check, and write nothing", key="verb", const="test"),
        Option("-c --stdout", "write to standard output, and keep the input"),
        Option("-k --keep", "keep the input", key="rm", const=""),
        Option("--rm"),
        Option("-f --force", "overwrite output, replace links; with -dc, copy other data through"),
        Option("-s --small", "use little memory: one thread, and at most level 2"),
        *common.CODING,
        common.FORMAT,
        common.VERIFY,
        common.OUTPUT,
        common.RECURSIVE,
        *common.RUNNING,
        Option("--repetitive-fast --repetitive-best --exponential", key="ignored"),
        "About bwzip",
        Option("-V -L --version --license", "show the version"),
        Option("--manual", "print the manual page, for man -l -"),
        Option(
            "--completion",
            "print the completion script for bash, zsh or fish",
            value="SHELL",
            choices=("bash", "zsh", "fish"),
        ),
    ),
    examples=(
        ("bwzip compress app.log", "Write app.log.bwz, and keep app.log."),
        ("bwzip grep -n timeout app.log.bwz", "Search it without unpacking it."),
        ("bwzip -d app.log.bwz", "Replace app.log.bwz with app.log, as bzip2 would."),
        ("tar -I bwzip -cf src.tar.bwz src", "Use it from tar."),
    ),
)

_SMALL_LEVEL = 2


def run(arguments: Arguments) -> int:
    if about := _about(arguments):
        sys.stdout.write(about)
        return messages.DONE
    if not (arguments.operands or arguments.given) and os.isatty(1):
        from bwzip.cli.help.usage import format_brief

        sys.stderr.write(format_brief(COMMAND))
        return messages.FAILED
    if arguments.operands:
        verbs.refuse_as_file(arguments.operands[0])
    verb = arguments.get("verb") or "compress"
    if verb == "test" and (arguments.flag("stdout") or arguments.get("output")):
        raise messages.UsageError("-t writes nothing, so it cannot be used with -c or -o")

    # Defaults go first, so that what was typed wins. -o is not bzip2's, and keeps the input.
    if arguments.get("output") is None:
        arguments.given.insert(0, ("rm", "yes"))
    if not arguments.operands:  # A filter's terminal belongs to the program that runs it.
        arguments.given.insert(0, ("progress", ""))
    if arguments.flag("small"):
        level = min(arguments.number("level") or _SMALL_LEVEL, _SMALL_LEVEL)
        arguments.given = [("threads", "1"), *arguments.given, ("level", str(level))]
    return verbs.load(verb).run(arguments)


def _about(arguments: Arguments) -> str | None:
    if arguments.flag("version"):
        return f"bwzip {__version__}\n"
    if arguments.flag("manual"):
        from bwzip.cli.help.manual import format_manual

        return format_manual()
    if shell := arguments.get("completion"):
        from bwzip.cli.help.completion import format_completion

        return format_completion(shell)
    return None
