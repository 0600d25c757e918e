"""Reading networks, transportation problems and families of sets, and their JSON formats."""

import math
import unicodedata
from collections.abc import Collection, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from cutplane.applications.flows.dimacs import read_dimacs_network
from cutplane.applications.flows.model import Network, Terminals
from cutplane.applications.transportation.model import Route, Transportation
from cutplane.applications.transportation.table import read_tableau
from cutplane.applications.transversals.model import SetFamilies
from cutplane.formats.cells import INVISIBLE
from cutplane.formats.detection import detect_format
from cutplane.formats.documents.values import (
    decode_label,
    decode_number,
    expect,
    expect_keys,
    parse_document,
)
from cutplane.formats.errors import FilePath, blaming
from cutplane.formats.options import ReadOptions
from cutplane.formats.source import Source, load
from cutplane.formats.tables.workbook import load_text_or_sheet
from cutplane.model.errors import InputError
from cutplane.model.numbers.rationals import Rationals
from cutplane.model.wording import counted, warn

ARC_DEFAULTS = {"cost": 0, "capacity": math.inf, "lower": 0, "gain": 1}
MAX_DEGREE = 10  # of a polynomial
ROUTE_KEYS = ("cost", "lower", "capacity")
VERSION = 1


class NetworkFile(NamedTuple):
    """``terminals`` are the source and the sink, if the file asks for a maximum flow."""

    network: Network
    terminals: Terminals


def read_network(path: FilePath, *, encoding: str | None = None) -> NetworkFile:
    """Read a DIMACS ``min`` or ``max`` file, or JSON of the format ``cutplane-network``.

    Args:
        path: The file.
        encoding: Its encoding, as for `read`.

    Returns:
        The pair ``network``, ``terminals``. The latter is None, or the source and the sink if the
        file asks for a maximum flow.

    Raises:
        InputError: If the file cannot be read, or is not valid.
    """
    with _reading(load(path, encoding)) as source:
        reader = _network if detect_format(source) == "json" else read_dimacs_network
        return NetworkFile(*reader(source))


def _network(source: Source) -> tuple[Network, Terminals]:
    keys = "vertices", "arcs", "supply", "source", "sink"
    document = _parse_problem(source, "cutplane-network", *keys)
    records = list(_links(document.get("arcs"), "arcs", ARC_DEFAULTS))
    cost, capacity, lower, gain = (
        [decode_number(arc.get(key, default), f"{place}.{key}") for place, _, arc in records]
        for key, default in ARC_DEFAULTS.items()
    )
    arcs = [ends for _, ends, _ in records]
    vertices = [decode_label(v) for v in expect(document.get("vertices", []), list, "vertices")]
    labels = [*vertices, *(end for arc in arcs for end in arc if end is not None)]
    supply = _by_label(document.get("supply", {}), "supply", labels)
    terminals = [decode_label(document[key]) for key in ("source", "sink") if key in document]
    _note_lookalikes(source, "vertices", labels, supply, terminals)
    network = Network(
        arcs, cost, supply=supply, capacity=capacity, lower=lower, gains=gain, vertices=vertices
    )
    if not terminals:
        return network, None
    if len(terminals) < 2 or supply or any(cost):
        raise InputError('a maximum flow needs a "source" and a "sink", and no supply or cost')
    return network, (terminals[0], terminals[1])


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

    Args:
        path: The file. A table may be text or a workbook.
        encoding, sheet, delimiter, decimal, comments: As for `read`.

    Returns:
        The problem, for `applications.transport`.

    Raises:
        InputError: If the file cannot be read, or is not valid.
    """
    options = ReadOptions(
        encoding=encoding, sheet=sheet, delimiter=delimiter, decimal=decimal, comments=comments
    )
    with _reading(load_text_or_sheet(path, options)) as source:
        if source.suffix != ".json" and not source.data.lstrip().startswith(b"{"):
            return read_tableau(source, options)
        options.expect_only(reading="JSON")
        return _transportation(source)


def _transportation(source: Source) -> Transportation:
    document = _parse_problem(source, "cutplane-transportation", "supply", "demand", "routes")
    costs: dict[Route, Any] = {}
    bounds: dict[str, dict[Route, Any]] = {"lower": {}, "capacity": {}}
    for place, route, record in _links(document.get("routes"), "routes", ROUTE_KEYS):
        if route in costs:
            raise InputError(f"{place} repeats the route from {route[0]!r} to {route[1]!r}")
        costs[route] = _cost(record.get("cost"), f"{place}.cost")
        for key in bounds.keys() & record.keys():
            bounds[key][route] = decode_number(record[key], f"{place}.{key}")
    sources, destinations = ([route[end] for route in costs] for end in (0, 1))
    supply = _by_label(document.get("supply"), "supply", sources)
    demand = _by_label(document.get("demand"), "demand", destinations)
    _note_lookalikes(source, "sources", supply, sources)
    _note_lookalikes(source, "destinations", demand, destinations)
    return Transportation(costs, supply, demand, **bounds)


def _numbers(value: Any, name: str) -> Any:
    """Return a number, or a list of numbers."""
    if isinstance(value, list):
        return [decode_number(item, f"each item of {name}") for item in value]
    return decode_number(value, name)


def _cost(value: Any, name: str) -> Any:
    """Return a route's price, its table, or its polynomial as a function."""
    if not isinstance(value, dict):
        return _numbers(value, name)
    expect_keys(value, ("polynomial",), name)
    name += ".polynomial"
    coefficients = _numbers(expect(value.get("polynomial"), list, name), name)
    if len(coefficients) > MAX_DEGREE + 1:
        raise InputError(f"{name} has a degree above {MAX_DEGREE}")
    coefficients = Rationals.parse(coefficients, lambda at: f"{name}[{at}]").tolist()
    return lambda amount: sum(c * amount**power for power, c in enumerate(coefficients))


def read_families(path: FilePath, *, encoding: str | None = None, **settings: Any) -> SetFamilies:
    """Read JSON of the format ``cutplane-families``.

    Args:
        path: The file.
        encoding: Its encoding, as for `read`.
        **settings: ``weights`` or ``max_cardinality`` for `SetFamilies`, in place of the file's.

    Returns:
        The families, for `applications.common_transversal`.

    Raises:
        InputError: If the file cannot be read, or is not valid.
    """
    with _reading(load(path, encoding)) as source:
        keys = "first", "second", "weights", "max_cardinality"
        document = _parse_problem(source, "cutplane-families", *keys)
        first, second = (_family(document.get(name), name) for name in keys[:2])
        elements = [k for family in (first, second) for members in family.values() for k in members]
        weights = _by_label(document.get("weights", {}), "weights", elements, "weight")
        _note_lookalikes(source, "sets", first)
        _note_lookalikes(source, "sets", second)
        _note_lookalikes(source, "elements", elements, weights)
        largest = expect(document.get("max_cardinality", False), bool, "max_cardinality")
        stored = {"weights": weights if "weights" in document else None, "max_cardinality": largest}
        return SetFamilies(first, second, **stored | settings)


def _family(value: Any, name: str) -> dict[Hashable, list[Hashable]]:
    named = dict(enumerate(value)) if isinstance(value, list) else expect(value, dict, name)
    return {
        key: [decode_label(element) for element in expect(members, list, f"{name}[{key!r}]")]
        for key, members in named.items()
    }


@contextmanager
def _reading(source: Source) -> Iterator[Source]:
    """Name the file in any error, and warn of its notes, which may also explain an error."""
    try:
        with blaming(source.path):
            yield source
    finally:
        for note in source.notes:
            warn(f"{source.path}: {note}")


def _parse_problem(source: Source, format: str, *keys: str) -> dict[str, Any]:
    document = parse_document(source, format, VERSION)
    expect_keys(document, ("format", "version", "comment", *keys), "the file")
    return document


def _links(
    value: Any, name: str, keys: Collection[str]
) -> Iterator[tuple[str, tuple[Hashable, Hashable], dict[str, Any]]]:
    """Yield for each object in a list its name for messages, its two ends, and the object."""
    for at, record in enumerate(expect(value, list, name)):
        place = f"{name}[{at}]"
        expect_keys(expect(record, dict, place), ("from", "to", *keys), place)
        if not {"from", "to"} <= record.keys():
            raise InputError(f'{place} needs "from" and "to"')
        yield place, (decode_label(record["from"]), decode_label(record["to"])), record


def _by_label(value: Any, name: str, labels: list[Hashable], noun: str = "") -> dict[Hashable, Any]:
    """Return an object's numbers by label. Its keys are strings, so "7" also stands for 7."""
    spelled = {str(label): label for label in labels} | {label: label for label in labels}
    entries = {spelled.get(key, key): entry for key, entry in expect(value, dict, name).items()}
    return {k: _numbers(entry, f"the {noun or name} of {k!r}") for k, entry in entries.items()}


def _note_lookalikes(source: Source, kind: str, *groups: Iterable[Hashable]) -> None:
    """Note labels that look the same, since JSON's labels count exactly as they are spelled."""
    first: dict[Hashable, Hashable] = {}
    twins = [
        (twin, label)
        for label in dict.fromkeys(label for group in groups for label in group)
        if (twin := first.setdefault(_looks(label), label)) != label
    ]
    if twins:
        one, other = twins[0]
        more = f"; {counted(len(twins) - 1, 'more pair')} likewise" * (len(twins) > 1)
        source.notes.append(
            f"{one!a} and {other!a} are two {kind}, "
            f"though they differ only in padding or Unicode form{more}"
        )


def _looks(label: Hashable) -> Hashable:
    if isinstance(label, tuple):
        return tuple(map(_looks, label))
    if isinstance(label, str):
        return unicodedata.normalize("NFKC", label).strip().strip(INVISIBLE).strip()
    return label
