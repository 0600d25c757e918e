"""Reading a study's TOML file. Whatever can be checked is checked before the first run."""

import glob
import hashlib
import math
import re
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from cutplane.backends.names import backend_named
from cutplane.formats.errors import blaming
from cutplane.formats.source import load
from cutplane.lp.options import LoopOptions
from cutplane.model.errors import InputError
from cutplane.model.plugins import function_named
from cutplane.model.wording import listed, shown
from cutplane.solving.methods import method_named
from cutplane.study.analysis import ANSWERS
from cutplane.study.environment import HAS_PROC
from cutplane.study.generators import check_settings, generate
from cutplane.study.jobs import Case, Job, Solver, is_function, search_first
from cutplane.study.journal import ROUNDS, RUNS, SUMMARY

VERSION = 1
PLOT_KINDS = ("bound", "growth", "profile")
TYPE_NAMES = {str: "text", bool: "true or false", int: "an integer", dict: "a table"}
UNNAMED_FILES = "files"  # the series of the files whose table has no name


@dataclass(frozen=True)
class PlotSpec:
    """A ``[[plots]]`` table. Empty ``series`` or ``methods`` mean all, and None the default."""

    file: str
    kind: str
    measure: str = "seconds"
    series: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    size: tuple[float, float] | None = None
    title: str | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    fit: bool = True


@dataclass(frozen=True)
class TableSpec:
    """A ``[[tables]]`` table. Without a ``baseline``, the first method that ran is the baseline."""

    file: str
    kind: str = "paired"
    measure: str = "seconds"
    series: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    baseline: str | None = None
    by: str = "instance"
    common: bool = False
    largest: bool = False
    shift: float = 0.01
    medians: tuple[str, ...] = ()


@dataclass(frozen=True)
class Spec:
    title: str
    jobs: list[Job]
    plots: list[PlotSpec]
    tables: list[TableSpec]
    measures: list[str]
    keep_rounds: bool


class Section:
    """A table of the file, whose keys are taken one by one, so that a misspelt one is left over."""

    def __init__(self, table: dict[str, Any], name: str) -> None:
        self.rest, self.name = dict(table), name
        self.known: list[str] = []

    def one(self, key: str, kind: type, default: Any = None) -> Any:
        self.known.append(key)
        return self._checked(key, self.rest.pop(key), kind) if key in self.rest else default

    def many(self, key: str, kind: type, default: Iterable[Any] = ()) -> list[Any]:
        """Take a list, for which a single value may stand."""
        self.known.append(key)
        if key not in self.rest:
            return list(default)
        return [self._checked(key, value, kind) for value in _as_list(key, self.rest.pop(key))]

    def positive(self, key: str, default: float) -> float:
        self.known.append(key)
        value = self.rest.pop(key, default)
        if type(value) not in (int, float) or not value > 0:
            raise InputError(f"{key} in {self.name} is {shown(value)}, not a number above 0")
        return value

    def choice(self, key: str, choices: Sequence[str]) -> str:
        """Take one of the choices, by default the first."""
        _expect_among(key, [value := self.one(key, str, choices[0])], choices)
        return value

    def size(self) -> tuple[float, float] | None:
        """Take a figure's width and height."""
        self.known.append("size")
        match size := self.rest.pop("size", None):
            case None:
                return None
            case [int() | float() as x, int() | float() as y] if 1 < x <= 50 and 1 < y <= 50:
                return x, y
        raise InputError(f"size is {shown(size)}, not [width, height], each over 1 and up to 50 in")

    def seeds(self, default: list[int]) -> list[int]:
        """Take the seeds, which are given as a list or as a count."""
        if isinstance(self.rest.get("seeds"), list):
            return self.many("seeds", int)
        if (count := self.one("seeds", int)) is not None and count < 1:
            raise InputError(f"seeds in {self.name} is {count}; give at least 1, or a list")
        return default if count is None else list(range(count))

    def finish(self) -> None:
        """Refuse any key that has not been taken."""
        for key in self.rest:
            raise InputError(f"{self.name} takes {listed(self.known, most=20)}, not {shown(key)}")

    def _checked(self, key: str, value: Any, kind: type) -> Any:
        if type(value) is not kind:
            raise InputError(f"{key} in {self.name} is {shown(value)}, not {TYPE_NAMES[kind]}")
        return value


def read_spec(file: Path, data: Path | None = None) -> Spec:
    """Read and check a spec. ``data`` is the folder of its instances, by default its own."""
    with blaming(file):
        try:
            top = Section(tomllib.loads(load(file).text), "the spec")
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"this is not valid TOML: {error}") from None
        if (version := top.one("version", int)) != VERSION:
            found = "no version" if version is None else f"version {version}"
            raise InputError(f"the spec has {found}; this cutplane reads version = {VERSION}")
        title, keep_rounds = top.one("title", str, file.stem), top.one("rounds", bool, True)
        measures, tables = top.many("measures", str, ["seconds"]), top.many("tables", dict)
        plots = top.many("plots", dict, [{"kind": kind} for kind in PLOT_KINDS])
        folder = file.resolve().parent
        jobs = _jobs(top, folder, data or folder)
        plots, tables = [_plot(each, jobs) for each in plots], [_table(t, jobs) for t in tables]
        _refuse_repeats("file", (output.file.lower() for output in plots + tables))
        return Spec(title, jobs, plots, tables, measures, keep_rounds)


def default_shift(measure: str) -> float:
    """Return the shift of a measure's geometric mean: 0.01 for a time, and 1 for a count."""
    return 0.01 if measure.endswith("seconds") else 1


def _jobs(top: Section, folder: Path, data: Path) -> list[Job]:
    path = tuple(str((folder / entry).resolve()) for entry in [".", *top.many("path", str)])
    search_first(path)
    seconds, memory = top.positive("time_limit", 60), top.positive("memory_limit", 4096)
    seeds, instances = top.seeds([0]), top.many("instances", dict)
    if (clock := top.choice("clock", ["wall", "cpu"])) == "cpu" and not HAS_PROC:
        raise InputError('clock = "cpu" needs the /proc of Linux, to follow child processes')
    top.known.append("methods")
    methods = top.rest.pop("methods", ["cutting-plane", "primal-dual"])
    top.finish()
    solvers = [each for entry in _as_list("methods", methods) for each in _solvers(entry)]
    _refuse_repeats("method", (solver.name for _, solver, _ in solvers))
    jobs = []
    for table in instances:
        section = Section(table, "[[instances]]")
        wanted = section.many("methods", str)
        _expect_among("method", wanted, [name for name, _, _ in solvers])
        limits = section.positive("time_limit", seconds), section.positive("memory_limit", memory)
        for case, (name, solver, max_n) in product(_cases(section, seeds, data), solvers):
            if (not wanted or name in wanted) and case.settings.get("n", 0) <= max_n:
                jobs.append(Job(case, solver, *limits, path, clock))
    if not jobs:
        raise InputError("there is nothing to run; add an [[instances]] table")
    _refuse_repeats("run", (f"{j.solver.name} on {j.case.name}, seed {j.case.seed}" for j in jobs))
    return jobs


def _solvers(entry: Any) -> Iterator[tuple[str, Solver, float]]:
    """Yield (the entry's name, a variant, its largest n) for each combination of its options."""
    section = Section(entry if isinstance(entry, dict) else {"method": entry}, "[[methods]]")
    method = section.one("method", str, "cutting-plane")
    name, max_n = section.one("name", str, method), section.positive("max_n", math.inf)
    grid = section.one("options", dict, {})
    section.finish()
    for options, varied in _combinations(grid):
        if is_function(method):
            function_named(method)
        else:
            method_named(method)
            solve_keywords(options)
        yield name, Solver(_label(name, varied), method, options), max_n


def solve_keywords(options: dict[str, Any]) -> dict[str, Any]:
    """Return a method's options as `solve` takes them."""
    changes = dict(options)
    lp, preset = changes.pop("lp", "highs"), changes.pop("preset", "default")
    if "name" in changes:
        raise InputError("unknown option 'name'; it belongs beside method, not in options")
    backend_named(lp)
    return {"lp": lp, "options": LoopOptions.preset(preset, **changes)}


def _cases(section: Section, seeds: list[int], data: Path) -> Iterator[Case]:
    family, patterns = section.one("family", str), section.many("files", str)
    if (family is None) == (not patterns):
        raise InputError("each [[instances]] table needs either family or files")
    name = section.one("name", str, family)
    if family is None:
        yield from _file_cases(name, _files(patterns, data), section.rest)
        return
    sizes, seeds = section.many("n", int), section.seeds(seeds)
    if not sizes or "seed" in section.rest:
        raise InputError(f"the family {shown(family)} needs its sizes as n, and any seeds as seeds")
    for (settings, varied), n, seed in product(_combinations(section.rest), sizes, seeds):
        if is_function(family):
            function_named(family)
        else:
            check_settings(family, {"n": n, "seed": seed, **settings})
        series = _label(name, varied)
        yield Case(f"{series} n={n}", series, family, {"n": n, **settings}, seed)
    if not is_function(family):
        for settings, _ in _combinations(section.rest):
            generate(family, 2, **settings)  # `Problem` judges its own settings


def _file_cases(name: str | None, files: dict[str, Path], grid: dict[str, Any]) -> Iterator[Case]:
    for label, file in files.items():
        with blaming(file), file.open("rb") as content:
            origin = f"{label} {hashlib.file_digest(content, 'sha256').hexdigest()}"
        for settings, varied in _combinations(grid):
            title = _label(f"{name} {label}" if name else label, varied)
            yield Case(
                title, _label(name or UNNAMED_FILES, varied), origin, settings, file=str(file)
            )


def _files(patterns: list[str], data: Path) -> dict[str, Path]:
    files: dict[str, Path] = {}
    for pattern in patterns:
        exact = [pattern] if (data / pattern).is_file() else []
        names = exact or sorted(glob.glob(pattern, root_dir=data, recursive=True))
        if not (names := [name for name in names if (data / name).is_file()]):
            raise InputError(f"{data} has no file {shown(pattern)}; name the folder with --data")
        files |= {name: (data / name).resolve() for name in names}
    return files


def _plot(table: dict[str, Any], jobs: list[Job]) -> PlotSpec:
    section = Section(table | {"title": ""} if table.get("title") is False else table, "[[plots]]")
    _expect_among("kind of plot", [kind := section.one("kind", str)], PLOT_KINDS)
    file = _output_file(section.one("file", str, f"{kind}.png"), (".png", ".svg", ".pdf"))
    texts = {key: section.one(key, str) for key in ("title", "xlabel", "ylabel")}
    fit, size = section.one("fit", bool, True), section.size()
    plot = PlotSpec(file, kind, *_selection(section, jobs), size, fit=fit, **texts)
    section.finish()
    return plot


def _table(table: dict[str, Any], jobs: list[Job]) -> TableSpec:
    section = Section(table, "[[tables]]")
    file = _output_file(section.one("file", str, ""), (".tex", ".md", ".csv"))
    kind = section.choice("kind", ["paired", "best", "medians"])
    measure, series, methods = _selection(section, jobs)
    pairing: dict[str, Any] = {}
    if kind == "paired":
        names = [job.solver.name for job in jobs if not series or job.case.series in series]
        pairing["baseline"] = baseline = section.one("baseline", str, (methods or names)[0])
        _expect_among("method", [baseline], names)
        methods += (baseline,) * bool(methods)
        pairing["common"] = section.one("common", bool, False)
    if kind != "medians":
        if measure in ANSWERS:
            raise InputError(f'a smaller {measure} is not a better one; use kind = "medians"')
        pairing["shift"] = section.positive("shift", default_shift(measure))
        if math.isinf(pairing["shift"]):
            raise InputError("the shift of a geometric mean must be finite")
        pairing["by"] = section.choice("by", ["instance", "series", "all"])
        pairing["largest"] = section.one("largest", bool, False)
        pairing["medians"] = tuple(section.many("medians", str))
    section.finish()
    return TableSpec(file, kind, measure, series, methods, **pairing)


def _selection(section: Section, jobs: list[Job]) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    """Take the measure, the series and the methods that a plot or a table shows."""
    series, methods = section.many("instances", str), section.many("methods", str)
    _expect_among("series of instances", series, [job.case.series for job in jobs])
    _expect_among("method", methods, [job.solver.name for job in jobs])
    return section.one("measure", str, "seconds"), tuple(series), tuple(methods)


def _output_file(file: str, suffixes: tuple[str, ...]) -> str:
    if not (re.fullmatch(r"\w[\w .-]*", file) and file.endswith(suffixes)):
        raise InputError(f"file is {shown(file)}, not a plain name in {listed(suffixes, 'or')}")
    if file.lower() in (RUNS, ROUNDS, SUMMARY):
        raise InputError(f"the study writes its own {file}; choose another name")
    return file


def _combinations(grid: dict[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Yield each choice of one value from every list: all the settings, and those that vary."""
    axes = {key: _as_list(key, value) for key, value in grid.items() if _is_axis(key, value)}
    for values in product(*axes.values()):
        varied = dict(zip(axes, values, strict=True))
        yield grid | varied, varied


def _is_axis(key: str, value: Any) -> bool:
    """Say whether a value lists alternatives. For ``separators`` that takes a list of lists."""
    if not isinstance(value, list):
        return False
    return key != "separators" or any(isinstance(each, list) for each in value)


def _as_list(key: str, value: Any) -> list[Any]:
    if value == []:
        raise InputError(f"{key} is an empty list")
    return value if isinstance(value, list) else [value]


def _label(name: str, varied: dict[str, Any]) -> str:
    return " ".join([name, *(f"{key}={_word(value)}" for key, value in varied.items())])


def _word(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_word, value)) or "none"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _expect_among(what: str, names: Iterable[Any], known: Iterable[str]) -> None:
    choices = dict.fromkeys(known)
    for name in names:
        if name not in choices:
            raise InputError(f"{shown(name)} is no {what} here; choose {listed(choices, 'or')}")


def _refuse_repeats(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"the {what} {shown(name, 80)} comes twice; give each its own name")
