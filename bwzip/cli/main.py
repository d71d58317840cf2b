"""The entry points: pick the verb, run it, and turn whatever goes wrong into a line and a status.

Start-up is most of a search's time, so nothing is imported here that Python has not loaded already.
"""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]  # signal would import enum
import gc
import io
import os
import sys

from bwzip.cli import imports, messages, verbs
from bwzip.cli.options import parse

_SIGNAL_STATUS = 128  # as shells report it: this plus the signal's number
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # more than a whole short run makes


class _Signalled(KeyboardInterrupt):
    """Unwinds the stack as Ctrl-C does, so that unfinished output is removed."""


def main() -> int:
    return _run_as_process(sys.argv[1:])


def bwunzip() -> int:
    return _run_as_process(["-d", *sys.argv[1:]])


def bwzcat() -> int:
    return _run_as_process(["-dc", *sys.argv[1:]])


def bwzgrep() -> int:
    return _run_as_process(["grep", *sys.argv[1:]])


def bwzless() -> int:
    return _run_as_process(sys.argv[1:], "less")


def bwzdiff() -> int:
    return _run_as_process(sys.argv[1:], "diff")


def bwzcmp() -> int:
    return _run_as_process(sys.argv[1:], "cmp")


def _run_helper(program: str, words: list[str]) -> int:
    from bwzip.cli import helpers

    try:
        return helpers.run(program, words)
    except (OSError, MemoryError) as error:
        messages.report(error)
        return messages.SEARCH_ERROR


def run(words: list[str]) -> int:
    """Run one command line and return its status. Only an interrupt or a closed pipe is raised."""
    name = words[0] if words and words[0] in verbs.SUMMARIES else None
    try:
        status = _dispatch(name, words)
        sys.stdout.flush()
        return status
    except messages.UsageError as error:
        messages.say(f"{error}; see 'bwzip {name + ' ' if name else ''}--help'")
        status = messages.FAILED
    except (OSError, MemoryError) as error:
        status = messages.report(error)
    except Exception as error:
        if os.environ.get("BWZIP_TRACEBACK"):
            raise
        messages.say(f"internal error: {error!r} (BWZIP_TRACEBACK=1 shows where)")
        status = messages.INTERNAL_ERROR
    return messages.SEARCH_ERROR if verbs.searches(words) else status


def _dispatch(name: str | None, words: list[str]) -> int:
    if name is None and words and not words[0].startswith("-"):
        # Before parsing: the options that follow a mistyped verb are not the mistake.
        verbs.refuse_as_file(words[0])
    verb = verbs.load(name or verbs.WITHOUT_VERB)
    arguments = parse(verb.COMMAND, words[1:] if name else words)
    if arguments.flag("help"):
        from bwzip.cli.help.usage import format_help

        sys.stdout.write(format_help(verb.COMMAND))
        return messages.DONE
    return verb.run(arguments)


def _run_as_process(words: list[str], program: str = "") -> int:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    imports.hurry()
    _plug_closed_streams()
    _make_output_whole()
    for number in (_signal.SIGINT, _signal.SIGTERM, _signal.SIGHUP):
        if _signal.getsignal(number) != _signal.SIG_IGN:  # nohup stays in force
            _signal.signal(number, _raise_signalled)
    try:
        status = _run_helper(program, words) if program else run(words)
    except BrokenPipeError:
        return _die_of(_signal.SIGPIPE)
    except KeyboardInterrupt as interrupt:
        return _die_of(interrupt.args[0] if isinstance(interrupt, _Signalled) else _signal.SIGINT)
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            # The run has dealt with that. Python would try again at exit, and change the status.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    # Tearing Python down is a fair part of a search. Libraries with threads need it, to tidy up.
    if (verbs.searches(words) or words[:1] == ["cat"]) and "threading" not in sys.modules:
        os._exit(status)
    gc.freeze()  # The last collections over a large library's objects take tenths of a second.
    return status


def _plug_closed_streams() -> None:
    """Keep a file that is opened later from becoming descriptor 0, 1 or 2.

    Each plug is open the wrong way round, so that using it fails as a closed descriptor does.
    """
    if sys.stdin is None:
        sys.stdin = open(os.open(os.devnull, os.O_WRONLY))
    if sys.stdout is None:
        sys.stdout = open(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")


def _make_output_whole() -> None:
    """Python drops what an unbuffered or non-blocking output does not take at once."""
    is_buffered = isinstance(getattr(sys.stdout, "buffer", None), io.BufferedWriter)
    if sys.stdout.fileno() == 1 and not (is_buffered and os.get_blocking(1)):
        from bwzip.files.local import NamedWriter

        raw = NamedWriter(1, messages.STDOUT_NAME)
        output = io.BufferedWriter(raw) if is_buffered else raw
        sys.stdout = io.TextIOWrapper(
            output, sys.stdout.encoding, sys.stdout.errors, write_through=True
        )


def _raise_signalled(number: int, _frame: object) -> None:
    raise _Signalled(number)


def _die_of(number: int) -> int:
    """End as the signal would have ended us: a shell loop stops only if its child really died."""
    _signal.signal(number, _signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(_SIGNAL_STATUS + number)
