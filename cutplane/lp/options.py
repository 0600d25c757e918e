"""The techniques of the cutting-plane loop, each of which can be turned off."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

from cutplane.model.errors import InputError

SEPARATORS = ("padberg-rao", "letchford-reinelt-theis")


@dataclass(frozen=True, kw_only=True)
class LoopOptions:
    """How the cutting-plane loop works. No option changes the optimum or weakens the proof.

    Attributes:
        separator: The exact separator, ``"padberg-rao"`` or ``"letchford-reinelt-theis"``.
        odd_components: Look for odd components of the support before building a cut tree.
        heuristic: Then try the heuristic of Grötschel and Holland.
        uncrossing: Enlarge a cut so that it crosses no blossom with a positive dual.
        moats: Also add the larger odd sets that the reduced costs show to be coming.
        difference_rows: Write each cut minus the cuts inside it, which keeps the LP sparse.
        ageing: Drop cuts that have been slack for a few rounds.
        perturbation: Break ties between weights by small seeded amounts.
        incumbent: Round LP solutions, and stop once the bound meets the best of them.
        pricing: Keep only promising edges in the LP, and bring in others by reduced cost.
        dual_estimate: Start the first LP from duals guessed by message passing.
        snapshots: Keep each round's LP solution and cuts in the trace.
    """

    separator: str = "padberg-rao"
    odd_components: bool = True
    heuristic: bool = True
    uncrossing: bool = True
    moats: bool = True
    difference_rows: bool = True
    ageing: bool = True
    perturbation: bool = True
    incumbent: bool = True
    pricing: bool = True
    dual_estimate: bool = True
    snapshots: bool = False

    def __post_init__(self) -> None:
        if self.separator not in SEPARATORS:
            choices = " or ".join(SEPARATORS)
            raise InputError(f"unknown separator {self.separator!r}; choose {choices}")
        for name in self._switches():
            if not isinstance(value := getattr(self, name), bool):
                raise InputError(f"option {name} is {value!r}; it must be true or false")

    @classmethod
    def preset(cls, name: str = "default", **changes: Any) -> LoopOptions:
        """``"default"``, or ``"paper"`` for the plain loop of Padberg and Rao, with changes."""
        if name not in ("default", "paper"):
            raise InputError(f"unknown preset {name!r}; choose default or paper")
        names = [field.name for field in fields(cls)]
        for unknown in sorted(changes.keys() - set(names)):
            raise InputError(f"unknown option {unknown!r}; choose from {', '.join(names)}")
        plain: dict[str, Any] = dict.fromkeys(cls._switches(), False)
        return replace(
            cls(separator="padberg-rao", **plain) if name == "paper" else cls(), **changes
        )

    @classmethod
    def _switches(cls) -> list[str]:
        return [field.name for field in fields(cls) if isinstance(field.default, bool)]
