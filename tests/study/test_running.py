"""Whole studies, with real processes."""

import csv
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from xml.etree import ElementTree

import pytest

import cutplane
from cutplane.study.generators import generate
from tests.study.plugins import entries

ROOT = Path(__file__).parents[2]
GRID = "[[instances]]\nfamily = 'grid'\nn = 6\n"
ONE_PLOT = "[[plots]]\nkind = 'bound'\n"
NO_FORK = """
import multiprocessing, os, sys
multiprocessing.set_start_method("spawn")
del os.fork, os.killpg, os.setpgid, os.setsid
sys.modules["resource"] = None
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc")
SIZES, STALL_AT = [4, 6, 8, 10, 12, 14], 8


def rows(spec_file, name="runs.csv"):
    with open(spec_file.with_name("spec-results") / name, newline="") as file:
        return list(csv.DictReader(file))


def until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.05)
    return found


def is_gone(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


@pytest.fixture
def start():
    """Start ``python -m ...``, to be killed when the test ends."""
    with ExitStack() as stack:

        def start(*arguments, **variables):
            command = [sys.executable, "-m", *map(str, arguments)]
            process = subprocess.Popen(command, cwd=ROOT, env=os.environ | variables)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield start


@pytest.fixture
def stalling(spec, tmp_path):
    """A spec in which one run stalls on its first try, and a function that waits for that."""
    log = tmp_path / "log"
    options = f"{{ log = '{log}', stall_at = {STALL_AT} }}"
    methods = f"methods = [{{ method = 'plugins:logged', options = {options} }}]\n"
    file = spec(
        f"{methods}time_limit = 500\n[[instances]]\nfamily = 'grid'\nn = {SIZES}\n{ONE_PLOT}"
    )
    return file, log, lambda: until(lambda: [e for e in entries(log) if e[0] == STALL_AT])[0]


@pytest.fixture
def without_fork(tmp_path):
    """The variables under which every new interpreter lacks what Windows lacks."""
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(NO_FORK)
    return {"PYTHONPATH": os.pathsep.join(map(str, [tmp_path / "site", *filter(None, sys.path)]))}


def assert_each_ran_once(file, log):
    assert sorted((int(r["size"]), r["status"]) for r in rows(file)) == [
        (n, "optimal") for n in SIZES
    ]
    assert sorted(n for n, _, _ in entries(log)) == sorted([*SIZES, STALL_AT])
    assert len({pid for _, pid, _ in entries(log)}) == len(SIZES) + 1


def test_a_study_writes_a_row_a_run_with_summary_and_plots(cli, spec, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "=a.csv").write_text("u,v,weight\na,b,10\nb,c,8\nc,a,6\n")
    triangles = "[[instances]]\nfamily = 'triangles'\nn = [6, 12, 18]\n"
    file = spec(f"seeds = 2\n{triangles}[[instances]]\nfiles = '*.csv'")
    run = cli("study", file, "--data", tmp_path / "data", "--workers", 2)
    assert run.code == 0 and "agree on the 7 problems" in run.out and "[14/14]" in run.err
    table = {(row["instance"], row["seed"], row["method"]): row for row in rows(file)}
    row = table["triangles n=12", "1", "cutting-plane"]
    direct = cutplane.solve(generate("triangles", 12, 1))
    assert (int(row["objective"]), int(row["rounds"])) == (direct.objective, len(direct.trace))
    assert row["cutplane"] == cutplane.__version__ and row["hardware"] and row["highspy"]
    phases = [float(row[f"{phase}_seconds"]) for phase in ("lp", "separation")]
    assert 0 < min(phases) < sum(phases) < float(row["seconds"]) and row["clock"] == "wall"
    assert bool(row["commit"]) == (ROOT / ".git").exists()
    bounds = [
        float(each["bound"]) for each in rows(file, "rounds.csv") if each["run"] == row["run"]
    ]
    assert bounds == [round.bound for round in direct.trace]
    assert table["'=a.csv", "", "primal-dual"]["objective"] == "10"
    for kind in "bound", "growth", "profile":
        assert (tmp_path / "spec-results" / f"{kind}.png").read_bytes().startswith(b"\x89PNG")
    assert "| triangles n=18 |" in (tmp_path / "spec-results" / "summary.md").read_text()


@pytest.mark.slow
def test_sources_stops_and_a_methods_own_counts_reach_the_summary(cli, spec, tmp_path):
    file = spec("""
        measures = ["rounds", "cuts from odd-components"]
        methods = [
            { name = "own", method = "plugins:counting" },
            { name = "one", options = { separators = ["odd-components", "padberg-rao"] } },
            { name = "lp", options.lp = ["highs:ipm", "plugins:Backend"], max_n = 6 },
            { name = "rule", options = { preset = "paper", select = "plugins:first_two" } },
            { name = "axis", options = { moats = false, separators = [[], ["padberg-rao"]] } },
        ]
        instances = [{ family = "triangles", n = [6, 12, 18, 24] }]
        plots = [{ kind = "growth", measure = "cuts", file = "cuts.svg" }]
    """)
    assert cli("study", file).code == 0
    table = {row["method"]: row for row in rows(file) if row["size"] == "24"}
    assert list(table) == [
        "own",
        "one",
        "rule",
        "axis separators=none",
        "axis separators=padberg-rao",
    ]
    assert [row["status"] for row in rows(file) if "lp=" in row["method"]] == ["optimal"] * 2
    assert (table["own"]["rounds"], table["own"]["cuts"]) == ("24", "576")
    own_rounds = (row for row in rows(file, "rounds.csv") if row["run"] == table["rule"]["run"])
    assert max(int(row["cuts_added"]) for row in own_rounds) == 2
    exact = table["axis separators=padberg-rao"]
    assert json.loads(exact["counts"])["cuts from padberg-rao"] == int(exact["cuts"])
    summary = (tmp_path / "spec-results" / "summary.md").read_text()
    assert "| triangles n=24 | 24 |" in summary and "4 limit (no cuts)" in summary
    assert f"| 0 | {exact['cuts']} |" in summary.partition("Cuts by source")[2]
    assert "| triangles n=24 | 1 |" in summary.partition("working_edges")[2]
    assert "own, slope 2.00" in (tmp_path / "spec-results" / "cuts.svg").read_text()


def test_runs_that_go_wrong_are_rows_too(cli, spec):
    expected = {"hang": "timeout", "die": "crash", "fail": "error", "unfit": "skipped"}
    expected |= {"hoard": "memory"} if sys.platform == "linux" else {}
    expected |= {"leave": "crash", "right": "optimal"}
    methods = [f"plugins:{name}" for name in expected]
    file = spec(f"methods = {methods}\ntime_limit = 0.5\nmemory_limit = 1500\n{GRID}{ONE_PLOT}")
    run = cli("study", file)
    assert [row["status"] for row in rows(file)] == list(expected.values())
    assert all(row["vertices"] == "6" and row["hardware"] for row in rows(file))
    assert run.code == 0 and "KeyError" in run.err and "nothing was cross-checked" in run.out


@on_linux
def test_the_cpu_clock_counts_child_processes_and_not_waiting(cli, spec):
    file = spec("""
        clock = "cpu"
        time_limit = 0.4
        instances = [{ family = "triangles", n = 600 }]
        plots = [{ kind = "profile", file = "a.svg" }]
        methods = [
            "plugins:nap", "plugins:deaf", "plugins:endless_loop",
            "plugins:self_timed", "plugins:slow_result",
            { name = "brief", method = "plugins:burn", options = {seconds=0.2, wait=[true,false]} },
            { name = "endless", method = "plugins:burn", options = { seconds = 600 } },
        ]
    """)
    assert cli("study", file, "--workers", 2).code == 0
    table = {row["method"].removeprefix("plugins:"): row for row in rows(file)}
    expected = {
        "nap": ("optimal", 0, 0.2),
        "brief wait=true": ("optimal", 0.18, 0.4),
        "brief wait=false": ("optimal", 0.18, 0.4),
        "self_timed": ("optimal", 0.25, 0.2501),
        "slow_result": ("optimal", 0, 0.2),
        "endless": ("timeout", 0.4, 1.4),
        "endless_loop": ("limit", 0.38, 1.4),
        "deaf": ("timeout", 1.4, 3),
    }
    for name, (status, least, most) in expected.items():
        row = table[name]
        assert row["status"] == status and least <= float(row["seconds"]) < most, name
        assert row["seconds"] == row["cpu_seconds"] and row["clock"] == "cpu"
    assert float(table["nap"]["wall_seconds"]) >= 1.5
    assert table["slow_result"]["wall_seconds"] == "99"
    assert table["endless_loop"]["bound"] and "stopped: time" in table["endless_loop"]["counts"]
    assert "CPU seconds" in file.with_name("spec-results").joinpath("a.svg").read_text()


@on_linux
def test_a_run_records_its_threads_and_memory_and_leaves_no_process(cli, spec, tmp_path):
    options = f"options = {{ log = '{tmp_path / 'pid'}' }}"
    pair = ", ".join(f"{{ method = 'plugins:{f}', {options} }}" for f in ("abandon", "witness"))
    file = spec(f"methods = ['primal-dual', 'plugins:threaded', {pair}]\n{GRID}{ONE_PLOT}")
    assert "4 optimal" in cli("study", file).out
    plain, threaded, *_ = rows(file)
    assert (plain["threads"], threaded["threads"]) == ("1", "4")
    assert int(threaded["peak_mib"]) > int(plain["peak_mib"]) + 150


def test_no_plot_is_titled_files(cli, spec, tmp_path):
    for n in 4, 6:
        cutplane.write(generate("grid", n), tmp_path / f"g{n}.json")
    plots = "plots = [{kind='growth', file='a.svg'}, {kind='growth', file='b.svg', title=false}]"
    assert cli("study", spec(f"{plots}\ninstances = [{{ files = '*.json' }}]")).code == 0
    titled, bare = ((tmp_path / "spec-results" / name).read_text() for name in ("a.svg", "b.svg"))
    assert ">g4.json and 1 more<" in titled and ">files" not in titled + bare and "g4" not in bare


def test_a_control_character_in_a_name_stays_text(cli, spec, tmp_path):
    name = r"\u001b[2J\u0007\u202e\n"
    file = spec(f"""
        title = "t{name}"
        measures = ["seconds", "c{name}"]
        methods = [{{ name = "=m{name}", method = "primal-dual" }}, "plugins:right", "plugins:fail"]
        instances = [{{ name = "i{name}", family = "grid", n = [4, 6] }}]
        tables = [{{ file = "t.md" }}, {{ file = "t.csv" }}, {{ file = "t.tex" }}]
        plots = [{{ kind = "growth", file = "a.svg", title = "{name}" }},
                 {{ kind = "profile", file = "b.svg" }}]
    """)
    run = cli("study", file)
    assert run.code == 0
    written = {path.name: path.read_text("utf-8") for path in tmp_path.glob("spec-results/*")}
    del written["rounds.csv"]
    assert len(written) == 7
    for name, text in (written | {"terminal": run.out + run.err}).items():
        assert not re.search("[\x1b\x07\u202e]", text), name
        assert re.search(r"m(\\+|\\textbackslash\{\})x1b", text), name
        assert not name.endswith(".svg") or ElementTree.fromstring(text).tag.endswith("svg")
    assert rows(file)[0]["method"] == r"'=m\x1b[2J\x07\u202e\n"


@pytest.mark.slow
def test_a_full_disk_leaves_every_file_whole_and_no_scratch_file(cli, spec, tmp_path):
    resource = pytest.importorskip("resource")
    text = "methods = 'primal-dual'\n[[instances]]\nfamily = 'grid'\nn = [4, 6, 8]\n"
    file = spec(text + "[[plots]]\nkind = 'growth'\nfile = 'a.pdf'")
    assert cli("study", file).code == 0
    before = {path: path.read_bytes() for path in tmp_path.glob("spec-results/*")}
    room = (len(before[tmp_path / "spec-results/runs.csv"]) + 20,) * 2
    (scratch := tmp_path / "scratch").mkdir()
    for sizes, culprit in ("8]", "a.pdf"), ("8, 10]", "runs.csv"):
        file.write_text(file.read_text().replace("8]", sizes))
        run = subprocess.run(
            [sys.executable, "-m", "cutplane", "study", file],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, room),
            env=os.environ | {"TMPDIR": str(scratch), "PYTHONDONTWRITEBYTECODE": "1"},
            capture_output=True,
            text=True,
        )
        assert run.returncode == 2 and culprit in run.stderr and "Traceback" not in run.stderr
        assert {path: path.read_bytes() for path in tmp_path.glob("spec-results/*")} == before
        assert not list(scratch.iterdir())


def test_a_disagreement_fails_the_study_every_time(cli, spec):
    methods = ["primal-dual", "plugins:wrong", "plugins:false_bound", "plugins:unproved"]
    file = spec(f"methods = {methods}\n{GRID}{ONE_PLOT}")
    optimum = cutplane.solve(generate("grid", 6)).objective
    for _ in range(2):
        run = cli("study", file)
        assert run.code == 1 and run.err.count("DISAGREEMENT") == 3
        assert f"primal-dual gives {optimum}, but plugins:wrong gives {optimum + 1}" in run.err
    assert "0 to run, 4 done" in run.out
    assert "4 to run, 0 done" in cli("study", file, "--fresh").out and len(rows(file)) == 4


@pytest.mark.parametrize(
    "how", [pytest.param(signal.SIGKILL, marks=pytest.mark.slow), signal.SIGINT]
)
def test_a_killed_study_leaves_no_process_and_resumes(cli, start, stalling, how):
    file, log, stalled = stalling
    study = start("cutplane", "study", file)
    _, pid, _ = stalled()
    until(lambda: len(rows(file)) == SIZES.index(STALL_AT))
    study.send_signal(how)
    assert study.wait(30) == (4 if how == signal.SIGINT else -how)
    until(lambda: is_gone(pid), 10)
    assert cli("study", file).code == 0
    assert_each_ran_once(file, log)


@pytest.mark.slow
def test_without_fork_each_run_is_spawned(start, spec, without_fork):
    expected = {"chatty": "optimal", "hang": "timeout", "die": "crash", "fail": "error"}
    methods = ["cutting-plane", *(f"plugins:{name}" for name in expected)]
    file = spec(f"methods = {methods}\ntime_limit = 0.5\n{GRID}{ONE_PLOT}")
    assert start("cutplane", "study", file, "--workers", 2, **without_fork).wait(120) == 0
    table = {row["method"]: row for row in rows(file)}
    assert [table[method]["status"] for method in methods] == ["optimal", *expected.values()]
    assert all(row["hardware"] for row in table.values())


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
def test_without_fork_a_run_ends_with_its_study(start, stalling, without_fork, how):
    file, _, stalled = stalling
    file.write_text(file.read_text().replace(str(SIZES), str(STALL_AT)))
    study = start("cutplane", "study", file, **without_fork)
    _, pid, _ = stalled()
    study.send_signal(how)
    assert study.wait(30) == (4 if how == signal.SIGINT else -how)
    until(lambda: is_gone(pid), 10)
    assert rows(file) == []


def test_a_scheduler_that_does_not_answer_is_bad_input(cli, spec, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("cutplane.study.running.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        run = cli("study", spec(GRID), "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert run.code == 2 and "no Dask scheduler answers" in run.err


def test_a_terminal_gets_a_progress_bar(cli, spec, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")
    run = cli("study", spec(f"methods = 'primal-dual'\n{GRID}{ONE_PLOT}"))
    assert "━━━" in run.err and "1/1" in run.err and "[1/1]" not in run.err


@pytest.mark.slow
def test_dask_carries_on_when_a_worker_is_killed(start, stalling, tmp_path):
    distributed = pytest.importorskip("distributed")
    file, log, stalled = stalling
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_port=0, **loopback) as cluster:
        address = cluster.scheduler_address
        flags = "--host 127.0.0.1 --dashboard-address 127.0.0.1:0 --no-dashboard --no-nanny"
        arguments = ["dask", "worker", address, "--nthreads", 1, *flags.split()]
        workers = [start(*arguments, WORKER=str(k)) for k in range(2)]
        until(lambda: len(cluster.scheduler.workers) == 2)
        study = start("cutplane", "study", file, "--scheduler", address)
        _, pid, victim = stalled()
        until(lambda: len(rows(file)) == len({n for n, _, _ in entries(log)}) - 1)
        workers[victim].kill()
        assert study.wait(90) == 0
    until(lambda: is_gone(pid), 10)
    assert_each_ran_once(file, log)
    assert [worker for n, _, worker in entries(log) if n == STALL_AT] == [victim, 1 - victim]
