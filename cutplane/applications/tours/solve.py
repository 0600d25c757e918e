"""`tour`: branch and cut on the 2-factor, with subtour and blossom inequalities."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from cutplane.lp.options import LoopOptions
from cutplane.lp.rounds import finish
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.problems.symmetry import check_symmetric
from cutplane.model.results.trace import Round
from cutplane.model.results.tree import ConstrainedResult, tour_problem
from cutplane.model.wording import warn
from cutplane.solving.methods import Run, check_request, loop_options
from cutplane.verify.program import IntegerProgram

KINDS = ("subtour", "blossom")
SUITED = {"moats": False, "uncrossing": False}


def tour(
    problem: Problem,
    cuts: Iterable[str] = KINDS,
    branch: bool = True,
    time_limit: float | None = None,
    *,
    lp: Any = "highs",
    options: LoopOptions | Mapping[str, Any] | None = None,
    start: Any = None,
    branching: Any = "strong",
    node_choice: Any = "best-bound",
    on_round: Callable[[Round], object] | None = None,
    on_progress: Callable[[Any], object] | None = None,
) -> ConstrainedResult:
    """Return the shortest cycle through every vertex, with a checked tree for its proof.

    Only the problem's edges and weights count, and which edges are forced or forbidden. The
    result's ``tour`` lists the vertices in order.

    Args:
        cuts: The inequalities to separate: ``"subtour"``, ``"blossom"``, both or neither.
        branch: False stops at the bound of the relaxation with those inequalities.
        options: The loop's options, or changes to those that suit tours. Moats are not used.
        time_limit, lp, start, branching, node_choice, on_round, on_progress: As for
            `extend.solve_constrained`.

    Raises:
        InputError: The distances depend on the direction. The message names a pair.

    >>> square = Problem.from_points([(0, 0), (4, 3), (4, 0), (0, 3)], "EUC_2D")
    >>> result = tour(square)
    >>> result.status, result.objective, result.tour
    ('optimal', 14, [0, 2, 1, 3])
    """
    # These load SciPy, which the other applications do without.
    from cutplane.applications.tours.local_search import LocalSearch
    from cutplane.applications.tours.method import tour_method
    from cutplane.solving.branch_and_cut import Plan, branch_and_cut, rules_named

    if options is None or isinstance(options, Mapping):
        options = SUITED | dict(options or {})
    run, kinds = Run(Deadline(time_limit), lp, loop_options(options), on_round), _kinds(cuts)
    check_request(problem, run)
    if doubt := check_symmetric(problem):
        warn(doubt)
    rules = rules_named(branching, node_choice)
    plan = Plan(
        rules=rules if branch else None,
        start=start,
        on_progress=on_progress,
        adapt=partial(tour_method, n=problem.n, kinds=kinds, branch=branch, run=run),
        heuristic=partial(LocalSearch, deadline=run.deadline),
    )
    with run.deadline.catching_interrupt():
        return finish(branch_and_cut(IntegerProgram(tour_problem(problem), (), True), run, plan))


def _kinds(cuts: Any) -> set[str]:
    if isinstance(cuts, str):
        cuts = [name.strip() for name in cuts.split(",") if name.strip()]
    names = list(cuts) if isinstance(cuts, Iterable) else [cuts]
    for name in names:
        if name not in KINDS:
            raise InputError(f"unknown kind of cut {name!r:.80}; choose subtour, blossom or both")
    return set(names)
