"""bwzip cat"""

from __future__ import annotations

import sys

from bwzip.cli import common, messages
from bwzip.cli.options import Arguments, Command, Option, parse_size
from bwzip.cli.search import field_options, grep_options, log_options, searching
from bwzip.text import ranges
from bwzip.text.opening import Input

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.text.reading import Reading


def _as_in_grep(name: str, help: str = "") -> Option:
    """One of grep's options, which cat has had since 1.2."""
    rows = (row for row in grep_options.COMMAND.options if isinstance(row, Option))
    row = next(row for row in rows if name in row.names)
    names, help = " ".join(row.names), help or row.help
    return Option(
        names, help, value=row.value, key=row.key, const=row.const, optional=row.optional, release=2
    )


# With any of these, cat works by lines, as `grep ''` does.
_BY_LINES = (
    *log_options.TIMES,
    *log_options.ACROSS_FILES,
    _as_in_grep("--last", "only the last N lines of each file"),
    *field_options.OPTIONS,
    _as_in_grep("--top", "with --count-by, only the N commonest rows (default 20)"),
    _as_in_grep("--ignore-case", "ignore case in --where"),
    _as_in_grep("--follow"),
    _as_in_grep("-n"),
    _as_in_grep("-H"),
    _as_in_grep("--json"),
    _as_in_grep("-r", "read the files in folders"),
    _as_in_grep("--include", "read only files whose name matches"),
    _as_in_grep("--exclude"),
    _as_in_grep("--members", "read a zip, or a tar without a catalogue, by member"),
)

COMMAND = Command(
    "cat",
    usage=("[--bytes START:STOP | --lines FIRST:LAST] FILE...", "[OPTIONS] FILE..."),
    description="""Print a part of the text, or all of it. Of a .bwz file only what the part needs
is read. Either end of a range may be left out, and one that passes the end of the text stops there.

Lines are those that grep numbers: a byte-order mark is dropped, and UTF-16 is printed as UTF-8.

With an option under "By lines", cat reads whatever grep reads, folders and archives too, and prints
the lines that grep would for an empty pattern. It shows no names without -H.""",
    options=(
        Option(
            "--bytes", "bytes from START, counted from 0, up to but without STOP", value="RANGE"
        ),
        Option(
            "--lines",
            "lines FIRST to LAST, counted from 1; just line N; or =-N: for the last N",
            value="RANGE",
        ),
        Option(
            "--region",
            "NAME or NAME:FROM-TO of FASTA or FASTQ, as samtools faidx; it repeats",
            value="REGION",
            release=2,
        ),
        Option("-U --binary", "with --lines, give a byte-order mark no special meaning"),
        searching.ENCODING,
        searching.STRATEGY,
        searching.STATS,
        common.THREADS,
        searching.MEMORY,
        "By lines",
        *_BY_LINES,
    ),
    examples=(
        ("bwzip cat --lines 5000:5010 app.log.bwz", "eleven lines"),
        ("bwzip cat --bytes 1G: disk.img.bwz", "everything after the first GiB"),
        ("bwzip cat --region chr1:10001-10200 genome.fa.bwz", "200 bases"),
        ("bwzip cat -r --since 14:00 --until 14:05 logs/", "five minutes of every log"),
    ),
)


def run(arguments: Arguments) -> int:
    if arguments.all("region"):
        for key in "bytes", "lines", "encoding", "binary", *(row.key for row in _BY_LINES):
            if arguments.all(key):
                raise messages.UsageError(f"--region cannot be combined with --{key}")
    if arguments.all("bytes") and arguments.all("lines"):
        raise messages.UsageError("--bytes and --lines cannot be combined")
    if by_lines := [row.names[-1] for row in _BY_LINES if arguments.all(row.key)]:
        if arguments.all("bytes") or arguments.all("lines"):
            what = "a range of time" if log_options.has_times(arguments) else by_lines[0]
            raise messages.UsageError(f"{what} cannot be combined with --bytes or --lines")
        return _print_lines(arguments)
    reading = searching.reading(arguments)
    status = messages.DONE
    for name in arguments.operands or ["-"]:
        portions = _read(name, arguments, reading)
        while True:
            try:
                portion = next(portions, None)
            except OSError as error:
                if isinstance(error, IsADirectoryError):
                    error.strerror = f"{error.strerror}{searching.FOLDER_HINT}"
                status = max(status, messages.report(searching.named(error, name)))
                break
            if portion is None:
                break
            sys.stdout.buffer.write(portion)
    searching.show_stats(arguments, reading)
    return status


def _print_lines(arguments: Arguments) -> int:
    from bwzip.cli.search import grep_request, job
    from bwzip.search.request import AS_TEXT

    if arguments.all("top") and not arguments.all("count-by"):
        raise messages.UsageError("--top needs --count-by")
    request = grep_request.request(arguments, [b""], AS_TEXT)
    sink = grep_request.sink(arguments, request, is_cat=True)
    report = job.run(arguments, arguments.operands, request, sink)
    return max(report.worst, messages.FAILED if report.met_unreadable else messages.DONE)


def _read(name: str, arguments: Arguments, reading: Reading) -> Iterator[bytes]:
    by_lines = bool(arguments.all("lines"))
    first, stop = _range(arguments, "lines" if by_lines else "bytes")
    decoding = searching.decoding(arguments)
    with searching.forgiving(name), Input(name, reading, searching.regular_output()) as file:
        searching.warn_if_packed(file)
        if regions := arguments.all("region"):
            from bwzip.cli.search.sequences import regions_of

            yield from regions_of(file, regions)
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
