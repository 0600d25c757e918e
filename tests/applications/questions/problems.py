"""Problems small enough to enumerate, and a way to interrupt long work."""

import signal
import threading
import time

import numpy as np
import pytest

from tests.helpers import random_problem


def seeds(quick, most):
    """The first so many seeds, and the others marked as slow."""
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, most))]


def small(seed):
    """Now and then with floats, or with a forced and a forbidden edge."""
    problem = random_problem(seed, max_m=7, infinite=False)
    if seed % 5 == 0:
        problem = problem.replace(weights=np.random.default_rng(seed).random(problem.m) - 0.2)
    usable = np.flatnonzero(problem.capacities()).tolist()
    return problem.replace(force=usable[:1], forbid=usable[1:2]) if seed % 4 == 0 else problem


def gains(problem, xs):
    return xs.astype(object) @ np.array(problem.gains().fractions(), object)


def press_ctrl_c(delay):
    """Raise SIGINT so many seconds after the work has begun to listen for it."""

    def press():
        while signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            time.sleep(0.001)
        time.sleep(delay)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=press, daemon=True).start()
