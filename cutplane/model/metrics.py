"""Distances between points: the Euclidean, the haversine, and TSPLIB's under TSPLIB's names."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cutplane.model.arrays import Floats
from cutplane.model.errors import InputError

EARTH_RADIUS = 6378.388
MEAN_EARTH_RADIUS = 6371.0088
TSPLIB_PI = 3.141592


@dataclass(frozen=True)
class Metric:
    """A distance that never falls when a gap between coordinates grows.

    That holds in floating point too, so applying it to the gaps between two boxes bounds every
    distance between their points. Points are the columns of a d×k array.
    """

    name: str
    of_gaps: Callable[[Floats], Floats]
    integral: bool = True
    dimensions: int | None = None

    def __reduce__(self) -> tuple[Callable[[str], "Metric"], tuple[str]]:
        """By name, so that problems and results can be sent to other processes."""
        return metric_named, (self.name,)

    def between(self, first: Floats, second: Floats) -> Floats:
        return self.of_gaps(np.abs(first - second))

    def at_least(self, gaps: Floats) -> Floats:
        return self.of_gaps(gaps)

    def at_most(self, gaps: Floats) -> Floats:
        return self.of_gaps(gaps)

    def embedded(self, points: Floats) -> Floats:
        """Coordinates in which near points are near in the Euclidean sense."""
        return points


class GreatCircle(Metric):
    """TSPLIB's GEO, on latitude and longitude in degrees and minutes. Boxes bound it loosely."""

    def between(self, first: Floats, second: Floats) -> Floats:
        (latitude_1, longitude_1), (latitude_2, longitude_2) = _radians(first), _radians(second)
        across = np.cos(longitude_1 - longitude_2)
        gap, total = np.cos(latitude_1 - latitude_2), np.cos(latitude_1 + latitude_2)
        cosine = 0.5 * ((1 + across) * gap - (1 - across) * total)
        return np.floor(EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1)

    def at_most(self, gaps: Floats) -> Floats:
        return np.full(gaps.shape[1], np.ceil(EARTH_RADIUS * np.pi) + 1)

    def embedded(self, points: Floats) -> Floats:
        return _on_unit_sphere(_radians(points))


class Haversine(Metric):
    """Kilometres over the globe, from latitude and longitude in decimal degrees."""

    def between(self, first: Floats, second: Floats) -> Floats:
        north, east = np.sin(np.radians(np.abs(first - second)) / 2) ** 2
        half_chord_2 = north + np.cos(np.radians(first[0])) * np.cos(np.radians(second[0])) * east
        return 2 * MEAN_EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(half_chord_2, 0, 1)))

    def at_most(self, gaps: Floats) -> Floats:
        """The way along a meridian and then the equator, with room for rounding."""
        return MEAN_EARTH_RADIUS * (np.radians(np.minimum(gaps[0] + gaps[1], 180)) + 1e-6)

    def embedded(self, points: Floats) -> Floats:
        return _on_unit_sphere(np.radians(points))


def constant_metric(value: int) -> Metric:
    return Metric(f"constant {value}", lambda gaps: np.full(gaps.shape[1], float(value)))


def _radians(degrees_minutes: Floats) -> Floats:
    degrees = np.trunc(degrees_minutes)
    return TSPLIB_PI * (degrees + 5 * (degrees_minutes - degrees) / 3) / 180


def _on_unit_sphere(radians: Floats) -> Floats:
    latitude, longitude = radians
    ring = np.cos(latitude)
    return np.array([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _squared(gaps: Floats) -> Floats:
    # Row by row, because the order of NumPy's own sum depends on the array's shape.
    return sum((gap * gap for gap in gaps[1:]), gaps[0] * gaps[0])


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


_ROUNDED: dict[str, Callable[[Floats], Floats]] = {
    "EUC": lambda gaps: _nearest(np.sqrt(_squared(gaps))),
    "MAN": lambda gaps: _nearest(sum(gaps[1:], gaps[0])),
    "MAX": lambda gaps: _nearest(gaps.max(axis=0)),
}
METRICS = {
    metric.name: metric
    for metric in [
        Metric("euclidean", lambda gaps: np.sqrt(_squared(gaps)), integral=False),
        *(
            Metric(f"{kind}_{d}D", _ROUNDED[kind], dimensions=d)
            for kind in _ROUNDED
            for d in (2, 3)
        ),
        Metric("CEIL_2D", lambda gaps: np.ceil(np.sqrt(_squared(gaps))), dimensions=2),
        Metric("ATT", lambda gaps: np.ceil(np.sqrt(_squared(gaps) / 10)), dimensions=2),
        GreatCircle("GEO", constant_metric(1).of_gaps, dimensions=2),
        Haversine("haversine", constant_metric(0).of_gaps, integral=False, dimensions=2),
    ]
}


def metric_named(name: str) -> Metric:
    for metric in METRICS.values():
        if metric.name.lower() == str(name).lower():
            return metric
    raise InputError(f"unknown metric {name!r}; choose from {', '.join(METRICS)}")
