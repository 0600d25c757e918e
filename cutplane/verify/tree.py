"""The check of a branch-and-cut tree: exact, and with no solver.

Invariant of the walk: every solution that beats the result's own lies in the domain of a node that
is still to be visited, or of a leaf whose bound has been counted. A split keeps that, since x is
whole. A fixing keeps it if the node's duals bound all that it takes away, or if it follows from a
conflict. The time is that of one pricing of the edges for each leaf and for each node that fixes.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from cutplane.model.cuts.constraint import (
    Constraint,
    IntegerRow,
    broken_rows,
    constraint_name,
    describe_sides,
)
from cutplane.model.errors import VerificationError
from cutplane.model.limits import UNBOUNDED
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.results.tree import (
    ConstrainedResult,
    Multipliers,
    Node,
    Tree,
    cycle_through_first,
    tour_problem,
)
from cutplane.verify.bound import Lagrangian
from cutplane.verify.checks import (
    Proof,
    check_bound,
    check_figures,
    check_vertices,
    prove,
    stated_bound,
)
from cutplane.verify.domain import Domain
from cutplane.verify.program import IntegerProgram, check_fit
from cutplane.verify.solution import Solution, checked_solution


def verify_tree(problem: Problem, result: ConstrainedResult, given: Sequence[Constraint]) -> None:
    """Check the solution, every leaf and fixing of the tree, and that the leaves cover everything.

    The solution must keep the ``given`` constraints, and the proof may use only what those imply.

    Raises:
        VerificationError: Naming the condition that fails.
    """
    if result.status not in ("optimal", "infeasible", "limit"):
        raise VerificationError("status", f"unknown status {result.status!r}")
    problem = tour_problem(problem) if result.is_tour else problem
    check_fit(problem)
    check_vertices(problem, result)
    rows = [IntegerRow.of(constraint, problem) for constraint in result.constraints]
    if len(result.multipliers) != len(rows):
        counts = f"{len(result.multipliers)} for {len(rows)} constraints"
        raise VerificationError("multipliers", counts)
    if tuple(given) != result.constraints:
        asked = [IntegerRow.of(constraint, problem) for constraint in given]
        _check_implied(rows, asked)
        if result.x is not None:
            checked_constrained(IntegerProgram(problem, asked), result.x)
    program = proved_program(IntegerProgram(problem, rows, result.is_tour), result)
    status, proof = prove_tree(program, result.x, result.tree)
    if result.status == "infeasible" and status != "infeasible":
        raise VerificationError("infeasibility", "the tree leaves room for a solution")
    if (result.status == "optimal" and status != "optimal") or (
        result.proved and status == "limit"
    ):
        raise VerificationError(
            "optimality",
            f"the solution is worth {proof.objective}, but the proved bound is {proof.bound}",
        )
    check_figures(problem, result, proof)
    check_bound(problem, result.root_bound, _root_bound(program, result))
    if result.conflict is not None:
        _check_conflict(program, result)


def check_unconstrained(problem: Problem, result: Result, given: Sequence[Constraint]) -> None:
    """Check that an answer to the plain problem is also the answer under these constraints."""
    rows = [IntegerRow.of(constraint, problem) for constraint in given]
    if rows and result.status == "unbounded":
        raise VerificationError("constraint", "the edge that can grow knows of no constraint")
    if rows and result.x is not None:
        checked_constrained(IntegerProgram(problem, rows), result.x)


def proved_program(program: IntegerProgram, result: ConstrainedResult) -> IntegerProgram:
    """Return the program that the result's tree is about, once any greatest cardinality is proved.

    Under ``max_cardinality`` that is the program with the solution's size for its cardinality.
    With no solution the tree must refute the program, whatever the size.
    """
    problem, x, tree = program.problem, result.x, result.tree
    if not problem.max_cardinality or tree is None:
        return program
    counting = IntegerProgram(problem.with_constant_gain(1), program.rows)
    status, size = prove_tree(counting, x, tree if x is None else tree.largest)
    if status == "limit":
        raise VerificationError("cardinality", "nothing shows that the solution is a largest one")
    sized = problem.replace(max_cardinality=False, cardinality=size.objective)
    return IntegerProgram(sized, program.rows)


def prove_tree(program: IntegerProgram, x: Any, tree: Tree | None) -> tuple[Any, Proof]:
    """Return the status and the figures that a solution and a tree establish."""
    problem = program.problem
    solution = None if x is None else checked_constrained(program, x)
    objective = prove(program.base, x, None).objective
    if tree is None:
        return "limit", Proof(objective)
    gain = None if solution is None else solution.gain
    bounds = [*_leaf_bounds(program, tree, gain), *([] if gain is None else [gain])]
    if not bounds:
        return "infeasible", Proof()
    bound = max(bounds)
    if solution is None:
        return "limit", Proof(bound=stated_bound(problem, bound))
    if bound == gain:
        return "optimal", Proof(objective, objective, 0.0, True)
    return "limit", Proof(objective, stated_bound(problem, bound), solution.relative_gap(bound))


def checked_constrained(program: IntegerProgram, x: Any) -> Solution:
    """Return x as a solution, if it keeps the constraints too, and is a tour if one is asked."""
    solution = checked_solution(program.problem, x)
    for number in broken_rows(program.rows, solution.used, solution.counts):
        name = constraint_name(program.rows[number].constraint, number)
        raise VerificationError("constraint", f"the solution breaks {name}")
    if (
        program.is_tour
        and len(cycle_through_first(program.problem, solution.used)) < program.problem.n
    ):
        raise VerificationError("tour", "the solution is several cycles, not one")
    return solution


def _check_conflict(program: IntegerProgram, result: ConstrainedResult) -> None:
    """Check that the tree still leaves no solution if each blameless constraint is 0 ≤ 1."""
    kept, nothing = result.conflict or (), IntegerRow.of(Constraint({}, at_most=1), program.problem)
    rows = [
        row if row.constraint in kept or number in result.trusted else nothing
        for number, row in enumerate(program.rows)
    ]
    try:
        status, _ = prove_tree(
            IntegerProgram(program.problem, rows, program.is_tour), None, result.tree
        )
    except VerificationError:
        status = None
    if status != "infeasible":
        raise VerificationError("conflict", "the tree does not refute its constraints alone")


def _check_implied(rows: list[IntegerRow], given: list[IntegerRow]) -> None:
    """Check that each side of each row is a given one, or is looser, up to a positive factor."""
    limits: dict[object, int] = {}
    for left, limit in (side for row in given for side in _in_lowest_terms(row)):
        limits[left] = min(limit, limits.get(left, limit))
    for number, row in enumerate(rows):
        if any(limits.get(left, math.inf) > limit for left, limit in _in_lowest_terms(row)):
            name = f"{constraint_name(row.constraint, number)} ({describe_sides(row.constraint)})"
            raise VerificationError("constraint", f"the result assumes {name}, which is not given")


def _in_lowest_terms(row: IntegerRow) -> Iterator[tuple[object, int]]:
    """Yield each side of a row as left ≤ limit, in coprime integers, unless it says nothing."""
    counts = row.counts.tolist()
    divisor = math.gcd(*counts)
    for sign, limit in row.sides():
        if divisor:
            yield (row.edges.tobytes(), *(sign * c // divisor for c in counts)), limit // divisor
        elif limit < 0:
            yield (), -1


def _leaf_bounds(program: IntegerProgram, tree: Tree, gain: Fraction | None) -> Iterator[Fraction]:
    """Yield the bound of each leaf that may hold a solution."""
    if program.is_empty:
        return
    _check_shape(tree)
    waiting: list[tuple[Any, Domain]] = [(0, program.root)]
    while waiting:
        number, domain = waiting.pop()
        node = tree.nodes[number]
        if domain.is_empty or (domain := _propagated(program, node, number, domain)).is_empty:
            continue
        if node.edge is not None:
            halves = _fixed(program, node, number, domain, gain).split(
                *_split(program, node, number)
            )
            waiting += zip((node.down, node.up), halves, strict=True)
        elif (bound := _dual_bound(program, node, number, domain).bound) is not None:
            yield bound


def _check_shape(tree: Tree) -> None:
    """Check that each inner node has two children of its own, so no solution is left out."""
    if not tree.nodes:
        raise VerificationError("cover", "the tree has no root")
    seen = set()
    for number, node in enumerate(tree.nodes):
        for child in () if node.edge is None else (node.down, node.up):
            if not isinstance(child, int) or not number < child < len(tree) or child in seen:
                raise VerificationError("cover", f"a branch of node {number} has no node")
            seen.add(child)


def _split(program: IntegerProgram, node: Node, number: int) -> tuple[int, int]:
    edge, at = node.edge, node.at
    if not (isinstance(edge, int) and 0 <= edge < program.problem.m):
        raise VerificationError("cover", f"node {number} branches on no edge of the problem")
    if not (isinstance(at, int) and 0 <= at < UNBOUNDED):
        raise VerificationError("cover", f"node {number} does not split at a count")
    return edge, at


def _dual_bound(program: IntegerProgram, node: Node, number: int, domain: Domain) -> Lagrangian:
    if not isinstance(node.duals, Multipliers):
        raise VerificationError("certificate", f"node {number} has no duals")
    return Lagrangian(program, node.duals, domain)


def _propagated(program: IntegerProgram, node: Node, number: int, domain: Domain) -> Domain:
    """Return the domain without the node's implied edges, if each conflicts with one in use."""
    if not len(node.implied):
        return domain
    for pair in node.implied.tolist():
        program.conflicts.check_clique(pair, "fixing")
    edges, causes = node.implied.T
    for cause in causes[domain.bounds(causes)[0] < 1][:1]:
        name = program.problem.edge_name(cause)
        raise VerificationError(
            "fixing", f"node {number} takes {name} for used, and it need not be"
        )
    return domain.without(edges)


def _fixed(
    program: IntegerProgram, node: Node, number: int, domain: Domain, gain: Fraction | None
) -> Domain:
    """Return the domain after the node's fixings, if none of them loses a better solution."""
    if not len(node.fixings) and node.listed is None:
        return domain
    listed = node.fixings[:0, 0] if node.listed is None else node.listed
    named = np.append(node.fixings[:, 0], listed)
    if named.dtype != np.int64 or (named < 0).any() or (named >= program.problem.m).any():
        raise VerificationError("fixing", f"node {number} fixes an edge that the problem lacks")
    before = domain.listing(named)
    dual_bound = _dual_bound(program, node, number, before)
    if gain is None or dual_bound.duals.ray:
        raise VerificationError("fixing", f"node {number} fixes edges, with no solution to beat")
    after, room = before.narrowed(node.fixings), dual_bound.room(gain)
    fixed = after if node.listed is None else after.closed_on(listed)
    if room < 0:  # nothing here is better
        return fixed
    wrong = [before.edges[_least_forgone(dual_bound, after) <= room]]
    if node.listed is not None:
        wrong += [edges[before.bounds(edges)[1] > 0] for edges, _ in dual_bound.others(room + 1)]
    for edge in np.concatenate(wrong)[:1]:
        name = program.problem.edge_name(edge)
        raise VerificationError("fixing", f"the duals of node {number} do not fix {name}")
    return fixed


def _least_forgone(dual_bound: Lagrangian, after: Domain) -> Any:
    """Return, by edge, the least reduced gain that a solution forgoes at a count now ruled out."""
    before, reduced = dual_bound.domain, dual_bound.reduced
    # The bound pays for one end of the range. Cutting that end off forgoes nothing.
    from_least = np.where(
        after.least > before.least, 0, np.maximum(after.most, -1) + 1 - before.least
    )
    from_most = np.where(after.most < before.most, 0, before.most + 1 - after.least)
    distance = np.maximum(np.where(reduced > 0, from_most, from_least), 0)
    forgone = np.abs(reduced).astype(object) * distance
    unchanged = (after.least == before.least) & (after.most == before.most)
    return np.where(unchanged, np.inf, forgone)


def _root_bound(program: IntegerProgram, result: ConstrainedResult) -> int | float | None:
    if result.certificate is None or result.root_bound is None:
        return None
    multipliers = {at: value for at, value in enumerate(result.multipliers) if value}
    root = result.tree.nodes[0].duals if result.tree and result.tree.nodes else None
    duals = Multipliers(result.certificate, multipliers, cuts=root.cuts if root else {})
    bound = Lagrangian(program, duals, program.root).bound
    return None if bound is None else stated_bound(program.problem, bound)
