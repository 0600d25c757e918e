"""The machine that a run is measured on: its versions and hardware, and what its processes use."""

import os
import platform
import subprocess
from collections import defaultdict
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import cutplane

PACKAGE = Path(cutplane.__file__).parent
LIBRARIES = ("numpy", "scipy", "highspy")
MIB = 2**20
HAS_PROC = os.path.exists("/proc/self/stat")
# Positions in /proc/PID/stat, counted from the field after the name. See proc(5).
PARENT, CPU_TICKS, THREADS, RESIDENT_PAGES = 1, slice(11, 15), 17, 21


class Usage(NamedTuple):
    """A process's CPU time includes that of the children that it has waited for."""

    cpu_seconds: float
    threads: int
    mib: float


@cache
def environment() -> dict[str, str]:
    """Return the cells of ``runs.csv`` that describe this installation and machine."""
    return {
        "cutplane": cutplane.__version__,
        "commit": commit(),
        "python": platform.python_version(),
        **{name: version(name) for name in LIBRARIES},
        "hardware": hardware(),
    }


def commit() -> str:
    """Return the checkout's commit, with ``+changes`` if the package differs; "" outside one."""
    if (PACKAGE.parent / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            changed = _git("--no-optional-locks", "status", "--porcelain", ".")
            return _git("rev-parse", "--short=10", "HEAD") + "+changes" * bool(changed)
    return ""


def hardware() -> str:
    """Return the processor, its cores and the operating system, in a line."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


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
    """Return the total CPU time of some processes."""
    return sum(each.cpu_seconds for each in usage)


def peaks(usage: list[Usage]) -> dict[str, int]:
    """Return the total threads and memory of some processes, as cells of ``runs.csv``."""
    threads, mib = sum(each.threads for each in usage), sum(each.mib for each in usage)
    return {"threads": threads, "peak_mib": round(mib)} if usage else {}


def _usage(fields: list[bytes]) -> Usage:
    seconds = sum(map(int, fields[CPU_TICKS])) / os.sysconf("SC_CLK_TCK")
    mib = int(fields[RESIDENT_PAGES]) * os.sysconf("SC_PAGE_SIZE") / MIB
    return Usage(seconds, int(fields[THREADS]), mib)


def _git(*arguments: str) -> str:
    command = ["git", *arguments]
    return subprocess.check_output(command, cwd=PACKAGE, stderr=subprocess.DEVNULL).decode().strip()
