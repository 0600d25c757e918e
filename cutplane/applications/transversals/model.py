"""Two families of sets, and the common partial transversals that solvers find for them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cutplane.model.arrays import Vertices
from cutplane.model.errors import InputError
from cutplane.model.numbers.rationals import Exact, Rationals
from cutplane.model.results.result import Answer


@dataclass(frozen=True, eq=False)
class Family:
    """Named sets. Set ``owner[i]`` holds element ``element[i]``, and ``owner`` ascends."""

    names: list[Hashable]
    owner: Vertices
    element: Vertices

    def __len__(self) -> int:
        return len(self.names)


class SetFamilies:
    """Choose elements so that each represents a set of its own in both families.

    Args:
        first, second: A mapping from names to sets, or a sequence of sets. A set is any
            collection of hashable elements.
        weights: A mapping from every element to a number of any sign; the total is maximised.
            Without weights, the number of elements is.
        max_cardinality: Ask for the heaviest among the largest transversals.

    Raises:
        InputError: If a set is no collection, or an element has no valid weight.

    >>> SetFamilies({"Ann": ["a", "b"]}, {"lathe": ["b"], "mill": ["c"]})
    <SetFamilies: 1 and 2 sets, 3 elements>
    """

    def __init__(
        self, first: Any, second: Any, weights: Any = None, max_cardinality: bool = False
    ) -> None:
        if weights is not None and not hasattr(weights, "items"):
            raise InputError("weights must be a mapping from each element to its weight")
        given = {} if weights is None else dict(weights.items())
        index = {element: at for at, element in enumerate(given)}
        self.first = _family(first, "first", index)
        self.second = _family(second, "second", index)
        self.elements: list[Hashable] = list(index)
        self.weighted = weights is not None
        self.max_cardinality = bool(max_cardinality) and self.weighted
        if self.weighted and len(index) > len(given):
            raise InputError(f"weights has no entry for element {self.elements[len(given)]!r}")
        self.weights = Rationals.parse(
            given.values() if self.weighted else np.ones(len(index), np.int64),
            lambda at: f"the weight of element {self.elements[at]!r}",
        )

    def __repr__(self) -> str:
        sets = f"{len(self.first)} and {len(self.second)} sets"
        return f"<SetFamilies: {sets}, {len(self.elements)} elements>"


@dataclass(frozen=True, eq=False)
class TransversalCertificate:
    """A price, at least 0, for each set. What they leave of an element's weight is its own price.

    Under ``max_cardinality`` they price the weights plus ``bonus``, which exceeds the total
    absolute weight, so that a larger transversal is always the heavier one.
    """

    first_prices: Rationals
    second_prices: Rationals
    bonus: Exact = 0


@dataclass(frozen=True, eq=False)
class TransversalOutcome:
    """A solver's claim: for each element, the sets that it represents, or -1 twice."""

    finished: bool
    first_set: Vertices
    second_set: Vertices
    certificate: TransversalCertificate | None
    counts: dict[str, int]


@dataclass(frozen=True, eq=False, kw_only=True)
class TransversalResult(Answer):
    """``represents`` maps each chosen element to the names of its two sets."""

    problem: SetFamilies = field(repr=False)
    represents: dict[Hashable, tuple[Hashable, Hashable]] = field(repr=False)
    certificate: TransversalCertificate | None = field(default=None, repr=False)


def _family(sets: Any, which: str, index: dict[Hashable, int]) -> Family:
    """Return a user's sets as a `Family`, and number any new elements in ``index``."""
    if not _is_collection(sets) or isinstance(sets, set | frozenset):
        raise InputError(f"the {which} family must be a mapping from names to sets, or a sequence")
    named = dict(sets.items() if hasattr(sets, "items") else enumerate(sets))
    owner: list[int] = []
    element: list[int] = []
    for at, (name, members) in enumerate(named.items()):
        place = f"set {name!r} of the {which} family"
        if not _is_collection(members):
            raise InputError(f"{place} is {members!r}, not a collection")
        if isinstance(members, set | frozenset):
            members = sorted(members, key=repr)  # or ties would depend on the hash seed
        elif hasattr(members, "tolist"):
            members = members.tolist()
        try:
            numbers = dict.fromkeys(index.setdefault(member, len(index)) for member in members)
        except TypeError:
            raise InputError(f"{place} has an unhashable element") from None
        owner += [at] * len(numbers)
        element += numbers
    return Family(list(named), np.array(owner, np.int32), np.array(element, np.int32))


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)
