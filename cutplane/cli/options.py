"""The arguments and options that several commands take."""

# ruff: noqa: RUF009 (the calls in the dataclasses return fields)

from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutplane.cli.expressions import column_and_sides
from cutplane.cli.terminal import print_field, print_notes
from cutplane.model.errors import InputError

if TYPE_CHECKING:
    from cutplane.model.cuts.constraint import Constraint
    from cutplane.model.problems.problem import Problem

SWITCHES = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}


def path_option(help: str, *names: str, metavar: str = "OUT") -> Any:
    """Return the option for a file to write."""
    return typer.Option(*names, help=help, metavar=metavar, readable=False)


File = Annotated[Path, typer.Argument(metavar="FILE", help="The problem.", readable=False)]
Output = Annotated[Path | None, path_option("Write a .json or .csv file.", "--output", "-o")]
LP_SOLVERS = "highs, highs:ipm, soplex, clp, gurobi, pulp, pulp:SOLVER or module:Class"
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop then, with the best found so far.")
]
Constraints = Annotated[
    list[str] | None,
    typer.Option(
        "--constraint",
        metavar='"COLUMN <= N"',
        help="Limit a column's sum over the chosen edges. Also >=, == and N <= COLUMN <= M. "
        "Repeatable.",
        rich_help_panel="Problem",
    ),
]


def option_field(
    panel: str | None, metavar: str | None, help: str, *names: str, default: Any = None
) -> Any:
    """Return a field of a dataclass, which `command` makes an option in this panel of the help."""
    declared = typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel)
    return field(default=default, metadata={"option": declared})


_problem, _points = partial(option_field, "Problem"), partial(option_field, "Points")
_file = partial(option_field, "Reading the file")
_loop = partial(option_field, "The cutting-plane loop")
_tree = partial(option_field, "Branch and cut, under --constraint")
_switch = partial(_problem, None, default=False)

METRICS = "euclidean, sqeuclidean, cityblock, chebyshev, cosine, mahalanobis, haversine"
FORMATS = "table, edges, matrix, points, dimacs, tsplib, mtx, graphml, gml, pajek, orlib, blossom"


@dataclass(frozen=True)
class ProblemOptions:
    """The options that state a problem. One that is left out is as the file has it."""

    b: str | None = _problem("N|inf|FILE", "Greatest degree, or a table of them. Default: 1.")
    lower: str | None = _problem("N|FILE", "Least degree, or a table of them. Default: 0.")
    perfect: bool | None = _problem(None, "Require degree b exactly.", "--perfect/--no-perfect")
    capacity: str | None = _problem("N|inf|COLUMN", "How often an edge may be used. Default: 1.")
    minimise: bool = _switch("Minimise the weight.", "--min")
    maximise: bool = _switch("Maximise it: the default.", "--max")
    max_cardinality: bool = _switch("Best of those with the most edges.", "--max-cardinality")
    cardinality: int | None = _problem("K", "Use exactly K edges.")
    neighbors: int | None = _problem("K", "Keep only each vertex's K edges of least weight.")
    force: list[str] | None = _problem(
        "U,V", "Use this edge, named by its ends or its position. Repeatable."
    )
    forbid: list[str] | None = _problem("U,V", "Do not use this edge. Repeatable.")
    set_weight: list[str] | None = _problem("U,V=W", "Give this edge a new weight. Repeatable.")
    row_b: str | None = _problem("N|LEAST,MOST", "Degrees of the rows, or of the first side.")
    column_b: str | None = _problem("N|LEAST,MOST", "Degrees of the columns, or the second side.")
    metric: str | None = _points("NAME", f"{METRICS}, or one of TSPLIB's.")
    columns: str | None = _points("A,B,...", "The columns of coordinates.")
    radius: float | None = _points("DISTANCE", "Join no points further apart.")
    others: str | None = _points("FILE", "A second set of points, to match the first with.")
    format: str | None = _file("NAME", f"{FORMATS} or json. Default: by content.")
    weight: str | None = _file("COLUMN", "The weights' column or attribute, or none.")
    ends: str | None = _file("A,B", "The two columns of vertices.")
    empty_weight: str | None = _file("skip|NUMBER", "What an empty weight means.")
    duplicates: str | None = _file(
        "POLICY", "For repeated pairs: keep, first, last, min, max, sum or error."
    )
    bipartite: bool | None = _file(
        None,
        "Whether rows and columns, or an edge list's two columns, are separate sides.",
        "--bipartite/--no-bipartite",
    )
    totals: bool | None = _file(
        None, "Whether a matrix has totals, which are then left out.", "--totals/--no-totals"
    )
    header: bool | None = _file(
        None, "Whether the first row names the columns.", "--header/--no-header"
    )
    delimiter: str | None = _file("MARK", "A character, tab or space.")
    decimal: str | None = _file("MARK", "The decimal mark: . or ,")
    comments: str | None = _file("MARKS", "What begins a comment line. Default: #%")
    encoding: str | None = _file("NAME", "For example cp1251.")
    sheet: str | None = _file("NAME", "A workbook's sheet.")

    def read(self, file: Path, json: bool = False) -> "Problem":
        """Return the problem in a file, and print how it was read and what it is."""
        from cutplane.cli.summary import describe_problem

        problem = self.edited(read_file(file, self.keywords(), json))
        print_field("Problem", describe_problem(problem, self.neighbors), stderr=json)
        return problem

    def files(self) -> list[str | None]:
        """Return the values of the options that may name a file to read."""
        return [self.b, self.lower, self.others]

    def edited(self, problem: "Problem") -> "Problem":
        """Return the problem with ``--force``, ``--forbid`` and ``--set-weight`` applied."""
        from cutplane.formats.pairs import edge_spelled

        changes: dict[str, Any] = {}
        for name, texts in ("force", self.force), ("forbid", self.forbid):
            if texts:
                edges = (edge_spelled(problem, text, f"--{name}") for text in texts)
                changes[name] = [*getattr(problem, name), *edges]
        for text in self.set_weight or ():
            edge, _, weight = text.rpartition("=")
            try:
                value = Decimal(weight)
            except ArithmeticError:
                raise InputError(f"--set-weight takes U,V=NUMBER, not {text!r}") from None
            changes.setdefault("weights", {})[edge_spelled(problem, edge, "--set-weight")] = value
        return problem.replace(**changes) if changes else problem

    def keywords(self) -> dict[str, Any]:
        """Return the options that were given, as `cutplane.read` takes them."""
        if self.minimise and self.maximise:
            raise InputError("give --min or --max, not both")
        given = {name: value for name, value in vars(self).items() if value is not None}
        for name in "minimise", "maximise", "force", "forbid", "set_weight":
            given.pop(name, None)
        if self.minimise or self.maximise:
            given["sense"] = "min" if self.minimise else "max"
        if not self.max_cardinality:
            del given["max_cardinality"]
        for name in given.keys() & {"b", "lower", "capacity"}:
            given[name] = number_or_text(given[name])
        for name in given.keys() & {"ends", "columns"}:
            given[name] = given[name].split(",")
        for name in given.keys() & {"row_b", "column_b"}:
            given[name] = _degree_range(given[name], f"--{name.replace('_', '-')}")
        sides = given.get("row_b"), given.get("column_b")
        is_replaced = {"b": None not in sides, "lower": set(map(type, sides)) == {tuple}}
        for name in filter(is_replaced.get, given):
            raise InputError(f"--{name} does not apply: --row-b and --column-b replace it")
        return given


@dataclass(frozen=True)
class EngineOptions:
    """The options of the cutting-plane loop."""

    lp: str = _loop("NAME", f"The LP solver: {LP_SOLVERS}.", default="highs")
    preset: str = _loop(
        "NAME",
        "paper: the plain loop of Padberg and Rao. pure: every LP technique. "
        "default: those and moats, a combinatorial search for cuts.",
        default="default",
    )
    option: list[str] | None = _loop(
        "NAME=VALUE",
        "Change one option, as in ageing=false, select=most-violated:1, keep=all or "
        "separators=odd-components,my.module:f (separators= for none). Repeatable.",
    )

    def keywords(self) -> dict[str, Any]:
        """Return these options as `solve` takes them."""
        from cutplane.lp.options import LoopOptions

        return {"lp": self.lp, "options": LoopOptions.preset(self.preset, **self._changes())}

    def flags(self, context: typer.Context) -> dict[str, str]:
        """Return the flag for each setting that the user has typed, by the setting's name."""
        flags = {name: f"--{name}" for name in ("lp", "preset") if is_typed(context, name)}
        return flags | {name: f"--option {name}" for name in self._changes()}

    def _changes(self) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        for setting in self.option or ():
            name, equals, value = setting.partition("=")
            if not equals or name in ("name", "cls"):
                raise InputError(f"--option takes NAME=VALUE, like ageing=false, not {setting!r}")
            changes[name.replace("-", "_")] = SWITCHES.get(value.lower(), number_or_text(value))
        return changes


@dataclass(frozen=True)
class TreeOptions:
    """The options of branch and cut. One that is left out has `solve_constrained`'s default."""

    cuts: str | None = _tree(
        "KINDS", "Any of blossom, clique, odd-cycle and module:function, with commas, or none."
    )
    branching: str | None = _tree(
        "RULE", "pseudo-cost, strong, most-fractional or module:function."
    )
    propagate: bool | None = _tree(
        None, "Whether a branch drops the edges in conflict with it.", "--propagate/--no-propagate"
    )

    def keywords(self) -> dict[str, Any]:
        """Return the options that were given, as `solve_constrained` takes them."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        return given | {"cuts": ()} if self.cuts == "none" else given


def read_file(file: Path, keywords: dict[str, Any], json: bool) -> "Problem":
    """Return the problem in a file, and print how it was read, with the reader's notes."""
    from cutplane.formats.reading import read_with_notes

    reading = read_with_notes(file, **keywords)
    print_field("File", f"{file}: {reading.how}", stderr=json)
    print_notes(reading.notes)
    return reading.problem


def is_typed(context: typer.Context, name: str) -> bool:
    """Return whether an option stands on the command line, even if with its default value."""
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def refuse_unused(flags: dict[str, str], methods: Collection[str]) -> None:
    """Raise InputError if none of the methods uses one of these `EngineOptions.flags`."""
    from cutplane.solving.unused import unused_by_all

    for name, reason in unused_by_all(methods, flags).items():
        raise InputError(f"{flags[name]} does not apply: {reason}")


def parse_constraints(problem: "Problem", texts: Iterable[str] | None) -> list["Constraint"]:
    """Return the constraints that ``--constraint`` states, each named after its column.

    Raises:
        InputError: If a text does not compare one column of the problem's table with numbers.
    """
    from cutplane.model.cuts.constraint import Constraint, exact_sides

    constraints = []
    for text in texts or ():
        try:
            column, sides = column_and_sides(text)
            constraints.append(Constraint(problem._column(column), name=column, **sides))
            exact_sides(constraints[-1])
        except InputError as error:
            raise InputError(f"--constraint {text!r}: {error}") from None
    return constraints


def _degree_range(text: str, option: str) -> Any:
    """Return the greatest degree that a text gives, or the least and the greatest."""
    bounds = tuple(map(number_or_text, text.split(",")))
    if len(bounds) > 2 or any(isinstance(bound, str) for bound in bounds):
        raise InputError(f"{option} takes a number or LEAST,MOST, like 2,5, not {text!r}")
    return bounds if len(bounds) == 2 else bounds[0]


def number_or_text(text: str) -> int | float | str:
    """Return the number that a text spells, or else the text."""
    for kind in int, float:
        with suppress(ValueError):
            return kind(text)
    return text
