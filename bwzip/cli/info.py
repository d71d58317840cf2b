"""``bwzip info``."""

from __future__ import annotations

import json
import sys

from bwzip.cli import common, messages
from bwzip.cli.batch import STDIN, Batch, open_input
from bwzip.cli.options import Arguments, Command, Option
from bwzip.container.census import Census, count_source, count_stream
from bwzip.files import sources
from bwzip.files.replace import NamedWriter
from bwzip.files.suffixes import suffix_of
from bwzip.files.unpack import NATIVE, Unpacker

COMMAND = Command(
    "info",
    usage=("[OPTIONS] FILE...",),
    description="""
Show each FILE's sizes, ratio, blocks and lines, and where its bytes go. A .bwz file is not decoded,
so this is quick but does not prove it sound; a .bz2 file has to be decoded.
""",
    options=(
        Option("--json", "print one JSON object a line, for each file"),
        common.RECURSIVE,
        *common.RUNNING,
        common.IGNORED_WHEN_READING,
    ),
    examples=(
        ("bwzip info app.log.bwz", "Describe one file."),
        ("bwzip info --json *.bwz | jq .ratio", "List the ratios."),
    ),
)

_PART_LABELS = {"occ_snapshots": "Occ snapshots", "mtf_states": "MTF states"}


def run(arguments: Arguments) -> int:
    batch = Batch(arguments, lambda name: suffix_of(name, NATIVE), intrusive=True)
    output = NamedWriter(1, messages.STDOUT_NAME)

    def describe(name: str) -> None:
        kind, census = _take_census(name, batch)
        shown = sources.shown_name(name)
        if arguments.flag("json"):
            text = json.dumps({"file": shown, "format": kind, **_as_json(kind, census)})
        else:
            title = messages.STDIN_NAME if name == STDIN else messages.escape(shown)
            text = "\n  ".join([title, *_as_rows(kind, census)])
        output.write(f"{text}\n".encode(sys.stdout.encoding, "backslashreplace"))
        if census.trailing:
            batch.warn(str(census.trailing))

    return batch.run(describe)


def _take_census(name: str, batch: Batch) -> tuple[str, Census]:
    with open_input(name) as source:
        unpacker = batch.unpacker(source, NATIVE)
        if unpacker.format != "bwz":
            return unpacker.format, _count_text(unpacker, batch)
        if not (source.is_named_file or sources.is_url(name)):
            return "bwz", count_stream(source.file, unpacker.head, batch.memory)
    seekable = sources.open_source(name)
    try:
        return "bwz", count_source(seekable)
    finally:
        seekable.close()


def _count_text(unpacker: Unpacker, batch: Batch) -> Census:
    census = Census()

    def count(text: bytes) -> None:
        census.newlines += text.count(b"\n")
        census.ends_mid_line = not text.endswith(b"\n")

    batch.drain(unpacker, count)
    census.size, census.text_size = unpacker.packed_size, unpacker.text_size
    census.trailing = unpacker.trailing
    return census


def _as_json(kind: str, census: Census) -> dict[str, object]:
    record: dict[str, object] = {
        "compressed_size": census.size,
        "uncompressed_size": census.text_size,
        "ratio": round(census.text_size / census.size, 4),
        "lines": census.lines,
    }
    if kind == "bwz":
        record |= {
            "streams": census.streams,
            "archive": census.archive,
            "block_size": census.block_size,
            "blocks": sum(census.blocks.values()),
            "block_kinds": census.blocks,
            "lost_size": census.lost_size,
            "parts": census.parts,
        }
    return record


def _as_rows(kind: str, census: Census) -> list[str]:
    def row(label: str, number: str, remark: str = "") -> str:
        return f"{label:<16}{number:>15}  {remark}".rstrip()

    bits = f"{8 * census.size / census.text_size:.3f} bits a byte" if census.text_size else ""
    rows = [
        row("format", f"{kind} archive" if census.archive else kind),
        row("uncompressed", f"{census.text_size:,}", "bytes"),
        row("compressed", f"{census.size:,}", "bytes"),
        row("ratio", f"{census.text_size / census.size:.2f}", bits),
        row("lines", f"{census.lines:,}"),
    ]
    if kind != "bwz":
        return rows
    kinds = ", ".join(f"{number:,} {name}" for name, number in census.blocks.items() if number)
    rows.append(row("streams", f"{census.streams:,}"))
    rows.append(row("blocks", f"{sum(census.blocks.values()):,}", kinds))
    rows.append(row("block size", f"{census.block_size:,}", "bytes at most"))
    if census.lost_size:
        rows.append(row("lost", f"{census.lost_size:,}", "bytes, in gaps"))
    rows.append("where the bytes go")
    for part, size in census.parts.items():
        if size:
            label = "  " + _PART_LABELS.get(part, part)
            rows.append(row(label, f"{size:,}", f"{size / census.size:6.1%}"))
    return rows
