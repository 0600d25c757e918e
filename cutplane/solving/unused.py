"""Which settings a method has no use for, so that none is ignored in silence."""

from collections.abc import Collection
from typing import Any

from cutplane.lp.options import PRESETS, LoopOptions
from cutplane.model.wording import warn
from cutplane.solving.methods import method_named

OF_PRICING = ("pricing", "first_edges")  # all that a priced combinatorial method uses
# The options that a part replaces when it is given.
REPLACED = {"separators": ("separator", "odd_components", "heuristic"), "keep": ("ageing",)}


def unused(method: str, given: Collection[str]) -> dict[str, str]:
    """Return the given settings that would have no effect, each with the reason.

    A setting is ``"lp"``, ``"preset"``, ``"on_round"`` or a field of `LoopOptions`.
    """
    engine = method_named(method)
    if not engine.loop:
        used = OF_PRICING if engine.repairs else ()
        return {name: f"{method} has no cutting-plane loop" for name in given if name not in used}
    reasons = {
        name: f"{part} replaces it" for part in REPLACED if part in given for name in REPLACED[part]
    }
    if method == "primal-cutting-plane":
        reasons["moats"] = f"{method} adds only tight cuts, which moats need not be"
    return {name: reasons[name] for name in given if name in reasons}


def warn_of_unused(method: str, lp: Any, options: LoopOptions, on_round: object = None) -> None:
    """Warn of each argument of `solve` that is not at its default, and has no effect."""
    changes = {
        preset: [
            name
            for name, value in vars(LoopOptions.preset(preset)).items()
            if getattr(options, name) != value
        ]
        for preset in PRESETS
    }
    nearest = min(PRESETS, key=lambda preset: len(changes[preset]))
    is_given = {"lp": lp != "highs", "preset": nearest != "default", "on_round": bool(on_round)}
    given = [*filter(is_given.get, is_given), *changes[nearest]]
    for name, reason in unused(method, given).items():
        warn(f"{'the preset in options' if name == 'preset' else name} is not used: {reason}")


def settings_for(method: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Return what a method uses of keywords for `solve` that several methods are given alike."""
    engine, options = method_named(method), settings.get("options", "default")
    if engine.loop:
        return settings
    others = {name: v for name, v in settings.items() if name not in ("lp", "options", "on_round")}
    if not engine.repairs:
        return others
    if not isinstance(options, LoopOptions):
        is_mapping = hasattr(options, "keys")
        options = LoopOptions.preset(**options) if is_mapping else LoopOptions.preset(options)
    return others | {
        "options": {name: v for name, v in vars(options).items() if name in OF_PRICING}
    }
