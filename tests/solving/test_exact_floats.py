import json
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import cutplane
from cutplane import Problem, VerificationError
from cutplane.model.numbers.weights import Weights
from tests.cli.conftest import cli  # noqa: F401
from tests.helpers import random_problem, seeds, solutions

PROVING = ["cutting-plane", "primal-dual", "primal-cutting-plane", "expansion"]
ASSIGNING = [*PROVING, "desler-hakimi"]


def exact_value(weights, x):
    return sum(Fraction(weight) * count for weight, count in zip(weights, x, strict=True))


def awkward_weights(rng, m):
    """Of mixed sizes, with ties and with differences in the last bit; or long decimals."""
    if rng.random() < 0.15:
        return [Decimal(f"{rng.integers(1, 3)}.{rng.integers(9):030}1") for _ in range(m)]
    sizes = rng.choice([1e-25, 1e-9, 1, 1, 1e6, 1e13, 1e15, 1e30], rng.integers(1, 4))
    weights = rng.choice(sizes, m) * rng.choice([1 / 3, 2 / 3, 1 / 7, -1 / 3, np.pi], m)
    return np.nextafter(weights, weights * rng.choice([0, 1, 1, 2], m)).tolist()


@pytest.mark.parametrize("method", PROVING)
@pytest.mark.parametrize("seed", seeds(16, 80))
def test_floats_of_mixed_size_against_enumeration(seed, method):
    problem = random_problem(seed, infinite=False)
    weights = awkward_weights(np.random.default_rng(seed), problem.m)
    problem = problem.replace(weights=weights)
    if problem.graph.unit:  # the floats are short decimals, and count as those
        weights = problem.graph.weights().fractions()
    values = [exact_value(weights, x) for x in solutions(problem).tolist()]
    try:
        result = cutplane.solve(problem, method)
    except cutplane.NotApplicableError:
        assert method == "expansion"
        return
    assert result.status == ("optimal" if values else "infeasible")
    if values:
        best = max(values) if problem.sense == "max" else min(values)
        assert exact_value(weights, result.x.tolist()) == best
        assert (result.gap, result.objective, result.bound) == (0, float(best), float(best))
    cutplane.verify(problem, result)


@pytest.mark.parametrize("method", PROVING[:3])
def test_nearly_tied_floats(method):
    """The primal method refines its costs five times before it finds the one cut that it needs."""
    edges, b = [(4, 5), (0, 1), (6, 1), (5, 4), (0, 1), (4, 4)], [np.inf, 3, 3, 2, 2, np.inf, 3]
    weights = 1 / 3 + np.array([0, 3, 4, 3, 3, 0]) * 2.0**-54
    problem = Problem(edges, weights, b=b, vertices=range(7), sense="min", cardinality=4)
    result = cutplane.solve(problem, method)
    assert (result.status, result.gap, result.x.tolist()) == ("optimal", 0, [1, 1, 0, 1, 1, 0])


@pytest.mark.parametrize("method", ASSIGNING)
@pytest.mark.parametrize("big", [1e12, 1e13, 1e40, 1e250])
def test_one_big_row_hides_nothing(method, big):
    costs = [[1 / 3, 5 / 7, 9], [6 / 7, 1 / 7, 9], [big] * 3]
    result = cutplane.solve(Problem.from_matrix(costs, sense="min", perfect=True), method)
    assert (result.status, result.gap) == ("optimal", 0)
    assert [(row[1], column[1]) for row, column, _ in result.edges] == [(0, 0), (1, 1), (2, 2)]


@pytest.mark.parametrize("method", PROVING)
def test_big_weights_that_cancel(method):
    edges = [(0, 1), (2, 3), (1, 2), (3, 0), (4, 5), (6, 7)]
    problem = Problem(edges, [1 / 3, 1 / 3, 2 / 3, 2 / 3, 1e15, -1e15], perfect=True)
    assert cutplane.solve(problem, method).objective == 4 / 3


@pytest.mark.parametrize("method", PROVING)
@pytest.mark.parametrize("digits", [(1, 2), (2, 1)])
def test_long_decimals_are_kept(method, digits, tmp_path):
    rows = [f"a,{end},1.0000000000000000{digit}" for end, digit in zip("bc", digits, strict=True)]
    (tmp_path / "p.csv").write_text("\n".join(["u,v,weight", *rows]))
    cutplane.write(cutplane.read(tmp_path / "p.csv"), tmp_path / "p.json")
    for name in "p.csv", "p.json":
        result = cutplane.solve(cutplane.read(tmp_path / name), method)
        assert result.x.tolist() == [digit - 1 for digit in digits] and result.gap == 0


@pytest.mark.parametrize("method", PROVING[:3])
@pytest.mark.parametrize("b", [1, 2])
@pytest.mark.parametrize("kind", ["uniform", "grid", "repeated"])
def test_points_are_proved_with_no_gap(method, b, kind):
    rng = np.random.default_rng(b)
    points = {
        "uniform": rng.random((200, 2)),
        "grid": np.array(list(np.ndindex(20, 20)))[rng.permutation(400)[:200]],
        "repeated": np.tile(rng.random((50, 2)), (4, 1)),
    }[kind]
    problem = Problem.from_points(points, b=b, sense="min", perfect=True)
    comparison = cutplane.compare(problem, [method, "primal-dual"])
    assert comparison.agree and {(row.status, row.gap) for row in comparison.rows} == {
        ("optimal", 0)
    }


@pytest.mark.parametrize("method", PROVING[:2])
def test_huge_counts(method):
    weights = [1 / 3, np.nextafter(1 / 3, 1), 1 / 7, 1 / 3]
    problem = Problem([(0, 1), (1, 2), (2, 0), (2, 3)], weights, b=10**11 + 1, capacity=np.inf)
    result = cutplane.solve(problem, method)
    assert (result.status, result.gap, result.x.tolist()) == (
        "optimal",
        0,
        [10**11 + 1, 0, 0, 10**11 + 1],
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_drop_in_never_loses_to_networkx(seed):
    rng, graph = np.random.default_rng(seed), nx.complete_graph(10)
    for u, v, data in graph.edges(data=True):
        data["weight"] = rng.random() + 1e13 * (0 in (u, v))
        data["whole"] = int(Fraction(data["weight"]) * 2**60)
    ours, theirs = (
        cutplane.max_weight_matching(graph),
        nx.max_weight_matching(graph, weight="whole"),
    )
    assert len({sum(graph.edges[e]["whole"] for e in edges) for edges in (ours, theirs)}) == 1


def test_a_stored_gap_must_be_small_beside_the_objective(cli, tmp_path):  # noqa: F811
    def short_by(weights):
        """The best duals, with the second best solution."""
        problem = Problem(
            [(0, 1), (1, 2), (4, 5), (6, 7)],
            weights,
            lower={0: 0, 1: 1, 2: 0, 4: 1, 5: 1, 6: 1, 7: 1},
        )
        best, x = cutplane.solve(problem), np.array([1, 0, 1, 1])
        value = float(exact_value(weights, x.tolist()))
        return problem, replace(best, x=x, objective=value, bound=None, gap=1e-9)

    problem, result = short_by([1 / 3, 1 / 3 + 1e-12, 1, 1])
    cutplane.write(problem, tmp_path / "p.json")
    cutplane.write(result, tmp_path / "r.json")
    assert json.loads((tmp_path / "r.json").read_text())["gap"] == 1e-9
    run = cli("verify", tmp_path / "p.json", tmp_path / "r.json")
    assert run.code == 0 and "relative gap 4.3e-13" in " ".join(run.out.split())
    for claim in (problem, replace(result, gap=0.0)), short_by([1 / 3, 2 / 3, 1e15, -1e15]):
        with pytest.raises(VerificationError, match="optimality"):
            cutplane.verify(*claim)


@pytest.mark.parametrize("seed", range(20))
def test_the_arithmetic_of_weights(seed):
    rng = np.random.default_rng(seed)
    numbers, counts = awkward_weights(rng, 30), rng.integers(-9, 9, 30)
    weights, unit = Weights.parse(numbers), Fraction(2) ** int(rng.integers(-150, 50))
    assert weights.total(counts) == exact_value(numbers, counts.tolist())
    assert all((Fraction(number) / weights.step()).denominator == 1 for number in numbers)
    whole, rest = weights.split(unit)
    assert whole.tolist() == [int(Fraction(number) / unit) for number in numbers]
    assert rest.tolist() == [float(Fraction(n) / unit - int(Fraction(n) / unit)) for n in numbers]
