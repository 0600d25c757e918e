"""One `verify` for every kind of result, in which the caller asks the question."""

import json
from dataclasses import replace

import pytest

import cutplane
from cutplane import InputError, Problem, VerificationError, applications, extend, solve, verify
from cutplane.extend import Constraint, solve_constrained

pytestmark = pytest.mark.filterwarnings("error")

PATH = Problem([(0, 1), (1, 2), (2, 3)], [5, 8, 5])
SQUARE = Problem([(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3)], [1, 1, 1, 1, 50, 50])
BUDGET = Constraint([4, 1, 4], at_most=7, name="budget")
PIPES = applications.Network([("s", "a"), ("a", "t")], capacity=[2, 3])


def refused(condition, *arguments, check=verify, **question):
    with pytest.raises(VerificationError) as caught:
        check(*arguments, **question)
    return caught.value.condition == condition


@pytest.mark.parametrize(
    ("run", "problem"),
    [
        (solve, PATH),
        (solve_constrained, PATH),
        (applications.bottleneck, PATH.replace(perfect=True)),
        (applications.half_integral_relaxation, PATH),
        (applications.least_shortfall, PATH.replace(lower=1, forbid=[0])),
        (applications.negative_cycle, SQUARE.replace(weights={0: -9})),
        (applications.postman, SQUARE),
        (applications.min_cost_flow, applications.Network([(1, 2)], 3, supply={1: 1, 2: -1})),
        (applications.transport, applications.Transportation([[2]], [1], [1])),
        (applications.common_transversal, applications.SetFamilies([[1]], [[1]])),
    ],
)
def test_every_kind_of_result(run, problem):
    result = run(problem)
    for check in verify, applications.verify:
        assert check(problem, result) is None
        with pytest.raises(VerificationError):
            check(problem, replace(result, objective=result.objective + 1))
        with pytest.raises(InputError, match="expected a "):
            check(PIPES if isinstance(problem, Problem) else PATH, result)


def test_a_comparison():
    comparison = cutplane.compare(PATH, ["primal-dual", "cutting-plane", "mip"])
    verify(PATH, comparison)
    assert refused(
        "objective", PATH.replace(weights={0: 4}), replace(comparison, rows=comparison.rows[2:])
    )
    assert refused("certificate", PATH, replace(comparison, rows=comparison.rows[2:]))
    assert refused("cross_checks", PATH, replace(comparison, cross_checks=()))


def test_a_ranking():
    ranking = applications.k_best(PATH, 3)
    verify(PATH, ranking)
    applications.verify(PATH, ranking)
    ranking.pop(1)
    assert refused("ranking", PATH, ranking)
    ranking.k = ranking.proof = None  # as from a file of version 1
    with pytest.warns(UserWarning, match="does not show that none is missing"):
        verify(PATH, ranking)


def test_what_is_no_result_or_no_part_of_the_question():
    with pytest.raises(InputError, match="result of a solver, not dict"):
        verify(PATH, {})
    with pytest.raises(InputError, match="must be a list, not Constraint"):
        verify(PATH, solve(PATH), BUDGET)
    with pytest.raises(InputError, match="chains is no part"):
        verify(PATH, solve(PATH), chains=2)
    with pytest.raises(InputError, match="constraints is no part"):
        verify(PATH, applications.postman(PATH), [BUDGET])


@pytest.fixture(params=["solved", "stored"])
def kept(request, tmp_path):
    """Hands a result on as it is, or through a file."""

    def through_a_file(result, problem=None):
        cutplane.write(result, path := tmp_path / "result.json")
        return cutplane.read_result(path, problem or result.problem)

    return through_a_file if request.param == "stored" else lambda result, problem=None: result


def test_the_constraints_are_the_callers(kept):
    quota = Constraint({0: 0.1, 1: 0.1}, at_least=0.05, at_most=0.25)
    result = kept(solve_constrained(PATH, [BUDGET, quota]))
    verify(PATH, result, [quota, BUDGET])
    verify(PATH, result, constraints=[Constraint([-8, -2, -8], at_least=-15.5), quota])
    for others in (
        None,
        [],
        [quota],
        [BUDGET],
        [quota, replace(BUDGET, at_most=8)],
        [quota, Constraint([4, 1, 3], at_most=7)],
        [BUDGET, replace(quota, at_least=0)],
        [quota, BUDGET, Constraint({1: 1}, at_most=0)],  # which the solution breaks
    ):
        assert refused("constraint", PATH, result, others), others


def test_infeasible_under_constraints_is_not_infeasible(kept):
    for impossible in Constraint({}, at_least=1), Constraint({0: 2}, at_least=0.5, at_most=1.5):
        result = kept(solve_constrained(PATH, [impossible]))
        verify(PATH, result, [impossible])
        assert result.status == "infeasible" and refused("constraint", PATH, result)
        assert refused("constraint", PATH, result, [Constraint({}, at_least=0)])


def test_a_conflict_is_borne_out_by_the_tree(kept):
    given = [Constraint({0: 1}, at_least=1), BUDGET, Constraint({2: 1}, at_least=1)]
    given.append(Constraint({1: 1}, at_most=1))
    result = kept(solve_constrained(PATH, given))
    verify(PATH, result, given)
    assert len(result.conflict) == 3
    assert refused("conflict", PATH, replace(result, conflict=result.conflict[1:]), given)
    assert refused("conflict", PATH, replace(solve_constrained(PATH), conflict=[]))


def test_a_plain_optimum_holds_under_the_constraints_that_it_keeps():
    loose = replace(BUDGET, at_most=8)
    verify(PATH, solve(PATH), [loose])
    verify(PATH, solve_constrained(PATH, [replace(BUDGET, at_most=99)]))
    assert refused("constraint", PATH, solve(PATH), [BUDGET])
    endless = PATH.replace(b=float("inf"), capacity=float("inf"))
    assert refused("constraint", endless, solve(endless), [loose])


@pytest.mark.parametrize("check", [extend.verify, applications.verify])
def test_the_released_functions_say_which_constraints_they_assume(check, kept):
    result = kept(solve_constrained(PATH, [BUDGET]))
    with pytest.warns(UserWarning, match=r"assumes the constraints .*\(at most 7\)") as caught:
        check(PATH, result)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_trusted_cut_is_named_and_never_slips_in(kept):
    cut = Constraint({0: 1}, at_most=0)
    result = kept(solve_constrained(PATH, separators=[lambda x: [cut] * bool(x[0] > 0)]))
    assert refused("constraint", PATH, result)
    assert refused("constraint", PATH, replace(result, trusted=()))
    with pytest.warns(UserWarning, match="taken on trust"):
        verify(PATH, result, [cut])
    with pytest.warns(UserWarning) as caught:
        extend.verify(PATH, result)
    assert "taken on trust" in str(caught[-1].message)


def test_a_tour_answers_only_for_tours(kept):
    result = kept(applications.tour(SQUARE), SQUARE)
    verify(SQUARE, result, tour=True)
    verify(result.problem, result)
    applications.verify(SQUARE, result)
    two_factor = SQUARE.replace(b=2, perfect=True, sense="min")
    for problem in SQUARE, two_factor:
        assert refused("question", problem, result)
        assert refused("question", problem, result, check=extend.verify)
    assert refused("question", two_factor, solve_constrained(two_factor), tour=True)


def test_no_tour_does_not_pass_for_no_matching(kept):
    path = PATH.replace(perfect=True)
    result = kept(applications.tour(path), path)
    assert result.status == "infeasible"
    assert refused("question", path, result) and refused(
        "question", path, result, check=extend.verify
    )


@pytest.mark.parametrize("trusted", [[], [0]])
def test_a_tour_under_a_row_that_its_file_invented(trusted, tmp_path):
    cutplane.write(applications.tour(SQUARE.replace(force=[4, 5])), path := tmp_path / "tour.json")
    stored = json.loads(path.read_text())
    row = {"edges": [*range(6)], "counts": [1, 1, 1, 1, 50, 50], "unit": "1", "at_least": 102}
    stored |= {"constraints": [row], "multipliers": ["-1"], "trusted": trusted}
    stored["certificate"] = {"unit": "1", "vertex_duals": [0] * 4}
    duals = {"certificate": stored["certificate"], "constraints": [[0, "-1"]], "ray": False}
    stored["tree"].update(nodes=[{"duals": 0}], duals=[duals])
    path.write_text(json.dumps(stored))
    forged = cutplane.read_result(path, SQUARE)
    assert forged.objective == 102
    assert refused("constraint", SQUARE, forged, tour=True)
    for check in verify, applications.verify, extend.verify:
        assert refused("constraint", forged.problem, forged, check=check)
    assert refused("constraint", SQUARE, forged, check=applications.verify)


def test_a_tree_names_the_vertices_of_the_callers_problem():
    other = Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 8, 5])
    assert refused("solution", PATH, solve_constrained(other, [BUDGET]), [BUDGET])


@pytest.mark.parametrize(
    ("problem", "run", "name", "same", "other"),
    [
        (PIPES, lambda p: applications.max_flow(p, "s", "t"), "terminals", ["s", "t"], "ts"),
        (SQUARE, lambda p: applications.t_join(p, [0, 1]), "terminals", [1, 0], [0, 2]),
        (SQUARE, lambda p: applications.chain_cover(p, 2), "chains", 2, 1),
    ],
)
def test_terminals_and_chains(problem, run, name, same, other):
    result = run(problem)
    verify(problem, result, **{name: same})
    applications.verify(problem, result)
    assert refused("question", problem, result, **{name: other})
    with pytest.warns(UserWarning, match=f"the result's own {name}"):
        verify(problem, result)
    with pytest.raises(InputError, match=f"{name} must be a"):
        verify(problem, result, **{name: 2.5})


def test_a_closed_route_or_a_cheapest_flow_answers_no_other_question():
    assert refused("question", SQUARE, applications.postman(SQUARE), chains=1)
    assert refused("question", PIPES, applications.min_cost_flow(PIPES), terminals="st")
