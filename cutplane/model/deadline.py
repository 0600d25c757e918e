"""When to stop."""

import math
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Real
from typing import Literal, TypeVar

from cutplane.model.errors import InputError

T = TypeVar("T")


class Deadline:
    """A time limit, which Ctrl-C or a callback can bring forward to now.

    Solvers poll `expired`, and then return what they have. A compiled kernel polls it every few
    thousand steps; that call into Python is also what lets the signal handler run.

    Args:
        seconds: The time from now until it expires, or None for no limit.
        within: Another deadline, with which this one expires too.

    Raises:
        InputError: If ``seconds`` is negative, or no number.
    """

    def __init__(self, seconds: float | None = None, within: "Deadline | None" = None) -> None:
        if seconds is not None and not (isinstance(seconds, Real) and seconds >= 0):
            raise InputError(f"time_limit must be a number of seconds, at least 0, not {seconds!r}")
        self.start = time.perf_counter()
        self.end = math.inf if seconds is None or seconds > 10**18 else self.start + seconds
        self.interrupted, self.within = False, within

    def elapsed(self) -> float:
        """Return the seconds since it was made."""
        return time.perf_counter() - self.start

    def remaining(self) -> float:
        """Find how much time is left.

        Returns:
            Seconds, which are inf if there is no limit.
        """
        return max(0.0, self.end - time.perf_counter())

    def expired(self) -> bool:
        """Look at the clock.

        Returns:
            Whether the time is up, or the solve has been stopped.
        """
        return time.perf_counter() >= self.end or bool(self.within and self.within.expired())

    def cause(self) -> Literal["time", "interrupt", "callback"]:
        """Return why it has expired."""
        if self.interrupted:
            return "interrupt"
        return "callback" if self.end == -math.inf else "time"

    def stop(self) -> None:
        """Expire now."""
        self.end = -math.inf

    @contextmanager
    def catching_interrupt(self) -> Iterator[None]:
        """Let a first Ctrl-C expire the deadline, and a second raise as usual."""
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return
        signal.signal(signal.SIGINT, self._interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True
        self.stop()


def check_deadline(deadline: Deadline | None) -> None:
    """Raise TimeoutError if there is a deadline and it has expired."""
    if deadline and deadline.expired():
        raise TimeoutError


def until_deadline(items: Iterable[T], deadline: Deadline) -> Iterator[T]:
    """Yield the items, and raise TimeoutError if the deadline expires before the last."""
    for item in items:
        check_deadline(deadline)
        yield item
