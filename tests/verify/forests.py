"""Random certificates, and their meaning worked out the slow way."""

from fractions import Fraction

import numpy as np

from cutplane.model.results.certificate import BlossomForest, Certificate


def random_certificate(problem, rng, size=20):
    """Several overlapping trees of blossoms, with every kind of tooth and flip."""
    handles, parent, members = [], [], []
    for _ in range(rng.integers(4)):
        free, roots = rng.permutation(problem.n).tolist(), []
        while free and rng.random() < 0.9:
            own = [free.pop() for _ in range(min(rng.integers(4), len(free)))]
            parts = [root for root in roots if rng.random() < 0.6]
            if own or parts:
                for part in parts:
                    parent[part] = len(handles)
                members += [(len(handles), vertex) for vertex in own]
                roots = [root for root in roots if root not in parts] + [len(handles)]
                handles.append(set(own).union(*(handles[part] for part in parts)))
                parent.append(-1)
    ends = list(zip(*problem.graph.ends(), strict=True))
    leaving = [
        (i, e)
        for i, w in enumerate(handles)
        for e, (u, v) in enumerate(ends)
        if (u in w) != (v in w)
    ]
    inside = [(i, vertex) for i, handle in enumerate(handles) for vertex in handle]

    def pairs(rows, share=0.2):
        return np.array([row for row in rows if rng.random() < share], np.int64).reshape(-1, 2)

    def numbers(low, count):
        return rng.integers(low, 20, count).astype(object if size > 2**50 else int) * (size // 20)

    forest = BlossomForest(
        duals=numbers(0, len(handles)),
        parent=np.array(parent, np.int64),
        members=pairs(members, 1),
        saturated=np.flatnonzero(rng.random(problem.m) < 0.3),
        at_lower=np.flatnonzero(rng.random(problem.n) < 0.3),
        edge_flips=pairs(leaving),
        vertex_flips=pairs(inside),
    )
    return Certificate(numbers(-19, problem.n), forest, Fraction(3, 7)), handles


def written_out(problem, certificate, handles):
    """Each edge's price, and each blossom's right-hand side."""
    forest, duals = certificate.blossoms, certificate.vertex_duals.tolist()
    ends = list(zip(*problem.graph.ends(), strict=True))
    prices, sides = [duals[u] + duals[v] for u, v in ends], []
    for i, handle in enumerate(handles):
        teeth = {e for e in forest.saturated if (ends[e][0] in handle) != (ends[e][1] in handle)}
        teeth ^= {e for blossom, e in forest.edge_flips if blossom == i}
        slack = handle & set(forest.at_lower) ^ {v for j, v in forest.vertex_flips if j == i}
        for e, (u, v) in enumerate(ends):
            coefficient = (u in handle and v in handle) + (e in teeth) - (u in slack) - (v in slack)
            prices[e] += int(forest.duals[i]) * coefficient
        total = sum(problem.upper_degrees[v] for v in handle - slack)
        total += sum(problem.capacities()[e] for e in teeth)
        sides.append((total - sum(problem.lower_degrees[v] for v in slack)) // 2)
    return prices, sides
