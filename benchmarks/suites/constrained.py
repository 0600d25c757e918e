"""Branch and cut against plain HiGHS, on matchings with side constraints."""

from collections.abc import Callable, Iterator
from functools import partial
from math import comb
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, csr_array

import cutplane
from benchmarks.harness import Contender, Measurement, Row, Target, timed
from benchmarks.peers import scip
from cutplane.extend import Constraint, solve_constrained

LIMIT, SHORT_LIMIT = 60, 12


def matching(n: int, seed: int) -> cutplane.Problem:
    points = np.random.default_rng(seed).random((n, 2)) * 1e4
    return cutplane.Problem.from_points(points, "EUC_2D", neighbors=10, sense="min", perfect=True)


def budget(n: int, seed: int) -> tuple[cutplane.Problem, list[Constraint]]:
    """A second, random cost, of which 70% of what the best matching spends is allowed."""
    problem = matching(n, seed)
    cost = np.random.default_rng(seed).integers(1, 100, problem.m)
    spent = cost @ cutplane.solve(problem, "primal-dual").x
    return problem, [Constraint(cost, at_most=int(0.7 * spent))]


def count(n: int, seed: int) -> tuple[cutplane.Problem, list[Constraint]]:
    """A fifth of the edges are red, and exactly a third of those used must be."""
    problem = matching(n, seed)
    red = np.random.default_rng(seed).random(problem.m) < 0.2
    return problem, [Constraint(red, at_least=n // 6, at_most=n // 6)]


def conflicts(n: int, seed: int, pairs: int = 2000) -> tuple[cutplane.Problem, list[Constraint]]:
    """Pairs of the shorter half of the edges, of which at most one may be used."""
    problem, rng = matching(n, seed), np.random.default_rng(seed)
    short = np.argsort(problem.weights)[: problem.m // 2]
    chosen = (rng.choice(short, 2, replace=False).tolist() for _ in range(pairs))
    return problem, [Constraint(dict.fromkeys(pair, 1), at_most=1) for pair in chosen]


def random_conflicts(n: int, seed: int, pairs: int) -> tuple[cutplane.Problem, list[Constraint]]:
    """A maximum matching of 5n random edges, in which distinct random pairs are in conflict."""
    rng, m = np.random.default_rng(seed), 5 * n
    edges, opposed = (
        np.column_stack(np.triu_indices(size, 1))[rng.choice(comb(size, 2), count, replace=False)]
        for size, count in ((n, m), (m, pairs))
    )
    problem = cutplane.Problem.from_indices(range(n), *edges.T, rng.integers(1, 100, m))
    return problem, [Constraint(dict.fromkeys(pair, 1), at_most=1) for pair in opposed.tolist()]


def plain_highs(given: Any, limit: float) -> Any:
    problem, constraints = given
    ends, edges = np.ravel(problem.edges), np.repeat(np.arange(problem.m), 2)
    degrees = coo_array((np.ones(len(ends)), (ends, edges)), shape=(problem.n, problem.m))
    rows = np.zeros((len(constraints), problem.m))
    for row, constraint in zip(rows, constraints, strict=True):
        entries = constraint.coefficients
        row[list(entries) if isinstance(entries, dict) else slice(None)] = (
            list(entries.values()) if isinstance(entries, dict) else entries
        )
    sides = [[each.at_least for each in constraints], [each.at_most for each in constraints]]
    return milp(
        -problem.sign * problem.weights,
        constraints=[
            LinearConstraint(degrees, problem.lower_degrees, problem.upper_degrees),
            LinearConstraint(csr_array(rows), *sides),
        ],
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0, "time_limit": limit},
    )


def by_highs(given: Any) -> int | str:
    found = plain_highs(given, LIMIT)
    return -given[0].sign * round(found.fun) if found.success else "limit"


def best_found(name: str, function: Any) -> Contender:
    return Contender(name, lambda given: Measurement(function(given)))


def over_seeds(contender: Contender, combined: Callable[[list[float]], float]) -> Contender:
    """The contender on a list of problems, with its times combined and its objectives listed."""

    def measure(problems: list[Any]) -> Measurement:
        wall, objectives, cpu = map(list, zip(*map(contender.measure, problems), strict=True))
        found = "limit" if "limit" in objectives else str(objectives)
        return Measurement(combined(wall), found, combined(cpu))

    return Contender(contender.name, measure)


def seeded(make: Callable[..., Any], n: int, seeds: int, **named: int) -> list[Any]:
    return [make(n, seed, **named) for seed in range(seeds)]


def rows(quick: bool) -> Iterator[Row]:
    ours = timed("branch and cut", lambda given: solve_constrained(*given, time_limit=LIMIT))
    highs = timed("HiGHS", by_highs)
    n, seeds = (16, 2) if quick else (60, 5)
    for pairs in 15 * n // 2, 15 * n, 30 * n:
        name = f"{pairs:,} random conflicts, {n} vertices, sum of {seeds} seeds"
        make = partial(seeded, random_conflicts, n, seeds, pairs=pairs)
        yield Row(name, make, over_seeds(ours, sum), [over_seeds(highs, sum)], Target(0.5))
    n, seeds = (60, 2) if quick else (500, 12)
    name, make = (
        f"One budget, {n} points, worst of {seeds} seeds",
        partial(seeded, budget, n, seeds),
    )
    yield Row(name, make, over_seeds(ours, max), [over_seeds(highs, max)], Target(1))
    sizes = [(60, 0)] if quick else [(500, 0), (500, 1), (500, 2), (2000, 0), (2000, 1)]
    for kind in budget, count:
        for n, seed in sizes:
            name, make = f"One {kind.__name__}, {n:,} points, seed {seed}", partial(kind, n, seed)
            yield Row(name, make, ours, [highs], Target(1))
    n, pairs, limit = (60, 40, 1) if quick else (500, 2000, SHORT_LIMIT)
    ours = best_found("branch and cut", lambda g: solve_constrained(*g, time_limit=limit).objective)
    peer = best_found("HiGHS", lambda given: plain_highs(given, limit).fun)
    for seed in range(1 if quick else 2):
        name = f"{pairs:,} conflicts, {n} points, seed {seed}, best after {limit} s"
        yield Row(name, partial(conflicts, n, seed, pairs), ours, [peer], Target(1.01), unit="long")
    ours, peer = (
        timed(name, partial(scip.matching, limit=LIMIT, blossoms=blossoms))
        for name, blossoms in (("SCIP with blossoms", True), ("SCIP alone", False))
    )
    for n, seed in sizes[:3]:
        yield Row(
            f"SCIP, one budget, {n} points, seed {seed}", partial(budget, n, seed), ours, [peer]
        )
