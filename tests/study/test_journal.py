import pytest

from cutplane import InputError
from cutplane.study.jobs import Case, Job, Solver
from cutplane.study.journal import ROUNDS, RUN_FORMATS, RUNS, open_journal

JOBS = [Job(Case("é", "s", "grid", {"n": 4}, seed), Solver("m", "mip"), 1, 1) for seed in range(2)]
RECORD = {
    "status": "optimal",
    "message": 'a "b",\nc',
    "trace": [[1, 2.5, 3, 1, 0], [2, 2, 0, 0, 0]],
}


def complete(folder):
    with open_journal(folder) as table:
        missing = [job for job in JOBS if job.key not in table.runs]
        for job in missing:
            table.add(job, RECORD)
    return len(missing), (folder / RUNS).read_bytes(), (folder / ROUNDS).read_bytes()


@pytest.mark.parametrize("step", [17, pytest.param(1, marks=pytest.mark.slow)])
def test_a_kill_at_any_byte_loses_and_repeats_nothing(tmp_path, step):
    _, runs, rounds = complete(tmp_path)
    run_lines, round_lines = runs.splitlines(True), rounds.splitlines(True)
    files = {RUNS: b"", ROUNDS: b""}
    writes = [(RUNS, run_lines[0]), (ROUNDS, b"".join(round_lines[:3])), (RUNS, run_lines[1])]
    for name, data in [*writes, (ROUNDS, b"".join(round_lines[3:])), (RUNS, run_lines[2])]:
        for start in range(0, len(data), step):
            files[name] += data[start : start + step]
            for each, content in files.items():
                (tmp_path / each).write_bytes(content)
            redone, new_runs, new_rounds = complete(tmp_path)
            assert redone == 2 - max(0, files[RUNS].count(b"\n") - 1)
            assert new_rounds == rounds and len(new_runs) == len(runs)


def test_one_study_at_a_time(tmp_path):
    complete(tmp_path)
    with open_journal(tmp_path), pytest.raises(InputError, match="another study"):
        open_journal(tmp_path, fresh=True).__enter__()
    assert complete(tmp_path)[0] == 0


@pytest.mark.parametrize("content", ["run,time\n1,9.58\n", "no line end"])
@pytest.mark.parametrize("fresh", [False, True])
def test_a_file_that_is_not_ours_is_left_alone(tmp_path, content, fresh):
    (tmp_path / RUNS).write_text(content)
    with pytest.raises(InputError, match="not a study's table"):
        open_journal(tmp_path, fresh=fresh).__enter__()
    assert (tmp_path / RUNS).read_text() == content


def test_a_table_in_format_1_is_left_as_it_is_until_a_run_is_added(tmp_path):
    old = dict.fromkeys(RUN_FORMATS[0], "") | {"run": JOBS[0].key, "seconds": "2.5", "format": "1"}
    text = f"{','.join(old)}\n{','.join(old.values())}\n"
    (tmp_path / RUNS).write_text(text)
    with open_journal(tmp_path) as journal:
        assert (tmp_path / RUNS).read_text() == text
        journal.add(JOBS[1], RECORD | {"threads": 3})
    with open_journal(tmp_path) as journal:
        first, second = journal.runs.values()
    assert (first["seconds"], first["wall_seconds"], first["clock"]) == ("2.5", "2.5", "wall")
    assert (first["threads"], second["threads"], first["format"]) == ("", "3", "2")


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / RUNS).write_bytes(complete(tmp_path)[1].replace(b",2\n", b",3\n"))
    with pytest.raises(InputError, match="line 2: this is not a row of format 2"):
        complete(tmp_path)
