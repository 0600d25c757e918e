import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from cutplane import solve
from cutplane.combinatorial.blossom import fractional
from cutplane.model.deadline import Deadline
from tests.combinatorial.nested import nested_problem


@pytest.mark.parametrize("budget", [fractional.BUDGET, -1])
def test_the_duals_reach_the_lp_optimum(budget, monkeypatch):
    monkeypatch.setattr(fractional, "BUDGET", budget)
    for seed in range(30):
        problem = nested_problem(seed, 4, 30, bounds=(3, 5001))
        if max(problem.b.values()) == np.inf:
            continue
        instance = problem.instance()
        rows = np.eye(instance.n)[:, instance.tail] + np.eye(instance.n)[:, instance.head]
        constraints = [LinearConstraint(rows, instance.lower, instance.upper)]
        if (k := instance.cardinality) is not None:
            constraints.append(LinearConstraint(np.ones(instance.m), k, k))
        capacity = np.array(problem.capacity)
        lp = milp(-instance.gain, bounds=(0, capacity), constraints=constraints)

        outcome = fractional.solve_relaxation(instance, int(instance.upper.max()) + 1, Deadline())
        assert outcome.status == ("optimal" if lp.success else "infeasible"), seed
        if lp.success:
            duals = outcome.certificate
            y, price = duals.vertex_duals * float(duals.unit), duals.cardinality_dual * duals.unit
            reduced = instance.gain - y @ rows - float(price)
            bound = y @ np.where(y > 0, instance.upper, instance.lower) + price * (k or 0)
            bound += reduced[reduced > 0] @ capacity[reduced > 0]
            assert abs(bound + lp.fun) < 1e-3, seed


def test_scaling_leads_to_proved_results(monkeypatch):
    monkeypatch.setattr(fractional, "BUDGET", -1)
    problems = [nested_problem(seed, 4, 30, bounds=(1000, 10**11)) for seed in range(150)]
    results = [solve(problem, method="primal-dual") for problem in problems]
    assert {result.status for result in results} >= {"optimal", "infeasible"}
    assert max(result.counts.get("scaling levels", 0) for result in results) >= 5
