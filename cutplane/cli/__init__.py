"""The command line, one command to a module.

A command imports what it runs only when it is run, so that ``--help`` loads no solver.
"""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with its code."""
    from cutplane.cli.app import app
    from cutplane.cli.exits import Exit
    from cutplane.cli.terminal import OutputError

    try:
        try:
            app(arguments, prog_name="cutplane")
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except (OSError, OutputError) as error:
        _report(error)
        sys.exit(Exit.BAD_INPUT)


def _report(error: Exception) -> None:
    """Print an error of the system, unless it is only that the output's pipe was closed."""
    from cutplane.cli.terminal import OutputError, tell

    if not isinstance(error, BrokenPipeError):
        with suppress(OutputError):
            where = getattr(error, "filename", None) or "the output could not be written"
            tell(f"error: {where}: {getattr(error, 'strerror', None) or error}", style="red")
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # Python would try again as it exits, and print that failure too
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
