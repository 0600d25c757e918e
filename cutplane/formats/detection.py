"""Telling a file's format from its content, or failing that from its name."""

import re

from cutplane.formats.source import Source
from cutplane.formats.tables.table import konect_kind

HEAD_BYTES = 1 << 18
SIGNATURES = {
    "json": rb'\A\s*\{\s*["}]',
    "mtx": rb"\A\s*%%?MatrixMarket",
    "graphml": rb"\A\s*<(\?xml|!--|!DOCTYPE|graphml)",
    "dimacs": rb"^[ \t]*p[ \t]+(edges?|col|asn|min|max|sp|cnf)[ \t]+\S+[ \t]+\S+[ \t]*$",
    "tsplib": rb"^[ \t]*(EDGE_WEIGHT_TYPE|DIMENSION)[ \t]*:|^[ \t]*NODE_COORD_SECTION",
    "pajek": rb"^[ \t]*\*vertices[ \t]+\d",
    "gml": rb"^[ \t]*graph\s*\[",
}
SUFFIXES = {
    ".json": "json",
    ".mtx": "mtx",
    ".graphml": "graphml",
    ".gml": "gml",
    ".tsp": "tsplib",
    ".dimacs": "dimacs",
    ".dmx": "dimacs",
    ".asn": "dimacs",
}
NUMERIC_LINE = re.compile(rb"[-+.eE\d \t]+")


def detect_format(source: Source) -> str:
    if source.sheet or konect_kind(source):
        return "table"
    head = source.data[:HEAD_BYTES]
    for format, signature in SIGNATURES.items():
        if re.search(signature, head, re.IGNORECASE | re.MULTILINE):
            return format
    if re.search(rb"\A(\s*c\b.*\n)*+\s*e[ \t]+\d+[ \t]+\d+.*\n\s*e[ \t]+\d+[ \t]+\d", head):
        return "dimacs"  # without its header, which the reader will say
    return SUFFIXES.get(source.suffix) or _by_header_of_sizes(source, head) or "table"


def _by_header_of_sizes(source: Source, head: bytes) -> str | None:
    """Files of bare numbers differ in their first line: ``n``, ``n m``, or an edge already."""
    lines = [line for line in head.split(b"\n", 200)[:200] if line.strip()[:1] not in b"#%"]
    if not lines or not all(map(NUMERIC_LINE.fullmatch, lines)):
        return None
    sizes, widths = lines[0].split(), {len(line.split()) for line in lines[1:-1] or lines[1:]}
    if not all(size.isdigit() and len(size) < 100 for size in sizes):
        return None
    if len(sizes) == 1 and widths == {3}:
        raise source.error(
            "the lines below the first could be edges, or the rows, columns and costs of an "
            "assignment; say --format edges or --format orlib"
        )
    if len(sizes) == 1:
        return "orlib"
    if len(sizes) == 2 and 3 in widths:
        return "blossom"
    if len(sizes) == 2 and widths == {2} and _could_be_sizes(source, sizes, lines[1:]):
        raise source.error(
            f"the first line could be an edge, or say that there are {int(sizes[0])} vertices and "
            f"{int(sizes[1])} edges; say --format edges or --format blossom"
        )
    return None


def _could_be_sizes(source: Source, sizes: list[bytes], edges: list[bytes]) -> bool:
    (n, m), ends = map(int, sizes), b" ".join(edges).split()
    if not all(end.isdigit() and len(end) < 100 and int(end) <= n for end in ends):
        return False
    return m + 1 == len(re.findall(rb"^[ \t]*\d", source.data, re.MULTILINE))
