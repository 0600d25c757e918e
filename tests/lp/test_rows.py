"""The LP as its user sees it, and the rows and columns that they add."""

import itertools
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

import cutplane
import cutplane.applications
from cutplane import Blossom, InputError, Loop, Problem, extend, separate, solve
from cutplane.extend import ConstrainedResult, Constraint, solve_constrained
from tests.helpers import random_points, random_problem, solutions
from tests.solving.test_stepping import EVERY_KIND, KINDS, TRIANGLE, coefficients

NO_CUTS = cutplane.LoopOptions.preset("paper", separators=[])


def small_problem(seed):
    problem = random_problem(seed, max_m=7, infinite=False).replace(max_cardinality=False)
    return problem.replace(force=[0]) if seed % 4 == 0 and problem.capacities()[0] else problem


def budget(problem, seed):
    cost = np.random.default_rng(seed).integers(-1, 9, problem.m) / (1 + seed % 2)
    return cost, Constraint(cost, at_most=9, at_least=2 if seed % 3 == 0 else None)


def gomory_cuts(state):
    """One from each row of the tableau whose basic column is fractional."""
    if state.is_integral:
        return
    lp, x = state.lp, state.x[state.lp.edges]
    matrix, tight = lp.matrix.toarray(), ~lp.basis.rows
    inverse = np.linalg.inv(matrix[tight][:, lp.basis.columns])
    at_upper = np.isclose(matrix @ x, lp.row_upper)[tight]
    for row in inverse[np.abs(x - x.round())[lp.basis.columns] > 1e-6].round(12):
        u = np.zeros(len(matrix))
        u[tight] = np.where(at_upper, row % 1, -(-row % 1))
        yield state.chvatal_gomory(u)


@EVERY_KIND
@pytest.mark.parametrize("constrained", [False, True])
def test_the_written_lp_has_the_states_optimum_and_basis(problem, constrained):
    cost = np.random.default_rng(0).integers(1, 9, problem.m) / 2
    limit = 0.9 * cost @ solve(problem).x
    rows = [Constraint(cost, at_most=limit), Constraint({3: 1}, at_least=0)] * constrained
    states = list(Loop(problem, {"perturbation": False}, constraints=rows or None))
    for state in states[:: 1 + len(states) // 2] + states[-1:]:
        lp, first = state.lp, problem.n + (problem.cardinality is not None)
        matrix, x = lp.matrix.toarray(), state.x[lp.edges]
        assert (lp.cost == problem.weights[lp.edges]).all() and x.sum() == state.x.sum()
        assert list(lp.row_upper[: problem.n]) == list(problem.b.values())
        assert not rows or (matrix[first] == cost[lp.edges]).all()
        for written, row in zip(matrix[first + len(rows) :], state.rows, strict=True):
            assert (written == coefficients(problem, row.blossom)[lp.edges]).all()
        sides = np.append(lp.row_upper, -lp.row_lower)
        both, finite = np.vstack([matrix, -matrix]), sides < np.inf
        bounds = np.column_stack([lp.lower, lp.upper])
        best = linprog(-problem.sign * lp.cost, both[finite], sides[finite], bounds=bounds)
        assert -problem.sign * best.fun == pytest.approx(state.value)
        basis, activity = lp.basis, matrix @ x
        square = matrix[~basis.rows][:, basis.columns]
        assert np.linalg.matrix_rank(square) == len(square) == basis.columns.sum()
        assert (x == np.where(basis.at_upper, lp.upper, lp.lower))[~basis.columns].all()
        is_tight = np.isclose(activity, lp.row_lower) | np.isclose(activity, lp.row_upper)
        assert is_tight[~basis.rows].all()
    with pytest.raises(ValueError, match="read-only"):
        lp.cost[0] = 0


def test_a_solver_without_a_basis():
    assert next(Loop(TRIANGLE, lp="pulp")).lp.basis is None


def test_any_multipliers_give_a_valid_cut():
    checked = 0
    for seed in range(50):
        problem, rng = small_problem(seed), np.random.default_rng(seed)
        cost, row = budget(problem, seed)
        xs = solutions(problem)
        xs = xs[(xs @ cost <= 9) & (xs @ cost >= (row.at_least or -math.inf))]
        loop = Loop(problem, "paper", constraints=[row])
        for state in itertools.islice(loop, 4):
            lp = state.lp
            u = rng.integers(-5, 6, len(lp.row_upper)) / rng.choice([2, 3, 7])
            u[np.isinf(np.where(u > 0, lp.row_upper, lp.row_lower))] = 0
            matrix, rhs = problem.rows([cut := state.chvatal_gomory(u)])
            assert (matrix @ xs.T <= rhs).all(), seed
            state.cuts.append(cut)
            checked += len(xs) > 0
        assert not loop.result.trusted
        extend.verify(problem, loop.result)
    assert checked > 20


@pytest.mark.parametrize("constrained", [False, True])
def test_gomorys_cuts_alone_end_in_an_exact_proof(constrained, tmp_path):
    seen = Counter()
    for seed in range(60):
        problem = small_problem(seed)
        rows = [Constraint(2 * budget(problem, seed)[0], at_most=11)] * constrained
        loop = Loop(problem, NO_CUTS, constraints=rows or None)
        for state in loop:
            state.cuts += gomory_cuts(state)
        result, expected = loop.result, solve_constrained(problem, rows)
        assert (result.status, result.objective) == (expected.status, expected.objective), seed
        if isinstance(result, ConstrainedResult):
            assert result.constraints == tuple(rows) and not result.trusted
            cutplane.write(result, tmp_path / "result.json")
            extend.verify(problem, cutplane.read_result(tmp_path / "result.json", problem))
            seen[result.status] += bool(result.counts.get("cuts"))
    assert seen["optimal"] >= 3


@pytest.mark.parametrize("b", [1, 2])
def test_gomorys_cuts_as_a_part_on_a_priced_complete_graph(b):
    problem = random_points(146, 3, b=b)
    result = solve(problem, options={"separators": [gomory_cuts], "perturbation": False})
    assert (result.status, result.objective) == ("optimal", solve(problem).objective)
    assert result.counts["edges"] < problem.m / 2 and not result.trusted
    assert result.trace[0].sources["gomory_cuts"] and result.tree.nodes[0].duals.cuts
    extend.verify(problem, result)


def test_half_the_degrees_of_a_triangle_are_its_blossom():
    state = next(Loop(TRIANGLE, NO_CUTS))
    for u in [0.5] * 3, [Fraction(1, 2)] * 3, np.full(3, 0.5 + 1e-12):
        matrix, rhs = TRIANGLE.rows([cut := state.chvatal_gomory(u)])
        assert (matrix.toarray().tolist(), rhs.tolist()) == ([[1, 1, 1]], [1])
    assert state.efficacy(cut) == pytest.approx(0.5 / 3**0.5)
    for u, cause in ([1], "each of the 3 rows"), ([0, math.nan, 0], "multiplier 1 is nan"):
        with pytest.raises(InputError, match=cause):
            state.chvatal_gomory(u)
    with pytest.raises(InputError, match="lacks its multiplier's side"):
        list(Loop(TRIANGLE, "paper"))[1].chvatal_gomory([0, 0, 0, -1])


def test_an_edited_or_foreign_cut_is_not_taken_for_derived():
    loop = Loop(TRIANGLE, NO_CUTS)
    cut = (state := next(loop)).chvatal_gomory([0.5] * 3)
    state.cuts.append(replace(cut, at_most=0))
    list(loop)
    assert (loop.result.objective, loop.result.trusted) == (0, (0,))
    other = Loop(TRIANGLE.replace(b=3, capacity=3), NO_CUTS)
    next(other).cuts.append(cut)
    with pytest.raises(InputError, match=r"state\.cuts gave a bad constraint: .* another problem"):
        next(other)


@pytest.mark.parametrize("force", [[], [4]])
def test_a_bare_constraint_is_trusted_and_can_cut_off_the_optimum(force):
    problem = KINDS["matching"].replace(force=force)
    banned = Constraint(solve(problem).x, at_most=problem.n // 2 - 3)
    loop = Loop(problem, "pure")
    for state in loop:
        if state.is_integral:
            state.cuts.append(banned)
    result, expected = loop.result, solve_constrained(problem, [banned], branch=False)
    assert (result.constraints, result.trusted) == ((banned,), (0,))
    assert result.bound == expected.bound > solve(problem).objective
    assert "on trust" in result.message
    assert [each.number for each in result.trace] == list(range(1, state.number + 1))
    extend.verify(problem, result)


def test_a_loop_with_constraints_is_the_root_of_branch_and_cut():
    problem = KINDS["2-factor"]
    rows = [Constraint(np.arange(problem.m) % 7, at_most=150)]
    loop, expected = Loop(problem, constraints=rows), solve_constrained(problem, rows, branch=False)
    next(loop)
    assert loop.result.stopped == "callback" and loop.result.bound <= expected.bound
    list(loop)
    for name in ("status", "bound", "stopped", "constraints", "trusted", "multipliers", "method"):
        assert getattr(loop.result, name) == getattr(expected, name)
    impossible = Constraint({0: 1}, at_least=2)
    assert Loop(problem, constraints=[*rows, impossible]).result.conflict == [impossible]


def test_asking_about_a_cut_changes_nothing():
    problem = KINDS["priced 2-factor"]
    far = problem.blossom([0, 1, 2], [problem.edges.index((v, 100 + v)) for v in range(3)])
    loop = Loop(problem)
    assert all(state.efficacy(far) < 0 for state in loop)
    assert loop.result.counts == solve(problem).counts


@EVERY_KIND
@pytest.mark.parametrize("prices", [True, False])
def test_a_users_first_edges_and_pricing(problem, prices):
    asked = []

    def most_negative(state):
        asked.append(len(state.lp.edges))
        return np.argsort(-problem.sign * state.reduced_costs)[:20] if prices else None

    first = np.argsort(-problem.sign * problem.weights)[: 2 * problem.n]
    options = {"name": "paper", "first_edges": lambda problem: first, "price": most_negative}
    result = solve(problem, options=options)
    assert (result.status, result.objective) == ("optimal", solve(problem).objective)
    assert asked == sorted(asked) and asked[0] < problem.m


def test_parts_are_given_the_state_and_the_problem_by_name():
    problem, seen = KINDS["matching"], Counter()

    def note(part, state, given):
        seen[part] += state.problem is given is problem

    def separator(problem, x, state):
        note("separator", state, problem)
        assert (x == state.x).all()
        return separate(problem, x)

    def select(cuts, problem, *, state):
        return note("select", state, problem) or cuts

    def keep(state, problem, row):
        return note("keep", state, problem) or row.dual >= 0

    def lazy(state, problem):
        note("lazy", state, problem)
        return [Constraint(np.arange(problem.m) % 7, at_most=70)]

    def branching(fork, problem, state):
        return note("branching", state, problem) or next(iter(fork.fractional))

    options = {"separators": [separator], "select": select, "keep": keep}
    result = solve_constrained(problem, separators=[lazy], options=options, branching=branching)
    assert result.proved and all(seen.values()) and len(seen) == 5
    assert solve_constrained(problem, separators=[lazy], start=result).objective == result.objective
    with pytest.raises(InputError, match="separator lazy rejects it"):
        solve_constrained(problem, separators=[lazy], start=solve(problem))


@pytest.mark.parametrize(
    ("answer", "cause"),
    [(3, "must give a list"), ([3], "not a Blossom"), ([Constraint([1], at_most=1)], "a bad con")],
)
def test_nonsense_below_the_root_names_its_part(answer, cause):
    problem, forks = KINDS["matching"], []

    def late(x):
        return answer if forks else []

    def branching(fork):
        forks.append(fork)
        return next(iter(fork.fractional))

    rows = [Constraint(np.arange(problem.m) % 7, at_most=70)]
    with pytest.raises(InputError, match=f"separator part late .*{cause}"):
        solve_constrained(problem, rows, separators=[late], branching=branching)


def test_a_separator_may_not_go_back_on_a_solution():
    problem, forks = KINDS["matching"], []
    rows = [Constraint(np.arange(problem.m) % 7, at_most=70)]

    def fickle(x):
        return [Constraint(np.ones(problem.m), at_most=0)] if forks else []

    def branching(fork):
        forks.append(fork)
        return next(iter(fork.fractional))

    with pytest.raises(InputError, match="fickle gave a constraint that cuts off a solution"):
        solve_constrained(problem, rows, separators=[fickle], branching=branching)


def test_the_primal_method_takes_no_constraint():
    options = {"separators": [lambda x: [Constraint([1, 1, 1], at_most=1)]], "incumbent": False}
    with pytest.raises(InputError, match="takes only Blossoms"):
        solve(TRIANGLE, "primal-cutting-plane", options=options)


def test_rows_of_blossoms_and_constraints():
    problem = KINDS["priced 2-factor"]
    blossoms = next(Loop(problem)).cuts
    ranged = Constraint({2: 0.5}, at_least=0.5, at_most=1)
    matrix, rhs = problem.rows([Constraint({1: 2}, at_least=2), *blossoms, ranged])
    dense = matrix.toarray()
    assert (dense[1:-2] == [coefficients(problem, each) for each in blossoms]).all()
    assert rhs.tolist() == [-2, *(each.rhs for each in blossoms), 1, -0.5]
    assert (dense[0, 1], dense[-2, 2], dense[-1, 2]) == (-2, 0.5, -0.5)
    assert problem.rows([])[0].shape == (0, problem.m)
    huge = random_points(40_000)
    assert huge.rows([huge.blossom([5, 6, 7])])[0].nnz == 3
    with pytest.raises(InputError, match="not a Blossom or a Constraint"):
        problem.rows([3])


@pytest.mark.parametrize("method", ["padberg-rao", "letchford-reinelt-theis"])
def test_separate_with_bounds_is_an_oracle(method):
    seen = Counter()
    for seed in range(method == "padberg-rao", 60, 2):
        problem = (
            small_problem(seed) if seed > 5 else TRIANGLE.replace(b=1 + 2 * (seed // 2), capacity=9)
        )
        rng = np.random.default_rng(seed)
        xs, states = solutions(problem), list(Loop(problem, NO_CUTS))
        for x in rng.normal(0.5, 0.5, problem.m), *(state.x for state in states):
            cuts = separate(problem, x, method=method, bounds=True)
            matrix, rhs = problem.rows(cuts)
            assert (matrix @ x > rhs).all() and (matrix @ xs.T <= rhs[:, None]).all(), seed
            system = np.vstack([xs.T, np.ones(len(xs))])
            is_inside = len(xs) and linprog(0 * system[-1], None, None, system, [*x, 1]).success
            assert bool(cuts) != bool(is_inside), seed
            seen[type(cuts[0]) if cuts else None] += 1
    assert min(seen[Blossom], seen[Constraint], seen[None]) >= 2


def test_separate_by_a_heuristic():
    [cut] = separate(TRIANGLE, [0.5] * 3, method="groetschel-holland")
    assert (cut.source, cut.rhs) == ("groetschel-holland", 1)
    with pytest.raises(InputError, match="unknown separator 'gomory'"):
        separate(TRIANGLE, [0.5] * 3, method="gomory")


def test_the_same_input_gives_the_same_tree_on_a_slow_machine(monkeypatch):
    problem = random_points(120, 3, neighbors=8)
    rows = [Constraint(np.random.default_rng(3).integers(1, 100, problem.m), at_most=1800)]

    def trees():
        results = (
            solve_constrained(problem, rows),
            cutplane.applications.tour(random_points(110, 1)),
        )
        return [([(n.edge, n.at) for n in r.tree.nodes], r.counts, list(r.x)) for r in results]

    fast, ticks = trees(), itertools.count()
    monkeypatch.setattr("time.perf_counter", lambda: float(next(ticks) ** 2))
    assert trees() == fast and min(len(nodes) for nodes, _, _ in fast) > 1


def test_a_loop_edge_under_forced_counts():
    problem = Problem([(0, 0), (0, 1), (1, 2), (2, 0)], [5, 4, 4, 4], b=5, capacity=4)
    loop = Loop(forced := problem.replace(force={1: 2}), NO_CUTS)
    for state in loop:
        assert state.lp.lower[list(state.lp.edges).index(1)] == 2
        state.cuts += gomory_cuts(state)
    assert (loop.result.status, loop.result.objective) == ("optimal", solve(forced).objective)
