"""Reading a transportation problem, from JSON or from a table."""

from collections.abc import Callable, Hashable, Iterable
from typing import Any

from cutplane.applications.reading import by_label, links, note_lookalikes, parse_problem, reading
from cutplane.applications.transportation.model import Route, Transportation
from cutplane.applications.transportation.table import read_tableau
from cutplane.formats.documents.values import decode_number, expect, expect_keys
from cutplane.formats.errors import FilePath
from cutplane.formats.options import ReadOptions
from cutplane.formats.source import Source
from cutplane.formats.tables.workbook import load_text_or_sheet
from cutplane.model.errors import InputError
from cutplane.model.numbers.rationals import Exact, Rationals

MAX_DEGREE = 10  # of a polynomial
ROUTE_KEYS = ("cost", "lower", "capacity")


def read_transportation(
    path: FilePath,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    comments: str | None = None,
) -> Transportation:
    """Read a table of costs with supply and demand margins, or ``cutplane-transportation`` JSON.

    The table may be text or a workbook. The keywords are those of `cutplane.read`.
    """
    options = ReadOptions(
        encoding=encoding, sheet=sheet, delimiter=delimiter, decimal=decimal, comments=comments
    )
    with reading(load_text_or_sheet(path, options)) as source:
        if source.suffix != ".json" and not source.data.lstrip().startswith(b"{"):
            return read_tableau(source, options)
        options.expect_only(reading="JSON")
        return _read_json(source)


def _read_json(source: Source) -> Transportation:
    document = parse_problem(source, "cutplane-transportation", "supply", "demand", "routes")
    costs: dict[Route, Any] = {}
    bounds: dict[str, dict[Route, Any]] = {"lower": {}, "capacity": {}}
    for place, route, record in links(document.get("routes"), "routes", ROUTE_KEYS):
        if route in costs:
            raise InputError(f"{place} repeats the route from {route[0]!r} to {route[1]!r}")
        costs[route] = _cost(record.get("cost"), f"{place}.cost")
        for key in bounds.keys() & record.keys():
            bounds[key][route] = decode_number(record[key], f"{place}.{key}")
    sources, destinations = ([route[end] for route in costs] for end in (0, 1))
    supply = _totals(document.get("supply"), "supply", sources)
    demand = _totals(document.get("demand"), "demand", destinations)
    note_lookalikes(source, "sources", supply, sources)
    note_lookalikes(source, "destinations", demand, destinations)
    return Transportation(costs, supply, demand, **bounds)


def _totals(value: Any, name: str, labels: Iterable[Hashable]) -> dict[Hashable, Any]:
    totals = by_label(value, name, labels)
    return {label: _numbers(total, f"the {name} of {label!r}") for label, total in totals.items()}


def _numbers(value: Any, name: str) -> Any:
    if isinstance(value, list):
        return [decode_number(item, f"each item of {name}") for item in value]
    return decode_number(value, name)


def _cost(value: Any, name: str) -> Any:
    if not isinstance(value, dict):
        return _numbers(value, name)
    expect_keys(value, ("polynomial",), name)
    name += ".polynomial"
    coefficients = _numbers(expect(value.get("polynomial"), list, name), name)
    if len(coefficients) > MAX_DEGREE + 1:
        raise InputError(f"{name} has a degree above {MAX_DEGREE}")
    return _polynomial(Rationals.parse(coefficients, lambda at: f"{name}[{at}]").tolist())


def _polynomial(coefficients: list[Exact]) -> Callable[[int], Exact]:
    return lambda amount: sum(c * amount**power for power, c in enumerate(coefficients))
