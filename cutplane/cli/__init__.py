"""The command line, one command to a module.

A command imports what it runs only when it is run, so that ``--help`` loads no solver.
"""

from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with its code."""
    from cutplane.cli.app import app

    app(arguments, prog_name="cutplane")
