"""Random derivations of cuts, and trees whose bounds rest on them."""

from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

from cutplane import Certificate
from cutplane.extend import ConstrainedResult, Constraint
from cutplane.model.cuts.constraint import IntegerRow
from cutplane.model.cuts.reasons import ChvatalGomory, OddSet
from cutplane.model.results.tree import Multipliers, Node, Tree
from cutplane.verify.program import IntegerProgram
from cutplane.verify.tree import prove_tree
from tests.helpers import random_problem


def small_program(seed):
    """A problem with loops, lower bounds, forced and forbidden edges, under two constraints."""
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, 5, 6, infinite=False).replace(max_cardinality=False)
    usable = rng.permutation(np.flatnonzero(problem.capacities())).tolist()
    problem = problem.replace(force=usable[: rng.integers(3)], forbid=usable[2 : rng.integers(4)])
    constraints = [
        Constraint(rng.integers(-3, 9, problem.m) / 2, at_most=rng.integers(4, 30) / 2 + 0.2),
        Constraint(rng.integers(0, 3, problem.m), at_least=0.5, at_most=6),
    ]
    return IntegerProgram(problem, [IntegerRow.of(each, problem) for each in constraints]), rng


def random_derivation(program, rng, earlier=(), valid=True):
    """If not ``valid``, signs, teeth and slack teeth are drawn with no regard for the rules."""
    problem, (tail, head) = program.problem, program.problem.graph.ends()

    def some(count, share=0.4):
        return np.flatnonzero(rng.random(count) < share)

    def multiplier(signed=False):
        low = -4 if signed or (not valid and rng.random() < 0.2) else 0
        return Fraction(int(rng.integers(low, 7)), int(rng.choice([2, 3, 5])))

    sets = []
    for _ in range(rng.integers(3)):
        inside = rng.random(problem.n) < 0.6
        teeth, slack = some(problem.m), some(problem.n, 0.25)
        if valid or rng.random() < 0.7:
            teeth = teeth[(inside[tail] != inside[head])[teeth]]
            teeth, slack = teeth[problem.capacities(teeth) < 9], slack[inside[slack]]
        handle, slack = np.flatnonzero(inside).astype(np.int32), slack.astype(np.int32)
        sets += [(OddSet(handle, teeth, slack, rhs=-9), multiplier())] * bool(len(handle))
    has_size = problem.cardinality is not None or (not valid and rng.random() < 0.1)
    return ChvatalGomory(
        degrees={int(vertex): multiplier(True) for vertex in some(problem.n)},
        cardinality=multiplier(True) * has_size,
        sets=tuple(sets),
        constraints={int(at): multiplier(at == 1) for at in some(2)},
        cuts={earlier[at]: multiplier() for at in some(len(earlier))},
        complemented=some(problem.m),
    )


def result_with_cuts(seed):
    """A one-node tree whose duals are those of the LP with a dozen cuts, as near as they round."""
    program, rng = small_program(seed)
    problem, cuts = program.problem, []
    for _ in range(12):
        cuts.append(random_derivation(program, rng, cuts[-3:]))
    rows = [program.derived_row(cut) for cut in cuts]
    matrix = [np.asarray(row.constraint.coefficients) for row in rows]
    bounds = np.column_stack(program.root.bounds(np.arange(problem.m)))
    lp = linprog(-problem.sign * problem.weights, matrix, [r.high for r in rows], bounds=bounds)
    duals = -lp.ineqlin.marginals if lp.success else rng.random(len(cuts))
    multipliers = {
        cut: Fraction(dual).limit_denominator(60)
        for cut, dual in zip(cuts, duals.tolist(), strict=True)
        if dual > 0
    }
    certificate = Certificate(np.zeros(problem.n, np.int64), unit=Fraction(1, 2**20))
    tree = Tree((Node(Multipliers(certificate, cuts=multipliers)),))
    status, proof = prove_tree(program, None, tree)
    return ConstrainedResult(
        status=status,
        problem=problem,
        bound=proof.bound,
        tree=tree,
        constraints=tuple(row.constraint for row in program.rows),
        multipliers=(Fraction(0),) * 2,
    )
