"""Long work of many solves, which stops in one way at a time limit or on Ctrl-C."""

from collections.abc import Iterator
from contextlib import contextmanager

from cutplane.applications.running import proving_solver
from cutplane.model.deadline import Deadline, check_deadline
from cutplane.model.errors import NotApplicableError
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result, Stop
from cutplane.solving.conclusion import MESSAGES
from cutplane.solving.solver import Solver


class StoppedError(Exception):
    """The work has ended at a limit. The attributes are those of a `Result`."""

    def __init__(self, stopped: Stop | None, message: str) -> None:
        self.stopped, self.message = stopped, message

    def as_result(self, problem: Problem) -> Result:
        return Result(status="limit", problem=problem, message=self.message, stopped=self.stopped)


class Solves:
    """Proved solves by one method, against one deadline."""

    def __init__(self, deadline: Deadline, method: str = "primal-dual") -> None:
        self.deadline, self.count = deadline, 0
        self._solve = proving_solver(method, deadline, "highs")

    def solve(self, problem: Problem) -> Result:
        """Return the problem's result, or raise `StoppedError` if that has the status "limit"."""
        if self.count:  # an easy solve can end without a look at the clock
            check_deadline(self.deadline)
        self.count += 1
        return _finished(self._solve(problem))

    def solve_again(self, solver: Solver) -> Result:
        """Return a warm solver's result. Ctrl-C takes effect before the next solve."""
        check_deadline(self.deadline)
        self.count += 1
        return _finished(solver.solve(self.deadline.remaining()))

    @contextmanager
    def stoppable(self, work: str) -> Iterator[None]:
        """Turn Ctrl-C and the deadline into `StoppedError`, wherever in the block they come.

        Raises:
            NotApplicableError: Naming the ``work``, if memory runs out.
        """
        try:
            with self.deadline.catching_interrupt():
                yield
        except TimeoutError:
            raise StoppedError(cause := self.deadline.cause(), MESSAGES[cause]) from None
        except KeyboardInterrupt:  # a second one, or one raised by a handler of the user's
            raise StoppedError("interrupt", MESSAGES["interrupt"]) from None
        except MemoryError:
            raise NotApplicableError(f"there is not enough memory for {work}") from None


def _finished(result: Result) -> Result:
    """Return the result, or raise `StoppedError` if it has the status "limit"."""
    if result.status == "limit":
        raise StoppedError(result.stopped, result.message)
    return result
