"""Which side constraints are to blame when there is no solution."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from cutplane.model.arrays import magnitude
from cutplane.model.cuts.cliques import Clique, OddCycle
from cutplane.model.cuts.constraint import IntegerRow, describe_constraint
from cutplane.model.cuts.reasons import premises_first
from cutplane.model.deadline import Deadline
from cutplane.model.errors import SolverError
from cutplane.model.graphs.graph import EdgeList
from cutplane.model.problems.problem import Problem
from cutplane.model.results.tree import ConstrainedResult
from cutplane.verify.conflicts import Conflicts
from cutplane.verify.tree import verify_tree

# Branch and cut with a checked result, which calls none of the user's functions. The last
# argument is None or an `on_progress`.
Solve: TypeAlias = Callable[[Problem, Sequence[IntegerRow], Deadline, Any], ConstrainedResult]

GUIDE_LEVELS = 2**16  # of the weights that guide a search for any solution
MOST_NAMED = 20  # constraints, in a message
STOPS = {"time": "the time limit", "interrupt": "Ctrl-C", "callback": "the callback stopped it"}


def with_conflict(
    result: ConstrainedResult, given: Sequence[IntegerRow], deadline: Deadline, solve: Solve
) -> ConstrainedResult:
    """Return an infeasible result with its ``conflict``, and any other result as it is.

    This is a deletion filter: each suspect is left out in turn, and is needed if the rest have a
    solution. If they have none, only those that the new proof uses stay suspects. The invariant
    is that ``proof`` refutes the suspects alone, so the search can stop at any time. It takes at
    most one feasibility solve for each constraint that the first proof uses.

    ``given`` are the rows of the result's first constraints. The others are never blamed: they
    are left out together if that is possible, and otherwise assumed.
    """
    if result.status != "infeasible":
        return result
    problem, rows = result.problem.with_constant_gain(0), all_rows(result, given)
    others = set(range(len(given), len(rows)))
    proof, suspects = result, _rows_used(result, rows)
    is_irreducible = True
    for group in [others, *({at} for at in reversed(range(len(given))))]:
        if not group & suspects:
            continue
        rest = _only(rows, suspects - group)
        trial = _find_any(solve, problem, rest, deadline)
        if trial and trial.status == "infeasible":
            proof, suspects = trial, _rows_used(trial, rest) & (suspects - group)
        elif not trial or trial.x is None:
            is_irreducible = False
    if proof is not result:  # its tree proves the conflict, and so the status too
        result = replace(result, tree=proof.tree, root_bound=None)
        result = replace(result, certificate=proof.certificate, multipliers=proof.multipliers)
    blamed = sorted(suspects - others)
    sentences = [result.message, _describe(rows, blamed, bool(suspects & others))]
    if not is_irreducible:
        stop = f" before {STOPS[deadline.cause()]}" * deadline.expired()
        sentences.append(f"That is the smallest set found{stop}, and may not be irreducible.")
    result = replace(
        result,
        conflict=[rows[at].constraint for at in blamed],
        conflict_is_irreducible=is_irreducible,
        message=" ".join(filter(None, sentences)),
    )
    if len(suspects) < len(rows):  # or the conflict claims no more than the checked status
        verify_tree(result.problem, result, result.constraints)
    return replace(result, seconds=deadline.elapsed())


def all_rows(result: ConstrainedResult, given: Sequence[IntegerRow]) -> list[IntegerRow]:
    """Return a row for each of the result's constraints, given those of the first ones."""
    later = result.constraints[len(given) :]
    return [*given, *(IntegerRow.of(each, result.problem) for each in later)]


def _find_any(
    solve: Solve, problem: Problem, rows: list[IntegerRow], deadline: Deadline
) -> ConstrainedResult | None:
    """Return a result with any solution, or with a proof that there is none, or at a limit.

    Returns None if time is up or the LP solver fails, which must not cost the user's answer.
    """
    if deadline.expired():
        return None
    own = Deadline(deadline.remaining(), within=deadline)  # the first solution stops this one alone
    try:
        return solve(_guided(problem, rows), rows, own, lambda now: now.objective is not None)
    except SolverError:
        return None


def _guided(problem: Problem, rows: list[IntegerRow]) -> Problem:
    """Return a problem of weight 0 with weights that favour slack in the rows.

    Any weights will do, since a Farkas ray ignores them. But with all weights 0, finding a
    solution under a tight budget can take a hundred times as long.
    """
    entries = sum(len(row.edges) for row in rows)
    if not entries or not (isinstance(problem.graph, EdgeList) or 10 * entries > problem.m):
        return problem  # the pairs of points are not listed for a few short rows
    gains = np.zeros(problem.m)
    for row in rows:
        for sign, limit in row.sides():
            shares = row.counts.astype(object) / max(abs(limit), magnitude(row.counts), 1)
            gains[row.edges] -= sign * shares.astype(float)
    levels = gains / (np.abs(gains).max() or 1) * GUIDE_LEVELS
    return problem.replace(weights=np.rint(levels).astype(np.int64))


def _only(rows: list[IntegerRow], kept: Collection[int]) -> list[IntegerRow]:
    """Return the rows with 0 ≤ 1 for each that is not kept, so that positions stay the same."""
    return [
        row
        if at in kept
        else row._replace(edges=row.edges[:0], counts=row.counts[:0], low=None, high=1)
        for at, row in enumerate(rows)
    ]


def _rows_used(refutation: ConstrainedResult, rows: list[IntegerRow]) -> set[int]:
    """Return the positions of the rows on which an infeasible result's proof rests."""
    if empty := [at for at, row in enumerate(rows) if row.is_empty]:
        return {empty[0]}
    assert refutation.tree is not None
    rays = [leaf.duals for leaf in refutation.tree.leaves if leaf.duals]
    sums = [ray.constraints for ray in rays]
    cliques = [pair for node in refutation.tree.nodes for pair in node.implied.tolist()]
    for cut in premises_first(cut for ray in rays for cut in ray.cuts):
        if isinstance(cut, Clique | OddCycle):
            cliques += cut.cliques
        else:
            sums.append(cut.constraints)
    used = {at for multipliers in sums for at, value in multipliers.items() if value}
    return used.union(*map(Conflicts(refutation.problem, rows).constraints_behind, cliques))


def _describe(rows: list[IntegerRow], blamed: list[int], assumes_others: bool) -> str:
    """Return the sentence that names the constraints at these positions."""
    if not blamed:
        if assumes_others:
            return "The trusted constraints alone leave no solution."
        return "The problem is infeasible without any side constraint."
    names = [describe_constraint(rows[at].constraint, at) for at in blamed[:MOST_NAMED]]
    names += [f"and {len(blamed) - MOST_NAMED:,} more"] * (len(blamed) > MOST_NAMED)
    claim = (
        "These constraints cannot hold together" if blamed[1:] else "This constraint cannot hold"
    )
    return f"{claim}{', given the trusted ones' * assumes_others}: {', '.join(names)}."
