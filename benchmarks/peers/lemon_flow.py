"""LEMON's network simplex, through a driver that is compiled on first use."""

import os
import shlex
import subprocess
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.harness import Contender, Measurement, Skipped
from cutplane.model.network import Network

SOURCE = Path(__file__).with_name("lemon_flow_driver.cpp")


@cache
def _driver() -> Path:
    built = SOURCE.parents[2] / "build" / SOURCE.stem
    built.parent.mkdir(exist_ok=True)
    flags = ["-std=c++14", "-O3", "-DNDEBUG", str(SOURCE), "-o", str(built), "-llemon"]
    try:
        compiler = shlex.split(os.environ.get("CXX", "c++"))
        subprocess.run([*compiler, *flags], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise Skipped("its driver needs a C++ compiler and liblemon-dev") from error
    return built


def _network_simplex(network: Network) -> Measurement:
    """For integer data with finite capacities, as DIMACS files have."""
    arcs = np.stack([network.tail, network.head, network.lower, network.capacity, network.costs], 1)
    data = np.concatenate([[network.n, network.m], network.supply, arcs.ravel()]).astype(np.int64)
    done = subprocess.run([_driver()], input=data.tobytes(), capture_output=True, check=True)
    wall, cpu, cost = done.stdout.decode().split()
    return Measurement(float(wall), cost if cost == "infeasible" else int(cost), float(cpu))


LEMON_SIMPLEX = Contender("LEMON", _network_simplex)
