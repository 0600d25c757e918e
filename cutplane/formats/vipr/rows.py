"""The rows that multipliers refer to. Each that the problem does not state is derived."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any

import numpy as np

from cutplane.formats.vipr.lines import (
    UPPER,
    Combination,
    Derivations,
    Row,
    Terms,
    Vector,
    nonzero,
)
from cutplane.formats.vipr.statement import Statement
from cutplane.model.arrays import Ints, locate, magnitude, widened
from cutplane.model.cuts.cliques import Clique, OddCycle
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.cuts.reasons import ChvatalGomory, Derivation, SetInequality, premises_first
from cutplane.model.limits import UNBOUNDED
from cutplane.model.numbers.rationals import Exact
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.tree import Multipliers
from cutplane.verify.conflicts import Conflicts
from cutplane.verify.domain import own_limits
from cutplane.verify.inequalities import Inequalities
from cutplane.verify.prices import Prices

HALF = Fraction(1, 2)


class Rows:
    """Gives the rows of a proof, and writes the lines that derive them when they are first needed.

    Attributes:
        bounds: Those that hold with no assumption.
        cardinality: The two sides of the cardinality's row, by 1 and -1, as far as they are known.
    """

    def __init__(
        self, statement: Statement, constraints: Sequence[IntegerRow], derivations: Derivations
    ) -> None:
        self.statement, self.constraints, self.derivations = statement, constraints, derivations
        self.problem, self.bounds = statement.problem, statement.bounds()
        self.cardinality = {
            s: row for s in (1, -1) if (row := statement.rows.get(("cardinality", s)))
        }
        self._degrees: dict[tuple[int, int], Row] = {}
        self._sides: dict[tuple[int, int], Row] = {}
        self._blossoms: dict[object, Row] = {}
        self._cuts: dict[Derivation, Row] = {}
        self._conflicts = Conflicts(self.problem, constraints)
        self._cliques: dict[frozenset[int], Row] = {}

    def of_node(self, duals: Multipliers) -> Terms:
        """Yield the rows that the duals of a tree's node multiply."""
        certificate = duals.certificate
        yield from self.of_degrees(_vertex_duals(certificate))
        yield from self.of_cardinality(certificate.cardinality_dual * certificate.unit)
        yield from self.of_blossoms(_blossom_duals(self.problem.unforced(), certificate))
        yield from self.of_constraints(duals.constraints)
        yield from self.of_cuts(duals.cuts)

    def of_certificate(self, problem: Problem, certificate: Certificate) -> Terms:
        """Yield the rows that prove a certificate's bound on ``problem``, but for the cardinality.

        The checker limits an edge that nothing bounds, and that gains nothing, to what some
        optimal solution needs. That is no valid inequality, so VIPR cannot use it. Instead a share
        of each multiplier goes to a weaker row without the edge, and its price rises to its weight.
        """
        base = problem.remainder()
        shares = self._shares_to_drop(base, certificate)
        for vertex, dual in _vertex_duals(certificate).items():
            for part, without in _parts(shares.get(vertex, {})):
                yield self.degree(vertex, _sign(dual), without), abs(dual) * part
        for blossom, dual in _blossom_duals(base, certificate):
            touching = (shares.get(vertex, {}).items() for vertex in blossom.slack_teeth.tolist())
            for part, without in _parts(dict(chain.from_iterable(touching))):
                yield self._blossom(blossom, without), dual * part

    def of_degrees(self, multipliers: Mapping[int, Fraction]) -> Terms:
        return ((self.degree(vertex, _sign(y)), abs(y)) for vertex, y in multipliers.items() if y)

    def of_cardinality(self, multiplier: Exact) -> Terms:
        sign = _sign(multiplier)
        return [(self.cardinality[sign], sign * multiplier)] if multiplier else []

    def of_blossoms(self, blossoms: Iterable[tuple[SetInequality, Fraction]]) -> Terms:
        for blossom, multiplier in blossoms:
            if blossom.key() not in self._blossoms:
                self._blossoms[blossom.key()] = self._blossom(blossom)
            yield self._blossoms[blossom.key()], multiplier

    def of_constraints(self, multipliers: Mapping[int, Fraction]) -> Terms:
        for number, multiplier in multipliers.items():
            if multiplier:
                row = self.constraint(number, _sign(multiplier))
                yield row, abs(multiplier) * self.constraints[number].unit

    def of_cuts(self, multipliers: Mapping[Derivation, Fraction]) -> Terms:
        for cut in premises_first(multipliers, self._cuts):
            self._cuts[cut] = self._derived(cut)
        return [(self._cuts[cut], multiplier) for cut, multiplier in multipliers.items()]

    def degree(self, vertex: int, sign: int, without: Sequence[int] = ()) -> Row:
        """Return a side of a vertex's degree. If it is ``without`` an edge, it must be the lower.

        Where the edges' own lower bounds give more than the stated side, it is derived from those.
        """
        stated = self.statement.rows.get((f"degree{vertex}", sign))
        if stated and not without and (sign > 0 or not self.problem.force):
            return stated
        edges, values = left = self.statement.degree(vertex).times(sign)
        if not (kept := ~np.isin(edges, without)).all():
            left = Vector(edges[kept], values[kept])
            return self.derivations.linear("degree", Combination([]), left, self.bounds)
        if (vertex, sign) not in self._degrees:
            implied = self.derivations.linear("degree", Combination([]), left, self.bounds)
            self._degrees[vertex, sign] = (
                stated if stated and stated.rhs <= implied.rhs else implied
            )
        return self._degrees[vertex, sign]

    def constraint(self, number: int, sign: int) -> Row:
        """Return a side of a constraint in whole counts of its unit, and rounded to those."""
        if (number, sign) not in self._sides:
            stated = self.statement.rows[f"constraint{number}", sign]
            in_units = Combination([(stated, 1 / self.constraints[number].unit)])
            self._sides[number, sign] = self.cut("side", in_units)
        return self._sides[number, sign]

    def cut(self, name: str, total: Combination, complemented: Ints | None = None) -> Row:
        """Return the Chvátal-Gomory cut of a sum, rounding up only ``complemented`` edges."""
        edges, values = total.left
        numerators = widened(
            values.numerators, max(magnitude(values.numerators), values.denominator)
        )
        counts, rests = numerators // values.denominator, numerators % values.denominator
        if complemented is not None:
            counts = counts + ((rests != 0) & locate(np.sort(complemented), edges)[1])
        return self.derivations.rounded(name, total, nonzero(edges, counts), self.bounds)

    def clique(self, edges: Sequence[int]) -> Row:
        """Return Σ x[edges] ≤ 1, for edges that are all in conflict.

        Those that one stated row covers are rounded from it. The others join one at a time: k - 1
        times the clique of k edges, plus the new edge's pair with each of them, is k Σ x ≤ 2k - 1.
        """
        if (row := self._cliques.get(frozenset(edges))) is None:
            stated, inside = self._covering_row(edges)
            row = self._at_most_one(Combination([stated]), inside)
            for new in (edge for edge in edges if edge not in inside):
                terms = [(row, len(inside) - 1), *((self.clique((new, e)), 1) for e in inside)]
                total = Combination(terms, Fraction(1, len(inside)))
                row = self._at_most_one(total, inside := [*inside, new])
            self._cliques[frozenset(edges)] = row
        return row

    def derive_limits(self, problem: Problem, edges: Ints) -> Row | None:
        """Narrow the `bounds` of these edges to what the degrees and the cardinality imply.

        The edges ascend. Returns an absurd row if the forced edges alone exceed one of those.
        """
        edges = edges[own_limits(problem, edges) < problem.capacities(edges)]
        ends = np.unique(problem.graph.ends(edges)).tolist()
        rows = [self.statement.rows.get((f"degree{vertex}", 1)) for vertex in ends]
        for row in filter(None, [*rows, self.cardinality.get(1)] if len(edges) else []):
            if absurd := self.derivations.propagate(Combination([(row, 1)]), self.bounds, edges):
                return absurd
        return None

    def _derived(self, cut: Derivation) -> Row:
        """Write the lines that derive a cut whose premises are known, and return its row."""
        if isinstance(cut, Clique):
            return self.clique(cut.edges)
        if isinstance(cut, OddCycle):
            return self.cut("cycle", Combination((self.clique(q), HALF) for q in cut.cliques))
        assert isinstance(cut, ChvatalGomory)  # a comb belongs to a tour, which is refused
        terms = chain(
            self.of_degrees(cut.degrees),
            self.of_cardinality(cut.cardinality),
            self.of_blossoms(cut.sets),
            self.of_constraints(cut.constraints),
            self.of_cuts(cut.cuts),
        )
        return self.cut("cut", Combination(terms), cut.complemented)

    def _covering_row(self, edges: Sequence[int]) -> tuple[tuple[Row, Exact], list[int]]:
        """Return the degree or constraint that excludes most of a clique's edges, and those.

        It comes with the multiplier that makes its least coefficient 1.
        """
        conflicts = self._conflicts
        number = Counter(chain(*map(conflicts.sets_at, edges))).most_common(1)[0][0]
        inside = [edge for edge in edges if number in conflicts.sets_at(edge)]
        if number < 0:
            return (self.degree(~number, 1), 1), inside
        least = int(np.abs(self.constraints[number].counts).min())
        return (self.constraint(number, conflicts.exclusive[number]), Fraction(1, least)), inside

    def _at_most_one(self, total: Combination, edges: list[int]) -> Row:
        left = nonzero(np.array(sorted(edges), np.int64), np.ones(len(edges), np.int64))
        return self.derivations.rounded("clique", total, left, self.bounds)

    def _blossom(self, blossom: SetInequality, without: Sequence[int] = ()) -> Row:
        """Return a blossom inequality, which is the cut of half the degrees of its handle."""
        slack_teeth = set(blossom.slack_teeth.tolist())
        rows = (
            self.degree(vertex, -1, without) if vertex in slack_teeth else self.degree(vertex, 1)
            for vertex in blossom.handle.tolist()
        )
        return self.cut("blossom", Combination(((row, 1) for row in rows), HALF), blossom.teeth)

    def _shares_to_drop(
        self, base: Problem, certificate: Certificate
    ) -> dict[int, dict[int, Fraction]]:
        """Return, by vertex, the unbounded edges that gain, with the share of the price to drop."""
        prices = Prices(base, certificate)
        edges = prices.underpriced()[0]
        edges = edges[self.bounds.values[UPPER, edges] == UNBOUNDED]
        shares: dict[int, dict[int, Fraction]] = defaultdict(dict)
        columns = edges.tolist(), base.gains(edges).fractions(), prices.of(edges).tolist()
        for edge, gain, price in zip(*columns, strict=True):
            for end in base.graph.ends(np.array([edge])):
                shares[int(end[0])][edge] = 1 - gain / (price * certificate.unit)
        return shares


def _vertex_duals(certificate: Certificate) -> dict[int, Fraction]:
    duals = enumerate(certificate.vertex_duals.tolist())
    return {vertex: dual * certificate.unit for vertex, dual in duals if dual}


def _blossom_duals(base: Problem, certificate: Certificate) -> Iterator[tuple[Any, Fraction]]:
    for blossom, dual in Inequalities(base, certificate.blossoms).written_out():
        yield blossom, dual * certificate.unit


def _parts(shares: Mapping[int, Fraction]) -> Iterator[tuple[Exact, list[int]]]:
    """Yield parts of 1, each with some edges, so that the parts of an edge add up to its share."""
    for low, high in pairwise(sorted({Fraction(0), Fraction(1), *shares.values()})):
        yield high - low, [edge for edge, share in shares.items() if share >= high]


def _sign(multiplier: Exact) -> int:
    return 1 if multiplier > 0 else -1
