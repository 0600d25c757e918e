"""Ranking, ranges and the bottleneck against one cold solve; and floats against integers."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.harness import Contender, Row, Target, timed
from cutplane import Problem, applications, solve
from cutplane.study.families import uniform_points

KINDS: dict[str, dict[str, Any]] = {
    "minimum perfect": {"sense": "min", "perfect": True},
    "maximum": {"sense": "max"},
    "minimum 2-factor": {"sense": "min", "perfect": True, "b": 2},
}


def unjudged(name: str, function: Any) -> Contender:
    """The two sides answer different questions, so there is no objective to compare."""

    def run(subject: Any) -> None:
        function(subject)

    return timed(name, run)


def ranges(problem: Problem) -> None:
    applications.sensitivity(solve(problem, "primal-dual"), progress=False)


def on_points(n: int, metric: str, neighbors: int | None, **settings: Any) -> Problem:
    return Problem.from_points(uniform_points(n), metric, neighbors, **settings)


def points(n: int, neighbors: int | None) -> dict[str, Problem]:
    return {
        metric: on_points(n, metric, neighbors, **KINDS["minimum perfect"])
        for metric in ("euclidean", "EUC_2D")
    }


def rows(quick: bool) -> Iterator[Row]:
    n, k = (60, 5) if quick else (2000, 100)
    methods = "cutting-plane", "primal-dual"
    cold = [unjudged("one solve", partial(solve, method="primal-dual"))]
    best = unjudged("k_best", partial(applications.k_best, k=k))
    every, worst = unjudged("ranges", ranges), unjudged("bottleneck", applications.bottleneck)
    for kind, settings in KINDS.items():
        sparse = partial(on_points, n, "EUC_2D", 10, **settings)
        yield Row(f"The {k} best, {n:,} points, {kind}", sparse, best, cold, Target(200))
        yield Row(f"All ranges, {n:,} points, {kind}", sparse, every, cold, Target(300))
    complete = partial(on_points, n, "EUC_2D", None, **KINDS["minimum perfect"])
    yield Row(f"The {k} best, {n:,} points, all pairs", complete, best, cold)
    yield Row(f"Bottleneck, minimizing, {n:,} points, all pairs", complete, worst, cold)
    for metric in "EUC_2D", "euclidean":
        title = f"Bottleneck, maximizing, {5 * n // 2:,} points, all pairs, {metric}"
        longest = partial(on_points, 5 * n // 2, metric, None, perfect=True)
        yield Row(title, longest, worst, cold, Target(10))
    for name, size in zip(methods, (2 * n, 25 * n), strict=True):
        floats, whole = (
            unjudged(metric, lambda both, metric=metric, name=name: solve(both[metric], name))
            for metric in ("euclidean", "EUC_2D")
        )
        for neighbors, kind in (10, "10 neighbours"), (None, "all pairs"):
            title = f"Floats against integers, {name}, {size:,} points, {kind}"
            yield Row(title, partial(points, size, neighbors), floats, [whole])
