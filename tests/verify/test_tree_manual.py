"""A second checker of trees, which knows only docs/reference/tree-proofs.md and a result's JSON."""

import json
import math
from collections import Counter
from fractions import Fraction
from functools import cached_property
from itertools import combinations

import numpy as np
import pytest

import cutplane
from cutplane.extend import Constraint, solve_constrained
from tests.helpers import ROOT, random_points, random_problem
from tests.lp.test_conflicts import small_case, with_conflicts
from tests.verify.derivations import result_with_cuts
from tests.verify.test_manual import blossoms


class Checker:
    """Rows are (coefficients, lower side, upper side), and ranges are lists [least, most]."""

    def __init__(self, problem, stored, forced):
        self.stored, self.is_tour, self.forced = stored, "tour" in stored, forced
        number = {label: at for at, label in enumerate(problem.vertices)}
        self.ends = [(number[u], number[v]) for u, v in problem.edges]
        self.b, self.lower = list(problem.b.values()), list(problem.lower.values())
        capacity = np.broadcast_to(np.array(problem.capacity, object), problem.m)
        self.capacity = [0 if e in problem.forbid else c for e, c in enumerate(capacity)]
        self.k, self.sign = problem.cardinality, 1 if problem.sense == "max" else -1
        if self.is_tour:
            self.b = self.lower = [2] * problem.n
            self.capacity, self.k, self.sign = [min(c, 1) for c in self.capacity], None, -1
        self.gains = [self.sign * Fraction(weight) for weight in problem.weights.tolist()]
        self.step = Fraction(1, math.lcm(*(gain.denominator for gain in self.gains)))
        self.root = [[forced.get(e, 0), self.limit(e)] for e in range(problem.m)]
        self.cuts = []
        for cut in stored["tree"].get("cuts", []):
            self.cuts.append(self.derived(cut))

    def limit(self, e):
        u, v = self.ends[e]
        room = self.b[u] // 2 if u == v and self.b[u] < math.inf else min(self.b[u], self.b[v])
        return min(self.capacity[e], room, math.inf if self.k is None else self.k)

    def degree(self, v):
        return [ends.count(v) for ends in self.ends], self.lower[v], self.b[v]

    def size(self):
        return [1] * len(self.ends), self.k, self.k

    def constraint(self, at):
        row = self.stored["constraints"][at]
        counts, unit = dict(zip(row["edges"], row["counts"], strict=True)), Fraction(row["unit"])
        sides = (row[side] and row[side] * unit for side in ("at_least", "at_most"))
        return [counts.get(e, 0) * unit for e in range(len(self.ends))], *sides

    def blossom(self, handle, teeth, slack, forced):
        assert slack <= handle and all(len(handle & {*self.ends[e]}) == 1 for e in teeth)
        assert all(self.ends[e][0] != self.ends[e][1] for e in teeth)
        row = [
            ({u, v} <= handle) + (e in teeth) - (u in slack) - (v in slack)
            for e, (u, v) in enumerate(self.ends)
        ]
        taken = Counter(v for e, count in forced.items() for v in self.ends[e] * count)
        total = sum(self.b[v] - taken[v] for v in handle - slack)
        total -= sum(max(self.lower[v] - taken[v], 0) for v in slack)
        total += sum(self.capacity[e] - forced.get(e, 0) for e in teeth)
        return row, None, total // 2 + sum(row[e] * count for e, count in forced.items())

    def subtour(self, handle):
        assert self.is_tour and 0 < len(handle) < len(self.b)
        return [{*ends} <= handle for ends in self.ends], None, len(handle) - 1

    def comb(self, handle, teeth):
        assert self.is_tour and len(teeth) >= 3 and len(teeth) % 2
        assert all(tooth & handle and tooth - handle for tooth in teeth)
        assert not any(one & other for one, other in combinations(teeth, 2))
        row = [sum({*ends} <= each for each in (handle, *teeth)) for ends in self.ends]
        return row, None, len(handle) + sum(len(t) - 1 for t in teeth) - (len(teeth) + 1) // 2

    @cached_property
    def exclusive(self):
        """The sets of edges of which at most one is used."""
        sets = [{e for e, ends in enumerate(self.ends) if v in ends} for v in range(len(self.b))]
        sets = [each for each, b in zip(sets, self.b, strict=True) if b <= 1]
        for row in self.stored["constraints"]:
            for sign, side in (1, row["at_most"]), (-1, row["at_least"]):
                if side is not None and all(
                    2 * sign * c > max(sign * side, 0) for c in row["counts"]
                ):
                    sets.append({*row["edges"]})
        return sets

    def clique(self, edges):
        assert len({*edges}) == len(edges) >= 2
        assert all(any({*pair} <= s for s in self.exclusive) for pair in combinations(edges, 2))
        return [int(e in edges) for e in range(len(self.ends))]

    def added(self, terms, record):
        """Add up the terms, and those for the record's constraints and cuts."""
        terms += [(self.constraint(at), factor) for at, factor in record["constraints"]]
        terms += [(self.cuts[at], factor) for at, factor in record.get("cuts", [])]
        left, right = [0] * len(self.ends), 0
        for (row, lower, upper), text in terms:
            if factor := Fraction(text):
                side = upper if factor > 0 else lower
                assert side is not None and side < math.inf
                left = [a + factor * c if c else a for a, c in zip(left, row, strict=True)]
                right += factor * side
        return left, right

    def derived(self, cut):
        edges = range(len(self.ends))
        if cut["reason"] == "clique":
            return self.clique(cut["edges"]), None, 1
        if cut["reason"] == "odd-cycle":
            rows = [self.clique(each) for each in cut["cliques"]]
            return [sum(row[e] for row in rows) // 2 for e in edges], None, len(rows) // 2
        if cut["reason"] == "comb":
            return self.comb({*cut["handle"]}, [{*tooth} for tooth in cut["teeth"]])
        assert cut["reason"] == "chvatal-gomory"
        terms = [(self.degree(v), factor) for v, factor in cut["degrees"]]
        for each in cut["sets"]:
            parts = [set(each.get(key, ())) for key in ("handle", "teeth", "slack_teeth")]
            is_subtour = each["reason"] == "subtour"
            row = self.subtour(parts[0]) if is_subtour else self.blossom(*parts, self.forced)
            terms.append((row, each["multiplier"]))
        left, right = self.added([*terms, (self.size(), cut["cardinality"])], cut)
        row = [math.ceil(a) if e in cut["complemented"] else a // 1 for e, a in enumerate(left)]
        for whole, a, (least, most) in zip(row, left, self.root, strict=True):
            right += (whole - a) * (most if whole > a else least)
        return row, None, math.floor(right)

    def bound(self, duals, ranges):
        """Return the bound and the reduced gains."""
        certificate = duals["certificate"]
        unit, forest = Fraction(certificate["unit"]), certificate["blossoms"]
        terms = [(self.degree(v), y * unit) for v, y in enumerate(certificate["vertex_duals"])]
        terms.append((self.size(), certificate["cardinality_dual"] * unit))
        has_subtours = self.is_tour and not forest["at_lower"] and not forest["vertex_flips"]
        for z, handle, teeth, slack in blossoms(forest, self.ends):
            is_subtour = has_subtours and not teeth and len(handle) < len(self.b)
            row = self.subtour(handle) if is_subtour else self.blossom(handle, teeth, slack, {})
            terms.append((row, z * unit))
        prices, total = self.added(terms, duals)
        reduced = [g * (not duals["ray"]) - p for g, p in zip(self.gains, prices, strict=True)]
        terms = (max(r * least, r * most) for r, (least, most) in zip(reduced, ranges, strict=True))
        return total + sum(terms), reduced

    def fixed(self, node, duals, ranges, named, gain):
        after = [[*each] for each in ranges]
        for e, least, most in node["fixings"]:
            after[e] = [max(after[e][0], least), min(after[e][1], most)]
        named = named | {e for e, _, _ in node["fixings"]} | {*(node["listed"] or ())}
        for e in set(range(len(after))) - named if node["listed"] is not None else ():
            after[e][1] = 0
        assert gain is not None and not duals["ray"]
        bound, reduced = self.bound(duals, ranges)
        for r, (least, most), (low, high) in zip(reduced, ranges, after, strict=True):
            for t in (least, low - 1, high + 1, most):
                if least <= t <= most and not low <= t <= high:
                    assert bound - max(r * least, r * most) + r * t < gain + self.step
        return after, named

    def leaves(self, number, ranges, named, gain):
        tree = self.stored["tree"]
        node = tree["nodes"][number]
        duals = None if node["duals"] is None else tree["duals"][node["duals"]]
        if any(least > most for least, most in ranges):
            return
        for e, cause in node.get("implied", []):
            assert self.clique([e, cause]) and ranges[cause][0] >= 1
            ranges = [*ranges[:e], [ranges[e][0], 0], *ranges[e + 1 :]]
        if any(least > most for least, most in ranges):
            return
        if "edge" not in node:
            bound = self.bound(duals, ranges)[0]
            assert bound < 0 or not duals["ray"]
            yield from [] if duals["ray"] else [bound // self.step * self.step]
            return
        if node["fixings"] or node["listed"] is not None:
            ranges, named = self.fixed(node, duals, ranges, named, gain)
        e, at, (least, most) = node["edge"], node["at"], ranges[node["edge"]]
        for child, half in ("down", [least, min(most, at)]), ("up", [max(least, at + 1), most]):
            assert node[child] > number
            narrowed = [*ranges[:e], half, *ranges[e + 1 :]]
            yield from self.leaves(node[child], narrowed, named | {e}, gain)

    def gain(self):
        """Return the gain of the solution, once it is seen to be feasible, or None."""
        if self.stored["objective"] is None:
            return None
        counts = {entry["index"]: entry["count"] for entry in self.stored["edges"]}
        x = [counts.get(e, 0) for e in range(len(self.ends))]
        assert all(low <= count <= high for count, (low, high) in zip(x, self.root, strict=True))
        rows = [*map(self.degree, range(len(self.b))), self.size()]
        for row, low, high in [
            *rows,
            *map(self.constraint, range(len(self.stored["constraints"]))),
        ]:
            value = sum(row[e] * count for e, count in counts.items())
            assert (low is None or low <= value) and (high is None or value <= high)
        reached = {0}
        for _ in self.b if self.is_tour else ():
            reached |= {v for e in counts if reached & {*self.ends[e]} for v in self.ends[e]}
        assert not self.is_tour or len(reached) == len(self.b)
        return sum(self.gains[e] * count for e, count in counts.items())

    def verdict(self):
        """Return the status and the bound that are proved."""
        sides = (self.constraint(at)[1:] for at in range(len(self.stored["constraints"])))
        if any(None not in pair and pair[0] > pair[1] for pair in sides):
            return "infeasible", None
        gain = self.gain()
        bounds = [*self.leaves(0, self.root, {*self.forced}, gain), *[gain] * (gain is not None)]
        if not bounds:
            return "infeasible", None
        return "optimal" if max(bounds) == gain else "limit", self.sign * max(bounds)


def checker(problem, stored):
    forced = dict(zip(*(part.tolist() for part in problem.forced()), strict=True))
    return Checker(problem, stored, forced)


@pytest.fixture
def agreed(tmp_path):
    """Returns a result's document, once the second checker has found what it states."""

    def check(problem, result):
        cutplane.write(result, tmp_path / "result.json")
        stored = json.loads((tmp_path / "result.json").read_text())
        status, bound = (second := checker(problem, stored)).verdict()
        assert status == result.status and (bound is None) == (result.bound is None)
        if status == "optimal":
            assert float(bound) == result.bound
        elif status == "limit":  # its step can be larger than the unit, and so round further down
            assert -1e-9 < second.sign * (result.bound - bound) < second.step + 1e-3
        return stored

    return check


def test_small_problems_of_every_kind(agreed):
    seen = Counter()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        problem = random_problem(seed, 8, 14, infinite=False).replace(max_cardinality=False)
        usable = np.flatnonzero(problem.capacities()).tolist()
        problem = problem.replace(force=usable[: seed % 2], forbid=usable[1 : seed % 3])
        constraints = [
            Constraint(rng.integers(-2, 9, problem.m) / 10, at_most=rng.integers(9, 40) / 10),
            Constraint(
                rng.integers(1, 4, problem.m), at_least=[0.5, 3.5, 6.2][seed % 3], at_most=6.5
            ),
        ]
        stored = agreed(problem, solve_constrained(problem, constraints))
        seen[stored["status"], len(stored["tree"]["nodes"]) > 1] += 1
    assert seen.keys() >= {("optimal", True), ("optimal", False), ("infeasible", False)}


def test_fixings_on_a_complete_graph_and_a_false_one(agreed):
    problem = random_points(20, 3).replace(force=[7])
    cost = np.random.default_rng(3).integers(1, 100, problem.m)
    budget = Constraint(cost, at_most=int(0.6 * (cost @ cutplane.solve(problem).x)))
    stored = agreed(problem, solve_constrained(problem, [budget]))
    node = next(node for node in stored["tree"]["nodes"] if node.get("listed"))
    node["listed"], node["fixings"] = [], []
    with pytest.raises(AssertionError):
        checker(problem, stored).verdict()


@pytest.mark.parametrize("cuts", ["subtour", "subtour,blossom"])
def test_tours(cuts, agreed):
    problem = random_points(24, 5, neighbors=8).replace(force=[3])
    stored = agreed(problem, cutplane.applications.tour(problem, cuts))
    del stored["tour"]  # as blossoms, the subtours prove less
    two_factor = problem.replace(b=2)
    with pytest.raises(AssertionError):
        assert checker(two_factor, stored).verdict()[0] == "optimal"


def test_cliques_odd_cycles_and_propagation(agreed):
    for seed in range(8):
        problem, constraints = small_case(seed)
        agreed(problem, solve_constrained(problem, constraints, cuts=["clique", ""][seed % 2]))
    problem, constraints = with_conflicts(20, 0)
    tree = agreed(problem, solve_constrained(problem, constraints))["tree"]
    assert {cut["reason"] for cut in tree["cuts"]} == {"clique", "odd-cycle"}
    assert any("implied" in node for node in tree["nodes"])


def test_combs(agreed):
    problem = random_points(30, 3, neighbors=6)
    stored = agreed(problem, cutplane.applications.tour(problem, "subtour,comb"))
    assert {cut["reason"] for cut in stored["tree"]["cuts"]} == {"comb"}


def test_derived_cuts(agreed):
    results = [result_with_cuts(seed) for seed in range(15)]
    assert sum(len(agreed(r.problem, r)["tree"]["cuts"]) for r in results) > 15


@pytest.mark.parametrize("name", ["budget", "capacities", "empty-row", "refuted", "tour-floats"])
def test_trees_of_version_1(name):
    folder = ROOT / "tests" / "released" / "2276597"
    stored = json.loads((folder / f"{name}.tree.json").read_text())
    status, bound = checker(cutplane.read(folder / f"{name}.json"), stored).verdict()
    assert (status, bound and float(bound)) == (stored["status"], stored["bound"])
