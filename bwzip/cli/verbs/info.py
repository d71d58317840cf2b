"""``bwzip info``."""

from __future__ import annotations

import json
import sys

from bwzip.cli import common, messages
from bwzip.cli.batch import STDIN, Batch, open_input
from bwzip.cli.messages import UsageError
from bwzip.cli.options import Arguments, Command, Option
from bwzip.container.file_info import FileInfo, count_source, count_stream
from bwzip.errors import Forgiving
from bwzip.files import sources
from bwzip.files.formats import NATIVE, suffix_of
from bwzip.files.local import NamedWriter
from bwzip.text.unpack import Unpacker

COMMAND = Command(
    "info",
    usage=("[OPTIONS] FILE...",),
    description="""
Show each FILE's sizes, ratio, blocks and lines, and where its bytes go. A .bwz file is not decoded,
so this is quick but does not prove it sound; a .bz2 file has to be decoded.
""",
    options=(
        Option("--json", "print one JSON object a line, for each file"),
        Option("-l --list", "print a row for each file, and a row of totals", release=2),
        common.RECURSIVE,
        *common.RUNNING,
        common.IGNORED_WHEN_READING,
    ),
    examples=(
        ("bwzip info app.log.bwz", "Describe one file."),
        ("bwzip info --list -r logs", "Add up the sizes in a folder."),
        ("bwzip info --json *.bwz | jq .ratio", "List the ratios."),
    ),
)

# Each part's label, and what it is. Scripts pick a row by its label, so no label changes, and no
# explanation has a label or a number in it.
_PARTS = {
    "codes": ("codes", "the text itself, packed"),
    "tables": ("tables", "the keys to unpack it"),
    "occ_snapshots": ("Occ snapshots", "search index: counts that find matches"),
    "mtf_states": ("MTF states", "search index: ways into the packed text"),
    "samples": ("samples", "known places, to read from the middle"),
    "stored": ("stored", "text that would not shrink"),
    "metadata": ("metadata", "notes of times, a catalogue of members"),
    "framing": ("framing", "headers and checksums"),
}

# The name comes last and the numbers have no commas, so that `sort` and `awk` can take the rows.
_LIST_ROW = "{:>14} {:>15} {:>8} {:>12}  {}"


def run(arguments: Arguments) -> int:
    is_list = arguments.flag("list")
    if is_list and arguments.flag("json"):
        raise UsageError("--list cannot go with --json")
    batch = Batch(arguments, lambda name: suffix_of(name, NATIVE), intrusive=True)
    output = NamedWriter(1, messages.STDOUT_NAME)
    listed: list[FileInfo] = []

    def show(text: str) -> None:
        output.write(f"{text}\n".encode(sys.stdout.encoding, "backslashreplace"))

    def describe(name: str) -> None:
        kind, info = _measure(name, batch)
        shown = sources.shown_name(name)
        title = messages.STDIN_NAME if name == STDIN else messages.escape(shown)
        if arguments.flag("json"):
            show(json.dumps({"file": shown, "format": kind, **_as_json(kind, info)}))
        elif is_list:
            if not listed:
                show(_LIST_ROW.format("compressed", "uncompressed", "ratio", "lines", "name"))
            listed.append(info)
            show(_list_row([info], title))
        else:
            show("\n  ".join([title, *_as_rows(kind, info)]))
        if info.warning:
            batch.warn(str(info.warning))

    status = batch.run(describe)
    if listed:
        show(_list_row(listed, "(totals)"))
    return status


def _list_row(infos: list[FileInfo], name: str) -> str:
    size, text_size = sum(info.size for info in infos), sum(info.text_size for info in infos)
    lines = sum(info.lines for info in infos)
    return _LIST_ROW.format(size, text_size, f"{text_size / size:.2f}", lines, name)


def _measure(name: str, batch: Batch) -> tuple[str, FileInfo]:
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


def _count_text(unpacker: Unpacker, batch: Batch) -> FileInfo:
    info = FileInfo()

    def count(text: bytes) -> None:
        info.newlines += text.count(b"\n")
        info.ends_mid_line = not text.endswith(b"\n")

    batch.drain(unpacker, count)
    info.size, info.text_size = unpacker.packed_size, unpacker.text_size
    with Forgiving() as outcome:
        unpacker.check_whole()
    info.warning = outcome.fault
    return info


def _as_json(kind: str, info: FileInfo) -> dict[str, object]:
    record: dict[str, object] = {
        "compressed_size": info.size,
        "uncompressed_size": info.text_size,
        "ratio": round(info.text_size / info.size, 4),
        "lines": info.lines,
    }
    if kind == "bwz":
        record |= {
            "streams": info.streams,
            "archive": info.archive,
            "block_size": info.block_size,
            "blocks": sum(info.blocks.values()),
            "block_kinds": info.blocks,
            "lost_size": info.lost_size,
            "parts": info.parts,
        }
    return record


def _as_rows(kind: str, info: FileInfo) -> list[str]:
    def row(label: str, number: str, remark: str = "") -> str:
        return f"{label:<16}{number:>15}  {remark}".rstrip()

    bits = f"{8 * info.size / info.text_size:.3f} bits a byte" if info.text_size else ""
    rows = [
        row("format", f"{kind} archive" if info.archive else kind),
        row("uncompressed", f"{info.text_size:,}", "bytes"),
        row("compressed", f"{info.size:,}", "bytes"),
        row("ratio", f"{info.text_size / info.size:.2f}", bits),
        row("lines", f"{info.lines:,}"),
    ]
    if kind != "bwz":
        return rows
    kinds = ", ".join(f"{number:,} {name}" for name, number in info.blocks.items() if number)
    rows.append(row("streams", f"{info.streams:,}"))
    rows.append(row("blocks", f"{sum(info.blocks.values()):,}", kinds))
    rows.append(row("block size", f"{info.block_size:,}", "bytes at most"))
    if info.lost_size:
        rows.append(row("lost", f"{info.lost_size:,}", "bytes, in gaps"))
    rows.append("where the bytes go")
    for part, size in info.parts.items():
        if size:
            label, meaning = _PARTS[part]
            rows.append(row(f"  {label}", f"{size:,}", f"{size / info.size:6.1%}  {meaning}"))
    return rows
