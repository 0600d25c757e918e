"""The rounds in words, with each blossom inequality written out, for the page and the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from cutplane.model.arrays import Ints, Mask, Vertices
from cutplane.model.cuts.cut import Cut
from cutplane.model.cuts.reasons import Subtour
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round, Snapshot
from cutplane.model.results.tree import ConstrainedResult
from cutplane.model.wording import counted
from cutplane.study.report.description import describe_sources

TOLERANCE = 1e-6
EXPLAINED_ROUNDS, EXPLAINED_CUTS, EXPLAINED_TERMS = 40, 40, 120  # the most that --explain prints

Line = tuple[int, str]  # depth of indentation, and text


@dataclass(frozen=True)
class Inequality:
    """A cut in the user's labels. ``value`` is its left-hand side at the round's LP solution."""

    name: str
    handle: str
    teeth: str
    formula: str
    value: float
    rhs: int

    @property
    def violation(self) -> str:
        """Words that compare the left-hand side with the right."""
        side = f"the left side is {number(self.value)}"
        if self.value > self.rhs + TOLERANCE:
            return f"{side}, too large by {number(self.value - self.rhs)}"
        return f"{side}; it is added ahead of need"


class Notation:
    """Writes cuts and values in a problem's labels. A list of over ``most`` items is cut short."""

    def __init__(self, problem: Problem, most: int) -> None:
        self.problem, self.most = problem, most

    def inequality(self, cut: Cut, snapshot: Snapshot) -> Inequality:
        """Write a cut as x(E(W)) + x(T) - degree(L) ≤ rhs, the form that `Blossom` defines."""
        inside = self._edges_within(cut.handle) if len(cut.handle) <= self.most else None
        terms = self._terms(inside, "x(E(W))") + self._terms(cut.teeth, "x(T)")
        slack = [f"degree({self.problem.vertices[v]})" for v in cut.slack_teeth.tolist()]
        if len(slack) > self.most:
            slack = [f"the degrees of {len(slack)} vertices at their lower bounds"]
        formula = " − ".join([" + ".join(terms) or "0", *slack]) + f" ≤ {cut.rhs}"
        handle = [str(self.problem.vertices[v]) for v in cut.handle[: self.most].tolist()]
        teeth = self._edge_names(cut.teeth[: self.most])
        return Inequality(
            name="Subtour inequality" if isinstance(cut.reason, Subtour) else "Blossom",
            handle=_listing(handle, len(cut.handle)),
            teeth=_listing(teeth, len(cut.teeth)),
            formula=formula,
            value=self._left_side(cut, snapshot),
            rhs=cut.rhs,
        )

    def values(self, snapshot: Snapshot, which: Mask) -> str:
        """Write the chosen entries of an LP solution, as in "x(a,b) = 0.5, x(b,c) = 0.5"."""
        names = self._edge_names(snapshot.edges[which][: self.most])
        pairs = zip(names, snapshot.values[which].tolist(), strict=False)
        return _listing([f"x{name} = {number(value)}" for name, value in pairs], int(which.sum()))

    def _terms(self, edges: Ints | None, short: str) -> list[str]:
        if edges is None or len(edges) > self.most:
            return [short]
        return [f"x{name}" for name in self._edge_names(edges)]

    def _edge_names(self, edges: Ints) -> list[str]:
        """Return "(u,v)" for each edge, followed by its position if it has a parallel edge."""
        pairs = zip(self.problem.pairs(edges), edges.tolist(), strict=True)
        return [f"({u},{v})" + f"#{edge}" * (edge in self._parallel) for (u, v), edge in pairs]

    def _left_side(self, cut: Cut, snapshot: Snapshot) -> float:
        tail, head = self.problem.graph.ends(snapshot.edges)
        within = np.isin(tail, cut.handle) & np.isin(head, cut.handle)
        coefficients = within.astype(int) + np.isin(snapshot.edges, cut.teeth)
        coefficients -= np.isin(tail, cut.slack_teeth).astype(int) + np.isin(head, cut.slack_teeth)
        return float(coefficients @ snapshot.values)

    def _edges_within(self, handle: Vertices) -> Ints:
        graph = self.problem.graph
        if isinstance(graph, CompleteGraph):
            pairs = np.array(list(combinations(handle.tolist(), 2)), np.int64).reshape(-1, 2)
            return graph.edges_between(pairs[:, 0], pairs[:, 1])
        order, first = self._by_tail
        leaving = np.concatenate([order[first[v] : first[v + 1]] for v in handle.tolist()])
        return np.sort(leaving[np.isin(graph.head[leaving], handle)])

    @cached_property
    def _by_tail(self) -> tuple[Ints, Ints]:
        tail, _ = self.problem.graph.ends()
        order = np.argsort(tail, kind="stable")
        return order, np.searchsorted(tail[order], np.arange(self.problem.n + 1))

    @cached_property
    def _parallel(self) -> set[int]:
        if isinstance(self.problem.graph, CompleteGraph):
            return set()
        low, high = np.sort(np.array(self.problem.graph.ends(), np.int64), axis=0)
        _, pair, times = np.unique(
            low * self.problem.n + high, return_inverse=True, return_counts=True
        )
        return set(np.flatnonzero(times[pair] > 1).tolist())


def snapshot_of(round: Round) -> Snapshot | None:
    """Return a round's LP solution and cuts, if kept. A small problem keeps them unasked."""
    return None if round.bound is None else round.snapshot or round.sketch


def fractional(snapshot: Snapshot) -> Mask:
    """Return which of a snapshot's values are not integers."""
    return np.abs(snapshot.values - snapshot.values.round()) > TOLERANCE


def number(value: float) -> str:
    """Write a number from the LP without its rounding noise.

    >>> number(0.49999999997), number(2.0), number(-1e-12), number(1 / 3)
    ('0.5', '2', '0', '0.3333')
    """
    return f"{(round(value, 4) if abs(value) >= 0.01 else round(value, 9)) + 0.0:.15g}"


def headline(round: Round) -> str:
    """Describe a round's LP solution, as in "LP value 12, 3 fractional edges"."""
    if round.bound is None:
        return "the LP is infeasible"
    count = round.fractional_edges
    shape = counted(count, "fractional edge") if count else "integral"
    return f"LP value {number(round.bound)}, {shape}"


def consequences(round: Round, result: Result) -> Iterator[str]:
    """Yield sentences that say what the loop did about a round's LP solution."""
    if round.cuts_added:
        sources = f": {describe_sources(round.sources)}" * bool(round.sources)
        yield f"The loop adds {counted(round.cuts_added, 'inequality', 'inequalities')}{sources}."
    if round.edges_added:
        yield f"Pricing brings {counted(round.edges_added, 'more edge')} into the LP."
    if round.cuts_dropped:
        yield f"The LP drops {counted(round.cuts_dropped, 'cut')}."
    if round is result.trace[-1]:
        yield _ending(round, result)
    elif not (round.cuts_added or round.edges_added):
        yield "Nothing is added: the loop changes the LP's costs or bounds, and solves it again."


def sample_rounds(rounds: Sequence[Round], most: int) -> list[Round]:
    """Return up to ``most`` rounds: half from the start, and half spread evenly to the last."""
    if len(rounds) <= most:
        return list(rounds)
    later = np.linspace(most // 2, len(rounds) - 1, most - most // 2).round().astype(int)
    return [*rounds[: most // 2], *(rounds[at] for at in later)]


def explanation(result: Result) -> Iterator[Line]:
    """Yield the lines of ``--explain``, for a result whose rounds have snapshots."""
    if not result.trace:
        yield 0, "No LP was solved, so there are no rounds to explain."
    notation = Notation(result.problem, EXPLAINED_TERMS)
    rounds = sample_rounds(result.trace, EXPLAINED_ROUNDS)
    if len(rounds) < len(result.trace):
        yield 0, f"This is a large problem: {len(rounds)} of its {len(result.trace)} rounds follow."
    for round in rounds:
        yield 0, f"Round {round.number}: {headline(round)}"
        if round.snapshot and round.bound is not None:
            yield from _solution_lines(round.snapshot, notation)
        yield from ((1, sentence) for sentence in consequences(round, result))
        yield from _cut_lines(round, notation)


def _solution_lines(snapshot: Snapshot, notation: Notation) -> Iterator[Line]:
    is_fractional = fractional(snapshot)
    for name, which in ("Whole", ~is_fractional), ("Fractional", is_fractional):
        if which.any():
            yield 1, f"{name}: {notation.values(snapshot, which)}"


def _cut_lines(round: Round, notation: Notation) -> Iterator[Line]:
    if round.snapshot is None:
        return
    for cut in round.snapshot.cuts[:EXPLAINED_CUTS]:
        written = notation.inequality(cut, round.snapshot)
        teeth = f", teeth T = {{{written.teeth}}}" * bool(written.teeth)
        yield 1, f"{written.name} with handle W = {{{written.handle}}}{teeth}, from {cut.source}"
        yield 2, written.formula
        yield 2, f"Here {written.violation}."
    if (left_out := len(round.snapshot.cuts) - EXPLAINED_CUTS) > 0:
        yield 1, f"And {counted(left_out, 'more blossom')}."


def _ending(round: Round, result: Result) -> str:
    if result.status != "optimal":
        return f"Stopped ({result.stopped}). " * bool(result.stopped) + result.message
    if isinstance(result, ConstrainedResult):
        proof = f"The tree proves {result.objective} optimal, in exact arithmetic."
        return f"{proof} {result.message}" if result.trusted else proof
    proof = f"The duals prove {result.objective} optimal, in exact arithmetic."
    return "The bound meets an integer solution. " * bool(round.fractional_edges) + proof


def _listing(first: list[str], total: int) -> str:
    return ", ".join(first) + f" and {total - len(first):,} more" * (total > len(first))
