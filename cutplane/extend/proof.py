"""What is proved of a problem with side constraints, by Lagrangian weights and the usual checker.

For any multipliers, a solution that keeps the constraints gains at most what it gains under the
weights less the multiplied coefficients, plus the multiplied limits. Those weights make a plain
`Problem`, on which a `Certificate` gives a bound.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from cutplane.extend.constraint import Constraint, IntegerRow
from cutplane.model.arrays import Ints, magnitude
from cutplane.model.certificate import Certificate
from cutplane.model.errors import NotApplicableError, VerificationError
from cutplane.model.graph import EdgeList
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problem import Problem
from cutplane.model.result import Result
from cutplane.model.weights import Weights
from cutplane.verify.bound import proved_bound
from cutplane.verify.checks import FLOAT_GAP, Proof, prove, stated_bound
from cutplane.verify.figures import check_stated
from cutplane.verify.solution import checked_solution

FINER = 2**20  # than the certificate's unit, so that rounding the weights costs next to nothing
WEIGHT_BITS = 60


@dataclass(frozen=True, eq=False, kw_only=True)
class ConstrainedResult(Result):
    """The answer to a `Problem` under side constraints.

    ``bound`` is proved exactly, by the ``certificate`` and one of the ``multipliers`` for each of
    the ``constraints``: those given, then those from separators. A positive multiplier belongs to
    ``at_most`` and a negative one to ``at_least``, in the maximising form of the problem.
    ``proved`` tells whether that proof settles the status too. If not, the status is HiGHS's word.
    """

    constraints: tuple[Constraint, ...] = field(default=(), repr=False)
    multipliers: tuple[Fraction, ...] = field(default=(), repr=False)
    proved: bool = False


def verify(problem: Problem, result: ConstrainedResult) -> None:
    """Check the solution and the bound exactly, and the status too if the result says ``proved``.

    Raises:
        VerificationError: Naming the condition that fails.
    """
    check_fit(problem)
    rows = [IntegerRow.of(constraint, problem) for constraint in result.constraints]
    certificate, multipliers = result.certificate, result.multipliers
    if result.proved and result.status == "infeasible":
        if result.x is not None or not refutes(problem, rows, multipliers, certificate):
            raise VerificationError("infeasibility", "the certificate leads to no contradiction")
        proof = Proof()
    else:
        x = None if result.x is None else np.asarray(result.x)
        proof = prove_constrained(problem, rows, multipliers, certificate, x)
        if result.proved and not proof.optimal:
            raise VerificationError(
                "optimality",
                f"the solution is worth {proof.objective}, but the proved bound is {proof.bound}",
            )
    for figure in ("objective", "bound", "gap"):
        check_stated(figure, getattr(result, figure), getattr(proof, figure))


def check_fit(problem: Problem) -> None:
    """The checker's limits on edges without bounds do not hold under side constraints."""
    if problem.max_cardinality:
        raise NotApplicableError("with side constraints, give cardinality, not max_cardinality")
    limits = problem.with_constant_gain(1).instance().edge_limits()
    for edge in np.flatnonzero(limits == UNBOUNDED)[:1]:
        raise NotApplicableError(
            f"with side constraints, {problem.edge_name(edge)} needs a finite capacity or b"
        )


def prove_constrained(
    problem: Problem,
    rows: Sequence[IntegerRow],
    multipliers: Sequence[Fraction],
    certificate: Certificate | None,
    x: Ints | None,
) -> Proof:
    objective = prove(problem, x, None).objective
    for number, row in enumerate(rows):
        if x is not None and not row.holds_for(x):
            raise VerificationError("constraint", f"the solution breaks constraint {number}")
    if certificate is None:
        return Proof(objective)
    bound, unit = lagrangian_bound(problem, rows, multipliers, certificate), problem.graph.unit
    if unit:
        bound = math.floor(bound / unit) * unit
    if x is None:
        return Proof(bound=stated_bound(problem, bound))
    gap = checked_solution(problem, x).relative_gap(bound)
    return Proof(objective, stated_bound(problem, bound), gap, gap <= (0 if unit else FLOAT_GAP))


def refutes(
    problem: Problem,
    rows: Sequence[IntegerRow],
    multipliers: Sequence[Fraction],
    ray: Certificate | None,
) -> bool:
    """Whether the multipliers bound the zero objective below zero, or a row admits no integer."""
    if any(row.low is not None and row.high is not None and row.low > row.high for row in rows):
        return True
    nothing = problem.with_constant_gain(0)
    return ray is not None and lagrangian_bound(nothing, rows, multipliers, ray) < 0


def lagrangian_bound(
    problem: Problem,
    rows: Sequence[IntegerRow],
    multipliers: Sequence[Fraction],
    certificate: Certificate,
) -> Fraction:
    """A bound in maximising form. The weights are rounded up, which is safe since x ≥ 0."""
    if len(multipliers) != len(rows):
        raise VerificationError("multipliers", f"{len(multipliers)} for {len(rows)} constraints")
    if not certificate.unit > 0:
        raise VerificationError("certificate", "its unit is not positive")
    unit, paid = certificate.unit / FINER, Fraction(0)
    gains = problem.gains().rounded_up(unit).astype(object)
    for number, (row, multiplier) in enumerate(zip(rows, multipliers, strict=True)):
        if not multiplier:
            continue
        if (limit := row.high if multiplier > 0 else row.low) is None:
            raise VerificationError("dual sign", f"constraint {number} lacks its multiplier's side")
        paid += Fraction(multiplier) * limit * row.unit
        ratio = Fraction(multiplier) * row.unit / unit
        gains[row.edges] -= row.counts.astype(object) * ratio.numerator // ratio.denominator
    coarser = 1 << max(magnitude(gains).bit_length() - WEIGHT_BITS, 0)
    weights = Weights((-(-gains // coarser)).astype(np.int64), unit * coarser)
    relaxed = problem.replace(sense="max")
    relaxed.graph = EdgeList(problem.n, *problem.graph.ends(), weights)
    return proved_bound(relaxed, certificate) + paid
