"""The program: its commands, and how a function becomes one."""

import functools
import inspect
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from cutplane import __version__
from cutplane.cli.answers import Exit
from cutplane.cli.applications import flow, postman, transport, transversal
from cutplane.cli.compare import compare
from cutplane.cli.generate import generate
from cutplane.cli.solve import solve
from cutplane.cli.study import study
from cutplane.cli.terminal import OutputError, tell
from cutplane.cli.tour import tour
from cutplane.cli.verify import verify
from cutplane.model.errors import InputError, SolverError, VerificationError

COMMANDS = solve, compare, verify, generate, study, flow, tour, postman, transport, transversal


class BareFlags:
    """A flag takes no value, so its line of help shows none. Typer's would say ``<bool>``."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        return parameters


class Command(BareFlags, TyperCommand):
    pass


class Group(BareFlags, TyperGroup):
    pass


def command(function: Callable[..., Exit]) -> Callable[..., None]:
    """Return a function that Typer can run. A dataclass parameter becomes an option per field."""
    parameters = inspect.signature(function).parameters.values()
    groups: dict[str, Any] = {
        p.name: p.annotation for p in parameters if is_dataclass(p.annotation)
    }

    @functools.wraps(function)
    def run(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        raise typer.Exit(_exit_code(function, given))

    flat = [p for p in parameters if p.name not in groups]
    flat += [field for group in groups.values() for field in _options(group)]
    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    vars(run)["__signature__"] = signature
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run


def _options(group: Any) -> list[inspect.Parameter]:
    """Return a parameter for each field, whose option is in its metadata or in its type."""
    annotated: Any = Annotated
    return [
        inspect.Parameter(
            each.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=each.default,
            annotation=annotated[each.type, each.metadata.get("option")],
        )
        for each in fields(group)
    ]


def _exit_code(function: Callable[..., Exit], arguments: dict[str, Any]) -> Exit:
    """Run a command and return its code. An expected error is printed as one line."""
    try:
        return function(**arguments)
    except InputError as error:
        message, code = f"error: {error}", Exit.BAD_INPUT
    except VerificationError as error:
        message, code = f"check failed: {error}", Exit.CHECK_FAILED
    except SolverError as error:
        message, code = f"solver failed: {error}", Exit.CHECK_FAILED
    except MemoryError:
        message, code = "error: there is not enough memory for this problem", Exit.LIMIT
    except KeyboardInterrupt:
        message, code = "interrupted", Exit.LIMIT
    tell(message, style="red")
    return code


app = typer.Typer(
    cls=Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit codes: 0 optimal, 1 a check failed or methods disagree, 2 bad input, "
    "3 infeasible or unbounded, 4 limit reached.",
)
for function in COMMANDS:
    app.command(cls=Command)(command(function))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"cutplane {__version__}")
        raise typer.Exit


@app.callback()
def cutplane(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Exact weighted b-matching, with every answer proved."""


@functools.cache
def _program() -> Any:
    """Return the parser of all commands. Building it takes longer than most small solves."""
    return typer.main.get_command(app)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit with its code."""
    try:
        try:
            _program()(arguments, prog_name="cutplane")
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except (OSError, OutputError) as error:
        _report(error)
        sys.exit(Exit.BAD_INPUT)


def _report(error: Exception) -> None:
    """Print an error of the system, unless it is only that the output's pipe was closed."""
    if not isinstance(error, BrokenPipeError):
        with suppress(OutputError):
            where = getattr(error, "filename", None) or "the output could not be written"
            tell(f"error: {where}: {getattr(error, 'strerror', None) or error}", style="red")
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # Python would try again as it exits, and print that failure too
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
