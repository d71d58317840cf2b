"""bwzless, bwzdiff and bwzcmp: the system's own programs, on the text of any file that grep reads.

Each file's text reaches the program through a pipe or a nameless file, never through a shell.
"""

from __future__ import annotations

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from tempfile import TemporaryFile
from typing import IO, TextIO

from bwzip import __version__
from bwzip.cli import messages
from bwzip.cli.search import searching
from bwzip.files import formats, sources
from bwzip.files.local import write_all
from bwzip.inputs.layers import text_of

_SIGNAL_STATUS = 128  # as shells report it: this plus the signal's number

# The letters of the options that take a value, which is the rest of the word or else the next one.
_VALUED_LETTERS = {"less": 'bDhjkoOpPtTxyz"#', "cmp": "in", "diff": "CDFILSUWxX"}
# The long ones. A value that follows no "=" is the next word.
_VALUED_NAMES = {
    "less": "buffers color jump-target lesskey-file lesskey-src line-num-width log-file LOG-FILE "
    "max-back-scroll max-forw-scroll pattern prompt quotes rscroll shift status-col-width tabs tag "
    "tag-file wheel-lines window header",
    "cmp": "bytes ignore-initial",
    "diff": "changed-group-format exclude exclude-from horizon-lines ifdef ignore-matching-lines "
    "label line-format new-group-format new-line-format old-group-format old-line-format palette "
    "show-function-line starting-file tabsize unchanged-group-format unchanged-line-format width",
}
_USAGE = {
    "less": "[OPTIONS OF less] [FILE...]",
    "cmp": "[OPTIONS OF cmp] FILE [FILE]",
    "diff": "[OPTIONS OF diff] FILE [FILE]",
}


class _Words:
    """A command line, parted as the program's getopt would part it."""

    def __init__(self, program: str, words: list[str]) -> None:
        self.options: list[str] = []
        self.names: list[str] = []
        self.flags: list[str] = []  # the options without their values
        rest = iter(words)
        for word in rest:
            if word == "--":
                self.names += rest
            elif word.startswith("-") and word != "-":
                flag, needs_next = _last_option(program, word)
                self.flags.append(flag)
                self.options += [word, *islice(rest, needs_next)]
            elif word.startswith("+") and program == "less":
                self.options.append(word)
            else:
                self.names.append(word)


def _last_option(program: str, word: str) -> tuple[str, bool]:
    """The option that a word ends in, and whether the next word is its value."""
    if word.startswith("--"):
        start, equals, _ = word[2:].partition("=")
        fits = [name for name in _VALUED_NAMES[program].split() if name.startswith(start)]
        return (f"--{fits[0]}", not equals) if fits else (word, False)
    for at, letter in enumerate(word[1:], 2):
        if letter in _VALUED_LETTERS[program]:
            return f"-{letter}", at == len(word)
    return word, False


def run(program: str, words: list[str]) -> int:
    line = _Words(program, words)
    usage = f"usage: bwz{program} {_USAGE[program]}"
    if "--help" in line.flags or "--version" in line.flags:
        print(usage if "--help" in line.flags else f"bwz{program} (bwzip) {__version__}")
        return messages.DONE
    if program == "less" and (line.names or not os.isatty(0)):
        return _page(line.options, line.names or ["-"])
    if program != "less" and len(line.names) in (1, 2):
        return _compare(program, line)
    print(usage, file=sys.stderr)
    return messages.SEARCH_ERROR


def _text_of(name: str) -> Iterator[bytes]:
    try:
        with searching.forgiving(name):
            yield from text_of(name)
    except OSError as error:
        raise searching.named(error, name) from None


def _page(options: list[str], names: list[str]) -> int:
    pager = ["less"] if shutil.which("less") else shlex.split(os.environ.get("PAGER") or "more")
    status = messages.DONE
    for name in names:
        with _pager([*pager, *options]) as process:
            assert process.stdin is not None
            try:
                with suppress(BrokenPipeError):
                    for portion in _text_of(name):
                        write_all(process.stdin, portion)
            except OSError as error:
                process.stdin.close()
                process.wait()
                status = max(status, messages.report(error))
        status = max(status, _status_of(process))
    return status


@contextmanager
def _pager(command: list[str]) -> Iterator[subprocess.Popen[bytes]]:
    """The keyboard's signals are for the pager, which must be gone before the shell reads again."""
    with ExitStack() as stack:
        for number in signal.SIGINT, signal.SIGQUIT:
            # A handler, since the pager would inherit SIG_IGN.
            if signal.getsignal(number) != signal.SIG_IGN:
                stack.callback(signal.signal, number, signal.signal(number, lambda *_: None))
        process = subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0)
        assert process.stdin is not None
        try:
            yield process
            process.stdin.close()
            process.wait()
        except BaseException:
            process.terminate()
            process.stdin.close()
            process.wait()
            raise


def _status_of(process: subprocess.Popen[bytes]) -> int:
    """A signal that ends the whole job ends this program too."""
    if process.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if process.returncode == -signal.SIGPIPE:
        raise BrokenPipeError
    return process.returncode if process.returncode >= 0 else _SIGNAL_STATUS - process.returncode


def _compare(program: str, line: _Words) -> int:
    names, options = line.names, line.options
    if len(names) == 1:
        if not (plain := formats.restored_name(names[0], ("bwz", *formats.FOREIGN))):
            raise OSError(0, "has no known suffix, so a second file is needed", names[0])
        names = [names[0], plain]
    shown = list(map(sources.shown_name, names))
    if program == "diff":
        labelled = line.flags.count("-L") + line.flags.count("--label")
        options = [*options, *(f"--label={name}" for name in shown[labelled:])]
    with ExitStack() as stack:
        # Standard input can be read only once, even if it is named twice.
        copies = {name: stack.enter_context(TemporaryFile()) for name in names}
        for name, copy in copies.items():
            copy.writelines(_text_of(name))
            copy.seek(0)
        paths = [f"/dev/fd/{copies[name].fileno()}" for name in names]
        output = subprocess.PIPE if program == "cmp" else None
        with subprocess.Popen(
            [os.environ.get(program.upper()) or program, *options, *paths],
            pass_fds=[copy.fileno() for copy in copies.values()],
            stdout=output,
            stderr=output,
        ) as process:
            if process.stdout and process.stderr:
                spelled = dict(zip(paths, map(messages.escape, shown), strict=True))
                _relay(process.stdout, sys.stdout, spelled)
                _relay(process.stderr, sys.stderr, spelled)
    return _status_of(process)


def _relay(pipe: IO[bytes], stream: TextIO, spelled: dict[str, str]) -> None:
    """cmp has no labels. It names files only in its first line, and may print millions more."""
    first = os.fsdecode(pipe.readline())
    stream.write(re.sub(r"/dev/fd/\d+", lambda path: spelled.get(path[0], path[0]), first))
    stream.flush()
    shutil.copyfileobj(pipe, stream.buffer)
    stream.flush()
