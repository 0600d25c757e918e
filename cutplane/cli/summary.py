"""Problems and answers in words."""

from cutplane.cli.terminal import STATUS_STYLES, console, print_field, print_table
from cutplane.formats.errors import counted
from cutplane.model.numbers.counts import support
from cutplane.model.results.result import Answer, Result
from cutplane.study.report.description import cuts_by_source, describe_sources
from cutplane.study.report.description import describe_problem as describe_problem

SHOWN_WHOLE = 20  # of a longer list, only the start is shown
SHOWN_START = 5


def print_answer(answer: Answer, *details: str) -> None:
    """The lines that every solver's summary has. ``details`` are about the method's run."""
    status = answer.status + (f": {answer.message}" if answer.message else "")
    print_field("Status", status, STATUS_STYLES.get(answer.status, "bold red"))
    if answer.objective is not None:
        print_field("Objective", answer.objective, "bold")
    if answer.bound is not None:
        print_field("Bound", answer.bound)
    print_field("Method", ", ".join([answer.method, *details, f"{answer.seconds:.2f} s"]))


def print_result(result: Result) -> None:
    print_answer(result, *[counted(len(result.trace), "round")] * bool(result.trace))
    print_loop(result)
    print_field("Proof", describe_proof(result))
    if result.x is not None:
        _print_edges(result)


def print_loop(result: Result) -> None:
    """Where the cuts came from, and why the run stopped if it did not finish."""
    if sources := cuts_by_source(result.trace):
        print_field("Cuts", describe_sources(sources))
    if result.stopped:
        print_field("Stopped", result.stopped)


def describe_proof(result: Result) -> str:
    if (certificate := result.certificate) is None:
        return "none"
    if result.status == "unbounded":
        return "a solution and an edge that can grow for ever, checked"
    blossoms = counted((certificate.blossoms.duals != 0).sum(), "blossom")
    vertices = counted((certificate.vertex_duals != 0).sum(), "vertex", "vertices")
    kind = "a Farkas ray" if result.status == "infeasible" else "duals"
    gap = f"; relative gap {result.gap:.2g}" if result.gap else ""
    return f"{kind} on {vertices} and {blossoms}, checked in exact arithmetic{gap}"


def _print_edges(result: Result) -> None:
    assert result.x is not None
    used, counts = support(result.x)
    print_field("Solution", counted(len(used), "edge"))
    first = used if len(used) <= SHOWN_WHOLE else used[:SHOWN_START]
    weights = result.problem.graph.weights(first).numbers().tolist()
    rows = zip(result.problem.pairs(first), weights, counts.tolist(), strict=False)
    if len(used):
        console().print()
        print_table(("u", "v", "weight", "count"), [(*ends, w, k) for ends, w, k in rows], "<<>>")
    if len(first) < len(used):
        console().print(f"and {len(used) - len(first):,} more, which -o FILE.csv writes out")
