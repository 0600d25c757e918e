"""An LP solver of one's own: scipy.optimize.linprog as the back end of the cutting-plane loop.

The loop is that of Padberg and Rao, "Odd minimum cut-sets and b-matchings", Mathematics of
Operations Research 7 (1982). linprog takes no basis and gives neither a basis nor a Farkas ray,
and a back end needs none of them: every answer is still proved.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import vstack

import cutplane
from cutplane import backends


class Linprog:
    def solve(self, program, deadline, start=None):
        # linprog wants equations and ≤ rows apart, so a row with two sides is given twice.
        matrix, lower, upper = program.matrix.tocsr(), program.row_lower, program.row_upper
        equal = lower == upper
        above, below = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
        found = linprog(
            program.cost,
            A_ub=vstack([matrix[above], -matrix[below]]),
            b_ub=np.append(upper[above], -lower[below]),
            A_eq=matrix[equal],
            b_eq=upper[equal],
            bounds=np.column_stack([program.lower, program.upper]),
            options={"time_limit": deadline.remaining(), "presolve": False},
        )
        status = ["optimal", "limit", "infeasible", "unbounded"][found.status]
        if status != "optimal":
            return backends.LpSolution(status)
        # A dual is positive where a row's lower side binds, and negative where its upper does.
        duals = np.zeros(len(lower))
        duals[equal] = found.eqlin.marginals
        duals[above] += found.ineqlin.marginals[: above.sum()]
        duals[below] -= found.ineqlin.marginals[above.sum() :]
        return backends.LpSolution("optimal", found.x, duals, pivots=found.nit)


backends.check(Linprog())

points = np.random.default_rng(0).random((80, 2)) * 1000
problem = cutplane.Problem.from_points(points, "EUC_2D", sense="min", perfect=True)
optimum = cutplane.solve(problem, method="primal-dual").objective

for name, lp in [("linprog", Linprog()), ("paper on HiGHS", "highs")]:
    result = cutplane.solve(problem, method="cutting-plane", options="paper", lp=lp)
    cutplane.verify(problem, result)
    assert (result.status, result.objective) == ("optimal", optimum)
    pivots = sum(each.pivots for each in result.trace)
    print(f"{name:>14}: {len(result.trace)} rounds, {pivots} pivots, length {result.objective}")
