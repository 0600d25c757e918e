"""Problems and runs in a few words, for the terminal and the report alike."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from cutplane.model.arrays import Ints
from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.results.trace import Round
from cutplane.model.wording import counted


def describe_problem(problem: Problem, neighbors: int | None = None) -> str:
    """Describe a problem, as in "minimum-weight perfect matching; 6 vertices, 15 edges"."""
    capacity = np.atleast_1d(np.minimum(problem.capacity, UNBOUNDED)).astype(np.int64)
    is_matching = bool((problem.upper_degrees == 1).all())
    kind = "perfect " * problem.perfect + ("matching" if is_matching else "b-matching")
    terms = [f"{problem.sense}imum-weight {kind}"]
    if not is_matching:
        terms.append(f"b = {_span(problem.upper_degrees)}")
    if problem.lower_degrees.any() and not problem.perfect:
        terms.append(f"lower = {_span(problem.lower_degrees)}")
    if not is_matching or (capacity != 1).any():
        terms.append(f"capacity = {_span(capacity)}")
    if problem.max_cardinality:
        terms.append("among those with the most edges")
    if problem.cardinality is not None:
        terms.append(f"with exactly {counted(problem.cardinality, 'edge')}")
    for edges, word in (problem.force, "forced edge"), (problem.forbid, "forbidden edge"):
        terms += [counted(len(edges), word)] * bool(edges)
    size = f"{counted(problem.n, 'vertex', 'vertices')}, {counted(problem.m, 'edge')}"
    if neighbors is not None:
        size += f" (each vertex's {neighbors} nearest)"
    elif isinstance(problem.graph, CompleteGraph) and problem.graph.has_all_pairs:
        size += " (all pairs)"
    return f"{', '.join(terms)}; {size}"


def describe_status(result: Result) -> str:
    """Describe how a solve ended, as in "optimal" or "limit (time)"."""
    return result.status + f" ({result.stopped})" * bool(result.stopped)


def cuts_by_source(rounds: Iterable[Round]) -> Counter[str]:
    """Count the cuts that these rounds added, by the name of what found them."""
    total: Counter[str] = Counter()
    for round in rounds:
        total.update(round.sources)
    return total


def describe_sources(sources: Mapping[str, int]) -> str:
    """List the counts of cuts by source, the largest first.

    >>> describe_sources({"padberg-rao": 2, "moats": 1200})
    '1,200 from moats, 2 from padberg-rao'
    """
    return ", ".join(f"{count:,} from {name}" for name, count in Counter(sources).most_common())


def _span(counts: Ints) -> str:
    ends = sorted({int(counts.min()), int(counts.max())}) if len(counts) else [1]
    return " to ".join("inf" if count == UNBOUNDED else str(count) for count in ends)
