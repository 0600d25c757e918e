"""Running a function in another process, which can be stopped whatever it is doing."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from typing import Any, TypeVar

from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, SolverError

T = TypeVar("T")
POLL_SECONDS = 0.05
CALL, EXPIRE = b"c", b"x"  # the commands on a worker's standard input


class Worker:
    """A fresh interpreter that runs generator functions, one at a time, and sends their values.

    The worker has a process group and a temporary folder of its own, so Ctrl-C does not reach it.
    Both are removed when it is closed, or when this process dies.
    """

    def __init__(self, variables: Mapping[str, str] | None = None) -> None:
        with _blaming_the_disk():
            self._folder = tempfile.mkdtemp()
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        own = {"PYTHONPATH": path, "TMPDIR": self._folder, "TMP": self._folder}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", self._folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **(variables or {}), **own},
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            start_new_session=hasattr(os, "setsid"),
        )
        self._values: SimpleQueue[Any] = SimpleQueue()
        self._input_lock = Lock()
        Thread(target=self._read_values, daemon=True).start()

    def call(self, function: Callable[[Deadline], Iterable[Any]]) -> None:
        """Start a function that can be pickled. It is given a deadline that `EXPIRE` ends."""
        # A large call would block in a pipe until the worker had imported its libraries.
        with _blaming_the_disk(), open(Path(self._folder, "call"), "wb") as file:
            pickle.dump(function, file, protocol=5)  # which does not copy arrays
        self.send(CALL)

    def send(self, command: bytes) -> None:
        """Send `CALL` or `EXPIRE`. If the worker has died, `receive` will say so."""
        assert self.process.stdin
        with self._input_lock, suppress(OSError, ValueError):
            os.write(self.process.stdin.fileno(), command)

    def receive(self, seconds: float) -> Any:
        """Return the next value that the function yields, or raise it if it is an exception.

        Raises TimeoutError if none comes in time, and ChildProcessError if its process has ended.
        """
        try:
            value = self._values.get(timeout=seconds)
        except Empty:
            raise TimeoutError from None
        if isinstance(value, Exception):
            raise value
        return value

    def close(self) -> None:
        """Kill the worker and the processes that it started. Any thread may call this."""
        assert self.process.stdin
        with self._input_lock:
            if not self.process.stdin.closed:
                _kill_group(self.process.pid)
                self.process.kill()
                self.process.wait()
                self.process.stdin.close()
                shutil.rmtree(self._folder, ignore_errors=True)

    def _read_values(self) -> None:
        assert self.process.stdout
        with self.process.stdout as output, suppress(Exception):  # a kill can tear a pickle
            while True:
                self._values.put(pickle.load(output))
        self._values.put(_ended(self.process.wait()))


def call_until(deadline: Deadline, function: Callable[[Deadline], T], grace: float = 0) -> T | None:
    """Return the value of a function run in a `Worker`, or None if the deadline comes first.

    The function's own deadline expires with ours, and it then has ``grace`` seconds to answer.
    """
    with closing(Worker()) as worker:
        worker.call(partial(_value_or_error, function))
        try:
            while not deadline.expired():
                with suppress(TimeoutError):
                    return worker.receive(POLL_SECONDS)
            worker.send(EXPIRE)
            return worker.receive(grace)
        except TimeoutError:
            return None
        except ChildProcessError as cause:
            raise SolverError(f"the LP solver's process ended: {cause}") from None


def in_fork(function: Callable[[], Iterable[T]]) -> Iterator[T | ChildProcessError]:
    """In a worker, yield a function's values from a process that ends with the function.

    A fork starts in milliseconds, with the worker's imports, and leaves the worker as it was for
    the next call. On a system that cannot fork, the worker itself runs the function and ends.
    """
    if not hasattr(os, "fork") or not (child := os.fork()):
        yield from function()
        os._exit(0)
    _, status = os.waitpid(child, 0)
    handler = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.killpg(os.getpid(), signal.SIGTERM)  # whatever the function has left running
    signal.signal(signal.SIGTERM, handler)
    yield _ended(os.waitstatus_to_exitcode(status))


def serve() -> None:
    """The main function of a `Worker`'s process."""
    folder, commands, output = sys.argv[1], os.dup(0), os.fdopen(os.dup(1), "wb")
    for stream in 0, 1:  # whatever a function reads or prints must stay clear of the two pipes
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    deadlines: SimpleQueue[Deadline] = SimpleQueue()

    def follow_commands() -> None:
        while command := os.read(commands, 1):
            if command == CALL:
                deadlines.put(deadline := Deadline())
            else:
                deadline.stop()
        shutil.rmtree(folder, ignore_errors=True)  # the pipe has closed, so the parent has died
        _kill_group(os.getpid())
        os._exit(1)

    Thread(target=follow_commands, daemon=True).start()
    try:
        while deadline := deadlines.get():
            for value in pickle.loads(Path(folder, "call").read_bytes())(deadline):
                output.write(pickle.dumps(value))
                output.flush()
    except BaseException:
        traceback.print_exc()
        os._exit(1)  # without waiting for a solver's threads


def _value_or_error(function: Callable[[Deadline], Any], deadline: Deadline) -> Iterator[Any]:
    try:
        yield function(deadline)
    except (InputError, SolverError) as error:
        yield error


@contextmanager
def _blaming_the_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"a temporary file cannot be written: {error}") from None


def _kill_group(leader: int) -> None:
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def _ended(code: int) -> ChildProcessError:
    return ChildProcessError(signal.strsignal(-code) if code < 0 else f"exit code {code}")
