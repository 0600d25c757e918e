import numpy as np
import pytest

from cutplane.model.deadline import Deadline
from cutplane.model.limits import UNBOUNDED
from cutplane.separation.separator import BlossomFinder
from tests.separation.points import (
    greatest_violation,
    greatest_violation_on,
    inequality,
    make_instance,
    random_point,
    subsets,
)

EXACT = ["padberg_rao", "letchford_reinelt_theis"]
ALL = ["odd_components", "groetschel_holland", *EXACT]
TRIANGLE = [(0, 1), (1, 2), (0, 2)]


def check_cuts(instance, x, cuts):
    for cut in cuts:
        row, total = inequality(instance, cut.handle, cut.teeth, cut.slack_teeth)
        assert total % 2 == 1
        assert cut.rhs == total // 2
        assert cut.violation == pytest.approx(row @ x - cut.rhs, abs=1e-7)
        assert cut.violation > 1e-6
        assert all((np.diff(part) > 0).all() for part in cut.reason[:3])
    violations = [cut.violation for cut in cuts]
    assert violations == sorted(violations, reverse=True)
    assert len({tuple(cut.handle) for cut in cuts}) == len(cuts)


def first_violation(cuts):
    return cuts[0].violation if cuts else 0


def test_separators_against_enumeration():
    violated = with_teeth = with_slack_teeth = 0
    for seed in range(350):
        instance, x = random_point(seed)
        expected = greatest_violation(instance, x)
        for name in ALL:
            cuts = getattr(BlossomFinder(instance), name)(x)
            check_cuts(instance, x, cuts)
            if name in EXACT:
                assert first_violation(cuts) == pytest.approx(expected, abs=1e-7), (seed, name)
        violated += bool(cuts)
        with_teeth += any(len(cut.teeth) for cut in cuts)
        with_slack_teeth += any(len(cut.slack_teeth) for cut in cuts)
    assert 70 < violated < 280
    assert min(with_teeth, with_slack_teeth) > 12


def test_exact_separators_agree_on_larger_points():
    between = 0
    for seed in range(400):
        instance, x = random_point(seed, most_vertices=60, most_edges=70)
        separator = BlossomFinder(instance)
        split, unsplit = separator.padberg_rao(x), separator.letchford_reinelt_theis(x)
        check_cuts(instance, x, split)
        check_cuts(instance, x, unsplit)
        assert first_violation(split) == pytest.approx(first_violation(unsplit), abs=1e-7), seed
        between += 0 < first_violation(split) < 0.49
    assert between > 20


def test_best_cuts_against_enumeration():
    for seed in range(50):
        instance, x = random_point(seed)
        teeth = instance.capacity < instance.implied_capacity()
        slack_teeth = (instance.lower > 0) | (instance.upper == UNBOUNDED)
        handles = [handle[::-1] for handle in subsets(range(instance.n))]
        for handle, cut in zip(handles, BlossomFinder(instance).best_cuts(x, handles), strict=True):
            cuts = [cut] if cut else []
            check_cuts(instance, x, cuts)
            expected = greatest_violation_on(instance, x, handle, teeth, slack_teeth)
            assert first_violation(cuts) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("name", EXACT)
def test_noise_neither_hides_nor_invents_a_violation(name):
    rng = np.random.default_rng(0)
    for seed in range(200):
        instance, x = random_point(seed)
        separate = getattr(BlossomFinder(instance), name)
        clean, noisy = separate(x), separate(x + rng.uniform(-1e-7, 1e-7, len(x)))
        assert bool(clean) == bool(noisy)
        assert first_violation(noisy) == pytest.approx(first_violation(clean), abs=1e-5)


@pytest.mark.parametrize("name", ALL)
class TestEverySeparator:
    def test_plain_matchings_get_no_teeth(self, name):
        instance = make_instance(TRIANGLE, [1, 1, 1], capacity=1)
        [cut] = getattr(BlossomFinder(instance), name)(np.full(3, 0.5))
        assert [part.tolist() for part in cut.reason[:3]] == [[0, 1, 2], [], []]
        assert (cut.rhs, cut.violation) == (1, 0.5)

    @pytest.mark.parametrize("upper", [2, UNBOUNDED])
    def test_lower_bounds_need_slack_teeth(self, name, upper):
        instance = make_instance(TRIANGLE, [upper] * 3, [1, 1, 1], capacity=1)
        [cut] = getattr(BlossomFinder(instance), name)(np.full(3, 0.5))
        assert (cut.slack_teeth.tolist(), cut.rhs) == ([0, 1, 2], -2)

    def test_huge_bounds_cost_no_precision(self, name):
        """Summed plainly, the degree in the second instance would lose its 0.00001."""
        b = 10**12 - 1
        instance = make_instance([*TRIANGLE, (3, 3)], [b, b, b, 1])
        x = np.array([b / 2, b / 2, b / 2, 0.49999])
        large, small = getattr(BlossomFinder(instance), name)(x)
        assert (large.rhs, large.violation) == (3 * b // 2, 0.5)
        assert small.violation == pytest.approx(0.49999)
        instance = make_instance([(0, 0), (0, 0)], [b])
        [cut] = getattr(BlossomFinder(instance), name)(np.array([b // 2, 0.00001]))
        assert cut.violation == pytest.approx(0.00001)

    @pytest.mark.parametrize("upper", [[], [0], [1, UNBOUNDED]])
    def test_no_edges(self, name, upper):
        assert getattr(BlossomFinder(make_instance([], upper)), name)(np.zeros(0)) == []


def test_a_point_changed_in_place_is_read_again():
    separator, x = BlossomFinder(make_instance(TRIANGLE, [1, 1, 1])), np.full(3, 0.5)
    assert separator.padberg_rao(x)
    x[:] = [1, 0, 0]
    assert not separator.padberg_rao(x)


def triangle_and_odd_cycle(length):
    """A perfect fractional matching on the two, which are joined by an edge of 0.2."""
    cycle = [(3 + i, 3 + (i + 1) % length) for i in range(length)]
    x = [0.4, 0.6, 0.4, *[0.4, 0.6] * (length // 2), 0.4, 0.2]
    ones = [1] * (3 + length)
    return make_instance([*TRIANGLE, *cycle, (0, 3)], ones, ones), np.array(x)


def test_the_heuristic_sees_past_light_edges():
    instance, x = triangle_and_odd_cycle(5)
    assert BlossomFinder(instance).odd_components(x) == []
    assert [len(cut.handle) for cut in BlossomFinder(instance).groetschel_holland(x)] == [3, 5]


@pytest.mark.parametrize("name", EXACT)
def test_the_smaller_side_is_the_handle(name):
    instance, x = triangle_and_odd_cycle(2001)
    cuts = getattr(BlossomFinder(instance), name)(x)
    assert cuts[0].handle.tolist() == [0, 1, 2]
    assert max(len(cut.handle) for cut in cuts) <= instance.n // 2


def test_an_expired_deadline_stops_the_tree():
    """On a ring of triangles, each of which takes a maximum flow to find."""
    count, edges = 20_000, []
    for first in range(0, 3 * count, 3):
        edges += [(first + u, first + v) for u, v in TRIANGLE]
        edges.append((first + 1, (first + 3) % (3 * count)))
    inside = [0.3 if set(edge) == {0, 1} else 0.5 for edge in TRIANGLE]
    instance, x = make_instance(edges, [1] * 3 * count), np.tile([*inside, 0.2], count)
    hurried = BlossomFinder(instance, Deadline(0)).padberg_rao(x)
    assert len(hurried) < count / 2 < len(BlossomFinder(instance).padberg_rao(x))
    check_cuts(instance, x, hurried[:3])


@pytest.mark.parametrize("handle", [[3], [-1], [0, 0]])
def test_a_bad_handle_is_refused(handle):
    with pytest.raises(ValueError, match="unknown or repeated"):
        BlossomFinder(make_instance(TRIANGLE, [1, 1, 1])).best_cuts(np.zeros(3), [handle])
