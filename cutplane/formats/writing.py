"""`write`: store a problem or a result."""

from pathlib import PurePath

from cutplane.formats.documents.problem import problem_document
from cutplane.formats.documents.result import result_document
from cutplane.formats.documents.values import dump_document
from cutplane.formats.errors import FileError, FilePath
from cutplane.formats.output import check_writable, write_csv, writing
from cutplane.model.errors import InputError
from cutplane.model.numbers.counts import support
from cutplane.model.problems.problem import Problem
from cutplane.model.results.result import Result
from cutplane.model.wording import listed, shown

RESULT_SUFFIXES = (".json", ".csv", ".vipr")
EDGE_COLUMNS = ("u", "v", "weight", "count", "index")


def write(item: Problem | Result, path: FilePath) -> None:
    """Store a problem or a result, in the format that the path's extension names.

    The file is written whole or not at all.

    Args:
        item: A problem, or a result.
        path: ``.json`` holds either in full. For a result, ``.csv`` holds the edges in use, and
            ``.vipr`` the problem and the proof, in the format that exact MIP solvers use.

    Raises:
        InputError: If the file cannot be written, or the format cannot hold the item.
        VerificationError: If a result for a ``.vipr`` file does not verify.
    """
    if not isinstance(item, Problem | Result):
        raise InputError(f"write takes a Problem or a Result, not {shown(item)}")
    suffix = output_suffix(path, RESULT_SUFFIXES if isinstance(item, Result) else (".json",))
    if isinstance(item, Result) and suffix == ".csv":
        write_csv(path, EDGE_COLUMNS, edge_rows(item))
    elif isinstance(item, Result) and suffix == ".vipr":
        from cutplane.formats.vipr.proof import write_vipr  # most runs need not load it

        write_vipr(item, path)
    else:
        document = result_document(item) if isinstance(item, Result) else problem_document(item)
        with writing(path) as file:
            file.write(dump_document(document))


def output_suffix(path: FilePath, suffixes: tuple[str, ...]) -> str:
    """Return the format that a writable path asks for; with no extension, the first."""
    check_writable(path)
    suffix = PurePath(path).suffix.lower() or suffixes[0]
    if suffix not in suffixes:
        raise FileError(path, f"the name must end in {listed(suffixes, 'or')}")
    return suffix


def edge_rows(result: Result) -> list[tuple[object, ...]]:
    """Return a row of `EDGE_COLUMNS` for each edge in use."""
    if result.x is None:
        return []
    used = support(result.x)[0]
    weights = result.problem.graph.weights(used).numbers().tolist()
    rows = zip(result.edges, weights, used.tolist(), strict=True)
    return [(u, v, weight, count, index) for (u, v, count), weight, index in rows]
