"""Cliques, odd cycles and propagation in the conflict graph."""

import json
from collections import Counter
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import cutplane
from cutplane import InputError, Loop, Problem, VerificationError, verify
from cutplane.extend import Constraint, solve_constrained
from tests.helpers import random_points, random_problem, solutions

FIVE = Problem([(2 * at, 2 * at + 1) for at in range(5)], [10] * 5)  # no two edges meet


def pairs_of(pairs):
    return [Constraint(dict.fromkeys(pair, 1), at_most=1) for pair in pairs]


RING = pairs_of((at, (at + 1) % 5) for at in range(5))
ALL_PAIRS = pairs_of(combinations(range(5), 2))


def with_conflicts(n, seed, each=4, **settings):
    """A matching of 4n random edges, with ``each`` times as many pairs in conflict."""
    rng, edges = np.random.default_rng(seed), list(nx.gnm_random_graph(n, 4 * n, seed).edges)
    problem = Problem(edges, rng.integers(60, 100, len(edges)), **settings)
    pairs = [rng.choice(problem.m, 2, replace=False).tolist() for _ in range(each * problem.m)]
    return problem, pairs_of(pairs)


def small_case(seed):
    """Any kind of problem, under rows that exclude in every way, and some that nearly do."""
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, 14, 9, 2, infinite=False).replace(max_cardinality=False)
    if seed % 3:
        problem = problem.replace(perfect=False, lower=0, cardinality=None, b=1 + seed % 2)
        problem = problem.replace(sense="max", weights=rng.integers(5, 9, problem.m))
    if seed % 7 == 0:
        problem = problem.replace(force=np.flatnonzero(problem.capacities())[:1].tolist())
    forms = [
        *[([1, 1], None, 1)] * 12,
        ([1, 1, 1], None, 1),
        ([0.3, 0.4], None, 0.5),
        ([-2, -3], -3, None),
        ([1, 1], 1, 1),
        ([2, 5], None, 3),
        ([1, 2], None, 2),
        ([1, 1, -1], None, 1),
    ]
    constraints = []
    for at in rng.integers(len(forms), size=rng.integers(5, 15)):
        values, least, most = forms[at]
        edges = rng.permutation(problem.m).tolist()
        coefficients = dict(zip(edges, values, strict=False))
        constraints.append(Constraint(coefficients, at_least=least, at_most=most))
    return problem, constraints


def feasible(problem, constraints):
    matrix, sides = problem.rows(constraints)
    xs = solutions(problem, most=2)
    return xs[(xs @ matrix.T <= sides + 1e-9).all(axis=1)]


def sources(result):
    return sum((Counter(finished.sources) for finished in result.trace), Counter())


@pytest.mark.parametrize("seeds", [25, pytest.param(1500, marks=pytest.mark.slow)])
def test_each_family_against_enumeration(seeds):
    seen = Counter()
    for seed in range(seeds):
        problem, constraints = small_case(seed)
        xs = feasible(problem, constraints)
        for state in Loop(problem, constraints=constraints):
            matrix, sides = problem.rows(state.cuts)
            assert (xs @ matrix.T <= sides).all() and (matrix @ state.x > sides).all(), seed
        for cuts in "clique", "odd-cycle", "":
            result = solve_constrained(problem, constraints, cuts=cuts)
            verify(problem, result, constraints=constraints)
            assert result.proved and not result.trusted and (result.x is None) == (not len(xs))
            if len(xs):
                best = (problem.sign * xs @ problem.weights).max()
                assert problem.sign * result.objective == best, seed
            else:
                assert not len(feasible(problem, result.conflict)), seed
                for left_out in result.conflict:
                    assert len(feasible(problem, [c for c in result.conflict if c != left_out]))
            seen.update([result.status, *sources(result)])
            seen["propagated"] += result.counts.get("propagated", 0)
    assert all(seen[key] for key in ("clique", "odd-cycle", "propagated", "infeasible"))


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_no_violated_clique_or_odd_cycle_is_left(seed):
    problem, constraints = with_conflicts(20, seed)
    graph = nx.Graph(tuple(each.coefficients) for each in constraints)
    graph.add_edges_from(
        (e, f)
        for e, f in combinations(range(problem.m), 2)
        if {*problem.edges[e]} & {*problem.edges[f]}
    )

    def excesses(cuts):
        points = []
        result = solve_constrained(problem, constraints, branch=False, cuts=[*cuts, points.append])
        assert not result.proved
        x = points[-1]
        support = graph.subgraph(np.flatnonzero(x).tolist())
        cycles = (each for each in nx.chordless_cycles(support, 7) if len(each) % 2)
        return (
            max(x[each].sum() - 1 for each in nx.find_cliques(support)),
            max((x[each].sum() - len(each) // 2 for each in cycles), default=0),
        )

    assert min(excesses([])) > 0.1
    assert excesses(["clique"])[0] < 1e-4 and excesses(["odd-cycle"])[1] < 0.03


@pytest.mark.parametrize(
    ("constraints", "family", "without", "best"),
    [(ALL_PAIRS, "clique", 25, 10), (RING, "odd-cycle", 25, 20)],
)
def test_a_family_is_named_and_switched_off(constraints, family, without, best):
    for cuts in None, family, ["blossom", family]:
        result = solve_constrained(FIVE, constraints, cuts=cuts)
        assert (result.root_bound, result.objective) == (best, best) and sources(result)[family]
    for arguments in {"cuts": "blossom"}, {"cuts": []}, {"options": "paper"}:
        result = solve_constrained(FIVE, constraints, **arguments)
        assert (result.root_bound, result.objective) == (without, best)


def test_a_users_cliques_and_cycles_are_derived_and_anything_else_is_trusted():
    def mine(constraints, edges, most):
        def every_edge(x):
            return [Constraint(dict.fromkeys(edges, 1), at_most=most)]

        result = solve_constrained(FIVE, constraints, cuts=[every_edge])
        assert sources(result)["every_edge"] == 1 and result.root_bound == 10 * most
        return result

    verify(FIVE, mine(ALL_PAIRS, [3, 1, 0, 2, 4], 1), constraints=ALL_PAIRS)
    verify(FIVE, mine(RING, [2, 3, 4, 0, 1], 2), constraints=RING)
    assert mine(RING, range(5), 1).trusted == (5,)


def test_propagation_can_be_switched_off():
    problem, constraints = with_conflicts(12, 0)
    on, off = (solve_constrained(problem, constraints, cuts="", propagate=p) for p in (True, False))
    assert on.objective == off.objective
    assert [any(len(node.implied) for node in r.tree.nodes) for r in (on, off)] == [True, False]


@pytest.mark.parametrize("settings", [{}, {"perfect": True, "sense": "min"}])
def test_the_root_has_a_solution_without_a_mip(settings):
    problem, constraints = with_conflicts(20, 0, **settings)
    root = solve_constrained(problem, constraints, cuts="", on_progress=lambda now: True)
    assert root.counts["nodes"] == 1 and "mip calls" not in root.counts and not root.proved
    assert root.objective == solve_constrained(problem, constraints).objective


def test_a_search_that_stops_after_one_round_has_a_solution():
    result = solve_constrained(*with_conflicts(20, 0), on_round=lambda finished: True)
    assert (result.status, len(result.trace)) == ("limit", 1) and result.objective > 0


def test_conflicts_among_pairs_of_points_that_are_not_all_listed():
    problem = random_points(160, 1)
    short = np.argsort(problem.weights)[:400]
    rng = np.random.default_rng(0)
    pairs = [rng.choice(short, 2, replace=False).tolist() for _ in range(120)]
    constraints = pairs_of([*pairs, *((int(edge), problem.m - 1) for edge in short[:20])])
    result = solve_constrained(problem, constraints)
    verify(problem, result, constraints=constraints)
    assert result.counts["edges"] < problem.m / 2 and sources(result)["clique"]
    assert result.objective == solve_constrained(problem, constraints, cuts="blossom").objective


@pytest.fixture(scope="module")
def proved():
    problem, constraints = with_conflicts(20, 0)
    return problem, constraints, solve_constrained(problem, constraints)


def test_a_tree_is_read_back_whole_and_is_the_same_each_time(proved, tmp_path):
    problem, constraints, result = proved
    cutplane.write(result, first := tmp_path / "first.json")
    verify(problem, stored := cutplane.read_result(first, problem), constraints=constraints)
    trees = []
    for each in result, stored, solve_constrained(problem, constraints):
        cutplane.write(each, first)
        trees.append(json.loads(first.read_text())["tree"])
    assert trees[0] == trees[1] == trees[2]
    assert {cut["reason"] for cut in trees[0]["cuts"]} == {"clique", "odd-cycle"}


def first(entries, key):
    return next(each[key] for each in entries if key in each)


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        (lambda t: first(t["cuts"], "edges").extend(range(4)), VerificationError, "derivation"),
        (lambda t: first(t["cuts"], "edges").append(10**6), VerificationError, "problem lacks"),
        (lambda t: first(t["cuts"], "cliques").append([3]), VerificationError, "two or more"),
        (lambda t: first(t["cuts"], "cliques")[0].append("a"), InputError, "clique's edges"),
        (lambda t: first(t["nodes"], "implied")[0].reverse(), VerificationError, "need not be"),
        (lambda t: first(t["nodes"], "implied").append([0]), InputError, "edge and its cause"),
    ],
)
def test_a_false_reason_is_refused(change, error, cause, proved, tmp_path):
    problem, constraints, result = proved
    cutplane.write(result, path := tmp_path / "result.json")
    change((document := json.loads(path.read_text()))["tree"])
    path.write_text(json.dumps(document))
    with pytest.raises(error, match=cause):
        verify(problem, cutplane.read_result(path, problem), constraints=constraints)


@pytest.mark.parametrize(("cuts", "condition"), [("clique", "derivation"), ("", "fixing")])
def test_a_conflict_needs_its_constraint(cuts, condition):
    result = solve_constrained(FIVE, ALL_PAIRS, cuts=cuts)
    looser = tuple(replace(each, at_most=2) for each in ALL_PAIRS)
    with pytest.raises(VerificationError, match="not in conflict") as caught:
        verify(FIVE, replace(result, constraints=looser), constraints=looser)
    assert caught.value.condition == condition


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"cuts": "cliques"}, "unknown kind of cut 'cliques'.* clique, odd-cycle"),
        ({"cuts": 3}, "unknown kind of cut 3"),
        ({"cuts": [lambda x: 1 / 0]}, "cuts part <lambda> raised ZeroDivisionError"),
        ({"cuts": [lambda x: [7]]}, "cuts part <lambda> gave 7"),
        ({"cuts": "clique", "options": {"separators": "padberg-rao"}}, "cuts leaves out"),
        ({"propagate": "no"}, "true or false"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        solve_constrained(FIVE, RING, **arguments)
