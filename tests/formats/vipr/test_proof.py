"""Exported proofs, judged by the VIPR project's own checker."""

import math
import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np
import pytest

import cutplane
from cutplane import (
    Certificate,
    NotApplicableError,
    Problem,
    VerificationError,
    applications,
    solve,
)
from cutplane.extend import Constraint, solve_constrained
from cutplane.verify.checks import prove
from tests import vipr
from tests.helpers import ROOT, random_points, random_problem
from tests.lp.test_conflicts import small_case, with_conflicts
from tests.lp.test_rows import gomory_cuts
from tests.lp.test_search import with_budget
from tests.verify.derivations import result_with_cuts
from tests.verify.forests import random_certificate
from tests.vipr import needs_vipr

TRIANGLE = Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])
TINY = Fraction(1, 10**330)


def sizes(quick, slow):
    return pytest.mark.parametrize("seeds", [quick, pytest.param(slow, marks=pytest.mark.slow)])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.vipr"


def accepted(result, path):
    """Return a result's export, once the checker has accepted it and refused a changed claim."""
    cutplane.write(result, path)
    problem, text = result.problem, path.read_text()
    if result.status == "infeasible":
        assert vipr.claim(path) == "infeas" and vipr.exit_code(vipr.as_a_bound(path)) == 0
        return text
    assert vipr.exit_code(path) == 0
    primal, dual = vipr.claim(path).split()[1:][:: problem.sign]
    if not problem.max_cardinality:
        assert result.x is None or float(Fraction(primal)) == result.objective
        if result.bound is not None and problem.weights.any():
            assert problem.sign * float(Fraction(dual)) <= problem.sign * result.bound
    if result.status == "optimal" and not result.gap and "inf" not in dual:
        assert primal == dual
        tighter = ["-inf" if problem.sign > 0 else "inf", Fraction(dual) - problem.sign * TINY]
        changed = vipr.with_claim(path, "range {} {}".format(*tighter[:: problem.sign]))
        assert vipr.exit_code(changed) == 255
    return text


def varied(seed, **sizes):
    """A random problem, of which some have floats, and some forced and forbidden edges."""
    problem = random_problem(seed, **sizes)
    if seed % 3 == 0:
        problem = problem.replace(weights=np.round(problem.weights + 0.5) / 3 + seed % 2 / 7000)
    usable = np.flatnonzero(problem.capacities()).tolist()
    return problem.replace(force=usable[:2], forbid=usable[2:3]) if seed % 4 == 0 else problem


@needs_vipr
@sizes(35, 1500)
@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])
def test_every_kind_of_problem(method, seeds, path):
    seen = Counter()
    for seed in range(seeds):
        if (result := solve(varied(seed, max_n=9, max_m=18), method)).status != "unbounded":
            text = accepted(result, path)
            seen.update([result.status, *re.findall(r"^(blossom|cardinality)_", text, re.M)])
    assert seen.keys() == {"optimal", "infeasible", "blossom", "cardinality"}


@needs_vipr
@sizes(24, 2000)
def test_any_certificate_that_our_checker_accepts(seeds, path):
    """Random duals use all that solvers seldom do: flips, slack teeth, edges with no bound."""
    seen = Counter()
    for seed in range(seeds):
        rng, problem = np.random.default_rng(seed), varied(seed).replace(max_cardinality=False)
        certificate = random_certificate(problem, rng)[0]
        if seed % 2:  # a covering problem, in which every handle is made of slack teeth
            bounds = {"b": math.inf, "capacity": math.inf, "lower": rng.integers(3, size=problem.n)}
            settings = {"perfect": False, "cardinality": None, "sense": "min"}
            problem = problem.replace(weights=abs(problem.weights), **bounds | settings)
            forest = certificate.blossoms
            nothing = {
                key: getattr(forest, key)[:0] for key in ("saturated", "edge_flips", "vertex_flips")
            }
            forest = replace(forest, at_lower=np.arange(problem.n), **nothing)
            certificate = Certificate(-abs(certificate.vertex_duals), forest, certificate.unit)
        try:
            bound = prove(problem, None, certificate).bound
        except VerificationError:
            continue
        result = cutplane.Result(
            status="limit", problem=problem, bound=bound, certificate=certificate
        )
        cutplane.write(result, path)
        if vipr.claim(path) != "infeas":
            accepted(result, path)
            seen[seed % 2] += 1
    assert min(seen[0], seen[1]) > seeds / 10


@needs_vipr
@pytest.mark.parametrize("method", ["cutting-plane", "primal-dual"])
@pytest.mark.parametrize("options", [{}, {"b": 2}, {"b": 3, "capacity": math.inf, "neighbors": 5}])
def test_nested_blossoms_on_points(method, options, path):
    assert "blossom_" in accepted(solve(random_points(60, 1, **options), method), path)


@needs_vipr
@pytest.mark.parametrize("unit", [Fraction(1), Fraction(1, 100)])
def test_a_bound_that_must_be_rounded_to_the_unit(unit, path):
    problem = TRIANGLE.replace(weights=[10 * unit, 8 * unit, 6 * unit])
    result = solve(problem, "primal-dual")
    exact, forest = result.certificate, result.certificate.blossoms
    loose = Certificate(
        exact.vertex_duals * 64 + 1, replace(forest, duals=forest.duals * 64), exact.unit / 64
    )
    assert "steps_" in accepted(replace(result, certificate=loose), path)


@needs_vipr
@pytest.mark.parametrize("sense", ["max", "min"])
def test_floats_that_are_proved_by_the_lack_of_a_solution_in_the_gap(sense, path):
    sign = 1 if sense == "max" else -1
    weights = sign * np.array([5, 4, 0.1 * math.pi, 1e-9 / 3, 100 / 3])
    problem = Problem([(0, 1), (1, 2), (2, 3), (0, 3), (4, 5)], weights, sense=sense)
    problem = problem.replace(weights={2: -weights[2]})
    result = solve(problem, "primal-dual")
    duals = Certificate(np.array([8, 33, 0, 0, 0, 0]), unit=Fraction(1, 8))
    assert "asm" in accepted(replace(result, certificate=duals), path)
    duals = Certificate(np.array([7, 33, 1, 0, 0, 0]), unit=Fraction(1, 8))  # two edges stay free
    assert "asm" in accepted(replace(result, certificate=duals), path)


@needs_vipr
def test_the_most_edges_are_proved_through_a_bonus(path):
    problem = Problem([(0, 1), (1, 2), (2, 3)], [1, 9, 2], max_cardinality=True)
    text = accepted(solve(problem), path)
    assert "better by 64." in text and "OBJ max\n3 0 65 1 73 2 66\n" in text
    assert vipr.claim(path) == "range 131 131" and "\ncardinality " not in text


@needs_vipr
def test_results_at_a_limit_state_their_range(path):
    problem = random_points(40, 2, neighbors=6)
    result = solve(problem, options="paper", on_round=lambda _: True)
    accepted(result, path)
    assert result.status == "limit" and vipr.claim(path).split()[1] == str(result.bound)
    found = solve(problem)
    accepted(replace(found, status="limit", bound=None, gap=None, certificate=None), path)
    assert vipr.claim(path) == f"range -inf {found.objective}"


@needs_vipr
@sizes(30, 1500)
@pytest.mark.parametrize("largest", [False, True])
def test_trees_of_small_problems(largest, seeds, path):
    seen = Counter()
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        problem = varied(seed, max_n=8, max_m=14, infinite=False)
        size = None if largest else problem.cardinality
        problem = problem.replace(max_cardinality=largest, cardinality=size)
        constraints = [
            Constraint(rng.integers(-2, 9, problem.m) / 2, at_most=rng.integers(4, 20) + 0.25),
            Constraint(rng.integers(1, 4, problem.m), at_least=[0.5, 3.5, 6][seed % 3], at_most=6),
            *[Constraint({0: 1}, at_least=0.2, at_most=0.8)] * (seed == 1),
        ]
        result = solve_constrained(problem, constraints)
        seen[result.status, "{ uns" in accepted(result, path)] += 1
    assert seen.keys() >= {("optimal", True), ("optimal", largest), ("infeasible", False)}


@needs_vipr
@pytest.mark.parametrize(
    "options",
    [{}, {"b": 4, "capacity": 3, "neighbors": 6}, {"perfect": False, "max_cardinality": True}],
)
def test_trees_with_fixings(options, path):
    problem, constraints = with_budget(20, 3, **options)
    result = solve_constrained(problem, constraints)
    assert any(len(node.fixings) or node.listed is not None for node in result.tree.nodes)
    assert "no_better" in accepted(result, path)
    stopped = solve_constrained(problem, constraints, on_progress=lambda now: now.nodes > 1)
    accepted(stopped, path)


@needs_vipr
@pytest.mark.parametrize(
    "name", ["band", "budget", "capacities", "empty-row", "refuted", "root", "stopped"]
)
def test_the_trees_of_a_release(name, path):
    folder = ROOT / "tests" / "released" / "2276597"
    problem = cutplane.read(folder / f"{name}.json")
    accepted(cutplane.read_result(folder / f"{name}.tree.json", problem), path)


@needs_vipr
@sizes(8, 500)
def test_chvatal_gomory_cuts(seeds, path):
    derived = 0
    for result in map(result_with_cuts, range(seeds)):
        cutplane.write(result, path)
        if vipr.claim(path) != "infeas":
            derived += "\ncut_" in accepted(result, path)
    assert derived > seeds / 5


@needs_vipr
@sizes(12, 600)
def test_every_way_in_which_a_row_excludes(seeds, path):
    seen = set()
    for seed in range(seeds):
        cuts = ["clique", "odd-cycle", "", None][seed % 4]
        text = accepted(solve_constrained(*small_case(seed), cuts=cuts), path)
        seen.update(re.findall(r"^(clique|implied)_", text, re.M))
    assert seen == {"clique", "implied"}


@needs_vipr
@pytest.mark.parametrize("settings", [{}, {"max_cardinality": True}])
def test_a_tree_with_cliques_odd_cycles_and_propagation(settings, path):
    text = accepted(solve_constrained(*with_conflicts(20, 0, **settings)), path)
    assert all(f"\n{name}_" in text for name in ("clique", "cycle", "implied"))


@needs_vipr
def test_a_proof_of_infeasibility_as_it_is_written(path):
    example = path.with_name("example.vipr")
    example.write_text(
        "VER 1.1\nVAR 1\nx\nINT 0\nOBJ max\n0\nCON 1 0\nc L -1 0\nRTP infeas\nSOL 0\n"
        "DER 1\nd L -1 0 { lin 1 0 1 } -1\n"
    )
    if vipr.exit_code(example) < 0:
        pytest.skip("this build of the checker crashes on any RTP infeas; it needs -DNDEBUG")
    cutplane.write(solve(TRIANGLE.replace(perfect=True)), path)
    assert vipr.exit_code(path) == 0


def test_the_file_states_the_problem_and_nothing_more(path):
    problem = Problem(
        [("a", "b"), ("b", "b"), ("a", "b")],
        [0.5, -2, 0],
        b={"a": math.inf, "b": 4},
        lower={"a": 1, "b": 0},
        capacity=[math.inf, 2, 1],
        sense="min",
        cardinality=2,
    ).replace(force=[0], forbid=[2])
    budget = Constraint([0.1, 0.4, 0], at_least=0.15, at_most=0.57)
    cutplane.write(solve_constrained(problem, [budget]), path)
    assert path.read_text().partition("OBJ")[2].partition("DER")[0].splitlines() == [
        " min",
        "2 0 1/2 1 -2",
        "CON 10 5",
        *["least0 G 1 1 0 1", "least1 G 0 1 1 1", "least2 G 0 1 2 1"],
        *["capacity1 L 2 1 1 1", "capacity2 L 0 1 2 1"],
        *["degree0_least G 1 2 0 1 2 1", "degree1_most L 4 3 0 1 1 2 2 1"],
        "cardinality E 2 3 0 1 1 1 2 1",
        *["constraint0_least G 3/20 2 0 1/10 1 2/5", "constraint0_most L 57/100 2 0 1/10 1 2/5"],
        *["RTP range -3/2 -3/2", "SOL 1", "solution 2 0 1 1 1"],
    ]


def test_a_blossom_is_half_the_degrees_rounded(path):
    cutplane.write(solve(TRIANGLE), path)
    assert "blossom_9 L 1 3 0 1 1 1 2 1 { rnd 3 6 1/2 7 1/2 8 1/2 } -1\n" in path.read_text()


def trusting():
    cut = Constraint({0: 1}, at_most=0)
    return solve_constrained(TRIANGLE, separators=[lambda x: [cut] * bool(x[0] > 0)])


def too_many_pairs():
    problem = random_points(2001, perfect=False)
    return solve(problem, "primal-dual")


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (trusting, "1 trusted cut"),
        (lambda: applications.tour(TRIANGLE), "subtour"),
        (lambda: applications.bottleneck(TRIANGLE.replace(cardinality=1)), "BottleneckResult"),
        (lambda: solve(TRIANGLE.replace(b=math.inf, capacity=math.inf)), "unbounded"),
        (lambda: solve(TRIANGLE, "mip"), "no proof"),
        (lambda: solve(Problem([], vertices="a")), "no edge"),
        (too_many_pairs, "2,001,000 pairs .* limit is 2,000,000"),
    ],
)
def test_what_cannot_be_exported_is_refused(make, reason, path):
    path.write_text("kept")
    with pytest.raises(NotApplicableError, match=reason):
        cutplane.write(make(), path)
    assert [each.read_text() for each in path.parent.iterdir()] == ["kept"]


def test_a_false_result_is_not_exported(path):
    with pytest.raises(VerificationError, match="optimality"):
        cutplane.write(replace(solve(TRIANGLE), x=np.array([0, 1, 0]), objective=8), path)
    assert not list(path.parent.iterdir())


def first_gomory_cuts(state):
    return list(islice(gomory_cuts(state), 2)) if state.number < 4 else []


@needs_vipr
@pytest.mark.parametrize("options", [{}, {"b": 4, "capacity": 3, "neighbors": 6}])
def test_a_tree_with_fixings_and_a_users_gomory_cuts(options, path):
    problem, constraints = with_budget(16, 1, **options)
    result = solve_constrained(problem, constraints, separators=[first_gomory_cuts])
    cutplane.write(result, stored := path.with_suffix(".json"))
    for each in result, cutplane.read_result(stored, problem):
        text = accepted(each, path)
        assert "\ncut_" in text and "no_better" in text and "{ uns" in text
