"""`Loop`, and what its states say."""

import math
from functools import lru_cache

import numpy as np
import pytest

import cutplane
from cutplane import InputError, Loop, Problem, solve, verify
from tests.helpers import brute_force, random_points, random_problem

KINDS = {
    "matching": random_points(60, neighbors=6),
    "2-factor": random_points(60, 1, neighbors=6, b=2),
    "lower bounds": random_points(60, neighbors=6, b=3, lower=1, perfect=False),
    "maximum": random_points(50, neighbors=5, sense="max", perfect=False, b=3, capacity=2),
    "cardinality": random_points(60, neighbors=6, perfect=False, cardinality=27),
    "priced": random_points(160),
    "priced 2-factor": random_points(160, 2, b=2),
}
EVERY_KIND = pytest.mark.parametrize(
    "problem",
    [
        pytest.param(problem, id=name, marks=[pytest.mark.slow] * (name == "priced"))
        for name, problem in KINDS.items()
    ],
)
TRIANGLE = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])


@lru_cache(1)
def ends_of(problem):
    return np.array(problem.edges)


def coefficients(problem, blossom):
    ends = ends_of(problem)
    row = np.isin(ends, list(blossom.handle)).all(axis=1) * 1
    row -= np.isin(ends, list(blossom.slack_teeth)).sum(axis=1)
    row[list(blossom.teeth)] += 1
    return row


@EVERY_KIND
@pytest.mark.parametrize("lp", ["highs", "pulp"])
def test_each_state_is_an_optimal_pair_in_the_users_terms(problem, lp):
    loop = Loop(problem, {"perturbation": False}, lp)
    states = list(loop)  # they are read afterwards, when the LP has moved on
    assert [state.number for state in states] == [r.number for r in loop.result.trace]
    assert states[0].number == 1 and states[0].cuts and not states[-1].cuts
    assert loop.result.objective == solve(problem, "primal-dual").objective
    assert loop.result.stopped is None
    (tail, head), weights = np.array(problem.edges).T, problem.weights
    for state in states[:: 1 + len(states) // 4]:
        assert state.value == pytest.approx(weights @ state.x)
        y = state.vertex_duals
        reduced = weights - y[tail] - y[head] - state.cardinality_dual
        for row in state.rows:
            left = coefficients(problem, row.blossom)
            assert row.slack == pytest.approx(row.blossom.rhs - left @ state.x, abs=1e-5)
            assert row.dual >= 0 and row.dual * row.slack == 0
            reduced -= problem.sign * row.dual * left
        assert state.reduced_costs == pytest.approx(reduced, abs=0.05)
        assert np.abs(reduced[state.x % 1 > 0]).max(initial=0) < 0.05
        for cut in state.cuts:
            excess = coefficients(problem, cut) @ state.x - cut.rhs
            assert cut.violation == pytest.approx(excess, abs=1e-5)
    assert (problem.sign * states[-1].reduced_costs[states[-1].x == 0]).max() < 0.05


def test_decimal_weights_keep_their_units():
    first = next(Loop(Problem(TRIANGLE.edges, [1.0, 0.8, 0.6], sense="max"), "paper"))
    assert first.value == pytest.approx(1.2)
    assert first.vertex_duals == pytest.approx([0.4, 0.6, 0.2])


def test_solve_is_the_loop_run_to_its_end():
    for seed in range(50):
        problem = random_problem(seed)
        loop, solved = Loop(problem), solve(problem)
        for state in loop:
            assert state.cuts == list(state.cuts)
            verify(problem, loop.result)
        assert (loop.result.status, loop.result.objective) == brute_force(problem), seed
        assert [r.bound for r in loop.result.trace] == [r.bound for r in solved.trace]
    assert Loop(TRIANGLE).result.objective == 10


@pytest.mark.parametrize("largest", [False, True])
def test_a_break_gives_the_bound_so_far_and_the_loop_can_go_on(largest):
    problem = random_points(300, neighbors=8, max_cardinality=largest)
    loop, best = Loop(problem, "pure"), solve(problem, "primal-dual").objective
    for state in loop:
        if state.value > 1000 and state.cuts:
            break
    early = loop.result
    verify(problem, early)
    assert (early.status, early.stopped, len(early.trace)) == ("limit", "callback", state.number)
    assert state.value - 1 < early.bound < best
    assert next(loop).number == state.number + 1
    list(loop)
    assert (loop.result.status, loop.result.objective) == ("optimal", best)


@EVERY_KIND
def test_editing_the_cuts(problem):
    loop = Loop(problem)
    for state in loop:
        best = sorted(state.cuts, key=lambda cut: -cut.violation)
        state.cuts[:] = best[:1] + [cut for cut in best[1:] if cut.source == "moats"][-1:]
    assert loop.result.objective == solve(problem, "primal-dual").objective
    assert max(finished.cuts_added for finished in loop.result.trace) <= 2


def test_a_users_own_cut_enters_and_a_false_one_does_not():
    loop = Loop(TRIANGLE, {"separators": []})
    state = next(loop)
    state.cuts.append(cutplane.Blossom(frozenset("abc"), (), frozenset(), 0))
    with pytest.raises(InputError, match=r"state\.cuts gave a false blossom.*is 1, not 0"):
        next(loop)
    state.cuts = [TRIANGLE.blossom("abc")] * 2
    list(loop)
    assert (loop.result.objective, loop.result.trace[0].sources) == (10, {"user": 1})


def test_teeth_outside_the_priced_core_are_brought_in():
    problem = KINDS["priced 2-factor"]
    loop, number = Loop(problem), {edge: at for at, edge in enumerate(problem.edges)}
    next(loop).cuts.append(problem.blossom([0, 1, 2], [number[v, 100 + v] for v in range(3)]))
    assert any(row.blossom.source == "user" for row in next(loop).rows)
    list(loop)
    assert loop.result.objective == solve(problem, "primal-dual").objective


def test_clearing_the_cuts_ends_with_the_relaxations_bound():
    loop = Loop(TRIANGLE, "paper")
    for state in loop:
        state.cuts.clear()
    assert (loop.result.status, loop.result.stopped, loop.result.bound) == ("limit", "no cuts", 12)


@EVERY_KIND
def test_dropping_any_rows(problem):
    loop, gone = Loop(problem, "pure"), []
    for state in loop:
        assert not {row.blossom.handle for row in state.rows} & set(gone)
        gone = []
        if state.number in (2, 3) and state.cuts:
            state.drop(rows := state.rows[::2])
            again = {cut.handle for cut in state.cuts} | {
                r.blossom.handle for r in state.rows[1::2]
            }
            gone = {row.blossom.handle for row in rows} - again
    assert loop.result.objective == solve(problem, "primal-dual").objective
    with pytest.raises(InputError, match="is over"):
        state.drop([])


def test_dropping_everything_is_an_error_and_no_hang():
    loop = Loop(random_points(200, neighbors=8), "paper")
    with pytest.raises(InputError, match=r"state\.drop makes the loop cycle"):
        for state in loop:
            state.drop(state.rows)
    with pytest.raises(InputError, match="ended in an error"):
        _ = loop.result


def test_why_a_solve_stopped(tmp_path):
    problem = KINDS["matching"]
    stops = {
        "time": solve(problem, time_limit=0),
        "callback": solve(problem, on_round=lambda _: True),
        "no cuts": solve(problem, options={"separators": []}),
        None: solve(problem),
    }
    for stopped, result in stops.items():
        cutplane.write(result, tmp_path / "result.json")
        stored = cutplane.read_result(tmp_path / "result.json", problem)
        assert result.stopped == stored.stopped == stopped
        assert [r.sources for r in stored.trace] == [r.sources for r in result.trace]
    assert solve(problem, "primal-dual", time_limit=0).stopped == "time"
    assert Loop(problem, time_limit=0).result.stopped == "time"


def test_huge_counts_keep_their_fractions():
    problem = TRIANGLE.replace(b=10**12 - 1, capacity=math.inf)
    first = next(Loop(problem, "paper"))
    assert [cut.violation for cut in first.cuts] == [0.5]
