"""bwzless, bwzdiff and bwzcmp: the system's own programs, on the text of any file that grep reads.

Each file's text reaches the program through a pipe or a nameless file, never through a shell.
"""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from tempfile import TemporaryFile

from bwzip.archive.layers import Layers
from bwzip.cli import messages
from bwzip.cli.search import searching
from bwzip.files import formats, sources
from bwzip.files.local import write_all
from bwzip.files.stream import Stream

_READ_SIZE = 1 << 20

# The options whose value may be the next word.
_VALUED = {
    "less": "-b -h -j -k -o -O -p -P -t -T -x -y -z".split(),
    "cmp": "-i -n --ignore-initial --bytes".split(),
    "diff": "-C -U -W -F -I -L -D -x -X --label --width --ignore-matching-lines".split(),
}
_USAGE = {
    "less": "[OPTIONS OF less] [FILE...]",
    "cmp": "[OPTIONS OF cmp] FILE [FILE]",
    "diff": "[OPTIONS OF diff] FILE [FILE]",
}


def run(program: str, words: list[str]) -> int:
    options, names = _split(program, words)
    if "--help" in options or (program != "less" and len(names) not in (1, 2)):
        print(
            f"usage: bwz{program} {_USAGE[program]}",
            file=sys.stdout if "--help" in options else sys.stderr,
        )
        return messages.DONE if "--help" in options else messages.SEARCH_ERROR
    return (
        _page(options, names or ["-"]) if program == "less" else _compare(program, options, names)
    )


def _split(program: str, words: list[str]) -> tuple[list[str], list[str]]:
    options: list[str] = []
    names: list[str] = []
    rest = iter(words)
    for word in rest:
        if word == "--":
            names += rest
        elif word != "-" and word.startswith(("-", "+") if program == "less" else "-"):
            options += [word, next(rest, "")] if word in _VALUED[program] else [word]
        else:
            names.append(word)
    return options, names


def _text_of(name: str) -> Iterator[bytes]:
    layers = Layers(False, bool, lambda *_: None, None, None)
    try:
        with searching.forgiving(name), sources.open_stream(name) as file:
            stream = Stream(iter(lambda: file.read(_READ_SIZE), b""))
            for _, portions in layers.texts(name, stream, name):
                yield from portions
    except OSError as error:
        raise searching.named(error, name) from None


def _page(options: list[str], names: list[str]) -> int:
    pager = ["less"] if shutil.which("less") else shlex.split(os.environ.get("PAGER") or "more")
    status = messages.DONE
    for name in names:
        with subprocess.Popen([*pager, *options], stdin=subprocess.PIPE, bufsize=0) as process:
            assert process.stdin is not None
            try:
                with suppress(BrokenPipeError):
                    for portion in _text_of(name):
                        write_all(process.stdin, portion)
            except OSError as error:
                process.stdin.close()
                process.wait()
                status = max(status, messages.report(error))
        status = max(status, process.returncode)
    return status


def _compare(program: str, options: list[str], names: list[str]) -> int:
    if len(names) == 1:
        if not (plain := formats.restored_name(names[0], ("bwz", *formats.FOREIGN))):
            raise OSError(0, "has no known suffix, so a second file is needed", names[0])
        names = [names[0], plain]
    with ExitStack() as stack:
        copies = [stack.enter_context(TemporaryFile()) for _ in names]
        for name, copy in zip(names, copies, strict=True):
            copy.writelines(_text_of(name))
            copy.seek(0)
        if program == "diff" and not any(word.startswith(("-L", "--label")) for word in options):
            options = [*options, *(f"--label={sources.shown_name(name)}" for name in names)]
        paths = [f"/dev/fd/{copy.fileno()}" for copy in copies]
        done = subprocess.run(
            [os.environ.get(program.upper()) or program, *options, *paths],
            pass_fds=[copy.fileno() for copy in copies],
            capture_output=program == "cmp",
        )
    spelled = dict(zip(paths, map(messages.escape, map(sources.shown_name, names)), strict=True))
    for output, stream in (done.stdout, sys.stdout), (done.stderr, sys.stderr):
        text = os.fsdecode(output or b"")  # cmp has no labels.
        stream.write(re.sub(r"/dev/fd/\d+", lambda path: spelled.get(path[0], path[0]), text))
    return done.returncode
