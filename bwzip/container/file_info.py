"""Counts what a .bwz file holds and where its bytes go, without decoding it."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.layout import Entry, read_layout
from bwzip.container.reader import FrameReader
from bwzip.errors import BWZError, Forgiving
from bwzip.kernels import codec
from bwzip.threads import ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.container.source import ByteSource, Readable

_KIND_NAMES = {
    frames.INDEXED: "indexed",
    frames.UNINDEXED: "unindexed",
    frames.STORED: "stored",
    frames.GAP: "gap",
}
_PARTS = "codes tables occ_snapshots mtf_states samples stored metadata framing".split()


class FileInfo:
    """``blocks`` are counted by kind. ``parts`` are in bytes, and add up to ``size``."""

    def __init__(self) -> None:
        self.size = self.text_size = self.newlines = self.lost_size = 0
        self.streams = self.block_size = 0
        self.archive = self.ends_mid_line = False
        self.blocks = dict.fromkeys(_KIND_NAMES.values(), 0)
        self.parts = dict.fromkeys(_PARTS, 0)
        self.warning: BWZError | None = None

    @property
    def lines(self) -> int:
        return self.newlines + self.ends_mid_line

    def add_header(self, header: frames.Header) -> None:
        self.block_size = max(self.block_size, header.block_size)
        self.archive |= header.archive

    def add_frame(self, facts: frames.Facts, coded_parts: dict[str, int]) -> None:
        if facts.kind >= frames.SKIPPABLE:
            self.parts["metadata"] += facts.body_size
            return
        self.blocks[_KIND_NAMES[facts.kind]] += 1
        self.text_size += facts.text_size
        self.newlines += facts.newlines
        self.ends_mid_line = bool(facts.flags & frames.ENDS_MID_LINE)
        self.lost_size += facts.text_size if facts.kind == frames.GAP else 0
        for part, size in (coded_parts or {"stored": facts.body_size}).items():
            self.parts[part] += size

    def finish(self, size: int, streams: int) -> FileInfo:
        self.size, self.streams = size, streams
        self.parts["framing"] = size - sum(self.parts.values())
        return self


def count_source(source: ByteSource) -> FileInfo:
    """Reads only the directories, and each block's head and snapshots."""
    layout = read_layout(source)
    info = FileInfo()
    if layout.loss:
        raise layout.loss
    info.warning = layout.damage
    for header in layout.headers:
        info.add_header(header)

    def measure(entry: Entry) -> tuple[frames.Facts, dict[str, int]]:
        return entry.facts, _parts_of(entry.open_index(source)) if entry.facts.coder else {}

    for facts, parts in ordered_map(measure, layout.blocks + layout.skippable, source.breadth or 1):
        info.add_frame(facts, parts)
    return info.finish(source.size, len(layout.headers))


def count_stream(file: Readable, start: bytes, memory: int | None) -> FileInfo:
    """For a pipe, of which ``start`` has been read."""
    reader = FrameReader(file, memory, start)
    info = FileInfo()
    info.add_header(reader.header)
    with Forgiving() as outcome:
        for block in reader:
            facts = block.facts
            info.add_header(reader.header)
            parts = (
                _parts_of(codec.BlockIndex(block.body, 0, *facts.for_index)) if facts.coder else {}
            )
            info.add_frame(facts, parts)
    info.warning = outcome.fault
    return info.finish(reader.bytes_read, reader.streams)


def _parts_of(index: codec.BlockIndex) -> dict[str, int]:
    shape, states = index.shape(), index.mtf_state_bytes()
    return {
        "codes": shape["bucket_bytes"],
        "tables": shape["head_bytes"],
        "occ_snapshots": shape["snapshot_bytes"] - states,
        "mtf_states": states,
        "samples": shape["sample_bytes"],
    }
