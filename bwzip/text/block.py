"""One block as a search sees it: text that can be asked about, walked or decoded."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.text.reading import AMOUNT, OFFSETS, ORDER
from bwzip.text.spans import LF, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from bwzip.container.blocks import Block
    from bwzip.container.layout import Entry
    from bwzip.container.source import ByteSource
    from bwzip.kernels import codec
    from bwzip.text.reading import Reading

    Rows = list[tuple[int, int]]
    Answer = TypeVar("Answer")

# A walk is given up when it has cost this many decodes: its lines were longer than expected.
_PATIENCE = 2

# A walk to a sample ends early at another hit, and the copies of a passage walk together. Hits
# cluster, so however many they are, their walks are expected to cover one part in this many.
_CLUSTERING = 5


class TextBlock:
    """Offsets and lines count from the block's start. One thread uses it at a time.

    It keeps what it has read until `release`, and can be used again after that.
    """

    __slots__ = (
        "_damage",
        "_fetched",
        "_index",
        "_source",
        "_steps_left",
        "_text",
        "entry",
        "facts",
        "is_last",
        "reading",
        "starts_mid_line",
    )

    def __init__(
        self,
        entry: Entry,
        source: ByteSource,
        reading: Reading,
        starts_mid_line: bool,
        is_last: bool = False,
    ) -> None:
        self.entry = entry
        self.facts = entry.facts
        self.reading = reading
        self.starts_mid_line = starts_mid_line
        self.is_last = is_last
        self._source = source
        self._index: codec.BlockIndex | None = None
        self._fetched: Block | None = None
        self._text: bytes | None = None
        self._damage: BWZError | None = None
        self._steps_left: int | None = None

    @property
    def ends_mid_line(self) -> bool:
        return bool(self.facts.flags & frames.ENDS_MID_LINE)

    @property
    def runs_on(self) -> bool:
        """Whether its last line may go on in another block."""
        return self.ends_mid_line and not self.is_last

    @property
    def index(self) -> codec.BlockIndex:
        if self._index is None:
            self._index = self.entry.open_index(self._source)
        return self._index

    def steps_left(self) -> int:
        """How much further walking may go before decoding would have been cheaper."""
        if self._text is not None or not self.reading.planner.may_use_index(self.facts):
            return 0
        if self._steps_left is None:
            self._steps_left = self.reading.planner.affordable_steps(self.facts, self.index.shape())
        return self._steps_left

    def line_size(self) -> int:
        return self.facts.text_size // max(self.facts.newlines, 1)

    def steps_to_sample(self) -> int:
        """The expected length of a walk from the start of a line to one whose offset is known."""
        interval = self.index.shape()["sample_interval"]
        return interval * (self.line_size() if self.facts.in_line_order else 1) // 2

    def steps_for_lines(self, hits: int, detail: int, context: int) -> int:
        """The steps that it should take to learn this much of the hits' lines."""
        if not self.steps_left():
            return 0
        size = self.line_size()
        steps = hits * size // 2 if detail == AMOUNT else hits * size * (1 + context)
        if self.facts.in_line_order:
            locates = detail == OFFSETS
        else:
            locates = detail > ORDER or (detail == ORDER and hits > 1)
        if not locates:
            return steps
        # Few hits each go the whole way. The cost then levels off towards that of the cluster.
        apart, cluster = hits * self.steps_to_sample(), self.facts.text_size // _CLUSTERING + 1
        return steps + apart * cluster // (apart + cluster)

    def walk(
        self, expected_steps: int, method: Callable[..., Answer], *arguments: object
    ) -> Answer | None:
        """Call a walking method of the index. None if it is, or turns out, cheaper to decode."""
        left = self.steps_left()
        if expected_steps >= left:
            return None
        self._steps_left = left - expected_steps
        return self.reading.coder.walk(method, _PATIENCE * left, *arguments)

    def decode(self) -> bytes:
        self.try_decoding()
        if self._damage:
            raise type(self._damage)(*self._damage.args)
        assert self._text is not None
        return self._text

    def fetch(self) -> TextBlock:
        """Read the body now, so that another thread can decode it without the source."""
        try:
            self._fetched = self.entry.read(self._source)
        except BWZError as error:
            self._damage = error
        return self

    def try_decoding(self) -> TextBlock:
        """Keep the text, or else the damage: many reads may fall into one damaged block."""
        from bwzip.machine import check_memory

        if self._text is None and not self._damage:
            check_memory(self.facts.text_size, self.reading.memory)
            self._drop_index()
            block, self._fetched = self._fetched, None
            try:
                self._text = self.reading.coder.decode(block or self.entry.read(self._source))
                self.reading.bytes_read += self.facts.body_size
            except BWZError as error:
                self._damage = error
        return self

    def decode_once(self) -> bytes:
        try:
            return self.decode()
        except BWZError as error:
            raise self.explain(error) from None
        finally:
            self.release()

    def extract(self, start: int, stop: int) -> bytes:
        if start >= stop:
            return b""
        is_whole = stop - start == self.facts.text_size
        if not is_whole and self.steps_left():
            is_anchored = start == 0 or (
                stop == self.facts.text_size and not self.facts.in_line_order
            )
            steps = stop - start + (0 if is_anchored else self.steps_to_sample())
            if text := self.walk(steps, self.index.extract, start, stop):
                return text
        return self.decode()[start:stop]

    def line_start(self, line: int) -> int:
        """The offset that follows the block's `line`-th LF."""
        if line == 0:
            return 0
        if self.steps_left() and (
            at := self.walk(self.steps_to_sample(), self.index.line_start, line)
        ):
            return at
        return kernel.skip_lines(self.decode(), 0, line, LF)

    def release(self) -> None:
        """Forget what was read, and add it to the totals."""
        self.reading.decoded += self._text is not None
        self._text = self._damage = self._steps_left = None
        self._drop_index()

    def explain(self, error: BWZError) -> BWZError:
        """The error, with the place of this block."""
        start = self.entry.text_offset
        return type(error)(f"{error} (bytes {start}:{start + self.facts.text_size} of the text)")

    def _drop_index(self) -> None:
        if self._index is not None:
            self.reading.bytes_read += self._index.bytes_read
            self._index = None


def count_rows(rows: Rows) -> int:
    return sum(stop - first for first, stop in rows)
