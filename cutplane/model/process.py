"""Calling a function in another process, which can be stopped whatever it is doing."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from cutplane.model.deadline import Deadline
from cutplane.model.errors import InputError, SolverError

T = TypeVar("T")
POLL_SECONDS = 0.05


def call_until(deadline: Deadline, function: Callable[[Deadline], T], grace: float = 0) -> T | None:
    """The value of a function that can be pickled, or None if the deadline comes first.

    The function is given a deadline of its own, which follows ours, and so much ``grace`` after it.
    """
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        letter = Path(folder, "call")
        with letter.open("wb") as file:
            pickle.dump(function, file, protocol=5)  # which does not copy arrays
        # The files of a solver that is stopped go with the folder.
        settings = {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": folder, "TMP": folder}
        command = [sys.executable, "-P", "-m", __name__, str(letter)]
        worker = subprocess.Popen(
            command, stdin=subprocess.PIPE, env=os.environ | settings, start_new_session=True
        )
        assert worker.stdin is not None
        try:
            while worker.returncode is None and not deadline.expired():
                with suppress(subprocess.TimeoutExpired):
                    worker.wait(POLL_SECONDS)
            worker.stdin.close()  # which tells it to stop, as our death would
            with suppress(subprocess.TimeoutExpired):
                worker.wait(grace)
        finally:
            if stopped := worker.returncode is None:
                _stop(worker)
        if stopped:
            return None
        if worker.returncode:
            raise SolverError(f"the LP solver's process ended with code {worker.returncode}")
        answer = pickle.loads(letter.read_bytes())
    if isinstance(answer, InputError | SolverError):
        raise answer
    return answer


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    """With the solver that it has started, where the system has process groups."""
    if sys.platform == "win32":
        worker.kill()
    else:
        os.killpg(worker.pid, signal.SIGKILL)
    worker.wait()


def _answer(letter: Path) -> None:
    def stop_at_end_of_input() -> None:
        os.read(0, 1)
        deadline.stop()

    deadline = Deadline()
    threading.Thread(target=stop_at_end_of_input, daemon=True).start()
    try:
        answer = pickle.loads(letter.read_bytes())(deadline)
    except (InputError, SolverError) as error:
        answer = error
    letter.write_bytes(pickle.dumps(answer))
    os._exit(0)  # without waiting for a solver's threads


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
