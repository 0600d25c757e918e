import csv
import subprocess
import sys

import pytest

from cutplane import InputError
from cutplane.formats.output import write_csv, writing


def test_a_failed_write_leaves_the_old_file_and_nothing_else(save, tmp_path):
    path = save("old")
    with pytest.raises(KeyboardInterrupt), writing(path) as file:
        file.write("half of the new")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_link_and_the_permissions_survive(save, tmp_path):
    (path := save("old")).chmod(0o600)
    (link := tmp_path / "link").symlink_to(path)
    with writing(link) as file:
        file.write("new")
    assert link.is_symlink() and path.read_text() == "new"
    assert path.stat().st_mode & 0o777 == 0o600


def test_paths_that_cannot_be_written(tmp_path):
    for path, message in [(tmp_path, "is a folder"), (tmp_path / "no" / "f", "does not exist")]:
        with pytest.raises(InputError, match=message):
            write_csv(path, ["a"], [])


def test_formulas_stay_text(tmp_path):
    risky = ["=1+1", "+x", "-x", "@SUM(A1)", "\t=1", " =1", "\r=1"]
    write_csv(tmp_path / "f", ["=h"], [[*risky, -2, "a,b"]])
    with (tmp_path / "f").open(newline="") as file:
        assert list(csv.reader(file)) == [["'=h"], [*(f"'{text}" for text in risky), "-2", "a,b"]]


@pytest.mark.skipif(sys.platform == "win32", reason="needs file locks")
def test_killed_writers_leave_one_scratch_file_which_the_next_write_takes(tmp_path):
    (path := tmp_path / "f.csv").write_text("old")
    code = "import os, sys; from cutplane.formats.output import writing\n"
    code += "with writing(sys.argv[1]) as f: print('a long half', file=f, flush=True); os._exit(1)"
    for _ in range(2):
        subprocess.run([sys.executable, "-c", code, path], check=False)
        assert path.read_text() == "old" and len(list(tmp_path.iterdir())) == 2
    with writing(path) as file:
        file.write("new")
    assert path.read_text() == "new" and list(tmp_path.iterdir()) == [path]


def test_two_writers_of_one_file_do_not_mix(tmp_path):
    with writing(path := tmp_path / "f") as outer:
        print("the outer", file=outer, flush=True)
        with writing(path) as inner:
            inner.write("inner")
        assert path.read_text() == "inner"
    assert path.read_text() == "the outer\n" and list(tmp_path.iterdir()) == [path]
