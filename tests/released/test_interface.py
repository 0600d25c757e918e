"""A program written against a release finds every name, argument and flag that it used."""

import json
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.released import surface

RELEASED = {
    path.parent.name: json.loads(path.read_text())
    for path in sorted(Path(__file__).parent.glob("*/interface.json"))
}


def each(section):
    """Return the pairs of a release and a key in this section of its interface."""
    return [(release, key) for release, interface in RELEASED.items() for key in interface[section]]


class Parameter(NamedTuple):
    name: str
    kind: str
    default: str | None = None


# These choose a separator, and no result depends on them: the default now runs Padberg-Rao.
CHANGED = {
    ("0.1.0", "cutplane.LoopOptions"): [
        "the default of odd_components has changed",
        "the default of heuristic has changed",
    ],
    # Any branching rule gives the same optimum, and the new default reaches it sooner.
    ("2276597", "cutplane.extend.solve_constrained"): ["the default of branching has changed"],
    # Combs join the default cuts only when branching, so the default bound is the released one.
    ("2276597", "cutplane.applications.tour"): [
        "the default of cuts has changed",
        "the default of branching has changed",
    ],
}


def breaks(released, today):
    """The ways in which a call that fitted the released parameters would fail or change."""
    old, new = ([Parameter(*p.split(" ", 2)) for p in side] for side in (released, today))
    named = {p.name: p for p in new}
    for at, was in enumerate(old):
        if was.kind.startswith("var_"):
            if was.kind not in {p.kind for p in new}:
                yield f"*{was.name} is gone"
        elif (now := named.get(was.name)) is None:
            yield f"{was.name} is gone"
        elif was.kind != "keyword_only" and (new.index(now), now.kind) != (at, was.kind):
            yield f"{was.name} has moved"
        elif was.default is not None and now.default != was.default:
            yield f"the default of {was.name} has changed"
    for now in new:
        required = now.default is None and not now.kind.startswith("var_")
        if required and now.name not in {p.name for p in old}:
            yield f"{now.name} is new and required"


@pytest.mark.parametrize(
    ("today", "fault"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: None, None),
        (lambda a, b=1: None, "c is gone"),
        (lambda a, new=0, b=1, *, c=2: None, "b has moved"),
        (lambda a, *, b=1, c=2: None, "b has moved"),
        (lambda a, b=1, *, c=3: None, "the default of c has changed"),
        (lambda a, b=1, *, c=2, new: None, "new is new and required"),
    ],
)
def test_a_break_is_noticed(today, fault):
    released = surface.parameters(lambda a, b=1, *, c=2: None)
    assert next(breaks(released, surface.parameters(today)), None) == fault


@pytest.mark.parametrize(("release", "path"), each("names"))
def test_names(release, path):
    home, _, name = path.rpartition(".")
    assert name in surface.MODULES[home].__all__
    value = getattr(surface.MODULES[home], name)
    if released := RELEASED[release]["names"][path]:
        assert list(breaks(released, surface.parameters(value))) == CHANGED.get((release, path), [])


@pytest.fixture(scope="module")
def specimens():
    return surface.specimens()


@pytest.mark.parametrize(("release", "kind"), each("objects"))
def test_attributes_and_methods(release, kind, specimens):
    for name, released in RELEASED[release]["objects"][kind].items():
        value = getattr(specimens[kind], name)
        if released is not None:
            assert list(breaks(released, surface.parameters(value))) == [], name


@pytest.fixture(scope="module")
def commands():
    return surface.commands()


@pytest.mark.parametrize(("release", "command"), each("commands"))
def test_commands(release, command, commands):
    released, today = RELEASED[release]["commands"][command], commands[command]
    assert today["arguments"][: len(released["arguments"])] == released["arguments"]
    flags = released["flags"] | ({"--cuts": "value None"} if command == "tour" else {})  # as above
    assert {flag: today["flags"].get(flag) for flag in flags} == flags


def test_errors_keep_their_bases():
    cutplane = surface.MODULES["cutplane"]
    assert issubclass(cutplane.InputError, ValueError)
    assert issubclass(cutplane.NotApplicableError, cutplane.InputError)


def test_both_releases_are_pinned():
    assert {"0.1.0", "2276597"} <= RELEASED.keys()
