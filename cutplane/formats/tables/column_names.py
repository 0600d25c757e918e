"""What people call their columns."""

import re

from cutplane.model.problems.frames import LATITUDE, LONGITUDE


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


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
IDENTIFIER = ("id", "index", "idx", "no", "nr", "edge", "edgeid", "key", "unnamed0")
LABEL = ("label", "name", "vertex", "node")
WEIGHT = ("weight", "weights", "w")
LIKE_WEIGHT = (*WEIGHT, "cost", "distance", "length", "value", "score", "profit", "count")
# What an edge list's third column measures, and what the two sides of one are.
MEASURE = _words(
    "km miles metres meters dist time minutes hours price rating affinity similarity preference "
    "utility benefit bid wt"
)
ROLE = _words(
    "paper reviewer worker job task user item movie product student project school course machine "
    "agent row col column donor patient mentor mentee driver rider left right"
)
SUBJECT = ("subject", "participant", "person", "case", "unit", "sample", "record", "point")
# What describes a subject, in a table of covariates.
TRAIT = ("age", "sex", "height", "bmi", "income", "education", "propensity")
# What a matrix's margins are called. A SUMMARY or an EXTREME may also be somebody's name.
TOTAL = re.compile(
    r"(grand|sub|row|col|column)?(total[se]?|totaal|gesamt|summe)(sum|general|général|ergebnis)?"
    r"|(row|col|column)(sum|mean)s?|итого|всего|合计|合計|总计|総計"
)
SUMMARY = _words(
    "all sum sums σ tot overall margin mean average avg somme suma soma somma summa alle"
)
EXTREME = ("min", "max", "minimum", "maximum", "best")
AMOUNT = _words(
    "supply supplies capacity available availability stock demand demands requirement "
    "requirements required"
)

KNOWN = frozenset(
    (*sum(ENDS, ()), *LATITUDE, *LONGITUDE, *LABEL, *LIKE_WEIGHT, "id", "x", "y", "capacity")
)


def folded(name: str) -> str:
    """A name without its letter case, spacing and punctuation.

    >>> folded(" Node_1 ")
    'node1'
    """
    return re.sub(r"[\W_]", "", name.casefold())


def words_in(name: str) -> list[str]:
    """A name's words, in lower case.

    >>> words_in("pickup_lat"), words_in("PatientID"), words_in("Latitude (deg)")
    (['pickup', 'lat'], ['patient', 'id'], ['latitude', 'deg'])
    """
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def is_total(name: str) -> bool:
    """Whether a name can hardly mean anything but a total.

    >>> is_total("Grand Total"), is_total("Total cost"), is_total("Totalia")
    (True, True, False)
    """
    return bool(TOTAL.fullmatch(folded(name))) or name.casefold().startswith("total ")


def is_missing(cell: str) -> bool:
    """Whether a cell where a number belongs says that there is none."""
    return cell.casefold() in ("", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none")
