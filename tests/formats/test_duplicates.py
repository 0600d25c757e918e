import pytest

TEXT = "u,v,weight,limit\na,b,0.2,1\nb,c,5,2\nb,a,0.7,3\na,b,0.1,4\na,b,0.3,5"


@pytest.mark.parametrize(
    ("policy", "weight"), [("first", 0.2), ("last", 0.3), ("min", 0.1), ("max", 0.7), ("sum", 1.3)]
)
def test_merging(edges, policy, weight):
    found = [({u, v}, w) for u, v, w in edges(TEXT, duplicates=policy)]
    assert found == [({"a", "b"}, weight), ({"b", "c"}, 5)]


def test_repeats_stay_with_a_note_unless_that_was_asked_for(reading):
    assert reading(TEXT).problem.m == reading(TEXT, duplicates="keep").problem.m == 5
    assert "3 edges repeat a pair" in reading(TEXT).notes[0]
    assert not reading(TEXT, duplicates="keep").notes


def test_merging_keeps_the_settings(reading):
    problem = reading(TEXT, duplicates="max", capacity="limit", b=2, lower=1, sense="min").problem
    assert (problem.capacity, problem.sense) == ([3, 2], "min")
    assert (set(problem.b.values()), set(problem.lower.values())) == ({2}, {1})


def test_refusals(refusal):
    assert "such as ('b', 'a')" in refusal(TEXT, duplicates="error")
    assert "not keep, first" in refusal(TEXT, duplicates="mean")
    assert "capacities differ" in refusal(TEXT, duplicates="sum", capacity="limit")
    assert "2^53" in refusal(f"a b {2**53}\na b 1", duplicates="sum")
