"""The edges at each vertex."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cutplane.model.arrays import Ints, Vertices
from cutplane.model.problems.instance import Instance


class Incidence(NamedTuple):
    """Vertex v's edges and neighbours stand from start[v] to start[v + 1]; a loop stands twice."""

    start: Ints
    edge: Vertices
    neighbor: Vertices

    @classmethod
    def of(cls, instance: Instance) -> "Incidence":
        ends = np.column_stack([instance.tail, instance.head]).ravel()
        entries = np.ones(len(ends), np.int8), (ends, np.arange(len(ends)))
        by_vertex = csr_array(entries, shape=(instance.n, len(ends)))
        half = by_vertex.indices.astype(np.int32)
        return cls(by_vertex.indptr.astype(np.int64), half // 2, ends[half ^ 1])

    def twins(self) -> Vertices:
        """Return, for each entry, where the same edge stands at its other end."""
        places = np.arange(len(self.edge), dtype=np.int32)
        both = np.bincount(self.edge, places).astype(np.int64)
        return (both[self.edge] - places).astype(np.int32)
