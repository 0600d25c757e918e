"""A cutting-plane method for minimum perfect matchings that takes polynomially many rounds.

Source: Chandrasekaran, Végh and Vempala, "The cutting plane method is polynomial for perfect
matchings", Mathematics of Operations Research 41 (2016). They break ties by powers of 2, which
floats cannot hold. Random integers are used here, so their bound on the rounds is not guaranteed.

Invariant: the LP's odd sets are a laminar family, and its optimum is half-integral, on disjoint
edges and odd cycles. So the cuts can be read off the support, with no cut tree.
"""

from dataclasses import replace

import networkx as nx
import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, hstack

import cutplane

NOISE, ZERO = 1024, 1e-4  # the number of tie-breaking values; the least dual that counts


def without_ties(problem, seed):
    """Return the problem with weights K·w + noise, and K, which exceeds any matching's noise."""
    is_matching = problem.perfect and (problem.upper_degrees == 1).all() and not problem.force
    scale, weights = NOISE * max(1, problem.n // 2), problem.weights
    are_short = weights.dtype.kind == "i" and np.abs(weights).max(initial=0) <= 2**43 // scale
    if not (is_matching and problem.sense == "min" and are_short and not problem.forbid):
        raise cutplane.NotApplicableError("it takes minimum perfect matchings on short integers")
    noise = np.random.default_rng(seed).integers(NOISE, size=problem.m)
    return problem.replace(weights=scale * weights + noise), scale


def extremal_dual(state, last):
    """Return the optimal dual nearest to the last one, by the sum of |change of S| / |S|.

    A dual maps the set S of each row x(δ(S)) ≥ 1 to its value. A vertex is a set of one.
    """
    problem, used = state.problem, state.x > 0
    tight = [row.blossom for row in state.rows if row.slack == 0]
    sets = [frozenset([vertex]) for vertex in problem.vertices] + [cut.handle for cut in tight]
    stars = state.lp.matrix[: problem.n]
    members = np.array([[vertex in each for vertex in problem.vertices] for each in sets], float)
    leaves = ((csr_array(members) @ stars) == 1).T.astype(float)  # edges with one end in a set
    before = np.array([last.get(each, 0) for each in sets])
    # The unknowns are each set's rise and its fall. Only a vertex's dual may be negative.
    change, room = hstack([leaves, -leaves], "csr"), problem.weights - leaves @ before
    falls = [(0, None)] * problem.n + [(0, max(value, 0)) for value in before[problem.n :]]
    cost, bounds = np.tile([1 / len(each) for each in sets], 2), [(0, None)] * len(sets) + falls
    found = linprog(cost, change[~used], room[~used], change[used], room[used], bounds)
    if not found.success:
        raise cutplane.SolverError("no dual fits x: the weights are too long for floats")
    rise, fall = np.split(found.x, 2)
    return dict(zip(sets, before + rise - fall, strict=True))


def solve(problem, time_limit=None, seed=0, watch=lambda state: None):
    """Return a minimum perfect matching, proved for the perturbed weights. ``watch`` sees LPs."""
    perturbed, scale = without_ties(problem, seed)
    options = cutplane.LoopOptions.preset("paper", separators=[])
    loop, dual = cutplane.Loop(perturbed, options, time_limit=time_limit), {}
    for state in loop:
        watch(state)
        if state.is_integral:
            continue
        if not np.allclose(2 * state.x, np.rint(2 * state.x), atol=ZERO):
            raise cutplane.SolverError("x is not half-integral: a tie is left; try another seed")
        dual = extremal_dual(state, dual)
        kept = {row.blossom.handle for row in state.rows if dual.get(row.blossom.handle, 0) > ZERO}
        state.drop([row for row in state.rows if row.blossom.handle not in kept])
        halves = nx.Graph(problem.pairs(np.flatnonzero(np.abs(state.x - 0.5) < ZERO)))
        cycles = [cycle for cycle in nx.connected_components(halves) if len(cycle) % 2]
        state.cuts = [problem.blossom(c.union(*(old for old in kept if old & c))) for c in cycles]
    result = loop.result
    objective, bound = (each and int(each // scale) for each in (result.objective, result.bound))
    return replace(result, problem=problem, objective=objective, bound=bound, certificate=None)


if __name__ == "__main__":
    points = np.random.default_rng(1).random((300, 2)) * 1000
    problem = cutplane.Problem.from_points(points, "EUC_2D", neighbors=8, sense="min", perfect=True)
    results = {"CVV": solve(problem), "paper": cutplane.solve(problem, options="paper")}
    for name, result in results.items():
        print(f"{name}: {result.status} {result.objective} after {len(result.trace)} rounds")
