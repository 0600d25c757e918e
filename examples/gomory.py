"""Gomory's fractional cuts, read from the basis. No blossom is ever looked for.

Source: Gomory, "Outline of an algorithm for integer solutions to linear programs", Bulletin of
the American Mathematical Society 64 (1958). This adds a cut from every fractional row at once,
and has no lexicographic rule, so his proof that the method ends does not apply.

A row of the basis's inverse gives multipliers whose sum is one row of the simplex tableau. Their
fractional parts give the cut. It carries them as its derivation, so the proof is exact.
"""

import numpy as np
from scipy.sparse.linalg import splu

import cutplane


def gomory_cuts(state):
    """Yield a cut for each basic edge whose value is fractional."""
    lp, x = state.lp, state.x[state.lp.edges]
    tight, basic = ~lp.basis.rows, lp.basis.columns
    basis = splu(lp.matrix[tight][:, basic].tocsc())
    at_upper_side = np.isclose(lp.matrix @ x, lp.row_upper)[tight]
    for position in np.flatnonzero(np.abs(x - x.round())[basic] > 1e-6):
        row = basis.solve(np.eye(1, basic.sum(), position)[0], trans="T").round(12)
        multipliers = np.zeros(len(tight))
        # A positive multiplier takes its row's upper side, and a negative one its lower side.
        multipliers[tight] = np.where(at_upper_side, row % 1, -(-row % 1))
        yield state.chvatal_gomory(multipliers)


def solve(problem, time_limit=None):
    """Return the optimum, or the bound at which floats no longer give a violated cut."""

    def gomory(state):
        return list(gomory_cuts(state))

    options = cutplane.LoopOptions.preset("paper", separators=[gomory])
    return cutplane.solve(problem, options=options, time_limit=time_limit)


if __name__ == "__main__":
    points = np.random.default_rng(1).random((120, 2)) * 1000
    problem = cutplane.Problem.from_points(points, "EUC_2D", neighbors=8, sense="min", perfect=True)
    results = {"Gomory": solve(problem), "paper": cutplane.solve(problem, options="paper")}
    for name, result in results.items():
        cutplane.verify(problem, result, constraints=[])
        print(f"{name}: {result.status} {result.objective} after {len(result.trace)} rounds")
