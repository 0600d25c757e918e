"""Solving a program with huge sides by a solver that reads and prints few digits.

PuLP writes 13 significant digits and CBC answers with 8, so neither can tell 10^14 from its
neighbours. The program is therefore solved in coarse units first, and then again around that
answer in finer and finer ones: the primal half of iterative refinement (Gleixner, Steffy and
Wolter, 2016). The solver only ever sees numbers up to `VIEW`.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cutplane.backends.program import LinearProgram, LpSolution
from cutplane.model.arrays import Floats

VIEW = 2.0**12  # units
ZOOM = 2.0**12  # from one unit to the next, which leaves an answer's error at a few units
BLUR = 2.0**-17  # units by which a coarse row is widened, so that rounding never refutes it


def solve_by_zooming(
    solve: Callable[[LinearProgram], LpSolution], program: LinearProgram
) -> LpSolution:
    """Each view is a relaxation, so if one is infeasible then so is the program."""
    centre = np.zeros(len(program.cost))
    for unit in _units(program):
        solution = solve(_view(program, centre, unit))
        if solution.status != "optimal":
            return solution
        x = np.clip(centre + unit * solution.x, program.lower, program.upper)
        centre = np.rint(x)
    return replace(solution, x=x)


def _units(program: LinearProgram) -> list[float]:
    sides = np.abs(np.r_[program.lower, program.upper, program.row_lower, program.row_upper])
    largest = sides[np.isfinite(sides)].max(initial=1) or 1
    unit, units = 2.0 ** math.ceil(math.log2(largest / VIEW)), []
    while unit > 1:
        units.append(unit)
        unit /= ZOOM
    return [*units, 1.0]


def _view(program: LinearProgram, centre: Floats, unit: float) -> LinearProgram:
    """The program measured from the centre, without the bounds that are out of sight."""
    activity, blur = program.matrix @ centre, BLUR * (unit > 1)

    def floor(values: Floats) -> Floats:
        return np.where(values < -VIEW * unit, -np.inf, values / unit)

    return replace(
        program,
        row_lower=floor(program.row_lower - activity) - blur,
        row_upper=-floor(activity - program.row_upper) + blur,
        lower=floor(program.lower - centre),
        upper=-floor(centre - program.upper),
    )
