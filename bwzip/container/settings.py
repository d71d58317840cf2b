"""What a user can choose when compressing."""

from __future__ import annotations

from bwzip.container.frames import MAX_BLOCK_SIZE
from bwzip.machine import whole_number

MIB = 1 << 20

ORDERS = ("auto", "lines", "text")

DEFAULT_LEVEL = 6
# Blocks under 1 MiB make larger files and are no faster.
BLOCK_SIZES = {
    1: 1 * MIB,
    2: 2 * MIB,
    3: 4 * MIB,
    4: 6 * MIB,
    5: 8 * MIB,
    6: 16 * MIB,
    7: 32 * MIB,
    8: 48 * MIB,
    9: 64 * MIB,
}


class Settings:
    """How text is coded. The output depends on these and the text, and on nothing else.

    `bucket_runs` and `sample_interval` override the size budget; tests use them.
    """

    __slots__ = ("block_size", "bucket_runs", "extreme", "index", "order", "sample_interval")

    def __init__(
        self,
        level: int = DEFAULT_LEVEL,
        block_size: int | None = None,
        index: bool = True,
        order: str = "auto",
        extreme: bool = False,
        *,
        bucket_runs: int = 0,
        sample_interval: int = 0,
    ) -> None:
        level = whole_number(level, "the level")
        block_size = None if block_size is None else whole_number(block_size, "the block size")
        if level not in BLOCK_SIZES:
            raise ValueError("compresslevel must be between 1 and 9")
        if block_size is not None and not 1 <= block_size <= MAX_BLOCK_SIZE:
            raise ValueError(f"the block size must be from 1 byte to {MAX_BLOCK_SIZE // MIB} MiB")
        if order not in ORDERS:
            raise ValueError("the order must be 'auto', 'lines' or 'text'")
        self.order = order
        self.extreme = bool(extreme)
        self.block_size = BLOCK_SIZES[level] if block_size is None else block_size
        self.index = bool(index)
        self.bucket_runs = bucket_runs
        self.sample_interval = sample_interval
