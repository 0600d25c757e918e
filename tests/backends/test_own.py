"""Back ends of a user's own, sound and broken."""

from dataclasses import replace

import numpy as np
import pulp
import pytest

from cutplane import InputError, Problem, SolverError, VerificationError, applications, solve
from cutplane.backends import Highs, LpSolution, check
from tests.backends.helpers import agrees
from tests.helpers import random_points, random_problem


class Plain:
    """Gives lists, and neither a basis nor a ray."""

    calls = 0

    def solve(self, program, deadline, start=None):
        self.calls += 1
        found = Highs().solve(program, deadline)
        if found.status != "optimal":
            return LpSolution(found.status)
        return LpSolution("optimal", found.x.tolist(), found.duals.tolist())


class Spoilt:
    """Gives ``spoil`` of each of HiGHS's answers that has this status."""

    def __init__(self, spoil, status="optimal"):
        self.spoil, self.status = spoil, status

    def solve(self, program, deadline, start=None):
        found = Highs().solve(program, deadline, start)
        return self.spoil(found) if found.status == self.status else found


class TrustsIds(Plain):
    """Keeps the coefficients that it has seen under a pair of ids."""

    def __init__(self):
        self.seen = {}

    def solve(self, program, deadline, start=None):
        if program.row_ids is not None:
            table = program.matrix.toarray()
            for (i, j), value in np.ndenumerate(table):
                table[i, j] = self.seen.setdefault(
                    (program.row_ids[i], program.column_ids[j]), value
                )
            program = replace(program, matrix=type(program.matrix)(table))
        return super().solve(program, deadline)


class Scribbles(Plain):
    def solve(self, program, deadline, start=None):
        found = super().solve(program, deadline)
        program.cost[:] = 0
        return found


def with_basis(**masks):
    def spoil(found):
        changes = {name: change(getattr(found.basis, name)) for name, change in masks.items()}
        return replace(found, basis=replace(found.basis, **changes))

    return spoil


NONSENSE = [
    (lambda found: None, "returned a NoneType"),
    (lambda found: 1 / 0, "raised ZeroDivisionError"),
    (lambda found: replace(found, status="fine"), "status 'fine'"),
    (lambda found: replace(found, status="limit"), "before the deadline"),
    (lambda found: replace(found, x=found.x[1:]), "x of shape"),
    (lambda found: replace(found, x=["one"] * len(found.x)), "not numbers"),
    (lambda found: replace(found, duals=found.duals * np.nan), "duals with a value that is NaN"),
    (lambda found: replace(found, duals=None), "duals of shape"),
    (lambda found: replace(found, pivots=-1), "not a count"),
    (lambda found: replace(found, basis=[1]), "not a Basis"),
    (with_basis(rows=lambda rows: rows[1:]), "basis.rows of shape"),
    (lambda found: LpSolution("infeasible"), "calls a program infeasible that has an optimum"),
]


@pytest.mark.parametrize(("spoil", "fault"), NONSENSE, ids=[fault for _, fault in NONSENSE])
def test_nonsense_is_blamed_on_the_back_end(spoil, fault):
    with pytest.raises(SolverError, match=f"back end Spoilt .*{fault}"):
        solve(random_points(6), lp=Spoilt(spoil))
    with pytest.raises(VerificationError, match=f"answer: .*{fault}"):
        check(Spoilt(spoil))


@pytest.mark.parametrize(
    ("backend", "rule"),
    [
        (Spoilt(lambda found: replace(found, x=found.x + 1)), "feasibility"),
        (Spoilt(lambda found: replace(found, duals=-found.duals)), "duals"),
        (Spoilt(lambda found: replace(found, duals=0 * found.duals)), "duals"),
        (Spoilt(with_basis(columns=np.ones_like)), "basis"),
        (Spoilt(with_basis(columns=lambda mask: np.roll(mask, 1))), "basis"),
        (Spoilt(with_basis(at_upper=np.zeros_like)), "basis"),
        (Spoilt(lambda found: replace(found, duals=-found.duals), "infeasible"), "ray"),
        (Spoilt(lambda found: LpSolution("optimal", [0, 0], [0, 0]), "unbounded"), "status"),
        (Spoilt(lambda found: LpSolution("infeasible"), "unbounded"), "answer"),
        (Spoilt(lambda found: 1 / 0, "limit"), "deadline"),
        (TrustsIds(), "feasibility|status|duals"),
        (Scribbles(), "input"),
    ],
)
def test_the_check_names_the_broken_rule(backend, rule):
    with pytest.raises(VerificationError) as caught:
        check(backend)
    assert caught.value.condition in rule.split("|")


@pytest.mark.parametrize("lp", [Plain(), f"{__name__}:Plain"], ids=["object", "name"])
def test_neither_a_basis_nor_a_ray_is_needed(lp):
    check(lp)
    statuses = {agrees(random_problem(seed), lp=lp).status for seed in range(20)}
    assert statuses == {"optimal", "infeasible"}
    agrees(random_points(60), lp=lp)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda found: replace(found, duals=-found.duals),
        lambda found: replace(found, duals=0 * found.duals),
        lambda found: replace(found, x=0 * found.x),
        lambda found: LpSolution("unbounded"),
    ],
    ids=["negated duals", "no duals", "no x", "unbounded"],
)
def test_a_wrong_answer_of_the_right_shape_is_blamed_too(spoil):
    with pytest.raises(SolverError, match="back end Spoilt"):
        solve(random_points(30), lp=Spoilt(spoil), time_limit=5)


@pytest.mark.parametrize(
    ("lp", "cause"),
    [
        (Plain, r"give Plain\(\)"),
        (7, "unknown LP back end 7"),
        ("highs:barrier", "unknown LP back end"),
        ("no_such_module:Solver", "No module named 'no_such_module'"),
        (f"{__name__}:Absent", "no attribute 'Absent'"),
        ("pulp:abacus", "PuLP cannot run"),
    ],
)
def test_what_is_no_back_end_is_refused(lp, cause):
    with pytest.raises(InputError, match=cause):
        solve(Problem([(0, 1)]), lp=lp)


RING = Problem([(0, 1), (1, 2), (2, 0), (2, 3)], [4, 3, 2, 1])
PIPES = applications.Network([(0, 1), (1, 2), (0, 2)], [1, 1, 3], supply={0: 3, 2: -3}, capacity=2)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (applications.min_cost_flow, [PIPES]),
        (applications.min_cost_flow, [applications.Network([(0, 1)], supply={0: -1, 1: 1})]),
        (applications.max_flow, [PIPES, 0, 2]),
        (applications.half_integral_relaxation, [RING]),
        (applications.postman, [RING]),
        (applications.chain_cover, [RING, 1]),
        (applications.t_join, [RING, [0, 3]]),
        (applications.negative_cycle, [Problem(RING.edges, [-6, 3, 2, 1])]),
        (applications.edge_cover, [RING]),
        (applications.least_shortfall, [RING.replace(b=2, perfect=True)]),
        (applications.transport, [applications.Transportation([[4, 6], [5, 3]], [3, 2], [2, 3])]),
        (applications.common_transversal, [applications.SetFamilies([[0, 1], [1]], [[0, 1], [1]])]),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_the_applications_take_an_object(function, arguments):
    expected, mine = function(*arguments), Plain()
    for lp in mine, Highs(solver="ipm"), pulp.HiGHS(msg=False):
        result = function(*arguments, method="lp", lp=lp)
        assert (result.status, result.objective) == (expected.status, expected.objective)
    assert mine.calls
