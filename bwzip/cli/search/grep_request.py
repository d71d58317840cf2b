"""Resolves the arguments of grep and cat, once, to a request, a sink and a choice of names."""

from __future__ import annotations

import codecs
import os
import sys

from bwzip.cli import messages
from bwzip.cli.messages import UsageError
from bwzip.cli.search import field_options, log_options, searching
from bwzip.cli.search.grep_options import ALWAYS, NEVER
from bwzip.container.source import read_fully
from bwzip.files.local import open_local
from bwzip.search.pattern import query
from bwzip.search.pattern.rules import BASIC, Rules
from bwzip.search.request import NOTICE, Request
from bwzip.search.sinks import lines
from bwzip.search.sinks.output import Output
from bwzip.search.sinks.printer import Style
from bwzip.text import encodings, spans

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.cli.options import Arguments
    from bwzip.inputs.descent import Names
    from bwzip.search.sinks.base import Sink

_ENDLESS = 1 << 60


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
    found = _read_lines(name, arguments)
    if arguments.flag("binary") or arguments.flag("no-messages"):
        return found
    rules = _rules(arguments)
    if len(found) == 1 and b"\r" in found[0][1:]:
        messages.say("a CR alone does not end a line, so this is one pattern", name)
    elif b"" in found and any(found) and not (rules.word or rules.whole_line):
        messages.say("has an empty line, which matches every line", name)
    return found


def _read_lines(name: str, arguments: Arguments) -> list[bytes]:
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
    found = data.removesuffix(b"\n").split(b"\n") if data else []
    if is_raw:
        return found
    # An empty pattern matches every line, so nothing is made into one.
    return [line.removeprefix(codecs.BOM_UTF8).removesuffix(b"\r") or line for line in found]


def request(arguments: Arguments, patterns: list[bytes], binary: str = NOTICE) -> Request:
    """`binary` is what becomes of binary files unless an option says."""
    rules = _rules(arguments)
    all_of, none_of = (
        [os.fsencode(value).split(b"\n") for value in arguments.all(key)]
        for key in ("and", "andnot")
    )
    compiled = query.Query(patterns, rules, all_of, none_of)
    log_options.check(arguments)
    if arguments.flag("follow"):
        from bwzip.cli.search.follow import check_options

        check_options(arguments)
    return Request(
        compiled,
        decoding=searching.decoding(arguments),
        binary=arguments.get("binary-files") or binary,
        filters=field_options.filters(arguments, rules),
        times=log_options.times(arguments),
        by_record=bool(arguments.all("records")),
        record_start=log_options.record_start(arguments, rules),
        most=_max_count(arguments),
        last=arguments.number("last"),
    )


def sink(arguments: Arguments, request: Request, is_cat: bool = False) -> Sink:
    """Cat shows no names unless it is told to."""
    context = arguments.number("context")
    before, after = arguments.number("before-context"), arguments.number("after-context")
    on_terminal, out = sys.stdout.isatty(), sys.stdout.buffer
    is_eager = on_terminal or arguments.flag("line-buffered") or arguments.flag("follow")
    output = Output(out.write, out.flush, messages.say, is_eager)
    has_groups = (context, before, after) != (None, None, None) or request.by_record
    style, top = _style(arguments, is_cat, has_groups, on_terminal), arguments.number("top")
    if arguments.flag("quiet"):
        return lines.Quiet(request, output)
    if arguments.all("histogram"):
        names = field_options.shown_names(arguments)
        return log_options.histogram(arguments, request, output, names)
    if of_fields := field_options.sink(arguments, request, output, style, on_terminal):
        return of_fields
    if top is not None:
        from bwzip.search.sinks.top import Top

        return Top(request, output, top, style.json)
    if listed := arguments.get("list"):
        return lines.Names(request, output, style, misses=listed == "without")
    if arguments.flag("count"):
        return lines.Counts(request, output, style)
    if is_cat and not (style.names or style.numbers or style.json):
        from bwzip.search.sinks.excerpt import Excerpt

        return Excerpt(request, output)
    reach = (min((context or 0) if side is None else side, _ENDLESS) for side in (before, after))
    return lines.Lines(request, output, style, *reach)


def names(arguments: Arguments) -> Names | None:
    """What --include, --exclude, --exclude-from and --exclude-dir choose."""
    globs: list[tuple[str, bool]] = []
    for key, value in arguments.given:
        if key in ("include", "exclude"):
            globs.append((value, key == "include"))
        elif key == "exclude-from":
            globs += [(os.fsdecode(line.rstrip()), False) for line in _read_lines(value, arguments)]
    if not (globs or arguments.all("exclude-dir")):
        return None
    from bwzip.inputs.globs import GlobbedNames

    return GlobbedNames(globs, arguments.all("exclude-dir"))


def advice(arguments: Arguments, files: list[str]) -> dict[str, str]:
    """What to add if a file is missing. `--top 5 PATTERN` takes the pattern for a file."""
    for number, word in enumerate(arguments.operands[:2]):
        place = arguments.places[number]
        follows_top = place > 0 and arguments.given[place - 1] == ("top", log_options.TOP_ROWS)
        if follows_top and word.isascii() and word.isdigit() and files:
            return {files[0]: f"for {word} rows write --top={word}"}
    return {}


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


def _max_count(arguments: Arguments) -> int | None:
    text = arguments.get("max-count") or ""
    is_negative = text.startswith("-") and text[1:].isdigit()
    return None if is_negative else arguments.number("max-count")


def _style(arguments: Arguments, is_cat: bool, has_groups: bool, on_terminal: bool) -> Style:
    separator = arguments.get("group-separator")
    separator = "--" if separator is None else separator
    when = arguments.get("color") or "never"
    shows_colour = on_terminal and os.environ.get("TERM", "dumb") != "dumb"
    colours = None
    if when in ALWAYS or (when not in NEVER and shows_colour):
        older = os.environ.get("GREP_COLOR")
        colours = (f"mt={older}:" if older else "") + os.environ.get("GREP_COLORS", "")
    return Style(
        names=arguments.flag("names") if is_cat or arguments.all("names") else None,
        numbers=arguments.flag("line-number"),
        offsets=arguments.flag("byte-offset"),
        only_matches=arguments.flag("only-matching"),
        nul_after_name=arguments.flag("null"),
        colours=colours,
        group_separator=os.fsencode(separator) if has_groups and separator != "\0" else None,
        json=arguments.flag("json"),
        spell_name=_spell_for_terminal if on_terminal else os.fsencode,
    )


def _spell_for_terminal(name: str) -> bytes:
    return os.fsencode(messages.escape(name))
