"""What people call their columns."""

import re

ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("source", "sink"),
    ("sourceid", "targetid"),
    ("sourcenode", "targetnode"),
    ("src", "dst"),
    ("src", "dest"),
    ("from", "to"),
    ("fromid", "toid"),
    ("fromnode", "tonode"),
    ("fromnodeid", "tonodeid"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("tail", "head"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("id1", "id2"),
    ("v1", "v2"),
    ("u", "v"),
    ("i", "j"),
)
LATITUDE = ("lat", "latitude")
LONGITUDE = ("lon", "lng", "long", "longitude")
IDENTIFIER = ("id", "index", "idx", "no", "nr", "edge", "edgeid", "key", "unnamed0")
LABEL = ("label", "name", "vertex", "node")
TOTAL = ("total", "totals", "grandtotal")
WEIGHT = ("weight", "weights", "w")
LIKE_WEIGHT = (*WEIGHT, "cost", "distance", "length", "value", "score", "profit", "count")

KNOWN = frozenset(
    (*sum(ENDS, ()), *LATITUDE, *LONGITUDE, *LABEL, *LIKE_WEIGHT, "id", "x", "y", "capacity")
)


def folded(name: str) -> str:
    """A name without its letter case, spacing and punctuation.

    >>> folded(" Node_1 ")
    'node1'
    """
    return re.sub(r"[\W_]", "", name.casefold())


def is_missing(cell: str) -> bool:
    """Whether a cell where a number belongs says that there is none."""
    return cell.casefold() in ("", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none")
