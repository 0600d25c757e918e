"""Every public function, class and method says what it takes, returns and raises."""

import ast
import inspect
import re
import textwrap
from dataclasses import is_dataclass
from functools import cached_property
from pkgutil import resolve_name

import pytest

import cutplane
from tests.helpers import ROOT

PACKAGES = cutplane, cutplane.applications, cutplane.extend, cutplane.backends
EXPORTED = {getattr(package, name) for package in PACKAGES for name in package.__all__}
ENTRY = re.compile(r"^::: (\S+)(?:\n +options:\n +members: (\[.*\]))?", re.M)
SECTION = re.compile(r"^(Args|Attributes|Returns|Yields|Raises):\n((?:    .*\n|\n)+)", re.M)

# These must have an example, which tests/test_docs.py runs.
MAIN = """
    Loop LoopOptions Problem Problem.from_frame Problem.from_matrix Problem.from_networkx
    Problem.from_points Problem.replace Solver compare max_weight_matching read separate solve
    verify.entry.verify applications.bottleneck applications.k_best applications.min_cost_flow
    applications.postman applications.sensitivity applications.tour applications.transport
    backends.check extend.Constraint extend.solve_constrained
"""


def members(cls):
    """Return the public methods and properties that the class has from this package."""
    found = {}
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("cutplane"):
            for name, member in vars(base).items():
                member = getattr(member, "__func__", member)  # a class method, or a static one
                is_property = isinstance(member, property | cached_property)
                if name[0] != "_" and (inspect.isfunction(member) or is_property):
                    found[name] = member
    return found


def public():
    """Return each function, class, method and property of the reference, by its name there."""
    found = {}
    for path, chosen in ENTRY.findall((ROOT / "docs/reference/api.md").read_text()):
        name, thing = path.removeprefix("cutplane."), resolve_name(":".join(path.rsplit(".", 1)))
        found[name] = thing
        if inspect.isclass(thing):
            every = members(thing)
            shown = re.findall(r"\w+", chosen) if chosen else every
            found |= {f"{name}.{member}": every[member] for member in shown}
    return found


def docstring(thing):
    """Return the docstring. That of a class includes its constructor's."""
    parts = [thing.__doc__]
    if inspect.isclass(thing) and not is_dataclass(thing) and constructor(thing):
        parts.append(constructor(thing).__doc__)
    return "".join(inspect.cleandoc(part) + "\n\n" for part in parts if part)


def constructor(cls):
    """Return the class's own ``__init__``, or None if it has none that is written in Python."""
    is_protocol = getattr(cls, "_is_protocol", False)
    return cls.__init__ if inspect.isfunction(cls.__init__) and not is_protocol else None


def arguments(thing):
    if inspect.isclass(thing) and thing not in EXPORTED:  # users are given one, and make none
        return []
    if inspect.isclass(thing) and not constructor(thing):
        return list(getattr(thing, "_fields", ()))
    return [name for name in inspect.signature(thing).parameters if name not in ("self", "cls")]


def raised(thing):
    """Return the exceptions that the function, or the class's constructor, itself raises."""
    if inspect.isclass(thing):
        thing = getattr(thing, "__post_init__", None) if is_dataclass(thing) else constructor(thing)
    if thing is None:
        return set()
    tree = ast.parse(textwrap.dedent(inspect.getsource(thing)))
    raises = [node.exc for node in ast.walk(tree) if isinstance(node, ast.Raise) and node.exc]
    names = {ast.unparse(getattr(each, "func", each)).split(".")[-1] for each in raises}
    return {name for name in names if name[0].isupper()}


def names_in(section):
    """Return the names that a section describes, as "name: text" or "one, other: text"."""
    return re.findall(r"\w+", " ".join(re.findall(r"^    ([*\w]+(?:, \w+)*): \S", section, re.M)))


def gaps(name, thing):
    """Return what the docstring lacks."""
    text = docstring(thing)
    if not text or text.startswith(f"{name.split('.')[-1]}("):  # a dataclass's own
        return ["a docstring"]
    if isinstance(thing, property | cached_property):
        return []
    sections = dict(SECTION.findall(text))
    entries = sections.get("Args", "") + sections.get("Attributes", "")
    described = names_in(entries)
    if is_dataclass(thing):  # a field is described where it is declared
        described += [each for base in thing.__mro__[1:] for each in names_in(docstring(base))]
    expected = [each for each in arguments(thing) if each[0] != "_"]
    lacking = [f"Args: {each}" for each in expected if each not in described]
    if inspect.isfunction(thing):
        if not inspect.getfullargspec(thing).varkw:
            lacking += [f"Args: no {each}" for each in described if each not in expected]
        returns = inspect.signature(thing).return_annotation not in (None, "None")
        if returns and not sections.keys() & {"Returns", "Yields"}:
            lacking.append("Returns:")
    lacking += [
        f"Raises: {each}" for each in raised(thing) if each not in sections.get("Raises", "")
    ]
    takes_input = inspect.isfunction(thing) and "." not in thing.__qualname__
    if takes_input and "Raises" not in sections:  # each of them can be given something wrong
        lacking.append("Raises:")
    if name in MAIN.split() and ">>> " not in text:
        lacking.append("an example")
    return lacking


PUBLIC = public()


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_is_complete(name):
    assert gaps(name, PUBLIC[name]) == []


def test_the_reference_has_every_public_name():
    assert EXPORTED - set(PUBLIC.values()) == {cutplane.extend.Separator}  # a type alias
    assert set(MAIN.split()) <= PUBLIC.keys()


def test_each_kind_of_gap_is_found():
    def solve(problem, limit) -> int:
        """Solve it.

        Args:
            problem: The problem.
            method: How.
        """
        raise cutplane.InputError(problem, limit)

    assert gaps("solve", solve) == [
        "Args: limit",
        "Args: no method",
        "Returns:",
        "Raises: InputError",
        "an example",
    ]
