"""``cutplane generate``."""

import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cutplane.cli.answers import Exit
from cutplane.cli.options import option_field, path_option
from cutplane.cli.terminal import print_field
from cutplane.model.wording import counted

FAMILIES = (
    "uniform, clustered, sparse, dense, bipartite, grid, triangles, nested, delaunay or spin-glass."
)
OUTPUTS = "A .tsp file for points, .dimacs for edges, or .json. Default: standard output."
_family = partial(option_field, "The family's parameters")


@dataclass(frozen=True)
class FamilyOptions:
    neighbors: int | None = _family("K", "For points: list each one's K nearest only.")
    cluster_size: int | None = _family("K", "For clustered. Default: 100.")
    degree: float | None = _family("D", "For sparse: the mean degree. Default: 10.")
    density: float | None = _family("P", "The share of pairs: 0.5 for dense, 1 for bipartite.")
    max_weight: int | None = _family("W", "Weights are from 1 to W. Default: 1000000.")
    spacing: float | None = _family("D", "For delaunay: a typical length. 1 makes many ties.")


def generate(
    family: Annotated[str, typer.Argument(metavar="FAMILY", help=FAMILIES)],
    n: Annotated[int, typer.Argument(metavar="N", help="The number of vertices.")],
    options: FamilyOptions,
    seed: Annotated[int, typer.Option(metavar="S", help="The same seed, the same graph.")] = 0,
    output: Annotated[Path | None, path_option(OUTPUTS, "--output", "-o")] = None,
) -> Exit:
    """Write a seeded random problem."""
    from cutplane.formats.output import writing
    from cutplane.formats.writing import output_suffix, write
    from cutplane.study.generators import generate, text_lines, text_suffix

    parameters = {name: value for name, value in vars(options).items() if value is not None}
    problem = generate(family, n, seed, **parameters)
    settings = [f"{name}={value}" for name, value in {"n": n, "seed": seed, **parameters}.items()]
    lines = text_lines(problem, " ".join([family, *settings]))
    if output is None:
        sys.stdout.writelines(lines)
        return Exit.OK
    if output_suffix(output, (text_suffix(problem), ".json")) == ".json":
        write(problem, output)
    else:
        with writing(output) as file:
            file.writelines(lines)
    size = f"{counted(problem.n, 'vertex', 'vertices')}, {counted(problem.m, 'edge')}"
    print_field("Written", f"{output}: {size}")
    return Exit.OK
