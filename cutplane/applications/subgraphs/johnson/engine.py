"""The search's answer, as a solution of `fewest_artificials` with the duals of Theorem 8."""

import numpy as np

from cutplane.applications.subgraphs.johnson.forest import MORE, Cluster, End, Move
from cutplane.applications.subgraphs.johnson.search import Search
from cutplane.model.deadline import Deadline
from cutplane.model.problems.problem import Problem
from cutplane.model.results.certificate import BlossomForest, Certificate
from cutplane.model.results.result import Outcome


def run(problem: Problem, deadline: Deadline) -> Outcome:
    search = Search(problem)
    finished = search.run(deadline)
    x, y, _ = np.split(np.array(search.value, np.int64), [problem.m, problem.m + problem.n])
    solution = np.append(x, y[problem.lower_degrees > 0])
    if not finished:
        return Outcome("limit", solution, counts=dict(search.counts))
    return Outcome("optimal", solution, _certificate(search), dict(search.counts))


def _certificate(search: Search) -> Certificate:
    """ρ is 1 on V₁ and -1 on V₃, and each cluster's inequality (Lemma 13) has the multiplier 2.

    A certificate is of the maximising form, so it holds -ρ.
    """
    forest, rho = search.forest, np.zeros(search.n + 1, np.int64)
    for v in forest.entry:
        rho[v] = 1 if End(v, MORE) in forest.labels else -1
    clusters = list(dict.fromkeys(forest.cluster.values()))
    members = [(i, v) for i, cluster in enumerate(clusters) for v in cluster.members]
    teeth = [(i, e) for i, cluster in enumerate(clusters) for e in _teeth(search, cluster)]
    inequalities = BlossomForest(
        duals=np.full(len(clusters), 2, np.int64),
        parent=np.full(len(clusters), -1, np.int64),
        members=np.array(members, np.int64).reshape(-1, 2),
        edge_flips=np.array(teeth, np.int64).reshape(-1, 2),
    )
    return Certificate(-rho, inequalities)


def _teeth(search: Search, cluster: Cluster) -> list[int]:
    """The edges of E₀ that leave the cluster: those that are full, once the stem has moved."""
    forest = search.forest
    stem = forest.move_into(cluster.base)
    return [
        edge
        for v in cluster.members
        for edge, neighbour in search.incident[v]
        if forest.cluster.get(neighbour) is not cluster
        and (stem.sign == MORE if edge == stem.variable else not search.room(Move(edge, MORE)))
    ]
