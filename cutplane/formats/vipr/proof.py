"""`write_vipr`: a result's certificate or tree, as a proof that VIPR's checker accepts."""

import math
import shutil
import tempfile
from collections.abc import Sequence
from fractions import Fraction
from itertools import chain
from typing import IO

import numpy as np

from cutplane.formats.errors import FilePath, counted
from cutplane.formats.output import writing
from cutplane.formats.vipr.lines import (
    LOWER,
    UPPER,
    ZERO,
    Bounds,
    Combination,
    Derivations,
    Row,
    Vector,
    nonzero,
    single,
    write_vector,
)
from cutplane.formats.vipr.rows import Rows
from cutplane.formats.vipr.statement import Statement, all_edges
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.errors import NotApplicableError
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.numbers.counts import support
from cutplane.model.numbers.rationals import Exact, Rationals
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.result import Result
from cutplane.model.results.tree import ConstrainedResult, Node, Tree
from cutplane.verify.entry import check
from cutplane.verify.prices import Prices
from cutplane.verify.program import IntegerProgram

MAX_PAIRS = 2_000_000  # of a complete graph, each of which is a variable: 2,000 points
HEADER = "% A proof by cutplane. Variable i is edge i, and degree v is that of vertex number v.\n"
BONUS_NOTE = "% The most edges are asked for first, so each weight is made better by {}.\n"


def write_vipr(result: Result, path: FilePath) -> None:
    """Write a result's problem and proof in VIPR 1.1, in time linear in the file's length.

    Raises:
        NotApplicableError: If the format cannot hold this proof. The message says why.
        VerificationError: If the result does not verify.
    """
    check_exportable(result)
    problem, given = result.problem, getattr(result, "constraints", ())
    check(problem, result, constraints=given)
    constraints = [IntegerRow.of(constraint, problem) for constraint in given]
    statement, bonus = Statement(problem, constraints), _bonus(result)
    objective = _objective(problem, bonus)
    # The file counts the derived lines before it lists them, so they are set aside at first.
    with writing(path) as file, tempfile.TemporaryFile("w+", encoding="ascii") as derived:
        derivations = Derivations(derived, statement.count, objective, problem.sign)
        prover = Prover(Rows(statement, constraints, derivations), result, objective, bonus)
        claim = _claim(result, prover.gain, prover.last_row(), objective)
        file.write(HEADER + BONUS_NOTE.format(bonus) * bool(bonus) + "VER 1.1\n")
        statement.write(file, objective)
        file.write(f"RTP {claim}\n")
        _write_solution(file, result)
        file.write(f"DER {derivations.count}\n")
        derived.seek(0)
        shutil.copyfileobj(derived, file)


def check_exportable(result: Result) -> None:
    """Raise NotApplicableError, with the reason, if VIPR cannot state or prove this result."""
    problem, reason = result.problem, ""
    has_proof = getattr(result, "tree", None) or result.certificate
    if type(result) not in (Result, ConstrainedResult):
        reason = f"a {type(result).__name__} is not the optimum of one integer program"
    elif getattr(result, "is_tour", False):
        reason = "a tour rests on subtour inequalities, which do not follow from the degrees"
    elif trusted := getattr(result, "trusted", ()):
        reason = f"it rests on {counted(len(trusted), 'trusted cut')}, which nothing derives"
    elif result.status == "unbounded":
        reason = "the format has no way to say that a problem is unbounded"
    elif not has_proof and (
        result.status != "limit" or result.x is None or problem.max_cardinality
    ):
        reason = "it carries no proof"
    elif isinstance(problem.graph, CompleteGraph) and problem.m > MAX_PAIRS:
        reason = (
            f"each of the {problem.m:,} pairs would be a variable, and the limit is {MAX_PAIRS:,}; "
            "keep fewer pairs, with neighbors or radius"
        )
    elif not problem.m:
        reason = "the problem has no edge, so the file would have no variable"
    if reason:
        raise NotApplicableError(f"this result cannot be written as VIPR: {reason}")


class Prover:
    """Derives the bound of a result that has been verified.

    Reduced-cost fixing holds only for solutions that beat the result's own. So the proof branches
    once on the objective: either it is at most the solution's ``gain``, or a ``step`` above it.
    """

    def __init__(self, rows: Rows, result: Result, objective: Vector, bonus: int = 0) -> None:
        self.rows, self.result, self.objective, self.bonus = rows, result, objective, bonus
        self.derivations = rows.derivations
        self.step = _step(self.objective)
        self.gain = None if result.x is None else _value(self.objective, result)
        self.cutoff: tuple[Row, Row] | None = None  # the two branches, once they are assumed

    def last_row(self) -> Row | None:
        """Write the proof. Returns its bound on the objective, an absurd row, or None for none."""
        result = self.result
        if isinstance(result, ConstrainedResult) and (tree := result.tree):
            row = self._among_the_largest(tree) if self.bonus else self._tree(tree, result.problem)
        elif result.certificate and not isinstance(result, ConstrainedResult):
            row = self._certificate(result.certificate)
        else:
            return None
        return self._concluded(row)

    def _concluded(self, row: Row) -> Row:
        """Return a bound without the assumption that the solution is beaten, and rounded down."""
        bounds = self.rows.bounds
        if self.cutoff:
            no_better = Combination([(self.cutoff[0], self.step)])
            other = self.derivations.linear("no_better", no_better, self.objective, bounds)
            row = self.derivations.unsplit(self.cutoff, [other, row])
        return self._rounded(row, bounds)

    def _certificate(self, certificate: Certificate) -> Row:
        problem, result, bounds = self.result.problem, self.result, self.rows.bounds
        if result.status == "infeasible":
            return self._bound(problem.with_constant_gain(0), certificate, ZERO)
        if problem.max_cardinality:
            assert certificate.largest is not None and result.x is not None
            size = self._bound(
                problem.with_constant_gain(1), certificate.largest, all_edges(problem)
            )
            self.rows.cardinality[1] = most = self.rows.cut("cardinality", Combination([(size, 1)]))
            problem = problem.replace(max_cardinality=False, cardinality=int(most.rhs))
        if absurd := self._limit_gaining_edges(problem, certificate):
            return absurd
        total = self._combination(problem, certificate, self.bonus)
        row = self.derivations.linear("duals", total, self.objective, bounds)
        is_exact = result.status == "optimal" and not result.gap
        if not is_exact or self.gain is None or row.rhs < self.gain + self.step:
            return row
        # Floats have left a gap. A better solution has most edges at a bound, and the weights of
        # the others are multiples of a step that is larger than the gap.
        bounds = bounds.copy()
        return self._fix(total, bounds) or self._rounded(row, bounds)

    def _bound(self, problem: Problem, certificate: Certificate, left: Vector) -> Row:
        """Return the bound that a certificate proves on ``left``, the gains of this problem."""
        return self._limit_gaining_edges(problem, certificate) or self.derivations.linear(
            "duals", self._combination(problem, certificate, 0), left, self.rows.bounds
        )

    def _limit_gaining_edges(self, problem: Problem, certificate: Certificate) -> Row | None:
        base = problem.remainder()
        return self.rows.derive_limits(base, Prices(base, certificate).underpriced()[0])

    def _combination(self, problem: Problem, certificate: Certificate, bonus: int) -> Combination:
        size = self.rows.of_cardinality(certificate.cardinality_dual * certificate.unit + bonus)
        return Combination(chain(self.rows.of_certificate(problem, certificate), size))

    def _among_the_largest(self, tree: Tree) -> Row:
        """Return the bound of a tree that is about the solutions with the most edges, k.

        Its ``largest`` proves that there are at most k. Then the proof branches: with fewer edges
        too much of the bonus is lost, and with k the tree holds.
        """
        assert tree.largest is not None
        problem, rows, size = self.result.problem, self.rows, all_edges(self.result.problem)
        counting = Prover(rows, self.result, size)
        rows.cardinality[1] = most = counting._concluded(counting._tree(tree.largest, problem))
        fewer, rows.cardinality[-1] = branches = self.derivations.branches(size, int(most.rhs) - 1)
        gains = self.objective.values
        at_best = Combination([(fewer, gains[int(gains.numerators.argmax())])])
        short = self.derivations.linear("fewer", at_best, self.objective, rows.bounds)
        sized = problem.replace(max_cardinality=False, cardinality=int(most.rhs))
        return self.derivations.unsplit(branches, [short, self._tree(tree, sized)])

    def _tree(self, tree: Tree, problem: Problem) -> Row:
        """Return the weakest bound among the leaves, which the `uns` lines pass up to the root."""
        if absurd := self._empty_root(problem):
            return absurd
        proved: dict[int, Row] = {}
        splits: list[tuple[int, Sequence[int], Sequence[Row]]] = []
        waiting = [(0, self.rows.bounds.copy())]
        while waiting:
            number, bounds = waiting.pop()
            node = tree.nodes[number]
            if row := self._settle(node, bounds):
                proved[number] = row
                continue
            assert node.edge is not None and node.down is not None and node.up is not None
            down, up = branches = self.derivations.branches(single(node.edge), node.at)
            below, above = bounds.copy(), bounds
            below.narrow(UPPER, node.edge, node.at, down.number)
            above.narrow(LOWER, node.edge, node.at + 1, up.number)
            waiting += [(node.up, above), (node.down, below)]
            splits.append((number, (node.down, node.up), branches))
        for number, children, assumed in reversed(splits):
            proved[number] = self.derivations.unsplit(assumed, [proved[at] for at in children])
        return proved[0]

    def _empty_root(self, problem: Problem) -> Row | None:
        """Derive every edge's limit. Returns an absurd row if one row alone leaves no solution."""
        rows = self.rows
        for number, row in enumerate(rows.constraints):
            if row.is_empty:
                sides = Combination((rows.constraint(number, sign), 1) for sign in (1, -1))
                return self.derivations.linear("empty", sides, ZERO, rows.bounds)
        return rows.derive_limits(problem.unforced(), np.arange(problem.m))

    def _settle(self, node: Node, bounds: Bounds) -> Row | None:
        """Return a node's bound, or None if it must be split. Its fixings narrow ``bounds``."""
        for edge, cause in node.implied.tolist():
            pair = Combination([(self.rows.clique((edge, cause)), 1)])
            row = self.derivations.linear("implied", pair, single(edge), bounds)
            bounds.narrow(UPPER, edge, int(row.rhs), row.number)
        for edge in np.flatnonzero(bounds.values[LOWER] > bounds.values[UPPER])[:1].tolist():
            return self.derivations.contradiction(edge, bounds)
        if node.edge is not None and not len(node.fixings) and node.listed is None:
            return None
        assert node.duals is not None
        bonus = self.rows.of_cardinality(0 if node.duals.ray else self.bonus)
        total = Combination(chain(self.rows.of_node(node.duals), bonus))
        if node.edge is not None:
            return self._fix(total, bounds)
        return self.derivations.linear(
            "leaf", total, ZERO if node.duals.ray else self.objective, bounds
        )

    def _fix(self, duals: Combination, bounds: Bounds) -> Row | None:
        """Narrow the bounds by reduced costs. Returns an absurd row if nothing better is left."""
        if self.cutoff is None:
            assert self.gain is not None
            steps = self.objective.times(1 / self.step)
            self.cutoff = self.derivations.branches(steps, int(self.gain / self.step))
        prices = self.derivations.linear("prices", duals, duals.left, bounds)
        reduced = Combination([(prices, 1), (self.cutoff[1], self.step)])
        return self.derivations.propagate(reduced, bounds)

    def _rounded(self, row: Row, bounds: Bounds) -> Row:
        """Return a bound on the objective, rounded down to a value that the free edges reach."""
        if row.is_absurd or row.left is not self.objective or row.rhs == self.gain:
            return row
        edges, gains = self.objective
        least = bounds.values[LOWER, edges]
        is_free = least < bounds.values[UPPER, edges]
        free, rest = Vector(edges[is_free], gains[is_free]), row.rhs - gains.dot(Rationals(least))
        step = _step(free) if is_free.any() else abs(Fraction(rest)) + 1  # then any step will do
        if not rest % step:
            return row
        scaled = Combination([(row, 1 / step)])
        whole = self.derivations.rounded("steps", scaled, free.times(1 / step), bounds)
        if whole.is_absurd:
            return whole
        rounded = Combination([(whole, step)])
        return self.derivations.linear("bound", rounded, self.objective, bounds)


def _bonus(result: Result) -> int:
    """Return what each edge must gain beyond its weight to make a larger solution a better one.

    With k edges in the solution and no weight above W in size, any bonus above (2k + 1)·W does.
    It also makes the multiplier of the row cardinality ≤ k positive. Without ``max_cardinality``
    it is 0.
    """
    problem, certificate = result.problem, result.certificate
    if not problem.max_cardinality or result.x is None:
        return 0
    size = sum(support(result.x)[1].tolist())
    spread = (2 * size + 1) * math.ceil(problem.graph.largest_weight() + 1)
    if isinstance(result, ConstrainedResult):  # its leaves are rounded to the weights' step
        return (1 << spread.bit_length()) * IntegerProgram(problem).step.numerator
    assert certificate is not None
    return (
        1 << max(spread, math.ceil(-certificate.cardinality_dual * certificate.unit)).bit_length()
    )


def _objective(problem: Problem, bonus: int) -> Vector:
    counts, unit = problem.gains().as_integers()
    edges, gains = Vector(np.arange(problem.m), Rationals(counts)).times(unit)
    gains += Rationals.of([bonus])
    return nonzero(edges, gains.numerators, gains.denominator)


def _step(vector: Vector) -> Fraction:
    """Return the greatest number of which all the coefficients are multiples, if there are any."""
    return Fraction(math.gcd(*vector.values.numerators.tolist()) or 1, vector.values.denominator)


def _value(vector: Vector, result: Result) -> Exact:
    assert result.x is not None
    return vector.values.dot(Rationals(np.asarray(result.x, np.int64)[vector.edges]))


def _claim(result: Result, gain: Exact | None, last: Row | None, objective: Vector) -> str:
    """Return the relation to prove: infeasibility, or the range that holds the optimum."""
    if last and last.is_absurd and gain is None:
        return "infeas"
    problem = result.problem
    # With no weight at all the bound 0 ≤ 0 says nothing, and VIPR's checker refuses to check it.
    bound = last.rhs if last and len(objective.edges) else None
    if bound is not None and bound != gain:
        if result.status == "optimal" and not result.gap:
            raise NotApplicableError(
                "this result cannot be written as VIPR: its duals leave a gap between floats, "
                "which only a limit on an unbounded edge closes; give that edge a capacity"
            )
        if result.bound is not None and math.isfinite(result.bound) and not problem.max_cardinality:
            stated = Fraction(repr(result.bound) if problem.graph.unit else result.bound)
            bound = max(bound, problem.sign * stated)
    ends = [None if end is None else problem.sign * end for end in (gain, bound)][:: problem.sign]
    return f"range {'-inf' if ends[0] is None else ends[0]} {'inf' if ends[1] is None else ends[1]}"


def _write_solution(file: IO[str], result: Result) -> None:
    if result.x is None:
        file.write("SOL 0\n")
        return
    used, counts = support(result.x)
    file.write("SOL 1\nsolution ")
    write_vector(file, Vector(used, Rationals(counts.astype(np.int64))))
    file.write("\n")
