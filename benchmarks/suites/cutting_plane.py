"""The cutting-plane loop against the peers, and both methods on complete graphs."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any
from unittest.mock import patch

import highspy
import numpy as np

from benchmarks import graphs
from benchmarks.harness import Contender, Measurement, Row, Target, method, shared_file, stopwatch
from benchmarks.peers.lemon import LEMON
from benchmarks.peers.libraries import MIP, RUSTWORKX
from cutplane import Problem, Result, Solver, read, solve
from cutplane.backends import Highs
from cutplane.study.families import clustered_points, random_graph, uniform_points

LOOP, PRIMAL_DUAL = method("cutting-plane"), method("primal-dual")
LIMITED = method("cutting-plane", time_limit=300)
PERFECT: dict[str, Any] = {"sense": "min", "perfect": True}


def geometric(n: int, seed: int, **options: Any) -> Problem:
    return Problem.from_points(uniform_points(n, seed=seed), "EUC_2D", 10, **options)


def complete(family: Callable[..., Any], n: int, seed: int) -> Problem:
    return Problem.from_points(family(n, seed=seed), "EUC_2D", **PERFECT)


def random(n: int, seed: int) -> Problem:
    edges, weights = random_graph(n, n * 11 // 2, seed=seed, max_weight=10**6)
    return Problem.from_indices(range(n), edges[:, 0], edges[:, 1], weights)


def lattice_factor(n: int, seed: int) -> Problem:
    """A 2-factor on all pairs of a square lattice that lacks a sixth of its points."""
    side = int(1.1 * np.sqrt(n))
    cells = np.random.default_rng(seed).choice(side * side, n, replace=False)
    return Problem.from_points(
        100 * np.column_stack(np.divmod(cells, side)), "EUC_2D", b=2, **PERFECT
    )


def tied_factor(n: int, seed: int) -> Problem:
    """A 2-factor on a listed matrix of city-block distances, which round to about 0 to 24."""
    points, (tail, head) = uniform_points(n, seed, 12), np.triu_indices(n, 1)
    weights = np.abs(points[tail] - points[head]).sum(axis=1).round().astype(int)
    return Problem.from_indices(range(n), tail, head, weights, b=2, **PERFECT)


def nearly_perfect(n: int, seed: int) -> Problem:
    return geometric(n, seed, sense="min", cardinality=n // 2 - 1)


def equal_points(n: int, seed: int) -> Problem:
    """All pairs, with 25 points at the average site."""
    sites = np.random.default_rng(seed).integers(0, n // 25, n)
    return Problem.from_points(uniform_points(n // 25, seed)[sites], "EUC_2D", **PERFECT)


def odd_halves(n: int, seed: int) -> Problem:
    """Infeasible: two distant clouds, each with an odd number of points."""
    points = uniform_points(n, seed)
    points[: n // 2 | 1] += 5 * points.max()
    return Problem.from_points(points, "EUC_2D", 10, **PERFECT)


def tsplib(name: str) -> Problem:
    return read(shared_file(f"tsplib/{name}"), **PERFECT)


def _own_share(problem: Problem) -> Measurement:
    """The percentage of the run that is spent outside the LP back end."""
    result, seconds = _with_time_in(Highs, "solve", problem, "default")
    return Measurement(100 * (1 - seconds / result.seconds), result.objective)


def _against_highs(problem: Problem, options: str) -> Measurement:
    """The time of the run, over that inside HiGHS's ``run``. Editing its model counts as ours."""
    result, seconds = _with_time_in(highspy.Highs, "run", problem, options)
    return Measurement(result.seconds / seconds, result.objective)


def _with_time_in(owner: type, name: str, problem: Problem, options: str) -> tuple[Result, float]:
    """Return the loop's result, and the seconds that it spent in one method of a class."""
    spent, plain = [], getattr(owner, name)

    def timed(*arguments: Any) -> Any:
        started = time.perf_counter()
        answer = plain(*arguments)
        spent.append(time.perf_counter() - started)
        return answer

    with patch.object(owner, name, timed):
        return solve(problem, options=options), sum(spent)


def _count_rounds(problem: Problem) -> Measurement:
    result = solve(problem)
    return Measurement(len(result.trace), result.objective or result.status)


def _solve_and_weigh(make: Callable[[], Problem], name: str) -> Measurement:
    result = solve(make(), name, time_limit=600)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return Measurement(megabytes, result.objective if result.status == "optimal" else "limit")


def peak_memory(name: str) -> Contender:
    """The peak resident size of a fresh process that builds the problem and solves it."""

    def measure(make: Callable[[], Problem]) -> Measurement:
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            return pool.apply(_solve_and_weigh, (make, name))

    return Contender(name, measure)


def _changed(problem: Problem, in_use: bool, seed: int) -> Solver:
    """A solver that has solved the problem, after which 10 weights changed by up to a half.

    Most edges are not in use, and a change to one of those seldom matters. The hard case is that
    all 10 are in use, and grow by the full half.
    """
    solver, rng = Solver(problem), np.random.default_rng(seed)
    used = np.flatnonzero(solver.solve().x)
    edges = rng.choice(used if in_use else problem.m, 10, replace=False)
    weights = problem.weights[edges] * (1.5 if in_use else rng.uniform(0.5, 1.5, 10))
    solver.set_weights(dict(zip(edges.tolist(), weights.astype(int), strict=True)))
    return solver


def _resolve_row(n: int, in_use: bool, seed: int) -> Row:
    changed = partial(_changed, in_use=in_use, seed=seed)
    warm = Contender("Solver", lambda problem: stopwatch(changed(problem).solve))
    cold = Contender("cold solve", lambda problem: LOOP.measure(changed(problem).problem))
    name = f"Re-solve, {n:,} points, {'edges in use' if in_use else 'random edges'}, seed {seed}"
    return Row(name, partial(geometric, n, seed, **PERFECT), warm, [cold], Target(1 / 5))


def rows(quick: bool) -> Iterator[Row]:
    small, large = (100, 300) if quick else (1000, 10_000)
    for seed in range(1 if quick else 3):
        yield from _sparse_rows(small, large, seed)
        for n in 5 * small, 5 * large:
            make = partial(geometric, n, seed, **PERFECT)
            yield Row(f"Growth, {n:,} points, seed {seed}", make, LOOP, [PRIMAL_DUAL])
        yield from (_resolve_row(5 * small, in_use, seed) for in_use in (False, True))
    yield from _scale_rows(*((2000, 1) if quick else (100_000, 5)))
    yield from _overhead_rows(*((300, 600, 1) if quick else (8000, 30_000, 3)))
    yield from _rounds_rows(4 * small)
    if not quick:
        make = partial(tsplib, "pla33810.tsp")
        yield Row("The loop on pla33810.tsp", make, LOOP, [PRIMAL_DUAL], Target(15))
    under_2_gb = partial(Row, target=Target(plus=2000), unit="MB")
    make = partial(geometric, 5 * large, 0, **PERFECT)
    yield under_2_gb(f"Memory, {5 * large:,} points", lambda: make, peak_memory("cutting-plane"))
    for name in () if quick else ("d15112.tsp", "pla33810.tsp"):
        yield Row(
            name, partial(tsplib, name), PRIMAL_DUAL, [method("cutting-plane", time_limit=120)]
        )
        yield under_2_gb(f"Memory, {name}", partial(_deferred, name), peak_memory("primal-dual"))
    for seed in range(1 if quick else 3):
        for family in uniform_points, clustered_points:
            yield from _complete_rows(family, 2 * small, seed)


def _scale_rows(n: int, seeds: int) -> Iterator[Row]:
    """The loop where its late rounds are dear: on large graphs, and among ties."""
    for seed in range(seeds):
        make = partial(graphs.geometric, n, seed)
        yield Row(f"Scale, {n:,} points, seed {seed}", make, LIMITED, [LEMON], Target(8))
    tenth = Contender(
        "a tenth", lambda _: LOOP.measure(graphs.geometric(n // 10))._replace(objective=None)
    )
    yield Row(
        f"Scale, {n:,} points against a tenth",
        partial(graphs.geometric, n),
        LIMITED,
        [tenth],
        Target(15),
    )
    for family, ratio in ("Delaunay, tiny weights", 8), ("spin glass", 25):
        make = partial(graphs.FAMILIES[family], n)
        yield Row(f"Scale, {n:,} vertices, {family}", make, LIMITED, [LEMON], Target(ratio))
    for name, factor, size in (
        ("lattice", lattice_factor, n // 20),
        ("tied matrix", tied_factor, n // 100),
    ):
        make = partial(factor, size, 0)
        yield Row(f"2-factor, {name}, {size:,} vertices", make, LOOP, [PRIMAL_DUAL], Target(15))


def _overhead_rows(small: int, large: int, seeds: int) -> Iterator[Row]:
    """What the loop adds to the LP solver's time, and how far LP techniques alone go."""
    for options, n, ratio in ("pure", small, 1.4), ("default", large, 1.2):
        ours = Contender(options, partial(_against_highs, options=options))
        for seed in range(seeds):
            name = f"Over its time in HiGHS, {options}, {n:,} points, seed {seed}"
            make = partial(graphs.geometric, n, seed)
            yield Row(name, make, ours, target=Target(plus=ratio), unit="times")
    pure = method("cutting-plane", options="pure", time_limit=1800)
    yield Row(f"pure, {large:,} points", partial(graphs.geometric, large), pure, [LEMON])


def _rounds_rows(n: int) -> Iterator[Row]:
    rounds = Contender("cutting-plane", _count_rounds)
    for family in nearly_perfect, equal_points, odd_halves:
        name = f"Rounds, {family.__name__.replace('_', ' ')}, {n:,} points"
        yield Row(name, partial(family, n, 0), rounds, target=Target(plus=40), unit="rounds")


def _complete_rows(family: Callable[..., Any], n: int, seed: int) -> Iterator[Row]:
    """LEMON is given every edge, and is slow, so both rows share one run of it."""
    name = f"Complete, {n:,} {family.__name__.replace('_', ' ')}, seed {seed}"
    make = cache(partial(complete, family, n, seed))
    lemon = LEMON._replace(measure=cache(LEMON.measure))
    yield Row(name, make, LOOP, [lemon], Target(1))
    yield Row(name, make, PRIMAL_DUAL, [lemon], Target(1 / 5))


def _deferred(name: str) -> Callable[[], Problem]:
    shared_file(f"tsplib/{name}")  # skips the row here, and not in the other process
    return partial(tsplib, name)


def _sparse_rows(small: int, large: int, seed: int) -> Iterator[Row]:
    name = f"Minimum perfect, {small:,} points, seed {seed}"
    yield Row(name, partial(geometric, small, seed, **PERFECT), LOOP, [MIP], Target(1 / 10))
    for name, make, peer, ratio in [
        ("Minimum perfect, {} points", partial(geometric, **PERFECT), RUSTWORKX, 1 / 5),
        ("Maximum, random, {} vertices", random, LEMON, 5),
        ("Minimum 2-factor, {} points", partial(geometric, b=2, **PERFECT), LEMON, 10),
        ("Maximum b = 3, {} points", partial(geometric, b=3), LEMON, 10),
    ]:
        name, problem = f"{name.format(f'{large:,}')}, seed {seed}", partial(make, large, seed)
        yield Row(name, problem, LOOP, [peer], Target(ratio))
        if "points" in name:
            share = Contender("our own code", _own_share)
            yield Row(f"Share: {name}", problem, share, target=Target(plus=25), unit="%")
