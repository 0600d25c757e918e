"""Which edges are in the LP."""

import numpy as np

from cutplane.lp.relaxation.point import TOLERANCE, Point
from cutplane.lp.relaxation.relaxation import Relaxation
from cutplane.lp.step import Step
from cutplane.model.deadline import Deadline
from cutplane.model.graphs.neighbors import best_at_each_vertex
from cutplane.model.results.certificate import Certificate
from cutplane.pricing.core import Core
from cutplane.pricing.start import FEW_EDGES

SPARE = 2.5  # nonbasic edges in the LP, for each vertex
# In the late rounds of a large problem the duals move little, and a pivot prices most columns.
SPARE_LATE = 0.8
LATE = 1 / 6  # pivots in a round, for each vertex
LARGE = 5000
FIRST_EDGES = 3  # in the first LP at each vertex, beyond those that it needs
SEARCH_EVERY = 4  # rounds


class Pricer:
    """Brings an edge into the LP when it gains more than its price.

    The core's edges are priced in every round, in floats. The problem's other edges are searched
    now and then, and before any proof, by the checker. Edges leave the LP only after the bound has
    moved, so it only grows while the bound stands still, and no state of the loop recurs.
    """

    def __init__(
        self, core: Core, relaxation: Relaxation, deadline: Deadline, enabled: bool
    ) -> None:
        self.core, self.relaxation, self.deadline = core, relaxation, deadline
        self.enabled, self.spare, self.few = enabled, SPARE, FEW_EDGES

    @property
    def thins(self) -> bool:
        """Whether the LP holds fewer edges than the core."""
        return self.enabled and self.relaxation.pool.instance.m > self.few

    def choose_first_edges(self) -> None:
        if self.thins:
            relaxation, instance = self.relaxation, self.relaxation.pool.instance
            k = np.minimum(instance.upper, np.maximum(instance.lower, 8)) + FIRST_EDGES
            score = relaxation.objective.edge_gain + relaxation.objective.noise
            relaxation.active[:] = False
            relaxation.active[best_at_each_vertex(instance.tail, instance.head, score, k)] = True

    def add_edges(self, step: Step) -> None:
        self.admit(step)
        point = step.point
        due = step.number % SEARCH_EVERY == 1 and point.is_feasible and not self.core.is_whole
        if due and (step.edges_added or not point.is_integral):  # or else the proof will search
            certificate = point.exact_duals.certificate(self.relaxation.pool)
            self.search(step, certificate, 1000 * TOLERANCE * point.costs.scale)

    def admit(self, step: Step) -> None:
        """The core's edges that gain at this point, or that its Farkas ray overlooks."""
        relaxation, point = self.relaxation, step.point
        tolerance = TOLERANCE * (point.costs.scale if point.is_feasible else 1e-3)
        entering = ~relaxation.active & (point.reduced > tolerance)
        relaxation.active |= entering
        step.edges_added = int(np.count_nonzero(entering))

    def search(
        self, step: Step, certificate: Certificate, noise: float = 0.0, ray: bool = False
    ) -> bool:
        """Whether edges outside the core fail this certificate. If so, the next LP has them."""
        found = self.core.price(certificate, self.deadline, ray, noise)
        step.edges_added += found
        return bool(found)

    def renew(self, step: Step) -> None:
        """Choose the next LP's edges."""
        if self.thins and step.point.is_feasible and step.moves_lp:
            self._thin(step.point)
        if self.relaxation.pool.instance is not self.core.instance:
            self.relaxation.set_instance(self.core.instance)

    def _thin(self, point: Point) -> None:
        """Keep the edges in use, and the most promising of the others."""
        relaxation, edges = self.relaxation, self.relaxation.edges
        wanted = edges["basic"] | edges["at_upper"] | (edges["origin"] != 0)
        n = relaxation.pool.instance.n
        is_late = n >= LARGE and point.pivots < LATE * n
        spare = min(SPARE_LATE, self.spare) if is_late else self.spare
        count = np.count_nonzero(wanted) + int(spare * n) + 200
        if count >= len(edges):
            relaxation.active[:] = True
            return
        wanted |= point.reduced >= np.partition(point.reduced, -count)[-count]
        wanted |= relaxation.wanted
        relaxation.wanted[:] = False
        relaxation.active = wanted if point.moved else relaxation.active | wanted
