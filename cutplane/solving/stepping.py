"""`Loop`: the cutting-plane method, a round at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from cutplane.lp.options import LoopOptions
from cutplane.lp.pausing import Steps
from cutplane.lp.state import State
from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.solving.conclusion import conclude
from cutplane.solving.methods import Run, method_named
from cutplane.solving.solve import check_request, loop_options, signed, solving

METHOD = "cutting-plane"


class Loop(Iterator[State]):
    """Yields a `State` for each LP solved, whose cuts are found but not yet added.

    The last state is the final LP's, and has no cuts. `solve` is this loop run to its end, and
    the arguments are as there. The clock starts with the first round, and runs on between rounds.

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
        lp: str = "highs",
        time_limit: float | None = None,
    ) -> None:
        self._run = Run(Deadline(time_limit), lp, loop_options(options))
        check_request(problem, self._run)
        self._problem, self._time_limit = problem, time_limit
        self._steps: Steps[Result] | None = None
        self._state: State | None = None
        self._result: Result | None = None

    def __next__(self) -> State:
        if self._result:
            raise StopIteration
        if self._steps is None:
            self._run.deadline = Deadline(self._time_limit)
            self._steps = solving(self._problem, method_named(METHOD), self._run)
        else:
            self._current()._close()
        self._state = None
        try:
            with self._run.deadline.catching_interrupt():
                step = next(self._steps)
        except StopIteration as end:
            self._result = signed(end.value, self._problem, METHOD, self._run)
            raise StopIteration from None
        assert self._run.loop is not None
        self._state = State(step, self._run.loop[0].translator)
        return self._state

    @property
    def result(self) -> Result:
        """As from `solve`. Part-way, it is the bound and solution so far, and the loop can go on.

        A loop that has not started is run to its end.
        """
        if self._steps is None:
            for _ in self:
                pass
        return self._result or self._so_far()

    def _so_far(self) -> Result:
        run, step = self._run, self._current()._step
        assert run.loop is not None
        kit, goal = run.loop
        last = kit.round_of(replace(step, cuts=[], dropped={}))
        counts = dict(kit.log.counts)
        for name, more in ("rounds", 1), ("pivots", last.pivots), ("cuts", 0):
            counts[name] = counts.get(name, 0) + more
        outcome = replace(goal.so_far(), counts=counts, stopped="callback")
        result = conclude(kit.core, outcome, True, run.deadline)
        for restate in reversed(run.stages):
            result = restate(result)
        return replace(signed(result, self._problem, METHOD, run), trace=(*run.trace, last))

    def _current(self) -> State:
        if self._state is None:
            raise InputError("this loop has ended in an error; make a new one")
        return self._state
