"""Which settings a method has no use for, so that none is ignored in silence."""

from collections.abc import Collection

from cutplane.lp.options import PRESETS
from cutplane.model.wording import warn
from cutplane.solving.methods import Run, loop_options, method_named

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
        reason = f"{method} has no cutting-plane loop"
        reason += ", and of the options takes only pricing and first_edges" * engine.repairs
        return {name: reason for name in given if name not in used}
    reasons = {
        name: f"{part} replaces it" for part in REPLACED if part in given for name in REPLACED[part]
    }
    if method == "primal-cutting-plane":
        reasons["moats"] = f"{method} adds only tight cuts, which moats need not be"
        reasons["rounding"] = f"{method} moves from solution to solution by its own steps"
    return {name: reasons[name] for name in given if name in reasons}


def unused_by_all(methods: Collection[str], given: Collection[str]) -> dict[str, str]:
    """Return the given settings that none of these methods uses, each with the reasons."""
    reasons = [unused(method, given) for method in methods]
    return {
        name: "; ".join(each[name] for each in reasons) or "no method here has a use for it"
        for name in given
        if all(name in each for each in reasons)
    }


def warn_of_unused(methods: Collection[str], run: Run) -> None:
    """Warn of each argument that is not at its default, and that none of the methods uses."""
    options = vars(run.options)
    changes = {
        preset: [
            name for name, value in vars(loop_options(preset)).items() if options[name] != value
        ]
        for preset in PRESETS
    }
    nearest = min(PRESETS, key=lambda preset: len(changes[preset]))
    is_given = {"lp": run.lp != "highs", "preset": nearest != "default", "on_round": run.on_round}
    given = [*filter(is_given.get, is_given), *changes[nearest]]
    for name, reason in unused_by_all(methods, given).items():
        warn(f"{'the preset in options' if name == 'preset' else name} is not used: {reason}")
