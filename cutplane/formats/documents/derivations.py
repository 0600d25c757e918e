"""The derivations of a tree's cuts as JSON. No coefficient is stored: the checker rebuilds each."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from cutplane.formats.documents.certificate import indices
from cutplane.formats.documents.values import exact, expect, expect_keys, items
from cutplane.formats.errors import shown
from cutplane.model.arrays import INT64_SAFE, Vertices
from cutplane.model.cuts.cliques import Clique, OddCycle
from cutplane.model.cuts.comb import Comb
from cutplane.model.cuts.reasons import ChvatalGomory, Derivation, OddSet, SetInequality, Subtour
from cutplane.model.errors import InputError
from cutplane.model.limits import MAX_VERTICES

KEYS = ("reason", "degrees", "cardinality", "sets", "constraints", "cuts", "complemented")
SET_KEYS = ("reason", "multiplier", "handle", "teeth", "slack_teeth")


def encode_derivation(cut: Derivation, numbers: Mapping[Derivation, int]) -> dict[str, Any]:
    """Return a cut's entry. ``numbers`` gives the positions of the cuts that it rests on."""
    if isinstance(cut, Clique):
        return {"reason": "clique", "edges": list(cut.edges)}
    if isinstance(cut, OddCycle):
        return {"reason": "odd-cycle", "cliques": list(map(list, cut.cliques))}
    if isinstance(cut, Comb):
        teeth = [tooth.tolist() for tooth in cut.teeth]
        return {"reason": "comb", "handle": cut.handle.tolist(), "teeth": teeth}
    return {
        "reason": "chvatal-gomory",
        "degrees": encode_multipliers(cut.degrees),
        "cardinality": str(cut.cardinality),
        "sets": [_encode_set(each) | {"multiplier": str(factor)} for each, factor in cut.sets],
        "constraints": encode_multipliers(cut.constraints),
        "cuts": encode_multipliers({numbers[each]: factor for each, factor in cut.cuts.items()}),
        "complemented": cut.complemented.tolist(),
    }


def decode_derivations(entries: list[Any]) -> list[Derivation]:
    """Return the cuts of a tree, each of which may rest on earlier ones only."""
    cuts: list[Derivation] = []
    for entry in entries:
        cuts.append(_decode_derivation(expect(entry, dict, "each of cuts"), cuts))
    return cuts


def _decode_derivation(entry: dict[str, Any], earlier: list[Derivation]) -> Derivation:
    match reason := entry.get("reason"):
        case "clique":
            expect_keys(entry, ("reason", "edges"), "a clique")
            return Clique(tuple(indices(entry.get("edges"), "a clique's edges").tolist()))
        case "odd-cycle":
            expect_keys(entry, ("reason", "cliques"), "an odd cycle")
            cliques = (indices(each, "a clique's edges") for each in items(entry, "cliques"))
            return OddCycle(tuple(tuple(edges.tolist()) for edges in cliques))
        case "comb":
            expect_keys(entry, ("reason", "handle", "teeth"), "a comb")
            teeth = (_vertices({"teeth": tooth}, "teeth") for tooth in items(entry, "teeth"))
            return Comb(_vertices(entry, "handle"), tuple(teeth))
        case "chvatal-gomory":
            expect_keys(entry, KEYS, "a cut")
            return ChvatalGomory(
                degrees=decode_multipliers(entry, "degrees"),
                cardinality=exact(entry.get("cardinality", 0), "a multiplier"),
                sets=tuple(map(_decode_set, items(entry, "sets"))),
                constraints=decode_multipliers(entry, "constraints"),
                cuts=decode_multipliers(entry, "cuts", earlier),
                complemented=indices(entry.get("complemented", []), "complemented"),
            )
    raise InputError(f"a cut has the unknown reason {shown(reason)}")


def encode_multipliers(multipliers: Mapping[int, Fraction]) -> list[list[Any]]:
    """Return pairs of a row's number and its multiplier, as exact text."""
    return [[at, str(value)] for at, value in multipliers.items()]


def decode_multipliers(
    record: dict[str, Any], key: str, rows: Sequence[Any] | None = None
) -> dict[Any, Fraction]:
    """Return the multipliers under a key, by number or by the one of ``rows`` with that number."""
    found = {}
    for pair in items(record, key):
        if type(pair) is not list or len(pair) != 2:
            raise InputError(f"{key} must hold pairs of a number and a multiplier")
        at = expect(pair[0], int, f"a number in {key}")
        if not (abs(at) < INT64_SAFE if rows is None else 0 <= at < len(rows)):
            raise InputError(f"{key} names {shown(at)}, and no such row comes before it")
        found[at if rows is None else rows[at]] = exact(pair[1], "a multiplier")
    return found


def _encode_set(inequality: SetInequality) -> dict[str, Any]:
    if isinstance(inequality, Subtour):
        return {"reason": "subtour", "handle": inequality.handle.tolist()}
    return {"reason": "blossom"} | {key: getattr(inequality, key).tolist() for key in SET_KEYS[2:]}


def _decode_set(entry: Any) -> tuple[SetInequality, Fraction]:
    expect_keys(expect(entry, dict, "each of sets"), SET_KEYS, "a set")
    handle, factor = _vertices(entry, "handle"), exact(entry.get("multiplier"), "a multiplier")
    if (reason := entry.get("reason")) == "subtour":
        return Subtour(handle), factor
    if reason != "blossom":
        raise InputError(f"a set has the unknown reason {shown(reason)}")
    teeth = indices(entry.get("teeth", []), "teeth")
    return OddSet(handle, teeth, _vertices(entry, "slack_teeth")), factor


def _vertices(entry: dict[str, Any], key: str) -> Vertices:
    """A number too large for the array is out of range all the same."""
    return np.clip(indices(entry.get(key, []), key), -1, MAX_VERTICES).astype(np.int32)
