"""The table of commands."""

from typing import Annotated

import typer

from cutplane.cli.command import command
from cutplane.cli.solve import solve
from cutplane.cli.verify import verify

COMMANDS = [
    solve,
    verify,
]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit codes: 0 optimal, 1 a check failed or methods disagree, 2 bad input, "
    "3 infeasible or unbounded, 4 limit reached.",
)
for function in COMMANDS:
    app.command()(command(function))


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print(f"cutplane {version('cutplane')}")
        except PackageNotFoundError:
            print("cutplane, not installed")
        raise typer.Exit


@app.callback()
def cutplane(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Exact weighted b-matching, with every answer proved."""
