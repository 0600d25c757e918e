import shutil

import pytest

from cutplane import InputError
from cutplane.study.spec import read_spec

GRID = "[[instances]]\nfamily = 'grid'\nn = 4\n"


def keys(file):
    return [job.key for job in read_spec(file).jobs]


def test_every_list_is_an_axis(spec):
    text = """
        seeds = 2
        methods = [{ options = { ageing = [true, false], moats = false } }, "primal-dual"]
        [[instances]]
        family = "grid"
        n = [4, 6, 8]
        b = [1, inf]
    """
    jobs = read_spec(spec(text)).jobs
    assert len({job.key for job in jobs}) == len(jobs) == 2 * 3 * 3 * 2
    assert {job.case.series for job in jobs} == {"grid b=1", "grid b=inf"}
    assert jobs[1].solver.name == "cutting-plane ageing=false"
    assert jobs[1].solver.options == {"ageing": False, "moats": False}


def test_instances_choose_methods_and_methods_choose_sizes(spec):
    text = """
        methods = ["mip", "cutting-plane", { method = "primal-dual", max_n = 4 }]
        [[instances]]
        family = "grid"
        n = [4, 6]
        seeds = [7]
        methods = ["mip", "primal-dual"]
    """
    runs = [(j.solver.name, j.case.settings["n"], j.case.seed) for j in read_spec(spec(text)).jobs]
    assert runs == [("mip", 4, 7), ("primal-dual", 4, 7), ("mip", 6, 7)]


def test_a_run_is_known_by_a_files_content_and_not_its_place(spec, tmp_path):
    file = spec("[[instances]]\nfiles = '*.csv'")
    (tmp_path / "a.csv").write_text("u,v\na,b\n")
    moved = shutil.copytree(tmp_path, tmp_path / "moved") / file.name
    assert keys(moved) == keys(file)
    (tmp_path / "a.csv").write_text("u,v\na,c\n")
    assert not set(keys(moved)) & set(keys(file))


@pytest.mark.parametrize("change", ["time_limit = 5", "clock = 'cpu'"])
def test_another_limit_is_another_run(spec, change):
    assert not set(keys(spec(GRID))) & set(keys(spec(f"{change}\n{GRID}")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seeds = ", "not valid TOML"),
        ("", "nothing to run"),
        ("timelimit = 3\n" + GRID, "not 'timelimit'"),
        ("time_limit = nan\n" + GRID, "not a number above 0"),
        ("seeds = 0\n" + GRID, "at least 1"),
        ("seeds = [1, 1]\n" + GRID, "comes twice"),
        ("methods = []\n" + GRID, "empty list"),
        ("methods = ['simplex']\n" + GRID, "unknown method 'simplex'"),
        ("methods = ['mip', 'mip']\n" + GRID, "comes twice"),
        ("methods = ['plugins:absent']\n" + GRID, "cannot be loaded"),
        ("methods = [{ options = { aging = false } }]\n" + GRID, "unknown option 'aging'"),
        ("methods = [{ options = { lp = 'abacus' } }]\n" + GRID, "abacus"),
        ("[[instances]]\nn = 4", "either family or files"),
        ("[[instances]]\nfamily = 'grid'", "needs its sizes"),
        ("[[instances]]\nfamily = 'grid'\nn = 2.5", "not an integer"),
        ("[[instances]]\nfiles = '*.tsp'", "name the folder with --data"),
        (GRID + "sense = 'least'", "sense is 'least'"),
        (GRID + "neighbours = 3", "not 'neighbours'"),
        (GRID + "methods = 'mip'", "'mip' is no method here"),
        (GRID + "[[plots]]\nkind = 'pie'", "no kind of plot"),
        (GRID + "[[plots]]\nkind = 'bound'\nfile = '../a.png'", "not a plain"),
        (GRID + "[[plots]]\nkind = 'bound'\nsize = [3, nan]", "not [width, height]"),
        (GRID + "[[plots]]\nkind = 'bound'\ntitle = true", "not text"),
        ("clock = 'sun'\n" + GRID, "'sun' is no clock"),
        (GRID + "[[tables]]\nfile = 't.xls'", ".tex"),
        (GRID + "[[tables]]\nfile = 'Runs.csv'", "writes its own"),
        (GRID + "[[tables]]\nfile = 't.md'\n[[tables]]\nfile = 't.md'", "comes twice"),
        (GRID + "[[tables]]\nfile = 't.md'\nbaseline = 'mip'", "'mip' is no method"),
        (GRID + "[[tables]]\nfile = 't.md'\nkind = 'medians'\nshift = 1", "not 'shift'"),
        (GRID + "[[tables]]\nfile = 't.md'\nshift = inf", "finite"),
        (GRID + "[[tables]]\nfile = 't.md'\nmeasure = 'bound'", "medians"),
    ],
)
def test_faults_are_named_before_anything_runs(spec, text, cause):
    with pytest.raises(InputError, match=r"spec\.toml") as error:
        read_spec(spec(text))
    assert cause in str(error.value)


@pytest.mark.parametrize(("text", "cause"), [("", "no version"), ("version = 2", "version 2")])
def test_the_version_is_required(tmp_path, text, cause):
    (tmp_path / "spec.toml").write_text(f"{text}\n{GRID}")
    with pytest.raises(InputError, match=cause):
        read_spec(tmp_path / "spec.toml")
