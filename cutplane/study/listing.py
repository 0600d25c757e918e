"""A generated problem as text that other solvers read too."""

from collections.abc import Iterator

from cutplane.model.graphs.graph import CompleteGraph
from cutplane.model.problems.problem import Problem


def text_suffix(problem: Problem) -> str:
    return ".tsp" if isinstance(problem.graph, CompleteGraph) else ".dimacs"


def text_lines(problem: Problem, name: str) -> Iterator[str]:
    """Yield a problem as TSPLIB if it is points with integer coordinates, and else as DIMACS."""
    graph = problem.graph
    if isinstance(graph, CompleteGraph):
        yield f"NAME : {name}\nTYPE : TSP\nDIMENSION : {graph.n}\n"
        yield f"EDGE_WEIGHT_TYPE : {graph.metric.name}\nNODE_COORD_SECTION\n"
        for number, (x, y) in enumerate(graph.coordinates.T.astype(int).tolist(), 1):
            yield f"{number} {x} {y}\n"
        yield "EOF\n"
    else:
        yield f"c {name}\np edge {graph.n} {graph.m}\n"
        for (u, v), weight in zip(problem.edges, problem.weights.tolist(), strict=True):
            yield f"e {u} {v} {weight}\n"
