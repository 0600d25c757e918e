"""The parts and techniques of the cutting-plane loop, each of which can be changed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

from cutplane.model.errors import InputError
from cutplane.model.plugins import function_named
from cutplane.separation import SEPARATORS

EXACT_SEPARATORS = SEPARATORS[:2]
PRESETS = ("default", "pure", "paper")
BUILT_IN_PARTS: dict[str, tuple[str, ...]] = {
    "separator": SEPARATORS,
    "select": ("all", "most-violated:K", "efficacy:K"),
    "keep": ("all", "ageing", "positive-dual"),
    "first_edges": (),
    "price": (),
    "rounding": (),
}


@dataclass(frozen=True, kw_only=True)
class LoopOptions:
    """How the cutting-plane loop works. No option changes the optimum or weakens the proof.

    A part is a function, a built-in one's name, or ``"module:function"``. A function that
    has a parameter named ``state`` or ``problem``, with no default, is given that too.

    Attributes:
        separators: Parts ``f(x) -> cuts``, tried in order until one finds a violated cut.
            They replace those that the three options below choose. The list may be empty.
        separator: The exact separator, ``"padberg-rao"`` or ``"letchford-reinelt-theis"``.
        odd_components: Look for odd components of the support before building a cut tree.
        heuristic: Then try the heuristic of Grötschel and Holland.
        select: The part ``f(state, cuts) -> cuts`` that says which cuts to add: ``"all"``,
            ``"most-violated:K"``, ``"efficacy:K"`` or your own.
        keep: The part ``f(state, row) -> bool`` that says which rows stay: ``"all"``,
            ``"ageing"``, ``"positive-dual"`` or your own. By default ``ageing`` decides.
        first_edges: The part ``f(problem) -> positions`` that chooses the edges to start from.
        price: The part ``f(state) -> positions`` that brings further edges into the LP. Whatever
            it gives, the proof covers every edge, and adds those that it needs.
        rounding: The part ``f(state, best) -> x`` that makes a solution from a fractional state, or
            returns None. ``best`` is the best x so far, or None. An infeasible x is passed over.
        uncrossing: Enlarge a cut so that it crosses no blossom with a positive dual.
        moats: Also add the larger odd sets that the reduced costs show to be coming.
        difference_rows: Write each cut minus the cuts inside it, which keeps the LP sparse.
        ageing: Drop cuts that have been slack for a few rounds.
        perturbation: Break ties between weights by small seeded amounts.
        incumbent: Round LP solutions, and stop once the bound meets the best of them.
        pricing: Work on promising edges, and bring in others by reduced cost. This one option
            holds for ``primal-dual`` too.
        dual_estimate: Start the first LP from duals guessed by message passing.
        snapshots: Keep each round's LP solution and cuts in the trace.

    Raises:
        InputError: If a value is of the wrong kind, or names no part.

    >>> LoopOptions(moats=False) == LoopOptions.preset("pure")
    True
    """

    separator: str = "padberg-rao"
    odd_components: bool = False
    heuristic: bool = False
    uncrossing: bool = True
    moats: bool = True
    difference_rows: bool = True
    ageing: bool = True
    perturbation: bool = True
    incumbent: bool = True
    pricing: bool = True
    dual_estimate: bool = True
    snapshots: bool = False
    separators: Any = None
    select: Any = "all"
    keep: Any = None
    first_edges: Any = None
    price: Any = None
    rounding: Any = None

    def __post_init__(self) -> None:
        if self.separator not in EXACT_SEPARATORS:
            choices = " or ".join(EXACT_SEPARATORS)
            raise InputError(f"unknown separator {self.separator!r}; choose {choices}")
        for name in self._switches():
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"option {name} is {value!r}; it must be true or false")
        self._check_parts()

    @classmethod
    def preset(cls, name: str = "default", **changes: Any) -> LoopOptions:
        """Return one of three presets, with changes.

        Args:
            name: ``"paper"`` is the loop as Padberg and Rao print it. ``"pure"`` adds every LP
                technique. ``"default"`` adds moats too, which are the dual half of Edmonds'
                search: it is a hybrid.
            **changes: Other values for some of the options.

        Returns:
            The options.

        Raises:
            InputError: If the preset or an option is unknown, or a value is not valid.

        >>> options = LoopOptions.preset("paper", uncrossing=True)
        >>> options.uncrossing, options.ageing
        (True, False)
        """
        if name not in PRESETS:
            raise InputError(f"unknown preset {name!r}; choose default, pure or paper")
        names = [field.name for field in fields(cls)]
        for unknown in sorted(changes.keys() - set(names)):
            raise InputError(f"unknown option {unknown!r}; choose from {', '.join(names)}")
        off = {"default": [], "pure": ["moats"], "paper": cls._switches()}[name]
        settings: dict[str, Any] = dict.fromkeys(off, False) | changes
        return cls(**settings)

    def built_in_separators(self) -> list[str]:
        """Return the separators that ``odd_components``, ``heuristic`` and ``separator`` choose."""
        cheap = ["odd-components"] * self.odd_components + ["groetschel-holland"] * self.heuristic
        return [*cheap, self.separator]

    def _check_parts(self) -> None:
        if self.separators is not None:
            object.__setattr__(self, "separators", _as_tuple(self.separators))
        for part in self.separators or ():
            check_part(part, "separator")
        check_part(self.select, "select")
        for option in ("keep", "first_edges", "price", "rounding"):
            if (part := getattr(self, option)) is not None:
                check_part(part, option)

    @classmethod
    def _switches(cls) -> list[str]:
        return [field.name for field in fields(cls) if isinstance(field.default, bool)]


def _as_tuple(parts: Any) -> tuple[Any, ...]:
    """Return a list of parts, given as such, as text with commas, or as one function."""
    if isinstance(parts, str):
        return tuple(name.strip() for name in parts.split(",") if name.strip())
    return tuple(parts) if isinstance(parts, Iterable) else (parts,)


def cuts_named(cuts: Any, names: Sequence[str]) -> list[Any]:
    """Return the built-in ``names`` and the functions that ``cuts`` lists, or raise InputError."""
    kinds: list[Any] = []
    for each in _as_tuple(cuts):
        if isinstance(each, str) and ":" in each:
            kinds.append(function_named(each))
        elif callable(each) or (isinstance(each, str) and each in names):
            kinds.append(each)
        else:
            choices = f"a function, module:function, or one of {', '.join(names)}"
            raise InputError(f"unknown kind of cut {each!r:.80}; give {choices}")
    return kinds


def built_in_part(part: Any, option: str) -> tuple[str, int] | None:
    """Return the name of a built-in part and its count, if it takes one; None of a user's part."""
    if not isinstance(part, str):
        return None
    name, _, count = part.partition(":")
    if f"{name}:K" not in BUILT_IN_PARTS[option]:
        return (part, 0) if part in BUILT_IN_PARTS[option] else None
    if not (count.isascii() and count.isdecimal() and int(count) > 0):
        raise InputError(f"{option}={part!r} needs a count of at least 1, as in {name}:5")
    return name, int(count)


def check_part(part: Any, option: str) -> None:
    """Raise InputError unless this is a function, a built-in part or a ``module:function``."""
    if callable(part) or built_in_part(part, option):
        return
    if not (isinstance(part, str) and ":" in part):
        names = ", ".join(BUILT_IN_PARTS[option])
        choices = f"a function, module:function, or one of {names}" if names else "a function"
        raise InputError(f"unknown {option} {part!r:.80}; give {choices}")
    function_named(part)
