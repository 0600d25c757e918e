"""What a measurement was made with: versions, commit and hardware."""

import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import cutplane

PACKAGE = Path(cutplane.__file__).parent
LIBRARIES = ("numpy", "scipy", "highspy")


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
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = models[0] if models else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


def _git(*arguments: str) -> str:
    command = ["git", *arguments]
    return subprocess.check_output(command, cwd=PACKAGE, stderr=subprocess.DEVNULL).decode().strip()
