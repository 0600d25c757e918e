"""Saying in a sentence, in the user's labels, what a Farkas ray shows."""

from typing import Any

import numpy as np

from cutplane.model.graphs.graph import EdgeList
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import Certificate
from cutplane.verify.handles import Handles

NAMED = 6  # vertices named in a list, before the rest are counted


def explain_infeasible(problem: Problem, ray: Certificate) -> str:
    """Return the simplest true reason that can be read from the problem and the ray."""
    if ray.cardinality_dual:
        side = "many" if ray.cardinality_dual < 0 else "few"
        return (
            f"The degree bounds allow no solution with as {side} as {_edges(problem.cardinality)}."
        )
    if reason := _unequal_sides(problem):
        return reason
    needy = (ray.vertex_duals < 0) & (problem.lower_degrees > 0)
    if isinstance(problem.graph, EdgeList):
        reason = _short_vertex(problem) or _short_set(problem, needy)
        if reason:
            return reason
    return _odd_sets(problem, ray, needy)


def explain_forced(problem: Problem, ray: Certificate) -> str:
    """Return the reason why a problem with forced edges is infeasible."""
    rest = problem.remainder()
    if len(over := np.flatnonzero(rest.upper_degrees < 0)):
        return f"The forced edges alone exceed the b of {named(problem, over)}."
    if (rest.cardinality or 0) < 0:
        return f"The forced edges alone are more than {_edges(problem.cardinality)}."
    return (
        f"No solution has all the forced edges. With them in place: {explain_infeasible(rest, ray)}"
    )


def _unequal_sides(problem: Problem) -> str:
    """Return the reason if every edge joins a row to a column, and one side needs too many."""
    kinds = np.array([isinstance(v, tuple) and len(v) == 2 and v[0] for v in problem.vertices], "O")
    rows, columns = kinds == "row", kinds == "column"
    if not (rows.any() and columns.any() and (rows | columns).all()):
        return ""
    if isinstance(graph := problem.graph, EdgeList):
        if (rows[graph.tail] == rows[graph.head]).any():
            return ""
    elif graph.pairs.rows != rows.sum() or not rows[: rows.sum()].all():
        return ""
    for name, side, other_name, other in (
        ("row", rows, "column", columns),
        ("column", columns, "row", rows),
    ):
        need, room = problem.lower_degrees[side].sum(), sum(problem.upper_degrees[other].tolist())
        if need > room:
            advice = " For the best of the largest matchings, use --max-cardinality instead."
            return (
                f"The two sides differ: the {name}s need {_edges(need)}, but the {other_name}s "
                f"allow only {room}.{advice * problem.perfect}"
            )
    return ""


def _short_vertex(problem: Problem) -> str:
    instance = problem.instance()
    room = np.minimum(instance.capacity, instance.implied_capacity()).astype(float)
    most = np.bincount(np.append(instance.tail, instance.head), np.tile(room, 2), problem.n)
    for vertex in np.flatnonzero(most < instance.lower)[:1]:
        has = f"its edges can give it only {most[vertex]:.0f}"
        if vertex not in instance.tail and vertex not in instance.head:
            has = "it has none"
        return f"{named(problem, [vertex])} needs {_edges(instance.lower[vertex])}, and {has}."
    return ""


def _short_set(problem: Problem, needy: Any) -> str:
    """Return the reason if a set needs more than its edges and neighbours give (Hall)."""
    (tail, head), capacity = problem.graph.ends(), problem.capacities().astype(float)
    inside = 2 * capacity[needy[tail] & needy[head]].sum()
    leaving = needy[tail] != needy[head]
    offered = np.bincount(np.where(needy[tail], head, tail)[leaving], capacity[leaving], problem.n)
    neighbors = np.flatnonzero(offered)
    allowed = np.minimum(offered, problem.upper_degrees).sum()
    need = problem.lower_degrees[needy].sum()
    if need <= inside + allowed or not len(neighbors):
        return ""
    who = "neighbour {} allows" if len(neighbors) == 1 else "neighbours {} allow"
    among = f", with {inside:.0f} more from edges among themselves" if inside else ""
    return (
        f"{named(problem, np.flatnonzero(needy))} need {_edges(need)} between them, "
        f"and their only {who.format(named(problem, neighbors))} {allowed:.0f}{among}."
    )


def _odd_sets(problem: Problem, ray: Certificate, needy: Any) -> str:
    """Return the reason that each odd set needs an edge to outside, with too few there (Tutte)."""
    forest = ray.blossoms
    handles = Handles(forest, problem.n)
    positive = forest.duals > 0
    outermost = np.flatnonzero(positive & (handles.totals_around(positive * 1)[:-1] == 1))
    sets = [np.sort(handles.vertex[handles.start[i] :][: handles.size[i]]) for i in outermost]
    blockers = np.flatnonzero((ray.vertex_duals > 0) & (problem.upper_degrees < UNBOUNDED))
    if len(sets) == 1 and np.array_equal(sets[0], np.flatnonzero(needy)) and not len(blockers):
        need = problem.lower_degrees[needy].sum()
        if need % 2 and need == problem.upper_degrees[needy].sum() and not _teeth(ray):
            return (
                f"The degrees of {named(problem, sets[0])} must add up to {need}, which is odd, "
                "but every edge that they can use adds 2."
            )
    reason = f"The lower bounds of {named(problem, np.flatnonzero(needy))} cannot all be met"
    if len(blockers):
        allowed = _edges(problem.upper_degrees[blockers].sum())
        reason += f" with at most {allowed} at {named(problem, blockers)}"
    if not sets:
        return f"{reason}, within the capacities."
    shown = [f"{{{named(problem, vertices)}}}" for vertices in sets[:3]]
    more = f" and {len(sets) - 3} more" if len(sets) > 3 else ""
    return f"{reason}: parity leaves a degree unfilled in each of {', '.join(shown)}{more}."


def _teeth(ray: Certificate) -> bool:
    return bool(len(ray.blossoms.saturated) or len(ray.blossoms.edge_flips))


def _edges(count: Any) -> str:
    return "1 edge" if count == 1 else f"{count} edges"


def named(problem: Any, vertices: Any) -> str:
    """Return the labels of some vertices of a problem or a network, as a sentence lists them."""
    labels = (problem.vertices[vertex] for vertex in vertices[:NAMED])
    names = [
        " ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in labels
    ]
    if len(vertices) > NAMED:
        names.append(f"{len(vertices) - NAMED} more")
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
