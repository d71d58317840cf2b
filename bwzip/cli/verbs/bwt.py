"""``bwzip bwt``. It imports bwzip.index late, since the help has to work without the extension."""

from __future__ import annotations

import os
import sys

from bwzip.cli import common, messages
from bwzip.cli.batch import Operand, open_input
from bwzip.cli.messages import UsageError
from bwzip.cli.options import Arguments, Command, Option
from bwzip.cli.pack import outputs
from bwzip.files.sources import shown_name

COMMAND = Command(
    "bwt",
    usage=(
        "encode [-f] IN OUT",
        "decode [-f] [-o OUT] FILE",
        "search [--color[=WHEN]] FILE QUERY",
        "show [--find PATTERN] TEXT",
    ),
    description="""
Work with the bare Burrows-Wheeler transform, which is not compressed. A raw BWT file is a 4-byte
little-endian number, the row of the text itself, and then the last column of the text's sorted
rotations. No end symbol is added. The text is held in memory and must be under 1,000,000,000 bytes.

encode writes such a file and decode prints its text. search prints each line that holds QUERY, and
exits with 0 if there is one, 1 if not, and 2 on an error. show prints the sorted rotations of a
short TEXT with the last column (L) and the last-to-first mapping (LF).
""",
    options=(
        Option("-e", "the same as encode", key="action", const="encode"),
        Option("-d", "the same as decode", key="action", const="decode"),
        Option("-s", "the same as search", key="action", const="search"),
        common.OUTPUT,
        common.FORCE,
        Option(
            "--color --colour",
            "highlight the query: auto (the default: on a terminal), always or never",
            value="WHEN",
            const="auto",
            choices=("auto", "always", "never"),
            optional=True,
        ),
        Option("--find", "show each step of a backward search for PATTERN", value="PATTERN"),
    ),
    examples=(
        ("bwzip bwt encode notes.txt notes.bwt", "Transform a file."),
        ("bwzip bwt search notes.bwt deadline", "Print the lines that hold a word."),
        ("bwzip bwt show 'mississippi$' --find ssi", "Watch a backward search."),
    ),
    actions=("encode", "decode", "search", "show"),
)

_LONGEST_SHOWN = 1000  # the table grows with its square
_HIGHLIGHT = b"\x1b[01;31m%b\x1b[m"


def run(arguments: Arguments) -> int:
    arguments.operands[:0] = arguments.all("action")
    arguments.given = [pair for pair in arguments.given if pair[0] != "action"]
    actions = {
        "encode": (_encode, ("IN", "OUT"), ("force",)),
        "decode": (_decode, ("FILE",), ("force", "output")),
        "search": (_search, ("FILE", "QUERY"), ("color",)),
        "show": (_show, ("TEXT",), ("find",)),
    }
    name, *operands = arguments.operands or [""]
    if name not in actions:
        raise UsageError(f"the first word must be one of {', '.join(actions)}")
    action, wanted, options = actions[name]
    if len(operands) != len(wanted):
        raise UsageError(f"{name} takes {' and '.join(wanted)}")
    for key, _ in arguments.given:
        if key not in options:
            raise UsageError(f"{name} has no --{key}")
    try:
        return action(arguments, operands)
    except ImportError as error:
        status = messages.report(error)
    except OSError as error:
        status = messages.report(error, None if name == "show" else shown_name(operands[0]))
    return messages.SEARCH_ERROR if name == "search" else status


def _read(source: Operand, header_size: int = 0) -> bytes:
    from bwzip.index import MAX_LENGTH

    limit, data = MAX_LENGTH + header_size, bytearray()
    known_size = source.stat.st_size if source.stat else 0
    while max(known_size, len(data)) <= limit:
        if not (piece := source.file.read(1 << 20)):
            return bytes(data)
        data += piece
    raise OSError(f"larger than the limit of {limit:,} bytes")


def _encode(arguments: Arguments, operands: list[str]) -> int:
    from bwzip.index import raw

    name, target = operands
    force = arguments.flag("force")
    with (
        open_input(name) as source,
        outputs.open_output(target, source, force=force, chosen=True, compressed=False) as output,
    ):
        output.write(raw.encode(_read(source)))
    return messages.DONE


def _decode(arguments: Arguments, operands: list[str]) -> int:
    from bwzip.index import raw

    target, force = arguments.get("output") or outputs.STDOUT, arguments.flag("force")
    with (
        open_input(operands[0]) as source,
        outputs.open_output(target, source, force=force, chosen=True, compressed=False) as output,
    ):
        output.write(raw.RawTransform(_read(source, raw.HEADER_SIZE)).decode())
    return messages.DONE


def _search(arguments: Arguments, operands: list[str]) -> int:
    from bwzip.index import raw

    name, query = operands[0], os.fsencode(operands[1])
    if not query:
        raise UsageError("the query cannot be empty")
    when = arguments.get("color") or "auto"
    wants_color = os.environ.get("TERM") != "dumb" and not os.environ.get("NO_COLOR")
    colored = when == "always" or (when == "auto" and wants_color and sys.stdout.isatty())
    with open_input(name) as source:
        lines = list(raw.RawTransform(_read(source, raw.HEADER_SIZE)).lines_with(query))
        if not lines:
            return messages.NOT_FOUND
        found = b"\n".join(lines) + b"\n"
        with outputs.open_output(
            outputs.STDOUT, source, force=False, chosen=True, compressed=False
        ) as output:
            output.write(found.replace(query, _HIGHLIGHT % query) if colored else found)
    return messages.FOUND


def _show(arguments: Arguments, operands: list[str]) -> int:
    from bwzip.index import raw

    text, pattern = os.fsencode(operands[0]), arguments.get("find")
    for string in (operands[0], *arguments.all("find")):
        if not 1 <= len(os.fsencode(string)) <= _LONGEST_SHOWN:
            raise UsageError(f"the text and the pattern must be 1 to {_LONGEST_SHOWN} bytes long")
    transform = raw.RawTransform(raw.encode(text))
    offsets = sorted(range(len(text)), key=lambda offset: text[offset:] + text[:offset])
    table = [("row", "offset", "rotation", "L", "LF")]
    for row, (offset, lf) in enumerate(zip(offsets, transform.last_to_first(), strict=True)):
        rotation, last = text[offset:] + text[:offset], transform.column[row : row + 1]
        table.append((str(row), str(offset), _spell(rotation), _spell(last), str(lf)))
    _print_table(table)
    print(f"\nL is {_spell(transform.column)}, and the text is in row {transform.row}.")
    if pattern is not None:
        wanted = os.fsencode(pattern)
        _show_search(text, offsets, wanted, list(transform.backward_search(wanted)))
    return messages.DONE


def _show_search(text: bytes, offsets: list[int], pattern: bytes, steps: list[range]) -> None:
    table = [("matched", "C", "first: C + Occ", "stop: C + Occ", "rows")]
    before = range(len(text))
    for length, rows in enumerate(steps, 1):
        byte = _spell(pattern[-length:][:1])
        smaller = sum(other < pattern[-length] for other in text)
        first, stop = (
            f"{smaller} + Occ({byte}, {old}) = {new}"
            for old, new in ((before.start, rows.start), (before.stop, rows.stop))
        )
        shown_rows = f"{rows.start}..{rows.stop - 1}" if rows else "none"
        table.append((_spell(pattern[-length:]), str(smaller), first, stop, shown_rows))
        before = rows
        if not rows:
            break
    print("\nC counts the smaller bytes, and Occ(c, i) the c in L above row i.\n")
    _print_table(table)
    hits = sorted(offsets[row] for row in before if offsets[row] + len(pattern) <= len(text))
    print(f"\nOffsets of {_spell(pattern)}: {', '.join(map(str, hits)) or 'none'}.")
    if wrapped := len(before) - len(hits):
        print(f"Rows left out because the match wraps round the end: {wrapped}.")


def _spell(data: bytes) -> str:
    """Byte by byte, since a rotation may cut a character in two."""
    return messages.escape(data.decode("ascii", "surrogateescape"))


def _print_table(table: list[tuple[str, str, str, str, str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
