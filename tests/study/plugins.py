"""Methods that misbehave in each way that a study must survive."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cutplane import Answer, LoopOptions, NotApplicableError, VerificationError, solve
from cutplane.backends import Highs

KEPT = []  # processes that are to outlive the method that started them


def right(problem, time_limit):
    return solve(problem, "primal-dual").objective


def chatty(problem, time_limit):
    print("on standard output", flush=True)
    return right(problem, time_limit)


def wrong(problem, time_limit):
    return right(problem, time_limit) + 1


def false_bound(problem, time_limit):
    return Answer(status="limit", objective=0, bound=right(problem, time_limit) - 1)


def hang(problem, time_limit):
    time.sleep(600)


def die(problem, time_limit):
    os.kill(os.getpid(), signal.SIGKILL)


def hoard(problem, time_limit):
    return len(bytearray(2**31))


def fail(problem, time_limit):
    raise KeyError("=two\nlines")


def unfit(problem, time_limit):
    raise NotApplicableError("not for me")


def unproved(problem, time_limit):
    raise VerificationError("degree", "too high")


def logged(problem, time_limit, log, stall_at):
    """Notes who runs each size. The first try at one size stalls, for a test to kill it."""
    first = problem.n not in [entry[0] for entry in entries(log)]
    with open(log, "a") as file:
        print(problem.n, os.getpid(), os.environ.get("WORKER", 0), file=file)
    if first and problem.n == stall_at:
        time.sleep(600)
    return right(problem, time_limit)


def entries(log):
    lines = Path(log).read_text().splitlines() if Path(log).exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def counting(problem, time_limit):
    counts = {"rounds": problem.n, "cuts": problem.n**2, "edges": 1}
    return Answer(status="optimal", objective=right(problem, time_limit), counts=counts)


def nap(problem, time_limit):
    time.sleep(1.5)
    return right(problem, time_limit)


def burn(problem, time_limit, seconds, wait=True):
    """Uses so much CPU time in a child process, and next to none itself."""
    code = f"import time\nwhile time.process_time() < {seconds}: pass\nprint(flush=True)\n"
    child = subprocess.Popen([sys.executable, "-Sc", code + "input()"], stdin=-1, stdout=-1)
    child.stdout.readline()
    if wait:
        child.communicate(b"\n")
    KEPT.append(child)
    return right(problem, time_limit)


def deaf(problem, time_limit):
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return burn(problem, time_limit, 600)


def threaded(problem, time_limit):
    """Has three more threads and 200 MiB more for a while."""
    threads = [threading.Thread(target=time.sleep, args=[0.5]) for _ in range(3)]
    ballast = b"x" * 200 * 2**20
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return right(problem, len(ballast))


def endless_loop(problem, time_limit):
    """A solve that uses CPU time until it is stopped."""

    def slowly(state, cuts):
        end = time.process_time() + 0.05
        while time.process_time() < end:
            pass
        return cuts[:1]

    options = LoopOptions.preset("paper", select=slowly)
    return solve(problem, time_limit=time_limit, options=options)


def abandon(problem, time_limit, log):
    """Leaves a process running."""
    child = subprocess.Popen([sys.executable, "-Sc", "import time; time.sleep(600)"])
    Path(log).write_text(str(child.pid))
    KEPT.append(child)
    return right(problem, time_limit)


def witness(problem, time_limit, log):
    """Fails if the process that `abandon` left is still running."""
    time.sleep(0.1)
    with suppress(FileNotFoundError):
        assert ") Z " in Path("/proc", Path(log).read_text(), "stat").read_text()
    return right(problem, time_limit)


def leave(problem, time_limit):
    os._exit(0)


def scripted(problem, time_limit, factor, fails_at=None):
    """Reports n times ``factor`` seconds."""
    if problem.n == fails_at:
        return Answer(status="limit", seconds=time_limit)
    return Answer(status="optimal", objective=1, seconds=problem.n * factor)


def self_timed(problem, time_limit):
    return Answer(status="optimal", objective=right(problem, time_limit), seconds=0.25)


def slow_result(problem, time_limit):
    """A result whose wall time is far above its CPU time."""
    return replace(solve(problem, "primal-dual"), seconds=99)


def first_two(state, cuts):
    return cuts[:2]


class Backend(Highs):
    pass
