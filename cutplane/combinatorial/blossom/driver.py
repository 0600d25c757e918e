"""One run of the search, from a start to an outcome."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cutplane.combinatorial.arithmetic import NARROW, NARROW_LIMIT, Arithmetic, exactly
from cutplane.combinatorial.blossom import (
    export,
    factor,
    greedy,
    nesting,
    residual,
    search,
    warm_start,
)
from cutplane.combinatorial.blossom.factor import SCALE
from cutplane.combinatorial.blossom.parallel import search_halves
from cutplane.model.arrays import BigInts, Ints, magnitude
from cutplane.model.deadline import Deadline
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.instance import Instance
from cutplane.model.results.result import Outcome

HALVED_LIMIT = 2**52  # of a cost or dual, so that the whole search still starts within its limit


class Start(NamedTuple):
    """Even duals, in the sense of a `Certificate`, and counts for the edges that they leave tight.

    The duals must cover the gain of each edge without a capacity, and be at most 0 at each
    vertex without an upper bound. Nothing is asked of the degrees of ``x``.
    """

    x: Ints
    vertex_duals: BigInts
    cardinality_dual: int = 0


@dataclass(frozen=True, eq=False)
class Resumable(Outcome):
    """An outcome with the search's last state, which nothing changes. A pickle leaves that out."""

    state: Any = field(default=None, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Outcome, (self.status, self.x, self.certificate, self.counts, self.message)


def run_search(
    instance: Instance, start: Start | None, deadline: Deadline, budget: float = math.inf
) -> Outcome:
    """Solve in 64-bit integers if they suffice, and otherwise again in Python's.

    Passing the ``budget`` of augmentations has the same effect as passing the deadline.
    """
    price = _least_price(instance) if start is None else start.cardinality_dual
    least, most = (int(instance.gain.min()), int(instance.gain.max())) if instance.m else (0, 0)
    largest = SCALE * max(most, -least) + abs(price)
    if start is not None:
        largest = max(largest, magnitude(start.vertex_duals))

    def attempt(arithmetic: Arithmetic) -> Outcome:
        load = arithmetic.load
        graph = load(residual).ResidualGraph(load(factor).FactorProblem(instance, price, None))
        graph.connect()
        first = load(greedy).Greedy(graph)
        if start is None:
            first.start_cold()
        else:
            first.start_from(start.x, arithmetic.array(start.vertex_duals))
        first.run(least == most)  # among equal gains, those with the least choice choose first
        state = load(nesting).Nesting(graph)
        state.start(first.y)
        narrow = arithmetic is NARROW and largest < HALVED_LIMIT
        halves = search_halves(state, deadline, budget) if narrow else []
        return _finish(state, arithmetic, deadline, budget, halves)

    # The search must start within a quarter of the 64-bit limit, after the greedy start has
    # perhaps doubled the duals. `exactly` allows for a factor of two itself.
    return exactly(4 * largest, attempt)


def resume(
    instance: Instance, previous: Outcome, deadline: Deadline, budget: float
) -> Outcome | None:
    """Go on from an earlier outcome. Return None if it is of no use, or passes the ``budget``."""
    if not isinstance(previous, Resumable) or not isinstance(previous.state, nesting.Nesting):
        return None
    earlier = previous.state.graph.factor
    priced = earlier.instance.cardinality is not None
    if instance.n != earlier.instance.n or (priced and instance.cardinality is None):
        return None
    if 8 * (SCALE * magnitude(instance.gain) + abs(earlier.price)) > NARROW_LIMIT:
        return None
    changed = factor.FactorProblem(instance, earlier.price, earlier)
    if not changed.extends(earlier):
        return None
    warm = warm_start.WarmStart(changed, previous.state)
    if not warm.run():
        return None
    try:
        outcome = _finish(warm.nesting, NARROW, deadline, budget)
    except OverflowError:
        return None
    return None if outcome.status == "limit" and not deadline.expired() else outcome


def _least_price(instance: Instance) -> int:
    """Return what an edge must cost, where only a cardinality keeps it from endless use."""
    if instance.cardinality is None or instance.upper.max(initial=0) < UNBOUNDED:
        return 0
    unbounded = instance.upper == UNBOUNDED
    free = unbounded[instance.tail] & unbounded[instance.head] & (instance.capacity == UNBOUNDED)
    return SCALE * int(instance.gain[free].max(initial=0))


def _finish(
    state: Any,
    arithmetic: Arithmetic,
    deadline: Deadline,
    budget: float,
    halves: Sequence[dict[str, int]] = (),
) -> Outcome:
    """Run the search from a state that keeps the invariant, and export its outcome."""
    instance = state.graph.factor.instance
    trees = arithmetic.load(search).Search(state)
    status = trees.run(deadline, budget)
    if status == "optimal" and instance.cardinality is not None:
        # Each edge fewer is two more units of slack. The sink's deficiency stays even, so it
        # never enters a blossom, and its dual is the price of an edge.
        trees.fix_sink(2 * (state.graph.cardinality() - instance.cardinality))
        status = trees.run(deadline, budget)
    counts = trees.counts()
    for half in halves:
        counts = {name: count + half[name] for name, count in counts.items()}
    del trees  # its tables can go before the certificate's are made
    exported = arithmetic.load(export).Export(state, status == "infeasible")
    x = exported.solution()
    solved = status == "optimal" or (status == "limit" and _is_feasible(instance, x))
    return Resumable(status, x if solved else None, exported.certificate(), counts, state=state)


def _is_feasible(instance: Instance, x: Ints) -> bool:
    degrees = instance.degrees(x)
    within = ((instance.lower <= degrees) & (degrees <= instance.upper)).all()
    return bool(within) and instance.cardinality in (None, x.sum())
