"""bwzip cat"""

from __future__ import annotations

import sys

from bwzip.cli import common, messages
from bwzip.cli.options import Arguments, Command, Option, parse_size
from bwzip.cli.search import log_options, searching
from bwzip.search.pattern.rules import Rules
from bwzip.text import ranges
from bwzip.text.opening import Input

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.text.reading import Reading

COMMAND = Command(
    "cat",
    usage=("[--bytes START:STOP | --lines FIRST:LAST] FILE...",),
    description="""Print a part of the text, or all of it. Of a .bwz file only what the part needs
is read. Either end of a range may be left out, and one that passes the end of the text stops there.

Lines are those that grep numbers: a byte-order mark is dropped, and UTF-16 is printed as UTF-8.""",
    options=(
        Option(
            "--bytes", "bytes from START, counted from 0, up to but without STOP", value="RANGE"
        ),
        Option(
            "--lines",
            "lines FIRST to LAST, counted from 1; just line N; or =-N: for the last N",
            value="RANGE",
        ),
        *log_options.TIMES,
        Option("-U --binary", "with --lines, give a byte-order mark no special meaning"),
        searching.ENCODING,
        searching.STRATEGY,
        searching.STATS,
        common.THREADS,
        searching.MEMORY,
    ),
    examples=(
        ("bwzip cat --lines 5000:5010 app.log.bwz", "eleven lines"),
        ("bwzip cat --bytes 1G: disk.img.bwz", "everything after the first GiB"),
    ),
)


def run(arguments: Arguments) -> int:
    if arguments.all("bytes") and arguments.all("lines"):
        raise messages.UsageError("--bytes and --lines cannot be combined")
    if log_options.has_times(arguments) and (arguments.all("bytes") or arguments.all("lines")):
        raise messages.UsageError("a range of time cannot be combined with --bytes or --lines")
    reading = searching.reading(arguments)
    status = messages.DONE
    for name in arguments.operands or ["-"]:
        portions = _read(name, arguments, reading)
        while True:
            try:
                portion = next(portions, None)
            except OSError as error:
                status = max(status, messages.report(searching.named(error, name)))
                break
            if portion is None:
                break
            sys.stdout.buffer.write(portion)
    searching.show_stats(arguments, reading)
    return status


def _read(name: str, arguments: Arguments, reading: Reading) -> Iterator[bytes]:
    by_lines = bool(arguments.all("lines"))
    first, stop = _range(arguments, "lines" if by_lines else "bytes")
    decoding = searching.decoding(arguments)
    question = log_options.question(arguments, Rules())
    with searching.forgiving(name), Input(name, reading, searching.regular_output()) as file:
        searching.warn_if_packed(file)
        if question:
            from bwzip.search.logs.excerpt import lines_in_range

            yield from lines_in_range(file, question, decoding)
        elif first < 0:
            yield from ranges.last_lines(file, -first, decoding)
        elif by_lines:
            yield from ranges.lines_of(file, first, stop, decoding)
        else:
            yield from ranges.bytes_of(file, first, stop)


def _range(arguments: Arguments, key: str) -> tuple[int, int | None]:
    """The range, counted from 0 and without its end. A negative start counts from the end."""
    text = arguments.get(key)
    if text is None:
        return 0, None
    base = int(key == "lines")
    if (
        base
        and text[:1] == "-"
        and text[-1] == ":"
        and (count := parse_size(text[1:-1])) is not None
    ):
        return (-count, None) if count else (0, 0)
    ends = text.split(":") if ":" in text or not base or not text else [text, text]
    try:
        first, last = map(_number, ends)
        first = base if first is None else first
        if first >= base and (last is None or last >= first):
            return first - base, last
    except ValueError:
        pass
    form = "FIRST:LAST, counted from 1" if base else "START:STOP, counted from 0"
    raise messages.UsageError(f"--{key} needs {form} and in order, not {messages.quote(text)}")


def _number(text: str) -> int | None:
    if text and parse_size(text) is None:
        raise ValueError(text)
    return parse_size(text)
