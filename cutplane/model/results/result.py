"""What solvers return."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from cutplane.model.arrays import Ints, no_ints
from cutplane.model.markup import html_facts, html_table
from cutplane.model.numbers.counts import SparseCounts, support
from cutplane.model.results.certificate import Certificate
from cutplane.model.results.trace import Round

if TYPE_CHECKING:
    from cutplane.model.problems.problem import Problem

Status: TypeAlias = Literal["optimal", "infeasible", "unbounded", "limit"]
Stop: TypeAlias = Literal["time", "interrupt", "callback", "precision", "no cuts"]
SHOWN_EDGES = 10
EDGE_HEADER = ("u", "v", "weight", "count")


@dataclass(frozen=True, eq=False)
class Outcome:
    """An engine's claim about an `Instance`, which `solve` checks before anyone sees it.

    At a limit, ``x`` is a feasible solution if the engine has one, and ``certificate`` any duals.
    """

    status: Status
    x: Ints | None = None
    certificate: Certificate | None = None
    counts: Mapping[str, int] = field(default_factory=dict)
    message: str = ""
    stopped: Stop | None = None  # why, if it was not the deadline


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """What every solver in the package reports, for matchings, flows and transversals alike.

    Attributes:
        status: ``"optimal"``, ``"infeasible"``, ``"unbounded"``, or ``"limit"`` if the solver
            stopped early.
        objective: The value of the solution, or None if there is none.
        bound: A proved limit on the value of any solution, or None.
        method: The name of the method that was run.
        seconds: The wall time of the call, with the check of the proof.
        message: A sentence on why there is no optimum, or on what the proof leaves out.
        counts: The method's operation counts, by name.
    """

    status: Status
    objective: int | float | None = None
    bound: int | float | None = None
    method: str = ""
    seconds: float = 0.0
    message: str = ""
    counts: Mapping[str, int] = field(default_factory=dict, repr=False)

    def _repr_html_(self) -> str:
        """Return the table that a notebook shows."""
        return html_facts(self._facts())

    def _facts(self) -> dict[str, object]:
        """Return the lines of a notebook's table by name. One that is None is left out."""
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "method": self.method,
            "seconds": f"{self.seconds:.3f}",
            "note": self.message or None,
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Answer):
    """The answer to a `Problem`.

    Attributes:
        problem: The problem that was solved.
        x: How often each edge is used, or None without a solution.
        gap: The proved distance from objective to bound, over the solution's absolute weight.
        certificate: The duals that prove the bound or the status.
        trace: A `Round` for each LP that was solved.
        stopped: Why the status is ``"limit"``: ``"time"``, ``"interrupt"``, ``"callback"``,
            ``"precision"``, or ``"no cuts"`` if the relaxation has converged. Otherwise None.
    """

    problem: Problem = field(repr=False)
    x: Ints | SparseCounts | None = field(default=None, repr=False)
    gap: float | None = None
    certificate: Certificate | None = field(default=None, repr=False)
    trace: tuple[Round, ...] = field(default=(), repr=False)
    stopped: Stop | None = None

    @property
    def edges(self) -> list[tuple[Hashable, Hashable, int]]:
        """The edges in use, as (u, v, count), in the order of the problem's edges."""
        used, counts = self._support()
        pairs = self.problem.pairs(used)
        return [(u, v, count) for (u, v), count in zip(pairs, counts.tolist(), strict=True)]

    def to_networkx(self) -> Any:
        """Convert the solution to networkx.

        Returns:
            A graph of all vertices and the edges in use, with their ``weight`` and ``count``. It
            is a MultiGraph if some of them are parallel.
        """
        import networkx as nx

        edges = self._edge_rows()
        parallel = len({frozenset(edge[:2]) for edge in edges}) < len(edges)
        graph = nx.MultiGraph() if parallel else nx.Graph()
        graph.add_nodes_from(self.problem.vertices)
        for u, v, weight, count in edges:
            graph.add_edge(u, v, weight=weight, count=count)
        return graph

    def to_sparse(self) -> Any:
        """Convert the solution to a SciPy sparse array.

        Returns:
            The symmetric matrix of counts, in the order of ``problem.vertices``. A loop stands
            twice on the diagonal, so that each row sums to its vertex's degree.
        """
        from scipy.sparse import csr_array

        used, counts = self._support()
        half = csr_array((counts, self.problem.graph.ends(used)), shape=(self.problem.n,) * 2)
        return half + half.T

    def to_frame(self) -> Any:
        """Convert the solution to pandas.

        Returns:
            A frame of u, v, weight and count, indexed by position among the problem's edges.
        """
        import pandas as pd

        used, _ = self._support()
        frame = pd.DataFrame(self.edges, pd.Index(used, name="edge"), ["u", "v", "count"])
        frame.insert(2, "weight", self.problem.graph.weights(used).numbers())
        return frame

    def _repr_html_(self) -> str:
        size = len(self._support()[0])
        more = {
            "rounds": len(self.trace) or None,
            "proof": self._proof(),
            "edges used": size or None,
        }
        rows = self._edge_rows(SHOWN_EDGES) + [("…",) * len(EDGE_HEADER)] * (size > SHOWN_EDGES)
        return html_facts(self._facts() | more) + html_table(EDGE_HEADER, rows)

    def _proof(self) -> str:
        """Return in words what proves the result."""
        return "checked in exact arithmetic" if self.certificate else "none"

    def _short_proof(self) -> str:
        """Return `_proof` as a cell of a table."""
        return "checked" if self.certificate else "none"

    def _edge_rows(self, most: int | None = None) -> list[tuple[Any, ...]]:
        """Return a row under `EDGE_HEADER` for each edge in use, up to so many."""
        used, counts = (part[:most] for part in self._support())
        weights = self.problem.graph.weights(used).numbers().tolist()
        columns = zip(self.problem.pairs(used), weights, counts.tolist(), strict=True)
        return [(u, v, weight, count) for (u, v), weight, count in columns]

    def _support(self) -> tuple[Ints, Ints]:
        """Return the positions of the edges in use, and how often each is used."""
        return support(no_ints() if self.x is None else self.x)
