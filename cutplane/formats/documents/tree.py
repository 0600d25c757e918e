"""A branch-and-cut tree and its side constraints as JSON, with every number exact."""

from typing import Any

from cutplane.formats.documents.certificate import decode_certificate, encode_certificate, indices
from cutplane.formats.documents.derivations import (
    decode_derivations,
    decode_multipliers,
    encode_derivation,
    encode_multipliers,
    exact,
    items,
)
from cutplane.formats.documents.values import decode_number, encode_label, expect, expect_keys
from cutplane.formats.errors import shown
from cutplane.model.arrays import Ints
from cutplane.model.cuts.constraint import Constraint, IntegerRow
from cutplane.model.cuts.reasons import Derivation, premises_first
from cutplane.model.errors import InputError, VerificationError
from cutplane.model.results.tree import ConstrainedResult, Multipliers, Node, Tree

FORMAT, VERSION = "cutplane-tree", 2
NODE_KEYS = ("duals", "edge", "at", "down", "up", "fixings", "listed", "implied")


def tree_fields(result: ConstrainedResult) -> dict[str, Any]:
    """Return the keys that a constrained result's document has beside those of any result."""
    rows = [IntegerRow.of(constraint, result.problem) for constraint in result.constraints]
    fields: dict[str, Any] = {"proved": result.proved, "root_bound": result.root_bound}
    if result.is_tour:
        fields["tour"] = result.tour and [encode_label(label) for label in result.tour]
    return fields | {
        "constraints": [_encode_row(row) for row in rows],
        "trusted": list(result.trusted),
        "conflict": _encode_conflict(result),
        "multipliers": [str(multiplier) for multiplier in result.multipliers],
        "tree": result.tree and _encode_tree(result.tree),
    }


def decode_tree_fields(document: dict[str, Any]) -> dict[str, Any]:
    """Return the fields that `tree_fields` stored. Only `verify` checks what they claim."""
    bound, tree = document.get("root_bound"), document["tree"]
    constraints = tuple(map(_decode_row, items(document, "constraints")))
    return _decode_conflict(document.get("conflict"), constraints) | {
        "proved": expect(document.get("proved"), bool, "proved"),
        "root_bound": None if bound is None else decode_number(bound, "root_bound"),
        "is_tour": "tour" in document,
        "constraints": constraints,
        "trusted": tuple(expect(at, int, "each of trusted") for at in items(document, "trusted")),
        "multipliers": tuple(
            exact(each, "a multiplier") for each in items(document, "multipliers")
        ),
        "tree": None if tree is None else _decode_tree(tree),
    }


def check_order(document: dict[str, Any], result: ConstrainedResult) -> None:
    """Raise VerificationError unless a tour's stored order of cities is that of its edges."""
    if document.get("tour") != (result.tour and [encode_label(label) for label in result.tour]):
        raise VerificationError("tour", "the order of the cities is not that of the edges")


def _encode_conflict(result: ConstrainedResult) -> dict[str, Any] | None:
    if result.conflict is None:
        return None
    positions = [result.constraints.index(constraint) for constraint in result.conflict]
    return {"constraints": positions, "irreducible": result.conflict_is_irreducible}


def _decode_conflict(value: Any, constraints: tuple[Constraint, ...]) -> dict[str, Any]:
    """Return the result's fields for a stored conflict, and none if there is none."""
    if value is None:
        return {}
    positions = items(expect(value, dict, "conflict"), "constraints")
    for at in positions:
        if not 0 <= expect(at, int, "each constraint of conflict") < len(constraints):
            raise InputError(f"conflict names the constraint {shown(at)}, which the result lacks")
    return {
        "conflict": [constraints[at] for at in positions],
        "conflict_is_irreducible": expect(value.get("irreducible"), bool, "irreducible"),
    }


def _encode_row(row: IntegerRow) -> dict[str, Any]:
    """Return a constraint's entry, with the sides rounded inward to whole counts of its unit."""
    return {
        "name": row.constraint.name,
        "edges": row.edges.tolist(),
        "counts": row.counts.tolist(),
        "unit": str(row.unit),
        "at_least": row.low,
        "at_most": row.high,
    }


def _decode_row(value: Any) -> Constraint:
    keys = ("edges", "counts", "unit", "at_least", "at_most", "name")
    expect_keys(expect(value, dict, "each constraint"), keys, "a constraint")
    unit = exact(value.get("unit"), "a constraint's unit")
    edges = indices(value.get("edges"), "a constraint's edges").tolist()
    counts = [expect(count, int, "a constraint's count") for count in items(value, "counts")]
    if unit <= 0 or len(set(edges)) != len(edges) or len(edges) != len(counts):
        raise InputError("a constraint needs a positive unit, and one count for each of its edges")
    low, high = (
        None if value.get(side) is None else expect(value[side], int, side) * unit
        for side in ("at_least", "at_most")
    )
    if low is not None and high is not None and low > high:  # any sides between the two will do
        low = high = (low + high) / 2
    coefficients = {edge: count * unit for edge, count in zip(edges, counts, strict=True)}
    return Constraint(coefficients, at_least=low, at_most=high, name=value.get("name"))


def _encode_tree(tree: Tree) -> dict[str, Any]:
    """Return the tree's entry. Nodes share duals, so those are stored once and named by number."""
    shared = list(dict.fromkeys(node.duals for node in tree.nodes if node.duals))
    numbers = {duals: at for at, duals in enumerate(shared)}
    cuts = {cut: at for at, cut in enumerate(premises_first(c for d in shared for c in d.cuts))}
    nodes = []
    for node in tree.nodes:
        entry: dict[str, Any] = {"duals": node.duals and numbers[node.duals]}
        if node.edge is not None:
            entry |= {"edge": node.edge, "at": node.at, "down": node.down, "up": node.up}
            entry["fixings"] = node.fixings.tolist()
            entry["listed"] = None if node.listed is None else node.listed.tolist()
        if len(node.implied):
            entry["implied"] = node.implied.tolist()
        nodes.append(entry)
    duals = [
        {
            "certificate": encode_certificate(each.certificate),
            "constraints": encode_multipliers(each.constraints),
            "cuts": encode_multipliers({cuts[cut]: value for cut, value in each.cuts.items()}),
            "ray": each.ray,
        }
        for each in shared
    ]
    derived = [encode_derivation(cut, cuts) for cut in cuts]
    stored = {"format": FORMAT, "version": VERSION, "nodes": nodes, "duals": duals, "cuts": derived}
    return stored | {"largest": _encode_tree(tree.largest)} if tree.largest else stored


def _decode_tree(value: Any) -> Tree:
    """Return the tree. Version 1 is version 2 without cuts, ``implied`` and ``largest``."""
    version = expect(value, dict, "tree").get("version")
    if value.get("format") != FORMAT or version not in range(1, VERSION + 1):
        found = shown(version)
        raise InputError(f"the tree's version is {found}, and this release reads 1 to {VERSION}")
    cuts = decode_derivations(items(value, "cuts"))
    shared = [_decode_duals(each, cuts) for each in items(value, "duals")]
    nodes = tuple(_decode_node(each, shared) for each in items(value, "nodes"))
    if (largest := value.get("largest")) is not None and "largest" in expect(
        largest, dict, "largest"
    ):
        raise InputError("the tree of the greatest cardinality has another such tree inside it")
    return Tree(nodes, None if largest is None else _decode_tree(largest))


def _decode_duals(value: Any, cuts: list[Derivation]) -> Multipliers:
    certificate = decode_certificate(expect(value, dict, "each of duals").get("certificate"))
    if certificate is None:
        raise InputError("each of duals needs a certificate")
    return Multipliers(
        certificate,
        decode_multipliers(value, "constraints"),
        expect(value.get("ray", False), bool, "ray"),
        decode_multipliers(value, "cuts", cuts),
    )


def _decode_node(value: Any, shared: list[Multipliers]) -> Node:
    expect_keys(expect(value, dict, "each node"), NODE_KEYS, "a node")
    duals, edge, at, down, up = (
        None if value.get(key) is None else expect(value[key], int, key) for key in NODE_KEYS[:5]
    )
    if duals is not None and not 0 <= duals < len(shared):
        raise InputError(f"a node names the duals {duals}, which the tree lacks")
    listed = value.get("listed")
    return Node(
        *(None if duals is None else shared[duals], edge, at or 0, down, up),
        fixings=_table(value, "fixings", 3, "an edge, its least count and its greatest"),
        implied=_table(value, "implied", 2, "an edge and its cause"),
        listed=None if listed is None else indices(listed, "listed"),
    )


def _table(node: dict[str, Any], key: str, width: int, meaning: str) -> Ints:
    rows = items(node, key)
    if any(type(row) is not list or len(row) != width for row in rows):
        raise InputError(f"each of {key} must be {meaning}")
    return indices([entry for row in rows for entry in row], key).reshape(-1, width)
