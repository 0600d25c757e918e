"""The parts that make branch and cut a search for tours."""

from dataclasses import replace
from typing import Any

from cutplane.applications.tours.local_search import LocalSearch
from cutplane.applications.tours.selection import unlike
from cutplane.applications.tours.subtours import violated_subtours
from cutplane.lp.branching.rules import Rule
from cutplane.lp.branching.search import Strategy
from cutplane.lp.loop import Parts
from cutplane.lp.relaxation.pool import Row
from cutplane.lp.step import Step
from cutplane.model.problems.problem import Problem
from cutplane.model.results.tree import tour_problem
from cutplane.solving.branch_and_cut import BranchAndCut
from cutplane.solving.methods import Run
from cutplane.verify.program import IntegerProgram

MANY_CITIES = 500
SPARE = 0.7  # nonbasic edges in the LP, for each city


def branch_and_cut(
    problem: Problem, kinds: set[str], run: Run, start: Any, branching: Any, node_choice: Any
) -> tuple[BranchAndCut, Strategy]:
    """With no ``branching``, the search will end with the root's bound."""
    rule = None if branching is None else Rule(branching, "branching")
    strategy = Strategy(branching=rule, node_choice=Rule(node_choice, "node_choice"))
    method = BranchAndCut(IntegerProgram(tour_problem(problem), [], is_tour=True), run)
    method.parts = _parts(method, kinds, rule is not None)
    if problem.n > MANY_CITIES:  # the rows are long, so each idle column costs much
        method.kit.pricer.few, method.kit.pricer.spare = 0, SPARE
    if start is not None:
        method.start_from(start)
    if rule is None:
        return method, strategy
    search = LocalSearch(method.kit.core, method.best, run.deadline)
    search.first_tour()
    return method, replace(strategy, heuristic=search)


def _parts(method: BranchAndCut, kinds: set[str], branch: bool) -> Parts:
    pool, deadline = method.kit.pool, method.run.deadline

    def subtours(step: Step) -> None:
        """A search needs them at whole points in any case, or it would end in several cycles."""
        if "subtour" in kinds or (branch and step.point.is_integral):
            with step.separating():
                found = violated_subtours(pool.instance, step.point.x, deadline)
                step.constraints += pool.rows_for(found)

    def blossoms(step: Step) -> list[Row]:
        with step.separating():
            cuts = method.kit.separation.violated(step.point) if "blossom" in kinds else []
            return pool.rows_for(unlike(cuts, pool.instance.n))

    return replace(method.parts, constrain=subtours, separate=blossoms)
