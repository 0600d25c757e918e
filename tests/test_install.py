"""The package as users install it.

The slow tests build it from the last commit and fetch its dependencies, for each of
``python3.11`` and ``python3.13`` that is on the PATH.
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from cutplane import __version__
from tests.helpers import ROOT

WARNING = "kernels run interpreted"
WHERE = "import cutplane.formats.scanner as kernel; print(kernel.__file__)"
NETWORKX = "from networkx import *; print(max_weight_matching(path_graph(2), backend='cutplane'))"
VERSION = "from importlib.metadata import version; print(version('cutplane'))"


def run(*command, cwd, **environment):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | environment
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def check_main_job(python, program, folder, compiled):
    towns = shutil.copy(ROOT / "instances" / "towns.tsp", folder)
    methods = "--methods", "cutting-plane,primal-dual"
    done = run(*program, "compare", towns, "--min", "--perfect", *methods, "--json", cwd=folder)
    found = json.loads(done.stdout)
    assert found["agree"] and [row["proved"] for row in found["rows"]] == [True, True]
    assert done.stderr.count(WARNING) == (not compiled)
    kernel = Path(run(python, "-c", WHERE, cwd=folder).stdout.strip())
    assert (kernel.suffix != ".py") == compiled and not kernel.is_relative_to(ROOT)
    assert (kernel.parents[1] / "py.typed").exists()


def test_the_source_alone_runs_interpreted_and_warns_once(tmp_path):
    built = shutil.ignore_patterns("*.so", "*.pyd", "kernels.json")
    shutil.copytree(ROOT / "cutplane", tmp_path / "cutplane", ignore=built)
    check_main_job(sys.executable, [sys.executable, "-m", "cutplane"], tmp_path, compiled=False)


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    folder = tmp_path_factory.mktemp("checkout")
    run("git", "clone", ROOT, folder, cwd=folder)
    return folder


@pytest.fixture(scope="module", params=["python3.11", "python3.13"])
def scripts(request, tmp_path_factory):
    """The folder of programs in a new virtual environment."""
    python, folder = shutil.which(request.param), tmp_path_factory.mktemp("venv")
    if not python or subprocess.run([python, "--version"], capture_output=True).returncode:
        pytest.skip(f"{request.param} is not on the PATH")
    run(python, "-m", "venv", folder, cwd=folder)
    return folder / "bin"


def check_install(scripts, requirement, folder, compiled=True, **environment):
    run(scripts / "pip", "uninstall", "--yes", "cutplane", cwd=folder)
    run(scripts / "pip", "install", requirement, cwd=folder, **environment)
    check_main_job(scripts / "python", [scripts / "cutplane"], folder, compiled)
    assert run(scripts / "python", "-c", NETWORKX, cwd=folder).stdout == "{(0, 1)}\n"
    assert run(scripts / "python", "-c", VERSION, cwd=folder).stdout == f"{__version__}\n"
    report = "--min", "--perfect", "--report", "page.html"  # which needs the package's data files
    run(scripts / "cutplane", "solve", "towns.tsp", *report, cwd=folder)


@pytest.mark.slow
def test_a_wheel_built_from_the_source_archive(scripts, checkout, tmp_path):
    run(scripts / "pip", "install", "build", cwd=tmp_path)
    run(scripts / "python", "-m", "build", checkout, "--outdir", "dist", cwd=tmp_path)
    [wheel] = (tmp_path / "dist").glob("*.whl")
    check_install(scripts, wheel, tmp_path)


@pytest.mark.slow
def test_the_source_archive(scripts, checkout, tmp_path):
    run(scripts / "pip", "install", "build", cwd=tmp_path)
    run(scripts / "python", "-m", "build", "--sdist", checkout, "--outdir", "dist", cwd=tmp_path)
    [archive] = (tmp_path / "dist").glob("*.tar.gz")
    check_install(scripts, archive, tmp_path)


@pytest.mark.slow
def test_the_lowest_versions_of_everything(checkout, tmp_path):
    declared = tomllib.loads((checkout / "pyproject.toml").read_text())
    extras = declared["project"]["optional-dependencies"]
    wanted = [*declared["build-system"]["requires"], *declared["project"]["dependencies"]]
    wanted += [each for name in ("plot", "dask", "xlsx", "scip", "test") for each in extras[name]]
    pins = {each.split(",")[0].replace(">=", "==") for each in wanted if ">=" in each}
    if not (python := shutil.which("python3.11")):
        pytest.skip("python3.11 is not on the PATH")
    run(python, "-m", "venv", tmp_path / "venv", cwd=tmp_path)
    python = tmp_path / "venv" / "bin" / "python"
    run(python, "-m", "pip", "install", *pins, cwd=tmp_path)
    run(python, "-m", "pip", "install", "--no-build-isolation", "-e", checkout, cwd=tmp_path)
    areas = ["tests/test_docs.py", "tests/cli", "tests/extend", "tests/backends"]
    areas += ["tests/applications/test_networkx_matching.py"]
    run(python, "-m", "pytest", "-q", *areas, cwd=checkout)


@pytest.mark.slow
def test_installing_from_git(scripts, checkout, tmp_path):
    check_install(scripts, f"git+{checkout.as_uri()}", tmp_path)


@pytest.mark.slow
def test_installing_without_a_c_compiler(scripts, checkout, tmp_path):
    check_install(scripts, f"git+{checkout.as_uri()}", tmp_path, compiled=False, CC="false")
