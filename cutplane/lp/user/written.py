"""A round's LP written out in the user's units, and the Chvátal-Gomory cuts of its rows."""

import math
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from cutplane.backends.program import Basis
from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.pool import Row
from cutplane.model.arrays import Floats, Ints, distinct, locate
from cutplane.model.cuts.constraint import Constraint
from cutplane.model.cuts.cut import Derived, Given, Side, Trusted
from cutplane.model.cuts.matrix import degree_matrix
from cutplane.model.cuts.reasons import ChvatalGomory
from cutplane.model.cuts.rows import written_rows
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.verify.domain import own_limits

NEARBY = 1e-9  # the distance, relative to at least 1, at which a float is taken for a fraction


@dataclass(frozen=True, eq=False)
class WrittenLp:
    """Optimise cost·x with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper.

    The rows are the degrees, in the order of ``problem.vertices``; the cardinality, if there is
    one; the side constraints; and the cuts. An absent side is ±inf. The arrays are read-only.

    Attributes:
        edges: Each column's position in ``problem.edges``, ascending.
        cost: The columns' weights, to be optimised in the problem's sense.
        matrix: A SciPy sparse array.
        basis: Marks for the basic ``columns`` and ``rows``, and for the nonbasic columns that are
            ``at_upper``. A row is basic if its slack is. None from a solver that has no basis.
    """

    edges: Ints
    cost: Floats
    matrix: Any
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    basis: Basis | None


def written_lp(point: Point) -> WrittenLp:
    """Return a point's LP without its shift, scale, slack columns and subtracted rows."""
    core, problem = point.core, point.program.problem
    edges = distinct(np.append(core.lift_edges(point.columns), core.problem.forced()[0]))
    others = [*point.program.rows[: point.constraints], *(_whole(point, r) for r in _cuts(point))]
    matrix, row_lower, row_upper = written_rows(problem, others, edges)
    counted = [] if problem.cardinality is None else [problem.cardinality]
    blocks = degree_matrix(problem.graph, edges), csr_array(np.ones((len(counted), len(edges))))
    least, most = (_on(edges, point, bounds) for bounds in (point.least, point.most))
    lp = WrittenLp(
        edges=edges,
        cost=problem.graph.weights(edges).numbers().astype(float),
        matrix=vstack([*blocks, matrix], format="csr", dtype=float),
        row_lower=np.concatenate([problem.lower_degrees, counted, row_lower]),
        row_upper=np.concatenate([_as_floats(problem.upper_degrees), counted, row_upper]),
        lower=_as_floats(least),
        upper=_as_floats(most),
        basis=point.basis and _basis(point, point.basis, edges),
    )
    for array in (*vars(lp).values(), *(vars(lp.basis or lp).values()), lp.matrix.data):
        if isinstance(array, np.ndarray):
            array.flags.writeable = False
    return lp


def chvatal_gomory(point: Point, u: Any) -> Constraint:
    """Return the cut that these multipliers derive from the rows of `written_lp`."""
    problem, cuts = point.program.problem, _cuts(point)
    first_constraint = problem.n + (problem.cardinality is not None)
    first_cut = first_constraint + point.constraints
    factors = _fractions(u, first_cut + len(cuts))
    of_cuts = [(cuts[at - first_cut], z) for at, z in factors.items() if at >= first_cut]
    x = point.core.lift_counts(point.x)
    at_upper = x.counts >= own_limits(problem.unforced(), x.used) - TOLERANCE
    derivation = ChvatalGomory(
        degrees={at: z for at, z in factors.items() if at < problem.n},
        cardinality=factors.get(problem.n, Fraction(0)) * (problem.cardinality is not None),
        sets=tuple((_whole(point, row), z) for row, z in of_cuts if row.is_set),
        constraints={
            at - first_constraint: z
            for at, z in factors.items()
            if first_constraint <= at < first_cut
        },
        cuts={_whole(point, row).constraint.derivation: z for row, z in of_cuts if not row.is_set},
        complemented=x.used[at_upper],
    )
    try:
        return point.program.derived_row(derivation).constraint
    except VerificationError as error:
        raise InputError(f"these multipliers give no cut: {error.detail}") from None


def _cuts(point: Point) -> list[Row]:
    """Return the LP's rows that are cuts, and not side constraints."""
    return [row for row in point.rows if row.is_set or isinstance(row.cut.reason, Derived)]


def _whole(point: Point, row: Row) -> Any:
    """Return a cut's inequality on the problem's edges."""
    reason = row.cut.reason
    return reason.row if isinstance(reason, Side) else point.core.lift_cut(row.cut).reason


def _on(edges: Ints, point: Point, counts: Ints) -> Ints:
    """Return counts on the core, with the forced ones added, for these edges of the problem."""
    lifted = point.core.lift_counts(counts)
    at, found = locate(lifted.used, edges)
    return np.append(lifted.counts, 0)[at] * found


def _basis(point: Point, basis: Basis, edges: Ints) -> Basis:
    """Return a basis of the LP that `Relaxation` describes as one of the written LP."""
    instance, size = point.instance, len(point.columns)
    columns, at_upper = np.zeros((2, len(edges)), bool)
    at = np.searchsorted(edges, point.core.lift_edges(point.columns))
    columns[at], at_upper[at] = basis.columns[:size], basis.at_upper[:size]
    varying = np.flatnonzero(instance.lower < instance.upper)
    degrees = basis.rows[point.row_of]
    degrees[varying] |= basis.columns[size : size + len(varying)]
    cardinality = basis.rows[instance.n : instance.n + (instance.cardinality is not None)]
    pooled = basis.columns[size + len(varying) :] | basis.rows[instance.n + 1 :]
    constraints, cuts = np.ones(point.constraints, bool), []
    for row, is_basic in zip(point.rows, pooled.tolist(), strict=True):
        if isinstance(side := row.cut.reason, Given | Trusted):
            constraints[side.number] &= is_basic
        else:
            cuts.append(is_basic)
    rows = np.concatenate([degrees, cardinality, constraints, np.array(cuts, bool)])
    return Basis(columns, rows, at_upper)


def _fractions(u: Any, size: int) -> dict[int, Fraction]:
    """Return the multipliers that are not 0, by their rows."""
    values = np.asarray(u.toarray().ravel() if hasattr(u, "toarray") else u, object)
    if values.shape != (size,):
        raise InputError(f"u must hold one multiplier for each of the {size} rows of state.lp")
    found = {}
    for at, value in enumerate(values.tolist()):
        if not (isinstance(value, Rational) or (isinstance(value, Real) and math.isfinite(value))):
            raise InputError(f"multiplier {at} is {value!r}, which is not a finite number")
        if value and (fraction := _nearby_fraction(value)):
            found[at] = fraction
    return found


def _nearby_fraction(value: Any) -> Fraction:
    """Return a fraction as it is, and for a float one with a small denominator that is `NEARBY`."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    exact, error = Fraction(float(value)), NEARBY * max(1, abs(value))
    fractions = (exact.limit_denominator(10**digits) for digits in range(10))
    return next(each for each in fractions if abs(each - exact) <= error)


def _as_floats(counts: Ints) -> Floats:
    return np.where(counts >= UNBOUNDED, np.inf, counts)
