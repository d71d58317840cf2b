"""How many threads this machine has cores and memory for."""

from __future__ import annotations

import os

from bwzip.errors import MemoryLimitError

# Bytes a thread needs for each byte of a block, either way: four for the suffix array or the LF
# table, one for the text, and the rest for the body and for blocks that wait their turn.
_MEMORY_PER_BYTE = 8


def block_memory(block_size: int) -> int:
    """The bytes that one thread needs to code or decode blocks of this size."""
    return _MEMORY_PER_BYTE * block_size


def check_memory(block_size: int, memory: int | None) -> None:
    """Refuse a block that does not fit in `memory` even on one thread."""
    needed = block_memory(block_size)
    if memory is not None and needed > memory:
        amount = f"{-(-needed >> 20)} MiB" if needed >> 20 else f"{-(-needed >> 10)} KiB"
        raise MemoryLimitError(f"a block needs {amount} of memory, which is over the limit")


def choose_threads(threads: int | None, block_size: int, memory: int | None = None) -> int:
    """The threads to use. None or 0 asks for every usable core that there is memory for."""
    if threads is not None and not isinstance(threads, int):
        raise TypeError("threads must be an integer or None")
    if threads is not None and threads < 0:
        raise ValueError("threads must not be negative")
    if not threads:
        threads = usable_cores()
        if memory is None:
            memory = _spare_memory()
    if memory is not None:
        threads = min(threads, memory // block_memory(block_size))
    return max(threads, 1)


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    quota = _read_numbers("/sys/fs/cgroup/cpu.max")
    return min(cores, -(-quota[0] // quota[1])) if len(quota) == 2 else cores


def _spare_memory() -> int | None:
    """Half of what the machine or the container has: the rest is for everything else."""
    limits = _read_numbers("/sys/fs/cgroup/memory.max")
    limits += _read_numbers("/sys/fs/cgroup/memory/memory.limit_in_bytes")
    try:
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    except (ValueError, OSError):
        pass
    return min(limits) // 2 if limits else None


def _read_numbers(path: str) -> list[int]:
    try:
        with open(path, "rb", buffering=0) as file:
            return [int(word) for word in file.read(64).split() if word.isdigit()]
    except OSError:
        return []
