"""The command line as a process of its own."""

import gzip
import os
import subprocess
import sys

import pytest

from tests.helpers import ROOT
from tests.released import surface

TRIANGLE = ROOT / "instances" / "urquhart-2.6.2.dimacs"
STORED = [ROOT / "tests/released/0.1.0" / name for name in ("listed.json", "listed.result.json")]
SOLVERS = ("highspy", "pulp", "scipy", "networkx", "cutplane.lp", "cutplane.combinatorial")
LIES = {
    "p edge 1000000000000 1\ne 1 2": "number of vertices",
    "p edge 20000000 500000000\ne 1 2": "the header promises",
    "20000000 500000000\n1 2 3": "the header promises",
    "10000000\n1 2 3 4": "the header promises",
    "%%MatrixMarket matrix array real symmetric\n20000000 20000000\n1": "the header promises",
    "%%MatrixMarket matrix coordinate real general\n9 9 500000000\n1 1 1": "the header promises",
    "DIMENSION: 20000000\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    "EDGE_WEIGHT_SECTION\n1": "the header promises",
}

needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")


def python(*arguments, stdout=subprocess.PIPE, **environment):
    command, env = [sys.executable, *map(str, arguments)], os.environ | environment
    streams = {"stdout": stdout, "stderr": subprocess.PIPE, "text": True}
    return subprocess.run(command, **streams, cwd=ROOT, env=env, timeout=120)


def imported(*arguments):
    run = python("-X", "importtime", "-m", "cutplane", *arguments)
    assert run.returncode == 0
    return [line.rpartition("|")[2].strip() for line in run.stderr.splitlines()]


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"]])
def test_help_loads_no_solver(arguments):
    modules = imported(*arguments)
    assert "typer" in modules and not [name for name in modules if name.startswith(SOLVERS)]


def test_flags_show_no_type(cli):
    for command in surface.commands():
        run = cli(*command.split(), "--help")
        assert run.code == 0 and "--help" in run.out and "bool" not in run.out.lower(), command


def test_verify_loads_no_solver():
    modules = imported("verify", *STORED)
    assert not [name for name in modules if name.startswith(SOLVERS)]


def test_a_terminal_without_unicode(tmp_path):
    (path := tmp_path / "names.csv").write_text("Zoë,李,1", encoding="utf-8")
    run = python("-m", "cutplane", "solve", path, "--method=primal-dual", PYTHONIOENCODING="ascii")
    assert run.returncode == 0 and r"Zo\xeb  \u674e" in run.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_lying_headers_and_bombs_are_refused_under_a_memory_cap(tmp_path):
    contents = [*(text.encode() for text in LIES), gzip.compress(b"1 2\n" * 10**6) * 2500]
    for i, content in enumerate(contents):
        (tmp_path / str(i)).write_bytes(content)
    script = """if True:
        import resource, sys
        resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
        from cutplane.cli import main
        for path in sys.argv[1:]:
            try:
                main(["solve", path])
            except SystemExit as stop:
                print(stop.code)
    """
    run = python("-c", script, *(tmp_path / str(i) for i in range(len(contents))))
    errors = [line for line in run.stderr.splitlines() if line.startswith("error: ")]
    assert run.stdout.split() == ["2"] * len(contents)
    for error, cause in zip(errors, [*LIES.values(), "unpacks to more than"], strict=True):
        assert cause in error


@needs_full_device
@pytest.mark.parametrize(
    "arguments",
    [
        ["--version"],
        ["--help"],
        ["solve", TRIANGLE],
        ["solve", TRIANGLE, "--json"],
        ["verify", *STORED],
    ],
)
def test_a_full_standard_output(arguments):
    with open("/dev/full", "w") as full:
        run = python("-m", "cutplane", *arguments, stdout=full)
    assert run.returncode == 2 and "Traceback" not in run.stderr
    assert run.stderr.endswith("error: the output could not be written: No space left on device\n")


@needs_full_device
@pytest.mark.parametrize(
    ("option", "name"), [("-o", "out.json"), ("-o", "out.csv"), ("--report", "out.html")]
)
def test_a_full_file(cli, tmp_path, option, name):
    (tmp_path / name).symlink_to("/dev/full")
    run = cli("solve", TRIANGLE, option, tmp_path / name)
    assert run.code == 2 and f"{name}: No space left on device" in run.err
