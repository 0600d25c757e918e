"""What networkx loads for ``backend="cutplane"``, by the entry point in ``pyproject.toml``.

networkx imports this module at the first call that asks for it, and looks up each function by its
name. There is no ``backend_info`` entry point, since ``import networkx`` would load that one.
"""

from typing import Any

from cutplane.applications.networkx_matching import max_weight_matching, min_weight_matching

__all__ = ["convert_from_nx", "convert_to_nx", "max_weight_matching", "min_weight_matching"]


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
    """Return the graph itself, which the matching functions read afresh at each call."""
    # networkx is about to cache what we return. Without our entry it keeps nothing, so the graph
    # does not refer to itself, and the next call does not warn that a cached copy may be stale.
    cache = getattr(graph, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("cutplane", None)
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    """Return the result as it is, since it has networkx's form already."""
    return result
