"""A warning for when the rounding error of a float in a side constraint decides the answer."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from cutplane.model.arrays import exact_dot, magnitude
from cutplane.model.cuts.constraint import IntegerRow, describe_constraint, exact_sides
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError, VerificationError
from cutplane.model.limits import MAX_WEIGHT
from cutplane.model.numbers.counts import support
from cutplane.model.numbers.rationals import plain
from cutplane.model.results.tree import ConstrainedResult
from cutplane.model.wording import warn
from cutplane.solving.conflict import Solve, all_rows
from cutplane.verify.program import IntegerProgram
from cutplane.verify.tree import prove_tree, proved_program

# The relative error of one operation on floats, and the most that a long sum is allowed.
DOUBLE = Fraction(1, 2**52), Fraction(1, 2**40)
SINGLE = Fraction(1, 2**23), Fraction(1, 2**21)


def warn_of_near_misses(
    result: ConstrainedResult, given: Sequence[IntegerRow], deadline: Deadline, solve: Solve
) -> None:
    """Warn if a better solution breaks a given constraint by no more than a rounding error.

    The sides are widened by such an error. Mostly that changes no row, or the result's own tree
    still proves its status. Only otherwise is the wider problem solved.
    """
    wider = list(map(_widened, given))
    if not result.proved or all(new is old for new, old in zip(wider, given, strict=True)):
        return
    rows = all_rows(result, wider)
    if deadline.expired() or _still_proves(result, rows):
        return
    with suppress(SolverError):  # a failed look for a warning must not cost the answer
        other = solve(result.problem, rows, deadline, None)
        if other.x is not None and (result.x is None or _rank(other) > _rank(result)):
            _warn_of(other, given, "A solution" if result.x is None else "A better solution")


def _precision(row: IntegerRow) -> tuple[Fraction, Fraction]:
    """Return `SINGLE` if a side or the coefficients are 32-bit floats, and otherwise `DOUBLE`."""
    numbers = row.constraint.coefficients, row.constraint.at_least, row.constraint.at_most
    is_single = any(str(getattr(each, "dtype", "")).lower() == "float32" for each in numbers)
    return SINGLE if is_single else DOUBLE


def _widened(row: IntegerRow) -> IntegerRow:
    """Return the row with its sides moved out by a rounding error; itself if that adds nothing."""
    sides = row.constraint.at_least, row.constraint.at_most
    is_exact = all(type(side) is int or side in (None, -math.inf, math.inf) for side in sides)
    if is_exact and row.unit == 1 and magnitude(row.counts) <= MAX_WEIGHT:
        return row  # as below, without the cost of fractions for thousands of rows
    largest, share = magnitude(row.counts) * row.unit, _precision(row)[1]

    def error(side: Fraction) -> Fraction:
        size = max(abs(side), largest)
        is_whole = row.unit == 1 and side.denominator == 1 and largest <= MAX_WEIGHT
        return Fraction(0) if is_whole else size * share

    least, most = exact_sides(row.constraint)
    low = None if least is None else math.ceil((least - error(least)) / row.unit)
    high = None if most is None else math.floor((most + error(most)) / row.unit)
    return row if (low, high) == (row.low, row.high) else row._replace(low=low, high=high)


def _still_proves(result: ConstrainedResult, rows: list[IntegerRow]) -> bool:
    """Return whether the result's tree proves its status under these rows too."""
    try:
        program = proved_program(IntegerProgram(result.problem, rows), result)
        status, _ = prove_tree(program, result.x, result.tree)
    except VerificationError:
        return False
    return bool(status == result.status)


def _rank(result: ConstrainedResult) -> tuple[int, float]:
    """Return a key that is greater for the better solution."""
    assert result.x is not None and result.objective is not None
    problem = result.problem
    return int(result.x.sum()) * problem.max_cardinality, problem.sign * result.objective


def _warn_of(other: ConstrainedResult, given: Sequence[IntegerRow], subject: str) -> None:
    """Warn of each row that this solution breaks, if none by more than its sum's rounding error."""
    assert other.x is not None
    used, counts = support(other.x)
    misses = []
    for at, row in enumerate(given):
        if row.holds_for(used, counts):
            continue
        value, (terms, entries) = row.activity(used, counts) * row.unit, row.on(used)
        miss = min(abs(value - side) for side in exact_sides(row.constraint) if side is not None)
        size = exact_dot(np.abs(entries), counts[terms]) * row.unit
        if miss > (int(counts[terms].sum()) + 1) * _precision(row)[0] * size:
            return
        misses.append(f"{describe_constraint(row.constraint, at)} by only {plain(miss):.2g}")
    warn(
        f"{subject}, with the objective {other.objective}, is ruled out by a rounding error: it "
        f"misses {' and '.join(misses)}. Floats are read as the decimals that they print as, "
        "and added exactly. To allow that solution, round the numbers or widen the constraint."
    )
