"""The options of `bwzip grep`, and the search that they ask for."""

from __future__ import annotations

import codecs
import os
import sys

from bwzip.cli import messages
from bwzip.cli.messages import UsageError
from bwzip.cli.options import NUMBER, Command, Option
from bwzip.cli.search import log_options, searching
from bwzip.container.source import read_fully
from bwzip.files.local import open_local
from bwzip.search.pattern import query
from bwzip.search.pattern.rules import BASIC, Rules
from bwzip.search.print import report
from bwzip.search.print.output import Output
from bwzip.search.print.printer import Style
from bwzip.text import encodings, spans

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.cli.options import Arguments

_ALWAYS, _NEVER = ("always", "yes", "force"), ("never", "no", "none")
_ENDLESS = 1 << 60

COMMAND = Command(
    "grep",
    usage=("[OPTIONS] PATTERN [FILE...]", "[OPTIONS] -e PATTERN... [FILE...]"),
    description="""Print the lines that match, as GNU grep does on the plain text. A .bwz file is
searched through its index. Plain files, zips, and .bz2, .gz, .xz, .zst, .lz4 and .lzma files are
scanned, through up to eight layers. With no FILE, standard input is read,
or with -r the current folder.

The status is 0 if a line was selected, 1 if none was, and 2 after any error.""",
    options=(
        "Patterns",
        Option("-G --basic-regexp", "basic expressions (the default)", key="syntax", const="basic"),
        Option("-E --extended-regexp", "extended expressions", key="syntax", const="extended"),
        Option("-F --fixed-strings", "fixed strings", key="syntax", const="fixed"),
        Option("--fixed-regexp", key="syntax", const="fixed", release=1),
        Option("-P --perl-regexp", "Perl-style expressions", key="syntax", const="perl"),
        Option("-e --regexp", "a pattern; may be repeated", value="PATTERN"),
        Option("-f --file", "take patterns from FILE, one a line", value="FILE"),
        Option("-i -y --ignore-case", "ignore case, beyond ASCII too"),
        Option("--no-ignore-case", key="ignore-case", const=""),
        Option("-w --word-regexp", "match only whole words"),
        Option("-x --line-regexp", "match only whole lines"),
        Option("-v --invert-match", "select the lines that do not match"),
        "Questions of logs",
        *log_options.OPTIONS,
        "What to print",
        Option("-c --count", "the number of selected lines in each file"),
        Option("-l --files-with-matches", "names of files with a hit", key="list", const="with"),
        Option("-L --files-without-match", "names of files without", key="list", const="without"),
        Option("-o --only-matching", "only the matches, one a line"),
        Option("-q --quiet --silent", "nothing, and stop at the first hit"),
        Option("-m --max-count", "stop a file after N selected lines", value="N"),
        Option("-s --no-messages", "no messages about unreadable files"),
        Option("-A --after-context", "N lines after each selected line", value="N"),
        Option("-B --before-context", "N lines before each", value="N"),
        Option("-C --context", "N lines before and after each", value="N"),
        Option(NUMBER, "the same as -C NUM", key="context"),
        "How to print it",
        Option("-n --line-number", "with line numbers"),
        Option("-b --byte-offset", "with byte offsets"),
        Option("-H --with-filename", "with file names", key="names"),
        Option("-h --no-filename", "without file names", key="names", const=""),
        Option("--label", "the name to show for standard input", value="NAME"),
        Option("-Z --null", "with a NUL after each file name"),
        Option("--group-separator", "between groups of context, in place of --", value="TEXT"),
        Option(
            "--no-group-separator", "with nothing between them", key="group-separator", const="\0"
        ),
        Option(
            "--color --colour",
            "in colour: auto, always or never; GREP_COLORS is followed",
            value="WHEN",
            const="auto",
            choices=("auto", "always", "never", "tty", "if-tty", *_ALWAYS[1:], *_NEVER[1:]),
            optional=True,
        ),
        Option("--json", "as one JSON object a line"),
        Option("--line-buffered", "as soon as it is found"),
        "Files",
        Option("-r --recursive", "search folders", key="directories", const="recurse"),
        Option("-R --dereference-recursive", "search folders, and follow all symbolic links"),
        Option(
            "-d --directories",
            "what to do with a folder: read, skip or recurse",
            value="ACTION",
            choices=("read", "skip", "recurse"),
        ),
        Option(
            "-D --devices",
            "what to do with a device or FIFO: read or skip",
            value="ACTION",
            choices=("read", "skip"),
        ),
        Option("--include", "search only files whose name matches", value="GLOB"),
        Option("--exclude", "skip files whose name matches", value="GLOB"),
        Option("--exclude-from", "skip files that match a glob in FILE", value="FILE"),
        Option("--exclude-dir", "skip folders whose name matches", value="GLOB"),
        Option("--members", "search a zip, or a tar without a catalogue, by member", release=1),
        Option("--raw", "unpack only the outer layer, and search an archive as one tar file"),
        "Text",
        Option("-a --text", "treat binary files as text", key="binary-files", const="text"),
        Option("-I", "skip binary files", key="binary-files", const="without-match"),
        Option(
            "--binary-files",
            "binary (say that it matches), text or without-match",
            value="TYPE",
            choices=(report.NOTICE, report.AS_TEXT, report.SKIP),
        ),
        Option("-U --binary", "give CRLF and byte-order marks no special meaning"),
        searching.ENCODING,
        Option("-z --null-data", "lines end with NUL"),
        "The search",
        searching.STRATEGY,
        searching.STATS,
        Option("--progress", "show a progress bar on standard error", release=1),
        Option("--threads", "use N threads (default, or 0: the usable cores)", value="N"),
        searching.MEMORY,
        searching.SCHEDULER,
        Option("-V --version", "show the version"),
    ),
    examples=(
        ("bwzip grep -n timeout app.log.bwz", "numbered lines that hold a word"),
        ("bwzip grep -iE 'disk (full|error)' app.log*", "rotated logs, in any mix of formats"),
        ("bwzip grep -rl -F 10.0.0.7 logs/", "which files mention an address"),
    ),
)


def split_operands(arguments: Arguments) -> tuple[list[bytes], list[str]]:
    """The patterns and the files."""
    given = [(key, value) for key, value in arguments.given if key in ("regexp", "file")]
    files = list(arguments.operands)
    if not given and not files:
        raise UsageError("no pattern was given")
    patterns = []
    for key, value in given or [("regexp", files.pop(0))]:
        patterns += (
            _read_patterns(value, arguments) if key == "file" else os.fsencode(value).split(b"\n")
        )
    return patterns, files


def _read_patterns(name: str, arguments: Arguments) -> list[bytes]:
    lines = read_lines(name, arguments)
    if arguments.flag("binary") or arguments.flag("no-messages"):
        return lines
    rules = _rules(arguments)
    if len(lines) == 1 and b"\r" in lines[0][1:]:
        messages.say("a CR alone does not end a line, so this is one pattern", name)
    elif b"" in lines and any(lines) and not (rules.word or rules.whole_line):
        messages.say("has an empty line, which matches every line", name)
    return lines


def read_lines(name: str, arguments: Arguments) -> list[bytes]:
    """As in a clean file, unless -U is given."""
    with open_local(name) as file:
        data = read_fully(file, query.MAX_PATTERN_BYTES + 1)
    if len(data) > query.MAX_PATTERN_BYTES:
        raise OSError(0, f"longer than {query.MAX_PATTERN_BYTES >> 20} MiB", name)
    is_raw = arguments.flag("binary")
    encoding, mark_size = encodings.Decoding(marks=not is_raw).choose(data)
    if not (is_raw or mark_size) and b"\0" in data:
        encoding = encodings.unmarked_utf16(data)
    data = (
        b"".join(encodings.to_utf8([data[mark_size:]], encoding)) if encoding else data[mark_size:]
    )
    lines = data.removesuffix(b"\n").split(b"\n") if data else []
    if is_raw:
        return lines
    # An empty pattern matches every line, so nothing is made into one.
    return [line.removeprefix(codecs.BOM_UTF8).removesuffix(b"\r") or line for line in lines]


def make_reporter(arguments: Arguments, patterns: list[bytes]) -> report.Reporter:
    context = arguments.number("context")
    before, after = arguments.number("before-context"), arguments.number("after-context")
    has_context = (context, before, after) != (None, None, None)
    on_terminal = sys.stdout.isatty()
    out = sys.stdout.buffer
    names = arguments.get("names")
    all_of, none_of = (
        [os.fsencode(value).split(b"\n") for value in arguments.all(key)]
        for key in ("and", "andnot")
    )
    compiled, most = (
        query.Query(patterns, _rules(arguments), all_of, none_of),
        _max_count(arguments),
    )
    question, tally = log_options.question(arguments, compiled.rules, most), None
    if _mode(arguments) == report.TOP:
        from bwzip.search.logs.top import Tally

        tally = Tally(compiled)
    return report.Reporter(
        compiled,
        Output(out.write, out.flush, messages.say, on_terminal or arguments.flag("line-buffered")),
        _style(arguments, has_context or bool(arguments.all("records") and not tally), on_terminal),
        searching.decoding(arguments),
        mode=_mode(arguments),
        max_count=most,
        before=min((context or 0) if before is None else before, _ENDLESS),
        after=min((context or 0) if after is None else after, _ENDLESS),
        binary=arguments.get("binary-files") or report.NOTICE,
        with_names=None if names is None else bool(names),
        silent=arguments.flag("no-messages"),
        question=question,
        tally=tally,
    )


def _rules(arguments: Arguments) -> Rules:
    if len(set(arguments.all("syntax"))) > 1:
        raise UsageError("only one of -G, -E, -F and -P may be given")
    return Rules(
        arguments.get("syntax") or BASIC,
        ignore_case=arguments.flag("ignore-case"),
        word=arguments.flag("word-regexp"),
        whole_line=arguments.flag("line-regexp"),
        invert=arguments.flag("invert-match"),
        utf8=_locale_is_utf8(),
        crlf=not arguments.flag("binary"),
        eol=0 if arguments.flag("null-data") else spans.LF,
        collates=_collation().partition(".")[0] not in ("C", "POSIX"),
    )


def _collation() -> str:
    return next(filter(None, map(os.environ.get, ("LC_ALL", "LC_COLLATE", "LANG"))), "C")


def _locale_is_utf8() -> bool:
    import _locale  # locale would import re

    # Started in the C locale, Python moves to a UTF-8 one, and leaves these two signs of it.
    was_c = (
        sys.flags.utf8_mode
        and "PYTHONUTF8" not in os.environ
        and sys.version_info < (3, 15)
        and not os.environ.get("LC_ALL")
    )
    return not was_c and _locale.nl_langinfo(_locale.CODESET) == "UTF-8"


def _mode(arguments: Arguments) -> int:
    if arguments.flag("quiet"):
        return report.NOTHING
    if arguments.number("top") is not None:
        return report.TOP
    if listed := arguments.get("list"):
        return report.NAME_IF_FOUND if listed == "with" else report.NAME_IF_NOT
    return report.COUNT if arguments.flag("count") else report.LINES


def _max_count(arguments: Arguments) -> int | None:
    text = arguments.get("max-count") or ""
    is_negative = text.startswith("-") and text[1:].isdigit()
    return None if is_negative else arguments.number("max-count")


def _style(arguments: Arguments, has_context: bool, on_terminal: bool) -> Style:
    separator = arguments.get("group-separator")
    separator = "--" if separator is None else separator
    when = arguments.get("color") or "never"
    shows_colour = on_terminal and os.environ.get("TERM", "dumb") != "dumb"
    colours = None
    if when in _ALWAYS or (when not in _NEVER and shows_colour):
        older = os.environ.get("GREP_COLOR")
        colours = (f"mt={older}:" if older else "") + os.environ.get("GREP_COLORS", "")
    return Style(
        numbers=arguments.flag("line-number"),
        offsets=arguments.flag("byte-offset"),
        only_matches=arguments.flag("only-matching"),
        nul_after_name=arguments.flag("null"),
        colours=colours,
        group_separator=os.fsencode(separator) if has_context and separator != "\0" else None,
        json=arguments.flag("json"),
        spell_name=_spell_for_terminal if on_terminal else os.fsencode,
    )


def _spell_for_terminal(name: str) -> bytes:
    return os.fsencode(messages.escape(name))
