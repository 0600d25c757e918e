"""What people call their columns, and how they write numbers."""

import re
import unicodedata
from decimal import Decimal

MAX_DIGITS = 1_000  # of one number
INFINITY = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)
CURRENCY = re.compile(r"^([+-]?)[$€£¥]\s*|\s*[$€£¥]$")
SPACED_GROUPS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
GRAMMAR = {
    mark: re.compile(
        rf"[+-]?(?=\{mark}?\d)(\d*|[1-9]\d{{0,2}}(\{group}\d{{3}})+)(\{mark}\d*)?"
        r"(e[+-]?0*\d{1,4})?",
        re.ASCII | re.IGNORECASE,
    )
    for mark, group in (".,", ",.")
}
LOGICAL = {"true": Decimal(1), "false": Decimal(0)}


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
LATITUDE = ("lat", "latitude")
LONGITUDE = ("lon", "lng", "long", "longitude")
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
SUBJECT = _words(
    "subject participant person case unit sample record point respondent obs observation member "
    "employee customer client player household"
)
# Names that fit a column of ids, but as well one of amounts.
AMBIGUOUS = _words("index idx no nr key edge node vertex left right")
# What describes a subject, in a table of covariates.
TRAIT = _words("age sex gender height bmi income education propensity treated treat")
SCORE = _words("score pscore ps propensity logit x rating elo risk")
# The last word of an id's name; and words that end in "id" but name a quantity.
NUMBERING = _words("no nr num number key mrn ssn seqn serial identifier uuid")
NO_ID = _words(
    "acid aid amyloid bid centroid covid fluid grid humid hybrid invalid liquid lipid medicaid mid "
    "opioid paid prepaid rapid solid steroid thyroid unpaid valid"
)
# What is often coded as numbers that have no order.
CATEGORY = _words(
    "code zip zipcode postcode fips region site centre center country state county district race "
    "ethnicity category cluster stratum hospital"
)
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
    """Return a name without its letter case, spacing and punctuation.

    >>> folded(" Node_1 ")
    'node1'
    """
    return re.sub(r"[\W_]", "", name.casefold())


def loosely_spelled(name: str) -> str:
    """Return a name without the differences that R and spreadsheets bring into a header.

    >>> loosely_spelled("St.Louis"), loosely_spelled("X101"), loosely_spelled("101.0")
    ('stlouis', '101', '101')
    """
    return re.sub(
        r"^[xv](?=\d)", "", folded(unicodedata.normalize("NFKD", name.removesuffix(".0")))
    )


def words_in(name: str) -> list[str]:
    """Return a name's words, in lower case.

    >>> words_in("pickup_lat"), words_in("PatientID"), words_in("Latitude (deg)")
    (['pickup', 'lat'], ['patient', 'id'], ['latitude', 'deg'])
    """
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def is_total(name: str) -> bool:
    """Return whether a name can hardly mean anything but a total.

    >>> is_total("Grand Total"), is_total("Total cost"), is_total("Totalia")
    (True, True, False)
    """
    return bool(TOTAL.fullmatch(folded(name))) or name.casefold().startswith("total ")


def is_missing(cell: str) -> bool:
    """Return whether a cell where a number belongs says that there is none."""
    return cell.casefold() in ("", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "null", "none")


def is_like_id(name: str) -> bool:
    """Return whether a name ends as those of ids do.

    >>> is_like_id("patid"), is_like_id("Record No."), is_like_id("uric_acid")
    (True, True, False)
    """
    first, last = (words_in(name) or [""])[0], (words_in(name) or [""])[-1]
    return first == "id" or last in NUMBERING or (last.endswith("id") and last not in NO_ID)


def may_be_count(name: str) -> bool:
    """Return whether a name that ends as an id's does could as well say how many.

    >>> may_be_count("education_num"), may_be_count("patient_num"), may_be_count("patid")
    (True, False, False)
    """
    *first, last = words_in(name) or [""]
    return last in ("num", "number") and {*SUBJECT, *ROLE, "id", "subj"}.isdisjoint(first)


def parse_number(text: str, mark: str) -> Decimal | None:
    """Return the number that a person would read here, given the decimal mark.

    >>> parse_number("−1.234,5 €", ","), parse_number("1 000", "."), parse_number("1,23", ".")
    (Decimal('-1234.5'), Decimal('1000'), None)
    """
    if len(text) > MAX_DIGITS:
        return None
    text = CURRENCY.sub(r"\1", text.replace("−", "-"), count=1)
    if INFINITY.fullmatch(text):
        return Decimal("-inf" if text[0] == "-" else "inf")
    text = SPACED_GROUPS.sub("", text)
    if not GRAMMAR[mark].fullmatch(text):
        return None
    return Decimal(text.replace("," if mark == "." else ".", "").replace(",", "."))


def parse_cell(text: str, mark: str) -> Decimal | None:
    """Return the value of a cell that must be a number, where TRUE is 1 and FALSE is 0."""
    return LOGICAL[text.lower()] if text.lower() in LOGICAL else parse_number(text, mark)


def is_number(text: str) -> bool:
    return any(parse_number(text, mark) is not None for mark in GRAMMAR)


def mostly_numbers(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(map(is_number, filled)) >= max(len(filled), 1)


def heads_numbers(row: list[str]) -> bool:
    """Return whether a row is a word and then numbers, like ``worker,101,102``."""
    return len(row) > 2 and not is_number(row[0]) and all(map(is_number, row[1:]))


def has_fractions(cells: list[str]) -> bool:
    values = (parse_number(cell.replace(",", "."), ".") for cell in cells)
    return mostly_numbers(cells) and any(x and x != x.to_integral_value() for x in values)
