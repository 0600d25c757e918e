"""LEMON's matching algorithms, through a driver that is compiled on first use."""

import os
import shlex
import subprocess
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.harness import Contender, Measurement, Skipped
from benchmarks.peers.plain import PlainMatching, plain_matching
from cutplane.model.problems.problem import Problem

SOURCE = Path(__file__).with_name("lemon_driver.cpp")


@cache
def driver(source: Path) -> Path:
    """The program built from this C++ file."""
    built = source.parents[2] / "build" / source.stem
    if not built.exists() or built.stat().st_mtime < source.stat().st_mtime:
        built.parent.mkdir(exist_ok=True)
        compiler = shlex.split(os.environ.get("CXX", "c++"))
        command = [*compiler, "-std=c++14", "-O3", "-DNDEBUG", str(source), "-o", str(built)]
        try:
            subprocess.run([*command, "-llemon"], check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise Skipped("its driver needs a C++ compiler and liblemon-dev") from error
    return built


def _run(kind: str, plain: PlainMatching) -> Measurement:
    data = np.array([plain.n, len(plain.edges)], np.int64).tobytes() + plain.edges.tobytes()
    done = subprocess.run([driver(SOURCE), kind], input=data, capture_output=True, check=True)
    wall, cpu, gain = done.stdout.decode().split()
    objective = plain.objective(None if gain == "infeasible" else int(gain))
    return Measurement(float(wall), objective, float(cpu))


def _weighted(problem: Problem) -> Measurement:
    plain = plain_matching(problem)
    return _run("perfect" if plain.perfect else "weighted", plain)


def _unweighted(problem: Problem) -> Measurement:
    plain = plain_matching(problem)
    if plain.perfect or (plain.edges[:, 2] != 1).any():
        raise Skipped("takes unit weights only")
    return _run("unweighted", plain)


LEMON = Contender("LEMON", _weighted)
LEMON_UNWEIGHTED = Contender("LEMON unweighted", _unweighted)
