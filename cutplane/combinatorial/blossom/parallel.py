"""The first part of a large search, on the two halves of the graph at once.

Most augmenting paths are found by small trees, and where neighbours have close numbers, few of
those cross the middle. A vertex with an edge to the other half is on the *boundary*: it joins no
tree, and a tree that reaches it is given up. So neither search reads what the other writes, both
keep the invariant on the whole graph, and their outcome is the same on one core as on two.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from cutplane.combinatorial.blossom.search import Search
from cutplane.model.deadline import Deadline

MIN_VERTICES = 150_000  # below this, the time saved is small beside the work added
MAX_BOUNDARY = 0.1  # as a share of the vertices


def search_halves(nesting: Any, deadline: Deadline, budget: float) -> list[dict[str, int]]:
    """Search two halves of a state with no blossoms, if that pays. Return each one's counts."""
    n = nesting.graph.factor.instance.n
    on_boundary = None if n < MIN_VERTICES else nesting.graph.boundary(n // 2, MAX_BOUNDARY * n)
    if on_boundary is None:
        return []
    low, high = nesting.half(0), nesting.half(1)
    searches = [Search(low, (0, n // 2, on_boundary)), Search(high, (n // 2, n, on_boundary))]
    shared = Deadline(within=deadline)
    with ThreadPoolExecutor(1) as pool:
        try:
            other = pool.submit(searches[1].run, shared, budget)
            searches[0].run(shared, budget)
            other.result()
        finally:
            shared.stop()
    nesting.join(low, high, n // 2)
    return [search.counts() for search in searches]
