"""From `LoopOptions` to the parts of the dual cutting-plane method."""

from collections.abc import Callable
from functools import partial

from cutplane.backends.program import Backend
from cutplane.lp.log import Log, round_of
from cutplane.lp.loop import Parts
from cutplane.lp.options import LoopOptions
from cutplane.lp.parts.adapters import CycleGuard, keep_part, select_part, separator_part
from cutplane.lp.parts.incumbent import Incumbent
from cutplane.lp.parts.moats.cuts import moat_rows
from cutplane.lp.parts.optimum import Optimum
from cutplane.lp.parts.pricer import Pricer
from cutplane.lp.parts.separators import Separation
from cutplane.lp.relaxation.objective import Objective
from cutplane.lp.relaxation.pool import CutPool
from cutplane.lp.relaxation.relaxation import Relaxation
from cutplane.lp.step import Step
from cutplane.lp.translator import Translator
from cutplane.model.deadline import Deadline
from cutplane.model.results.trace import Round
from cutplane.pricing.core import Core

LARGE = 8000  # vertices


def first_relaxation(core: Core, backend: Backend, options: LoopOptions) -> Relaxation:
    pool = CutPool(core.instance, options.difference_rows)
    objective = Objective(pool, options.perturbation)
    if options.dual_estimate:
        objective.start_from_estimate()
    relaxation = Relaxation(pool, objective, backend)
    # Only moats nest blossoms so deeply that the choice among the duals repays a second solve.
    relaxation.loosens = options.perturbation and options.moats and core.instance.n >= LARGE
    Pricer(core, relaxation, Deadline(), options.pricing).choose_first_edges()
    return relaxation


class Kit:
    """The pieces that the options call for, from which a method takes its `Parts`.

    Args:
        record: Is given each round as it ends.
        before: How many rounds the trace has already.
    """

    def __init__(
        self,
        core: Core,
        relaxation: Relaxation,
        options: LoopOptions,
        deadline: Deadline,
        record: Callable[[Round], None] | None = None,
        before: int = 0,
    ) -> None:
        self.core, self.relaxation, self.pool = core, relaxation, relaxation.pool
        self.options, self.deadline = options, deadline
        self.translator = Translator(core, self.pool)
        self.pricer = Pricer(core, relaxation, deadline, options.pricing)
        self.incumbent = Incumbent(self.pool, options.incumbent)
        self.log = Log(record and (lambda step: record(self.round_of(step))), before)
        given = options.built_in_separators() if options.separators is None else options.separators
        self.separation = Separation(
            self.pool,
            [separator_part(each, self.translator) for each in given],
            deadline,
            options.uncrossing,
            partial(moat_rows, relaxation) if options.moats else None,
            core.is_whole,
        )

    def round_of(self, step: Step) -> Round:
        return round_of(step, self.core, self.incumbent.gain, self.options.snapshots)


def dual_method(kit: Kit) -> Parts:
    """Cut off the LP's optimum, until it is integral."""
    options = kit.options
    keep = options.keep or ("ageing" if options.ageing else "all")
    return Parts(
        price=kit.pricer.add_edges,
        improve=kit.incumbent.improve,
        separate=kit.separation,
        select=select_part(options.select, kit.translator),
        goal=Optimum(kit.pricer, kit.incumbent, kit.separation.any_cut, kit.log.counts),
        tidy=(keep_part(keep, kit.translator), CycleGuard(), kit.pricer.renew),
        log=kit.log,
    )
