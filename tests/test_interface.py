"""The public names. Programs depend on them, so one may be added here, and never removed."""

import inspect
import pickle
import re
import subprocess
import sys
from pathlib import Path

import cutplane
from tests.helpers import ROOT

NAMES = """
    Answer Blossom Certificate Comparison InputError Loop LoopOptions NotApplicableError Problem
    Result Round Solver SolverError VerificationError compare cut_tree draw inequalities_of
    labelled_graph max_weight_matching min_weight_matching minimum_odd_cut read read_families
    read_network read_result read_transportation separate separate_primal solve verify write
    write_report
"""
PACKAGES = "applications", "backends", "extend"
LIBRARIES = {"highspy", "networkx", "openpyxl", "pulp", "scipy"}
POSITIONAL = {
    "Problem": "edges weights b lower capacity sense perfect",
    "solve": "problem method time_limit",
    "verify": "problem result",
    "separate": "problem x",
    "minimum_odd_cut": "graph odd",
    "compare": "problem methods time_limit",
}


def test_every_name_loads():
    assert sorted(cutplane.__all__) == NAMES.split()
    assert all(callable(getattr(cutplane, name)) for name in NAMES.split())


def test_type_checkers_see_every_name():
    imported = re.findall(r"(\w+) as \1\b", Path(cutplane.__file__).read_text())
    assert sorted([*imported, "verify"]) == sorted([*NAMES.split(), *PACKAGES])


def loaded_by(script):
    script = f"import sys; {script}; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(run.stdout.split())


def test_the_packages_are_there_and_load_on_first_use():
    modules = {f"cutplane.{name}" for name in PACKAGES}
    assert not loaded_by("import cutplane") & {*modules, *LIBRARIES, "cutplane.formats"}
    uses = "cutplane.applications.tour, cutplane.extend.Constraint, cutplane.backends.check"
    assert loaded_by(f"import cutplane; {uses}") >= modules
    assert set(dir(cutplane)) >= set(PACKAGES) and not hasattr(cutplane, "application")


def test_the_applications_load_no_solver_library():
    loaded = loaded_by("import cutplane.applications")
    assert "cutplane.applications" in loaded and not loaded & LIBRARIES


def test_positional_arguments_keep_their_places():
    for name, expected in POSITIONAL.items():
        parameters = list(inspect.signature(getattr(cutplane, name)).parameters)
        assert parameters[: len(expected.split())] == expected.split()


def test_a_problem_and_its_result_can_be_sent_to_another_process():
    problem = cutplane.Problem([("a", "b"), ("b", "c"), ("c", "a")], [10, 8, 6])
    problem, result = pickle.loads(pickle.dumps((problem, cutplane.solve(problem))))
    cutplane.verify(problem, result)
    assert result.edges == [("a", "b", 1)]


def test_the_changelog_begins_with_this_version():
    assert (
        re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(), re.M)[0]
        == cutplane.__version__
    )
