"""How many threads this machine has cores and memory for."""

from __future__ import annotations

import os

from bwzip.errors import MemoryLimitError

_OWN_GROUPS, _GROUP_ROOT = "/proc/self/cgroup", "/sys/fs/cgroup"

_known_limits: dict[tuple[object, ...], list[list[int]]] = {}

# Bytes a thread needs for each byte of a block, either way: four for the suffix array or the LF
# table, one for the text, and the rest for the body and for blocks that wait their turn.
_MEMORY_PER_BYTE = 8


def whole_number(value: int, name: str) -> int:
    """Any integer, such as numpy's, as a plain one."""
    if not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer")
    return value.__index__()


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
    threads = 0 if threads is None else whole_number(threads, "threads")
    if threads < 0:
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
    for quota in _limits("cpu", "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
        if len(quota) == 2:
            cores = min(cores, max(-(-quota[0] // max(quota[1], 1)), 1))
    return cores


def _spare_memory() -> int | None:
    """Half of what the machine or the container has: the rest is for everything else."""
    limits = [
        found[0] for found in _limits("memory", "memory.max", "memory.limit_in_bytes") if found
    ]
    try:
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    except (ValueError, OSError):
        pass
    return min(limits) // 2 if limits else None


def _limits(controller: str, new_name: str, *old_names: str) -> list[list[int]]:
    """The numbers in these files, for our control groups and each above them."""
    key = (controller, _OWN_GROUPS, os.getpid())
    if key not in _known_limits:
        found = []
        for line in _read(_OWN_GROUPS).splitlines() or ["0::/", f"0:{controller}:/"]:
            controllers, _, path = line.partition(":")[2].partition(":")
            if controllers and controller not in controllers.split(","):
                continue
            top = f"{_GROUP_ROOT}/{controller}" if controllers else _GROUP_ROOT
            names, parts = old_names if controllers else (new_name,), path.rstrip("/").split("/")
            for depth in range(len(parts)):
                folder = top + "/".join(parts[: depth + 1])
                words = " ".join(_read(f"{folder}/{name}") for name in names).split()
                found.append([int(word) for word in words if word.isdigit()])
        _known_limits[key] = found
    return _known_limits[key]


def _read(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
