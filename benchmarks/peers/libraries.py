"""The peers that run in Python. Building their graphs is not timed."""

from collections.abc import Callable, Iterable
from importlib.util import find_spec

from benchmarks.harness import Contender, Measurement, Skipped, method, stopwatch
from benchmarks.peers.plain import plain_matching
from cutplane.model.problems.problem import Problem

Gains = dict[tuple[int, int], int]
Solver = Callable[[], Iterable[tuple[int, int]]]


def _library(name: str, prepare: Callable[[int, Gains, bool], Solver]) -> Contender:
    def measure(problem: Problem) -> Measurement:
        if find_spec(name) is None:
            raise Skipped("not installed")
        plain = plain_matching(problem)
        gains: Gains = {}
        for u, v, gain in plain.edges.tolist():
            pair = min(u, v), max(u, v)
            gains[pair] = max(gain, gains.get(pair, gain))
        solver, pairs = prepare(plain.n, gains, plain.perfect), list[tuple[int, int]]()
        taken = stopwatch(lambda: pairs.extend(solver()))
        total = sum(gains[min(pair), max(pair)] for pair in pairs)
        feasible = not plain.perfect or 2 * len(pairs) == plain.n
        return taken._replace(objective=plain.objective(total if feasible else None))

    return Contender(name, measure)


def _networkx(n: int, gains: Gains, perfect: bool) -> Solver:
    import networkx

    graph = networkx.Graph((u, v, {"weight": gain}) for (u, v), gain in gains.items())
    return lambda: networkx.max_weight_matching(graph, maxcardinality=perfect)


def _rustworkx(n: int, gains: Gains, perfect: bool) -> Solver:
    import rustworkx

    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(n))
    graph.add_edges_from([(u, v, gain) for (u, v), gain in gains.items()])
    return lambda: rustworkx.max_weight_matching(graph, max_cardinality=perfect, weight_fn=int)


NETWORKX = _library("networkx", _networkx)
RUSTWORKX = _library("rustworkx", _rustworkx)
MIP = method("mip", time_limit=60)
