"""The FM-index of a collection that changes."""

import threading
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from bwzip.errors import BWZError
from bwzip.index import saved
from bwzip.index.base import BaseIndex, as_tuple
from bwzip.index.checks import Text, as_bytes, check_length, checked_range, checked_rate
from bwzip.kernels import _index


class DynamicFMIndex(BaseIndex):
    """Texts that are searched together, and added or removed in time that follows their own length.

    The first `texts` are indexed in bulk, which is faster than adding them, and get the keys 0, 1,
    and so on. A key is never used twice. No match spans two texts. Threads take turns.
    """

    def __init__(self, texts: Iterable[Text] = (), *, sample_rate: int | None = 32) -> None:
        rate = checked_rate(sample_rate)
        items = as_tuple(texts)
        lengths = dict(enumerate(map(len, items)))
        check_length(sum(lengths.values()) + len(items) - 1)
        column, rows = _index.transform(items, rate)
        self._build(saved.Contents(saved.DYNAMIC, rate, len(items), lengths, rows, column))

    def __len__(self) -> int:
        """The number of texts."""
        return len(self._texts)

    def __iter__(self) -> Iterator[int]:
        """The keys, ascending."""
        with self._lock:
            return iter(list(self._texts))

    def __contains__(self, key: int) -> bool:
        return key in self._texts

    def __repr__(self) -> str:
        return f"<DynamicFMIndex of {len(self):,} texts, sample_rate={self.sample_rate}>"

    def add(self, text: Text) -> int:
        """Index one more text, and return its key."""
        text = as_bytes(text)
        with self._lock:
            check_length(_index.index_size(self._handle)[0] + len(text))
            if not self._free_slots:
                self._keys.append(-1)
                self._free_slots.append(len(self._keys) - 1)
            key, slot = self._next_key, self._free_slots.pop()
            self._next_key += 1
            try:
                _index.add_text(self._handle, slot, text)
                self._keys[slot] = key
                self._texts[key] = slot, len(text)
            except BaseException:
                # Ctrl-C is raised once the kernel has returned, when the text is in but has no key.
                self._texts.pop(key, None)
                _index.remove_text(self._handle, slot)
                raise
            return key

    def remove(self, key: int) -> None:
        """Take a text out. KeyError if there is none with this key."""
        with self._lock:
            slot, _ = self._texts[key]
            del self._texts[key]
            _index.remove_text(self._handle, slot)
            self._free_slots.append(slot)

    def extract(self, key: int, start: int = 0, stop: int | None = None) -> bytes:
        """A text, or the part from `start` up to `stop`, which must lie within it."""
        with self._lock:
            slot, length = self._texts[key]
            return _index.extract(self._handle, slot, *checked_range(start, stop, length))

    def locate(self, pattern: Text) -> list[tuple[int, int]]:
        """The key and the offset of every occurrence, ascending."""
        with self._lock:
            slots, offsets = np.divmod(np.sort(self._places(pattern)), 1 << 32)
            keys = [self._keys[slot] for slot in slots.tolist()]
        return sorted(zip(keys, offsets.tolist(), strict=True))

    def count(self, pattern: Text) -> int:
        with self._lock:
            return super().count(pattern)

    def count_many(self, patterns: Iterable[Text]) -> NDArray[np.int64]:
        patterns = as_tuple(patterns)  # first, since a generator may itself use this index
        with self._lock:
            return super().count_many(patterns)

    @property
    def sizes(self) -> dict[str, int]:
        with self._lock:
            return super().sizes

    def _build(self, contents: saved.Contents) -> None:
        lengths = np.fromiter(contents.lengths.values(), np.uint32).tobytes()
        self._lock = threading.Lock()
        self._handle = _index.dynamic_index(contents.column, contents.rows, contents.rate, lengths)
        self._rate, self._next_key = contents.rate, contents.next_key
        # The kernel knows a text by its slot, which unlike its key is used again.
        self._keys = list(contents.lengths)
        self._texts = {key: (slot, contents.lengths[key]) for slot, key in enumerate(self._keys)}
        self._free_slots: list[int] = []

    def _contents(self) -> saved.Contents:
        with self._lock:
            lengths = {key: length for key, (_, length) in self._texts.items()}
            slots = (slot for slot, _ in self._texts.values())
            rows = b"".join(_index.sample_rows(self._handle, slot) for slot in slots)
            column = _index.column(self._handle)
            return saved.Contents(saved.DYNAMIC, self._rate, self._next_key, lengths, rows, column)

    def _restore(self, contents: saved.Contents) -> None:
        if contents.kind != saved.DYNAMIC:
            raise BWZError("it does not hold a DynamicFMIndex")
        self._build(contents)
