"""The command line and its system: what it imports, and full disks, terminals and memory."""

import gzip
import os
import subprocess
import sys

import pytest

from tests.helpers import ROOT, full_disk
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


def test_help_and_verify_load_no_solver():
    script = f"""if True:
        import sys
        from cutplane.cli import main
        for line in ["--help"], ["solve", "--help"], ["verify", *sys.argv[1:]]:
            try:
                main(line)
            except SystemExit as stop:
                assert not stop.code
        print("loaded", [name for name in sys.modules if name.startswith({SOLVERS})])
    """
    assert python("-c", script, *STORED).stdout.endswith("loaded []\n")


def test_flags_show_no_type(cli):
    for command in surface.commands():
        run = cli(*command.split(), "--help")
        assert run.code == 0 and "--help" in run.out and "bool" not in run.out.lower(), command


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
        ["solve", TRIANGLE, "--method=primal-dual"],
        pytest.param(["--help"], marks=pytest.mark.slow),
        pytest.param(["solve", TRIANGLE, "--json"], marks=pytest.mark.slow),
        pytest.param(["verify", *STORED], marks=pytest.mark.slow),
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


@pytest.mark.parametrize(
    "line",
    [
        "solve players.csv -o out.json",
        "solve players.csv -o out.csv",
        "solve players.csv -o out.vipr",
        "solve urquhart-2.6.2.dimacs --report out.html",
        "solve players.csv --best 2 -o out.json",
        "solve players.csv --best 2 -o out.csv",
        "compare urquhart-2.6.2.dimacs --methods primal-dual --report out.html",
        "tour urquhart-2.6.2.dimacs -o out.json",
        "tour urquhart-2.6.2.dimacs --report out.html",
        "flow pipes.max -o out.json",
        "postman streets.csv -o out.csv",
        "transport depots.json -o out.json",
        "transversal jobs.json -o out.csv",
        "generate uniform 10 -o out.tsp",
        "generate sparse 20 -o out.json",
    ],
)
def test_a_full_disk_leaves_the_old_file_and_nothing_else(cli, tmp_path, monkeypatch, line):
    monkeypatch.chdir(ROOT / "instances")
    *arguments, name = line.split()
    path = tmp_path / name
    assert cli(*arguments, path).code == 0
    old = path.read_bytes()
    with full_disk(20):
        run = cli(*arguments, path)
    assert run.code == 2 and f"{name}: File too large" in run.err and "Written" not in run.out
    assert path.read_bytes() == old and list(tmp_path.iterdir()) == [path]
