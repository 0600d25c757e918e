"""The CPU time, threads and memory that running processes use, from Linux's ``/proc``."""

import os
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

MIB = 2**20
HAS_PROC = os.path.exists("/proc/self/stat")
# Positions in /proc/PID/stat, counted from the field after the name. See proc(5).
PARENT, CPU_TICKS, THREADS, RESIDENT_PAGES = 1, slice(11, 15), 17, 21


class Usage(NamedTuple):
    """A process's CPU time includes that of the children that it has waited for."""

    cpu_seconds: float
    threads: int
    mib: float


def usage_of(pid: int) -> list[Usage]:
    """Return the usage of a process and then of its descendants; nothing without ``/proc``."""
    fields, children = {}, defaultdict(list)
    for name in filter(str.isdigit, os.listdir("/proc") if HAS_PROC else []):
        with suppress(OSError, IndexError):  # it has just ended
            own = Path("/proc", name, "stat").read_bytes().rpartition(b")")[2].split()
            children[int(own[PARENT])].append(int(name))
            fields[int(name)] = own
    family = [pid] if pid in fields else []
    for member in family:
        family += children[member]
    return [_usage(fields[member]) for member in family]


def cpu_seconds(usage: list[Usage]) -> float:
    return sum(each.cpu_seconds for each in usage)


def peaks(usage: list[Usage]) -> dict[str, int]:
    """Return the total threads and memory of some processes, as cells of ``runs.csv``."""
    threads, mib = sum(each.threads for each in usage), sum(each.mib for each in usage)
    return {"threads": threads, "peak_mib": round(mib)} if usage else {}


def _usage(fields: list[bytes]) -> Usage:
    seconds = sum(map(int, fields[CPU_TICKS])) / os.sysconf("SC_CLK_TCK")
    mib = int(fields[RESIDENT_PAGES]) * os.sysconf("SC_PAGE_SIZE") / MIB
    return Usage(seconds, int(fields[THREADS]), mib)
