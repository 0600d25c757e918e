"""`read`, all the way to a `Problem`, against numpy.loadtxt on the same file's numbers."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.harness import Row, Target, timed
from cutplane.formats.reading import read_with_notes

EDGES_PER_VERTEX = 5


class Layout(NamedTuple):
    header: str
    line: str
    loadtxt: dict[str, Any]
    decimals: bool = False


LAYOUTS = {
    "DIMACS": Layout("p edge {n} {m}\n", "e {} {} {}\n", {"skiprows": 1, "usecols": (1, 2, 3)}),
    "'n m' list": Layout("{n} {m}\n", "{} {} {}\n", {"skiprows": 1}),
    "whitespace list": Layout("", "{} {} {}\n", {}),
    "CSV": Layout("u,v,weight\n", "{},{},{}\n", {"skiprows": 1, "delimiter": ","}),
    "CSV, decimals": Layout("u,v,weight\n", "{},{},{}\n", {"skiprows": 1, "delimiter": ","}, True),
}


class EdgeFile:
    """A random graph in a temporary file, which lasts as long as this object."""

    def __init__(self, layout: Layout, m: int) -> None:
        rng, n = np.random.default_rng(0), m // EDGES_PER_VERTEX
        tail, head = rng.integers(1, n + 1, (2, m)).tolist()
        weights = rng.integers(1, 10**6, m)
        lines = map(layout.line.format, tail, head, (weights / 100 if layout.decimals else weights))
        self.layout = layout
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name, "edges.txt")
        self.path.write_text(layout.header.format(n=n, m=m) + "".join(lines))


def _by_read(file: EdgeFile) -> float:
    return read_with_notes(file.path).problem.weights.sum().item()


def _by_loadtxt(file: EdgeFile) -> float:
    """Told that the numbers are integers where they are, which is its fastest way."""
    kind = float if file.layout.decimals else np.int64
    return np.loadtxt(file.path, kind, **file.layout.loadtxt)[:, 2].sum().item()


def rows(quick: bool) -> Iterator[Row]:
    m = 100_000 if quick else 1_000_000
    ours, peer = timed("read", _by_read), timed("numpy.loadtxt", _by_loadtxt)
    for name, layout in LAYOUTS.items():
        yield Row(f"{name}, {m:,} edges", partial(EdgeFile, layout, m), ours, [peer], Target(3))
