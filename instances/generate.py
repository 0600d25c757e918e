"""Write the seeded problems in this folder again: ``python instances/generate.py``."""

import itertools
import math
import random
from pathlib import Path


def clustered(n: int, clusters: int, seed: int) -> list[tuple[int, int]]:
    rng = random.Random(seed)
    centres = [(rng.uniform(100, 900), rng.uniform(100, 900)) for _ in range(clusters)]
    around = (rng.choice(centres) for _ in range(n))
    return [(round(rng.gauss(x, 35)), round(rng.gauss(y, 35))) for x, y in around]


def towns(seed: int = 56, n: int = 140) -> list[str]:
    return [
        "NAME : towns",
        f"COMMENT : {n} seeded points in clusters",
        "TYPE : TSP",
        f"DIMENSION : {n}",
        "EDGE_WEIGHT_TYPE : EUC_2D",
        "NODE_COORD_SECTION",
        *(f"{i} {x} {y}" for i, (x, y) in enumerate(clustered(n, 12, seed), 1)),
        "EOF",
    ]


def masts(seed: int = 120, n: int = 60) -> list[str]:
    points = clustered(n, 7, seed)
    return ["name,x,y", *(f"M{i:02},{x / 10},{y / 10}" for i, (x, y) in enumerate(points, 1))]


def players(seed: int = 39, n: int = 40) -> list[str]:
    """Two players make a game if they are near in rating and in age; the nearer, the better."""
    traits = enumerate(clustered(n, 5, seed), 1)
    games = [
        (u, v, 150 - round(math.dist(p, q))) for (u, p), (v, q) in itertools.combinations(traits, 2)
    ]
    return ["player,opponent,weight", *(f"P{u:02},P{v:02},{w}" for u, v, w in games if w > 0)]


def games(seed: int = 0, n: int = 40) -> list[str]:
    rng = random.Random(seed)
    return ["name,lower,b", *(f"P{i:02},1,{rng.choice([1, 1, 2, 3])}" for i in range(1, n + 1))]


FILES = {"towns.tsp": towns, "masts.csv": masts, "players.csv": players, "games.csv": games}

if __name__ == "__main__":
    for name, lines in FILES.items():
        Path(__file__).with_name(name).write_text("\n".join(lines()) + "\n")
