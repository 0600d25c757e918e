"""The command line.

A command imports what it runs only when it is run, so that ``--help`` loads no solver.
"""

from cutplane.cli.app import main

__all__ = ["main"]
