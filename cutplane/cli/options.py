"""The arguments and options that several commands take."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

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

_NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?"
_RELATION = r"<=|>=|==|=|≤|≥"
_CONSTRAINT = re.compile(
    rf"""(?: (?P<left>{_NUMBER}) \s* (?P<before>{_RELATION}) )?
         (?P<column> \s* (?: "[^"]*" | '[^']*' | `[^`]*` ) \s* | [^<>=≤≥]*[^<>=≤≥!] )
         (?: (?P<after>{_RELATION}) \s* (?P<right>{_NUMBER}) )?""",
    re.VERBOSE,
)
# The sides that `COLUMN relation NUMBER` sets.
_SIDES = {"<": ["at_most"], "≤": ["at_most"], ">": ["at_least"], "≥": ["at_least"]}
_SIDES["="] = ["at_least", "at_most"]
_OPPOSITE = {"at_most": "at_least", "at_least": "at_most"}


def _problem(help: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Problem")


def _file(help: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel="Reading the file")


def _points(help: str, metavar: str) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="Points")


def _loop(help: str, metavar: str) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="The cutting-plane loop")


@dataclass(frozen=True)
class ProblemOptions:
    """What is left out is as the file says, or as `Problem` has it by default."""

    b: Annotated[
        str | None,
        _problem("Greatest degree, or a table of them. Default: 1.", "--b", metavar="N|inf|FILE"),
    ] = None
    lower: Annotated[
        str | None, _problem("Least degree, or a table of them. Default: 0.", metavar="N|FILE")
    ] = None
    perfect: Annotated[
        bool | None, _problem("Require degree b exactly.", "--perfect/--no-perfect")
    ] = None
    capacity: Annotated[
        str | None, _problem("How often an edge may be used. Default: 1.", metavar="N|inf|COLUMN")
    ] = None
    minimise: Annotated[bool, _problem("Minimise the weight.", "--min")] = False
    maximise: Annotated[bool, _problem("Maximise it: the default.", "--max")] = False
    max_cardinality: Annotated[
        bool, _problem("Best of the solutions with the most edges.", "--max-cardinality")
    ] = False
    cardinality: Annotated[int | None, _problem("Use exactly K edges.", metavar="K")] = None
    neighbors: Annotated[
        int | None, _problem("Keep only each vertex's K edges of least weight.", metavar="K")
    ] = None
    force: Annotated[
        list[str] | None,
        _problem("Use this edge, named by its ends or its position. Repeatable.", metavar="U,V"),
    ] = None
    forbid: Annotated[
        list[str] | None, _problem("Do not use this edge. Repeatable.", metavar="U,V")
    ] = None
    set_weight: Annotated[
        list[str] | None, _problem("Give this edge a new weight. Repeatable.", metavar="U,V=W")
    ] = None
    row_b: Annotated[
        str | None, _problem("Degrees of the rows, or of the first side.", metavar="N|LEAST,MOST")
    ] = None
    column_b: Annotated[
        str | None,
        _problem("Degrees of the columns, or of the second side.", metavar="N|LEAST,MOST"),
    ] = None
    metric: Annotated[
        str | None,
        _points(
            "euclidean, sqeuclidean, cityblock, chebyshev, cosine, mahalanobis, haversine, "
            "or one of TSPLIB's.",
            "NAME",
        ),
    ] = None
    columns: Annotated[str | None, _points("The columns of coordinates.", "A,B,...")] = None
    radius: Annotated[float | None, _points("Join no points further apart.", "DISTANCE")] = None
    others: Annotated[
        str | None, _points("A second set of points, to match the first with.", "FILE")
    ] = None
    format: Annotated[
        str | None,
        _file(
            "table, edges, matrix, points, dimacs, tsplib, mtx, graphml, gml, pajek, orlib, "
            "blossom or json. Default: by content.",
            metavar="NAME",
        ),
    ] = None
    weight: Annotated[
        str | None, _file("The weights' column or attribute, or none.", metavar="COLUMN")
    ] = None
    ends: Annotated[str | None, _file("The two columns of vertices.", metavar="A,B")] = None
    empty_weight: Annotated[
        str | None, _file("What an empty weight means.", metavar="skip|NUMBER")
    ] = None
    duplicates: Annotated[
        str | None,
        _file("For repeated pairs: keep, first, last, min, max, sum or error.", metavar="POLICY"),
    ] = None
    bipartite: Annotated[
        bool | None,
        _file(
            "Whether rows and columns, or an edge list's two columns, are separate sides.",
            "--bipartite/--no-bipartite",
        ),
    ] = None
    totals: Annotated[
        bool | None,
        _file("Whether a matrix has totals, which are then left out.", "--totals/--no-totals"),
    ] = None
    header: Annotated[
        bool | None, _file("Whether the first row names the columns.", "--header/--no-header")
    ] = None
    delimiter: Annotated[str | None, _file("A character, tab or space.", metavar="MARK")] = None
    decimal: Annotated[str | None, _file("The decimal mark: . or ,", metavar="MARK")] = None
    comments: Annotated[
        str | None, _file("What begins a comment line. Default: #%", metavar="MARKS")
    ] = None
    encoding: Annotated[str | None, _file("For example cp1251.", metavar="NAME")] = None
    sheet: Annotated[str | None, _file("A workbook's sheet.", metavar="NAME")] = None

    def read(self, file: Path, json: bool = False) -> "Problem":
        """Read the problem, and say how that went and what it is."""
        from cutplane.cli.summary import describe_problem
        from cutplane.formats.reading import read_with_notes

        reading = read_with_notes(file, **self.keywords())
        print_field("File", f"{file}: {reading.how}", stderr=json)
        print_notes(reading.notes)
        problem = self.edited(reading.problem)
        print_field("Problem", describe_problem(problem, self.neighbors), stderr=json)
        return problem

    def files(self) -> list[str | None]:
        """Return the values of the options that may name a file to read."""
        return [self.b, self.lower, self.others]

    def edited(self, problem: "Problem") -> "Problem":
        """With the edges that are forced, forbidden or weighed anew, beside the file's own."""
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
            given[name] = _load(given[name], f"--{name.replace('_', '-')}")
        return given


@dataclass(frozen=True)
class EngineOptions:
    lp: Annotated[str, _loop(f"The LP solver: {LP_SOLVERS}.", "NAME")] = "highs"
    preset: Annotated[
        str,
        _loop(
            "paper: the plain loop of Padberg and Rao. pure: every LP technique. "
            "default: those and moats, a combinatorial search for cuts.",
            "NAME",
        ),
    ] = "default"
    option: Annotated[
        list[str] | None,
        _loop(
            "Change one option, as in ageing=false, select=most-violated:1, keep=all or "
            "separators=odd-components,my.module:f (separators= for none). Repeatable.",
            "NAME=VALUE",
        ),
    ] = None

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


def is_typed(context: typer.Context, name: str) -> bool:
    """Return whether an option stands on the command line, even if with its default value."""
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def refuse_unused(flags: dict[str, str], methods: Collection[str]) -> None:
    """Raise InputError if none of the methods uses one of these `EngineOptions.flags`."""
    from cutplane.solving.unused import unused

    reasons = [unused(method, flags) for method in methods]
    for name, flag in flags.items():
        if all(name in each for each in reasons):
            why = "; ".join(each[name] for each in reasons) or "no method here has a use for it"
            raise InputError(f"{flag} does not apply: {why}")


def parse_constraints(problem: "Problem", texts: Iterable[str] | None) -> list["Constraint"]:
    """Return the constraints that ``--constraint`` states, each named after its column.

    Raises:
        InputError: If a text does not compare one column of the problem's table with numbers.
    """
    from cutplane.model.cuts.constraint import Constraint, exact_sides

    constraints = []
    for text in texts or ():
        try:
            column, sides = _column_and_sides(text)
            constraints.append(Constraint(problem._column(column), name=column, **sides))
            exact_sides(constraints[-1])
        except InputError as error:
            raise InputError(f"--constraint {text!r}: {error}") from None
    return constraints


def _column_and_sides(text: str) -> tuple[str, dict[str, Decimal]]:
    """Return the column that a text names, and its sides as `Constraint` takes them.

    >>> _column_and_sides("2 <= 'lab hours' <= 7.5")
    ('lab hours', {'at_least': Decimal('2'), 'at_most': Decimal('7.5')})
    """
    match = _CONSTRAINT.fullmatch(text.strip())
    if not (match and match["column"].strip() and (match["left"] or match["right"])):
        is_strict = re.search("[<>](?!=)|!=", text)
        raise InputError(
            "only <=, >= and == can compare; " * bool(is_strict)
            + 'write one column and plain numbers, as in "hours <= 500" or "2 <= hours <= 7.5"'
        )
    sides = []
    if match["left"]:
        sides += [(_OPPOSITE[side], Decimal(match["left"])) for side in _SIDES[match["before"][0]]]
    if match["right"]:
        sides += [(side, Decimal(match["right"])) for side in _SIDES[match["after"][0]]]
    if len(dict(sides)) < len(sides):
        raise InputError('a range needs one lower and one upper side, as in "2 <= hours <= 7.5"')
    column = match["column"].strip()
    is_quoted = len(column) > 1 and column[0] == column[-1] in "\"'`"
    return column[1:-1] if is_quoted else column, dict(sides)


def _load(text: str, option: str) -> Any:
    """A side's greatest degree, or its least and its greatest."""
    bounds = tuple(map(number_or_text, text.split(",")))
    if len(bounds) > 2 or any(isinstance(bound, str) for bound in bounds):
        raise InputError(f"{option} takes a number or LEAST,MOST, like 2,5, not {text!r}")
    return bounds if len(bounds) == 2 else bounds[0]


def number_or_text(text: str) -> int | float | str:
    for kind in int, float:
        with suppress(ValueError):
            return kind(text)
    return text
