"""Problems and answers in words."""

from cutplane.cli import terminal
from cutplane.cli.terminal import STATUS_STYLES, print_field
from cutplane.model.results.result import EDGE_HEADER, Answer, Result
from cutplane.model.results.tree import USE_HEADER, ConstrainedResult
from cutplane.model.wording import counted
from cutplane.study.report.description import cuts_by_source, describe_sources
from cutplane.study.report.description import describe_problem as describe_problem

NO_EDGE = (
    "no edge is chosen, because no matching is lighter than the empty one; to ask for edges, add "
    "--perfect, --max-cardinality, --cardinality K or --lower N"
)


def print_answer(answer: Answer, *details: str) -> None:
    """Print the lines that every summary has. ``details`` are about the method's run."""
    status = answer.status + (f": {answer.message}" if answer.message else "")
    print_field("Status", status, STATUS_STYLES.get(answer.status, "bold red"))
    if answer.objective is not None:
        print_field("Objective", answer.objective, "bold")
    if answer.bound is not None:
        print_field("Bound", answer.bound)
    print_field("Method", ", ".join([answer.method, *details, f"{answer.seconds:.2f} s"]))


def print_result(result: Result) -> None:
    """Print a matching's figures, its proof, its use of any side constraints, and its edges."""
    sizes = {"round": len(result.trace), "node": result.counts.get("nodes", 0)}
    print_answer(result, *(counted(size, noun) for noun, size in sizes.items() if size))
    if sources := cuts_by_source(result.trace):
        print_field("Cuts", describe_sources(sources))
    if result.stopped:
        print_field("Stopped", result.stopped)
    print_field("Proof", describe_proof(result))
    if result.x is None:
        return
    size = len(result._support()[0])
    print_field("Solution", counted(size, "edge"))
    if isinstance(result, ConstrainedResult) and (uses := result._uses(len(result.constraints))):
        terminal.console().print()
        terminal.print_table(USE_HEADER, uses, "<<>>")
    terminal.print_start(EDGE_HEADER, result._edge_rows(terminal.SHOWN_WHOLE), "<<>>", size)


def hints(result: Result) -> list[str]:
    """Return notes on an answer that is right, but unlikely to be what the user was after."""
    problem = result.problem
    is_empty = result.status == "optimal" and problem.m > 0 and not len(result._support()[0])
    is_free = problem.cardinality is None and not problem.max_cardinality
    return [NO_EDGE] * (is_empty and is_free and problem.sense == "min")


def describe_proof(result: Result) -> str:
    """Return in words what proves a result, and whether any of that is taken on trust."""
    gap = f"; relative gap {result.gap:.2g}" if result.gap else ""
    if isinstance(result, ConstrainedResult):
        return result._proof() + gap
    if (certificate := result.certificate) is None:
        return "none"
    if result.status == "unbounded":
        return "a solution and an edge that can grow for ever, checked"
    blossoms = counted((certificate.blossoms.duals != 0).sum(), "blossom")
    vertices = counted((certificate.vertex_duals != 0).sum(), "vertex", "vertices")
    kind = "a Farkas ray" if result.status == "infeasible" else "duals"
    return f"{kind} on {vertices} and {blossoms}, checked in exact arithmetic{gap}"
