"""Runs the VIPR project's own checker, which is not a part of this project."""

import fcntl
import os
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest

from tests.helpers import ROOT

CHECK = Path(os.environ.get("CUTPLANE_VIPR") or ROOT.parent / "shared" / "vipr" / "check")
needs_vipr = pytest.mark.skipif(
    not CHECK.exists(), reason="CUTPLANE_VIPR names no script that runs VIPR's checker"
)
BEYOND_ALL = 10**400


@cache
def build():
    """The script compiles the checker on its first run, which parallel workers must not share."""
    with open(Path(tempfile.gettempdir()) / "cutplane-vipr.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        run = subprocess.run([CHECK], capture_output=True, text=True)
    assert "Usage" in run.stderr, run.stderr


def exit_code(path):
    build()
    return subprocess.run(
        [CHECK, path], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ).returncode


def claim(path):
    """Return what follows RTP."""
    return re.search(r"^RTP (.*)$", path.read_text(), re.M)[1]


def with_claim(path, relation):
    """Return a copy of the file that claims something else."""
    changed = path.with_name("changed.vipr")
    changed.write_text(re.sub(r"^RTP .*$", f"RTP {relation}", path.read_text(), flags=re.M))
    return changed


def as_a_bound(path):
    """Return a proof of infeasibility restated as one of a bound that no solution could meet."""
    text = path.read_text()
    stated, derived = (int(re.search(rf"^{key} (\d+)", text, re.M)[1]) for key in ("CON", "DER"))
    text = re.sub(r"^OBJ .*\n.*$", "OBJ max\n1 0 1", text, flags=re.M)
    text = text.replace("RTP infeas", f"RTP range -inf {-BEYOND_ALL}")
    text = text.replace(f"\nDER {derived}\n", f"\nDER {derived + 1}\n")
    last = f"last L {-BEYOND_ALL} OBJ {{ lin 1 {stated + derived - 1} 1 }} -1\n"
    (changed := path.with_name("bound.vipr")).write_text(text + last)
    return changed
