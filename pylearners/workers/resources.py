"""Measure the machine's cores and memory, and divide a worker's memory under its cap."""

from __future__ import annotations

import mmap
import os
import sys
from contextlib import suppress
from typing import NamedTuple

from ..core.errors import InputError

_UNCAPPED_MB = 1024  # Without a cap, the search and Prolog's stacks get this much each.
_LEAST_SPARE_MB = 16


def resident_megabytes() -> int:
    try:
        with open("/proc/self/statm", "rb") as figures:
            return int(figures.read().split()[1]) * mmap.PAGESIZE >> 20
    except OSError:  # macOS has no /proc, and reports only the peak, in bytes.
        import resource  # Only Unix has this.

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 20


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def free_megabytes() -> int:
    """Return the memory that new processes may take, within any container's limit.

    If the available memory is unknown, half of the machine's memory is assumed.
    """
    free = os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE >> 21
    with suppress(OSError, ValueError, IndexError), open("/proc/meminfo") as figures:
        free = int(figures.read().partition("MemAvailable:")[2].split()[0]) >> 10
    with suppress(OSError, ValueError), open("/sys/fs/cgroup/memory.max") as limit:
        free = min(free, int(limit.read()) >> 20)
    return free


class MemoryPlan(NamedTuple):
    """A `MemoryPlan` divides a worker's memory between its uses, in megabytes."""

    cap: int | None
    for_search: int
    for_cache: int
    for_stacks: int

    @classmethod
    def within(cls, cap: int | None, loaded: int) -> MemoryPlan:
        """Plan the memory that `cap` leaves after loading. A quarter is kept for other uses."""
        if cap is None:
            return cls(None, _UNCAPPED_MB, sys.maxsize, _UNCAPPED_MB)
        # Coarse steps keep the plan the same from one run to the next.
        spare = (cap - loaded) // _LEAST_SPARE_MB * _LEAST_SPARE_MB
        if spare < _LEAST_SPARE_MB:
            raise InputError(
                f"memory_mb={cap} is too little: a worker takes {loaded} MB with the problem loaded"
            )
        return cls(cap, spare // 4, spare // 4, spare // 4)

    @property
    def narrowing(self) -> str:
        cap = f"memory_mb={self.cap}" if self.cap else f"{self.for_search} MB (set memory_mb)"
        return (
            f"a search reached {cap}, so it narrowed: it opened no more clauses, and went on below "
            "those that it held"
        )
