"""Price and repair, for an engine that takes its edges all at once."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from cutplane.model.deadline import Deadline
from cutplane.model.results.result import Outcome
from cutplane.pricing.core import Core


def price_and_repair(
    engine: Callable[..., Outcome], core: Core, deadline: Deadline, previous: Outcome | None = None
) -> Outcome:
    """Solve on the core, add the edges that the certificate misses, and repeat until none.

    After Applegate and Cook (1993). Each repair is ``engine(instance, deadline, previous)``, which
    goes on from the outcome before; so does the first solve, if one is given. The core only
    grows, so this ends, and a solution found on it stays feasible.
    """
    if core.is_whole:
        return engine(core.instance, deadline, *(() if previous is None else (previous,)))
    counts: Counter[str] = Counter()
    x = None
    while True:
        earlier = () if previous is None else (previous,)
        outcome = previous = engine(core.instance, deadline, *earlier)
        counts.update(outcome.counts)
        x = x if outcome.x is None else outcome.x
        if outcome.status == "limit" or outcome.certificate is None or core.is_whole:
            break
        counts["pricing rounds"] += 1
        try:
            if not core.price(outcome.certificate, deadline, ray=outcome.status == "infeasible"):
                break
        except TimeoutError:
            outcome = replace(outcome, status="limit")
            break
    return replace(outcome, x=x, counts=dict(counts))
