"""`Loop`: the cutting-plane method, a round at a time."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from cutplane.lp.options import LoopOptions
from cutplane.lp.rounds import Rounds
from cutplane.lp.user.state import State
from cutplane.model.cuts.constraint import Constraint
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.solving.branch_and_cut import Plan, constraint_rows, solve_under
from cutplane.solving.methods import CUTTING_PLANE, check_request, new_run
from cutplane.solving.solve import signed, solving
from cutplane.solving.unused import warn_of_unused

METHOD = "cutting-plane"


class Loop(Iterator[State]):
    """Yields a `State` for each LP solved, whose cuts are found but not yet added.

    The last state is the final LP's, and has no cuts. `solve` is this loop run to its end. The
    clock starts with the first round, and runs on between rounds.

    Args:
        problem, options, lp, time_limit: As for `solve`.
        constraints: Side constraints. With these, or once a `Constraint` is added to a state's
            cuts, the `result` is that of ``extend.solve_constrained(branch=False)``.

    Raises:
        InputError: If an argument, a part or an edit of a state is not valid.

    >>> loop = Loop(Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6]), options="paper")
    >>> [(state.value, len(state.cuts)) for state in loop]
    [(12.0, 1), (10.0, 0)]
    >>> loop.result.status
    'optimal'
    """

    def __init__(
        self,
        problem: Problem,
        options: LoopOptions | str | Mapping[str, Any] = "default",
        lp: Any = "highs",
        time_limit: float | None = None,
        *,
        constraints: Iterable[Constraint] | None = None,
    ) -> None:
        self._run = new_run(time_limit, lp, options)
        check_request(problem, self._run)
        warn_of_unused([METHOD], self._run)
        self._problem, self._time_limit = problem, time_limit
        self._rows = None if constraints is None else constraint_rows(problem, constraints)
        self._rounds: Rounds[Any] | None = None
        self._state: State | None = None
        self._result: Result | None = None

    def __next__(self) -> State:
        if self._result:
            raise StopIteration
        problem, run = self._problem, self._run
        change: Any = self._rounds and self._current()._edited()
        if self._rounds is None:
            run.deadline = Deadline(self._time_limit)
            self._rounds = (
                solving(problem, CUTTING_PLANE, run)
                if self._rows is None
                else solve_under(problem, self._rows, run, Plan())
            )
        self._state = None
        try:
            with run.deadline.catching_interrupt():
                self._state = State(*self._rounds.send(change))
        except StopIteration as end:
            self._result = signed(end.value, problem, METHOD, run)
            raise StopIteration from None
        return self._state

    @property
    def result(self) -> Result:
        """The result. Part-way, it has the bound and solution so far, and the loop can go on.

        A loop that has not started is run to its end.
        """
        if self._rounds is None:
            for _ in self:
                pass
        return self._result or self._so_far()

    def _so_far(self) -> Result:
        run = self._run
        self._current()
        assert run.search is not None and run.so_far is not None
        result, last = run.so_far(), run.search.trace.current(run.search.incumbent.best)
        counts = dict(result.counts)
        for name, more in ("rounds", 1), ("pivots", last.pivots), ("cuts", 0):
            counts[name] = counts.get(name, 0) + more
        result = replace(result, counts=counts)
        for restate in reversed(run.stages):
            result = restate(result)
        return replace(signed(result, self._problem, METHOD, run), trace=(*run.trace, last))

    def _current(self) -> State:
        if self._state is None:
            raise InputError("this loop has ended in an error; make a new one")
        return self._state
