"""GraphML and GML, through networkx's parsers."""

import re
import warnings
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from cutplane.formats.options import Found, ReadOptions
from cutplane.formats.rounding import plainest
from cutplane.formats.source import Source
from cutplane.model.errors import InputError
from cutplane.model.problems.problem import Problem
from cutplane.model.wording import counted, listed, shown
from cutplane.tables.edges import EMPTY_WEIGHT_ADVICE
from cutplane.tables.words import IDENTIFIER, WEIGHT, folded, parse_number

GML_GRAPH = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)
# networkx would round long decimals, so they are handed to it as text.
GML_LONG_REAL = re.compile(r'"[^"]*"|(?<=\s)([-+]?(?=[\d.]{17})\d*\.\d*(?:[eE][-+]?\d+)?)')
GRAPHML_REAL = re.compile(r"""(<(?:\w+:)?key\s[^<>]*attr\.type\s*=\s*["'])(?:double|float)""")
PADDED_BOOLEAN = re.compile(r">\s*(true|false|0|1)\s*(?=</(?:\w+:)?(?:data|default)>)", re.I)


def read_graphml(source: Source, options: ReadOptions) -> Found:
    import networkx

    text = re.sub(r"^\s*<\?xml[^>]*>", lambda line: "\n" * line[0].count("\n"), source.text)
    if "<!ENTITY" in text:
        raise source.error("XML entities are refused, since they can expand without limit")
    tags = re.sub(r"<!--.*?(-->|\Z)|<!\[CDATA\[.*?(\]\]>|\Z)", "", text, flags=re.DOTALL)
    text = PADDED_BOOLEAN.sub(lambda found: "\n" * found[0].count("\n") + f">{found[1]}", text)
    text = GRAPHML_REAL.sub(r"\1string", text)
    graph = _parsed(source, "GraphML", lambda: networkx.parse_graphml(text, force_multigraph=True))
    if (listed_edges := len(re.findall(r"<(?:\w+:)?edge[\s/]", tags))) != graph.number_of_edges():
        raise source.error(
            f"only {graph.number_of_edges()} of {listed_edges} edges can be read; "
            "the file must hold one graph, whose edges have distinct ids"
        )
    return _problem(source, graph, options, "GraphML")


def read_gml(source: Source, options: ReadOptions) -> Found:
    """Vertices go by their labels if each has its own, and by their ids if not."""
    import networkx

    text = source.text.encode("ascii", "xmlcharrefreplace").decode()
    text = re.sub(r"^[ \t]*multigraph\s+[01]\b", "", text, flags=re.MULTILINE)
    text = GML_GRAPH.sub(r"\g<0> multigraph 1 ", text, count=1)  # or repeated pairs are an error
    text = GML_LONG_REAL.sub(lambda found: f'"{found[1]}"' if found[1] else found[0], text)
    graph = _parsed(source, "GML", lambda: networkx.parse_gml(text, label=None))
    labels = {node: label for node, label in graph.nodes(data="label") if isinstance(label, str)}
    if len(set(labels.values())) == len(graph):
        graph = networkx.relabel_nodes(graph, labels)
    return _problem(source, graph, options, "GML")


def _parsed(source: Source, name: str, parse: Callable[[], Any]) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return parse()
    except MemoryError:
        raise
    except RecursionError:
        raise source.error(f"the {name} is nested too deeply") from None
    except Exception as error:  # networkx lets through whatever a malformed file leads to
        line = re.search(r"(?:: line | at \()(\d+)", str(error))
        cause = f"this is not valid {name}: {str(error)[:200]}"
        raise source.error(cause, int(line[1]) if line else None) from error


def _problem(source: Source, graph: Any, options: ReadOptions, name: str) -> Found:
    if graph.is_directed():
        source.notes.append("the graph is directed; each arc was read as an edge")
    defaults = graph.graph.get("edge_default")
    defaults = defaults if isinstance(defaults, dict) else {}
    edges = [(u, v, defaults | data) for u, v, data in graph.edges(data=True)]
    attributes = list(dict.fromkeys(key for _, _, data in edges for key in data))
    capacity = options.capacity and _attribute(options.capacity, attributes)
    weight = _weight_attribute(edges, [key for key in attributes if key != capacity], options)
    if weight is not None:
        edges = _with_weights(source, edges, weight, options)
    problem = Problem(
        [edge[:2] for edge in edges],
        None if weight is None else _values(edges, weight),
        capacity=_values(edges, capacity) if capacity else 1,
        vertices=list(graph),
    )
    return Found(
        problem, f"{name}, " + ("unit weights" if weight is None else f"weights in {weight!r}")
    )


def _attribute(wanted: str | int, attributes: list[str]) -> str:
    for key in sorted(attributes, key=lambda key: key != wanted):
        if folded(str(key)) == folded(str(wanted)):
            return key
    known = listed(map(shown, attributes)) or "none"
    raise InputError(f"no edge has the attribute {shown(wanted)}; they have {known}")


def _weight_attribute(edges: list[Any], attributes: list[str], options: ReadOptions) -> str | None:
    if options.weight is False:
        return None
    if options.weight is not None:
        return _attribute(options.weight, attributes)
    numeric = {key for *_, data in edges for key in data if _number(data[key]) is not None}
    candidates = [key for key in attributes if folded(str(key)) in WEIGHT] or [
        key
        for key in attributes
        if key in numeric and folded(str(key)) not in (*IDENTIFIER, "label")
    ]
    if len(candidates) > 1:
        raise InputError(
            f"the attributes {listed(map(shown, candidates))} could each be the weight; "
            "choose with --weight NAME or --weight none"
        )
    return candidates[0] if candidates else None


def _with_weights(source: Source, edges: list[Any], key: str, options: ReadOptions) -> list[Any]:
    bare = [edge for edge in edges if edge[2].get(key, "") == ""]
    if not bare:
        return edges
    if options.empty_weight is None:
        raise InputError(
            f"edge {shown(bare[0][:2], 90)} has no {shown(key)}; {EMPTY_WEIGHT_ADVICE}"
        )
    if (default := options.default_weight) is None:
        source.notes.append(f"left out {counted(len(bare), 'edge')} without a weight")
        return [edge for edge in edges if edge[2].get(key, "") != ""]
    source.notes.append(f"{counted(len(bare), 'edge')} without a weight got weight {default}")
    for _, _, data in bare:
        data[key] = default
    return edges


def _values(edges: list[Any], key: str) -> list[Any]:
    values = [_number(data.get(key)) for _, _, data in edges]
    for (u, v, data), value in zip(edges, values, strict=True):
        if value is None:
            found = shown(data.get(key))
            raise InputError(f"{shown(key)} of edge {shown((u, v), 90)} is {found}, not a number")
    return plainest(values)


def _number(value: Any) -> Any:
    """The value as a number, if it is one or is text that spells one."""
    if isinstance(value, str):
        return None if "," in value else parse_number(value.strip(), ".")
    return value if type(value) in (int, float, Decimal) and value == value else None
