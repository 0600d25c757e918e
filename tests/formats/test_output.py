import csv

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
