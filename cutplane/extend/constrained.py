"""`solve_constrained`: branch and cut under linear side constraints."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from cutplane.lp.options import LoopOptions
from cutplane.lp.rounds import finish
from cutplane.lp.separators.conflicts import families_named
from cutplane.model.cuts.constraint import Constraint, Separator
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.trace import Round
from cutplane.model.results.tree import ConstrainedResult
from cutplane.solving.branch_and_cut import (
    Plan,
    Progress,
    constraint_rows,
    rules_named,
    solve_under,
)
from cutplane.solving.methods import check_request, new_run
from cutplane.solving.unused import warn_of_unused


def solve_constrained(
    problem: Problem,
    constraints: Iterable[Constraint] = (),
    *,
    separators: Iterable[Separator] = (),
    branch: bool = True,
    time_limit: float | None = None,
    lp: Any = "highs",
    options: LoopOptions | str | Mapping[str, Any] = "default",
    on_round: Callable[[Round], object] | None = None,
    start: Any = None,
    branching: Any = "pseudo-cost",
    node_choice: Any = "best-bound",
    on_progress: Callable[[Progress], object] | None = None,
    cuts: Any = None,
    propagate: bool = True,
) -> ConstrainedResult:
    """Solve a problem under linear side constraints, which make it NP-hard.

    The cutting-plane loop optimises over the b-matching polytope cut by the constraints. Where its
    solution is fractional the problem is split, and the loop runs on each half. That tree is the
    proof, and is checked exactly.

    Args:
        problem: Every edge must be limited by a capacity, a b or the cardinality.
        constraints: Constraints that are known in advance.
        separators: Functions that find further ones, asked in every round and about every
            solution. What they find is taken on trust.
        branch: False stops at the root's bound.
        time_limit: In seconds.
        lp: The LP solver, as for `cutplane.solve`.
        options: The loop's options, as for `cutplane.solve`.
        on_round: Is given the root's rounds. Returning True stops the search.
        start: A known solution, as one count for each edge or as a result.
        branching: The part ``f(fork) -> edge``: ``"pseudo-cost"``, ``"strong"``,
            ``"most-fractional"`` or your own.
        node_choice: The part ``f(nodes) -> node``: ``"best-bound"``, ``"depth-first"`` or your own.
        on_progress: Is given the nodes, the best objective, the bound and the gap after each
            node. Returning True stops the search.
        cuts: The families of cuts to separate at a fractional point, as a list or as text with
            commas: ``"blossom"``, ``"clique"``, ``"odd-cycle"`` and parts ``f(x) -> cuts``.
            The default is those three; but blossoms alone if the ``options`` are ``"paper"``, or
            name their own separators.
        propagate: Whether a branch that uses an edge also fixes at 0 those in conflict with it.

    Returns:
        The optimum or the proof that there is no solution. At a limit, the best solution so far
        and a proved bound.

    Raises:
        InputError: If a constraint, an option or the start is not valid, or a part fails.
        NotApplicableError: If an edge has no limit.

    >>> path = Problem([("a", "b"), ("b", "c"), ("c", "d")], [5, 8, 5])
    >>> result = solve_constrained(path, [Constraint([4, 1, 4], at_most=7)])
    >>> result.objective, result.root_bound, result.proved
    (8, 9, True)
    """
    run = new_run(time_limit, lp, options, on_round)
    check_request(problem, run)
    warn_of_unused(["cutting-plane"], run)
    rules, rows = rules_named(branching, node_choice), constraint_rows(problem, constraints)
    if not isinstance(separators, Iterable):
        raise InputError(f"separators must be a list, not {type(separators).__name__}")
    separators = list(separators)
    for separator in separators:
        if not callable(separator):
            raise InputError(f"a separator must be a function, not {separator!r}")
    if not isinstance(propagate, bool):
        raise InputError(f"propagate is {propagate!r:.80}; it must be true or false")
    families = None if cuts is None else families_named(cuts)
    if run.options.separators and families is not None and "blossom" not in families:
        raise InputError('the separators in options stand for "blossom", which cuts leaves out')
    plan = Plan(
        rules=rules if branch else None,
        separators=separators,
        families=families,
        propagates=propagate,
        start=start,
        on_progress=on_progress,
    )
    with run.deadline.catching_interrupt():
        return finish(solve_under(problem, rows, run, plan))
