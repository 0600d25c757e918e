"""A proof as a VIPR file: its size, the time to write it, and the time of VIPR's own checker."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks.harness import Contender, Measurement, Row, Skipped, stopwatch
from cutplane import Problem, Result, solve, verify, write

ROOT = Path(__file__).resolve().parents[2]
CHECK = Path(os.environ.get("CUTPLANE_VIPR") or ROOT.parent / "shared" / "vipr" / "check")
FOLDER = tempfile.TemporaryDirectory()  # is removed when the run ends


@cache
def exported(n: int, neighbors: int | None) -> tuple[Result, Path]:
    """Return the least perfect matching of uniform points, and the file that holds its proof."""
    points = np.random.default_rng(0).random((n, 2)) * 1e5
    problem = Problem.from_points(points, "EUC_2D", neighbors, sense="min", perfect=True)
    result, path = solve(problem, "primal-dual"), Path(FOLDER.name) / f"{n}-{neighbors}.vipr"
    write(result, path)
    return result, path


def _checking(path: Path) -> Measurement:
    if not CHECK.exists():
        raise Skipped("CUTPLANE_VIPR names no script that runs VIPR's checker")
    subprocess.run([CHECK], capture_output=True)  # which builds it, if need be
    wall, cpu = time.perf_counter(), sum(os.times()[2:4])
    run = subprocess.run([CHECK, path], stdout=subprocess.DEVNULL)
    verdict = "rejected" if run.returncode else "accepted"
    return Measurement(time.perf_counter() - wall, verdict, sum(os.times()[2:4]) - cpu)


def rows(quick: bool) -> Iterator[Row]:
    size = Contender("VIPR", lambda proof: Measurement(proof[1].stat().st_size / 1e6))
    writing = Contender("write", lambda proof: stopwatch(partial(write, *proof)))
    theirs = Contender("viprchk", lambda proof: _checking(proof[1]))
    ours = Contender(
        "verify", lambda proof: stopwatch(lambda: verify(proof[0].problem, proof[0]) or "accepted")
    )
    for n, neighbors in [(100, 10)] if quick else [(1000, 10), (10_000, 10), (1000, None)]:
        name = f"{n:,} points, " + (f"{neighbors} neighbours" if neighbors else "all pairs")
        make = partial(exported, n, neighbors)
        yield Row(f"VIPR size, {name}", make, size, unit="MB")
        yield Row(f"VIPR writing, {name}", make, writing)
        yield Row(f"VIPR checking, {name}", make, theirs, [ours])
