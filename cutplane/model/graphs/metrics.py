"""Distances between points: SciPy's and TSPLIB's under their own names, and the haversine."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cutplane.model.arrays import Floats
from cutplane.model.errors import InputError

EARTH_RADIUS = 6378.388
EARTH_RADIUS_METRES = 6378388.0
MEAN_EARTH_RADIUS = 6371.0088
TSPLIB_PI = 3.141592
DEPENDENT = 1e-10  # a column is redundant if the others explain all but this much of its spread

LARGEST, SUM, SQUARES = 0, 1, 2  # the ways to make one *norm* of the gaps between two points


@dataclass(frozen=True)
class Metric:
    """A distance in three steps: ``embed`` the points, take a ``norm`` of the gaps, ``scale`` it.

    The last two never fall when a gap grows, in floating point too, so the gaps between two boxes
    bound every distance between their points. Points are the columns of a d×k array.

    On the globe the steps go by the chord, and only approach the distance, which is defined by a
    ``formula`` on the coordinates.
    """

    name: str
    norm: int
    scale: Callable[[Floats], Floats]
    integral: bool = False
    dimensions: int | None = None
    embed: Callable[[Floats], Floats] = np.asarray
    formula: Callable[[Floats, Floats], Floats] | None = None

    def __reduce__(self) -> tuple[Callable[[str], "Metric"], tuple[str]]:
        """By name, so that problems and results can be sent to other processes."""
        return metric_named, (self.name,)

    def norm_of(self, gaps: Floats) -> Floats:
        if self.norm == LARGEST:
            return gaps.max(axis=0)
        terms = gaps * gaps if self.norm == SQUARES else gaps
        # Row by row, because the order of NumPy's own sum depends on the array's shape.
        return sum(terms[1:], terms[0])


def whitened(points: Floats, columns: Sequence[str] = ()) -> Floats:
    """Return coordinates whose sample covariance is the identity, by modified Gram-Schmidt.

    It takes O(n d²), and adds in a fixed order with no BLAS, so that every machine gets the same
    floats and can check a stored proof. ``columns`` words the coordinates for an error.
    """
    d, n = points.shape
    if n < 2:
        return points
    singular = "the covariance is singular, so the Mahalanobis distance is undefined"
    if n <= d:
        raise InputError(f"{singular}: {d} columns need at least {d + 1} points, not {n}")
    rest = points - points[:, :1]
    noise = 8 * np.finfo(float).eps * np.abs(points).max(axis=1)  # of the input's own rounding
    rest -= _row_sums(rest)[:, None] / n
    extent = np.abs(rest).max(axis=1)
    for k in range(d):
        if np.abs(rest[k]).max() <= max(DEPENDENT * extent[k], noise[k]):
            why = "constant" if extent[k] <= noise[k] else "a combination of the columns before it"
            raise InputError(f"{singular}: {columns[k] if columns else f'column {k}'} is {why}")
        rest[k] = _of_unit_length(rest[k, :, None])[:, 0]
        rest[k + 1 :] -= _row_sums(rest[k + 1 :] * rest[k])[:, None] * rest[k]
    return rest * np.sqrt(n - 1)


def _row_sums(values: Floats) -> Floats:
    return values.cumsum(axis=1)[:, -1]


def _of_unit_length(points: Floats) -> Floats:
    """Return unit vectors, for which 1 − cos is half the squared distance, free of cancellation."""
    points = points / np.abs(points).max(axis=0)  # or the squares might underflow
    return points / np.sqrt(_row_sums((points * points).T))


def _geo(first: Floats, second: Floats) -> Floats:
    """Return TSPLIB's GEO, from latitude and longitude in degrees and minutes."""
    (latitude_1, longitude_1), (latitude_2, longitude_2) = _radians(first), _radians(second)
    across = np.cos(longitude_1 - longitude_2)
    gap, total = np.cos(latitude_1 - latitude_2), np.cos(latitude_1 + latitude_2)
    return _geo_arc(0.5 * ((1 + across) * gap - (1 - across) * total))


def _geo_arc(cosine: Floats) -> Floats:
    return np.floor(EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1)


def _geom(first: Floats, second: Floats) -> Floats:
    """Return Concorde's GEOM: whole metres, from latitude and longitude in decimal degrees."""
    (north_1, east_1), (north_2, east_2) = np.pi * first / 180, np.pi * second / 180
    across, gap, total = east_1 - east_2, north_1 - north_2, north_1 + north_2
    sine, cosine = np.sin(across / 2), np.cos(across / 2)
    east = np.cos(north_2) * np.sin(across)
    north = np.sin(total) * sine * sine - np.sin(gap) * cosine * cosine
    along = np.cos(gap) * cosine * cosine - np.cos(total) * sine * sine
    return _geom_arc(np.arctan2(np.sqrt(east * east + north * north), along))


def _geom_arc(angle: Floats) -> Floats:
    return np.floor(EARTH_RADIUS_METRES * angle + 1)


def _haversine(first: Floats, second: Floats) -> Floats:
    """Return kilometres over the globe, from latitude and longitude in decimal degrees."""
    north, east = np.sin(np.radians(np.abs(first - second)) / 2) ** 2
    return _arc(north + np.cos(np.radians(first[0])) * np.cos(np.radians(second[0])) * east)


def _arc(half_chord_2: Floats) -> Floats:
    return 2 * MEAN_EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(half_chord_2, 0, 1)))


def _radians(degrees_minutes: Floats) -> Floats:
    degrees = np.trunc(degrees_minutes)
    return TSPLIB_PI * (degrees + 5 * (degrees_minutes - degrees) / 3) / 180


def _on_unit_sphere(radians: Floats) -> Floats:
    latitude, longitude = radians
    ring = np.cos(latitude)
    return np.array([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def _nearest(values: Floats) -> Floats:
    return np.floor(values + 0.5)


_ROUNDED: dict[str, tuple[int, Callable[[Floats], Floats]]] = {
    "EUC": (SQUARES, lambda norms: _nearest(np.sqrt(norms))),
    "MAN": (SUM, _nearest),
    "MAX": (LARGEST, _nearest),
}
METRICS = {
    metric.name: metric
    for metric in [
        Metric("euclidean", SQUARES, np.sqrt),
        Metric("sqeuclidean", SQUARES, np.asarray),
        Metric("cityblock", SUM, np.asarray),
        Metric("chebyshev", LARGEST, np.asarray),
        Metric("cosine", SQUARES, lambda norms: norms / 2, embed=_of_unit_length),
        Metric("mahalanobis", SQUARES, np.sqrt, embed=whitened),
        *(Metric(f"{kind}_{d}D", *_ROUNDED[kind], True, d) for kind in _ROUNDED for d in (2, 3)),
        Metric("CEIL_2D", SQUARES, lambda norms: np.ceil(np.sqrt(norms)), True, 2),
        Metric("ATT", SQUARES, lambda norms: np.ceil(np.sqrt(norms / 10)), True, 2),
        Metric(
            "GEO",
            SQUARES,
            lambda chords_2: _geo_arc(1 - chords_2 / 2),
            integral=True,
            dimensions=2,
            embed=lambda points: _on_unit_sphere(_radians(points)),
            formula=_geo,
        ),
        Metric(
            "GEOM",
            SQUARES,
            lambda chords_2: _geom_arc(2 * np.arcsin(np.sqrt(np.clip(chords_2 / 4, 0, 1)))),
            integral=True,
            dimensions=2,
            embed=lambda points: _on_unit_sphere(np.radians(points)),
            formula=_geom,
        ),
        Metric(
            "haversine",
            SQUARES,
            lambda chords_2: _arc(chords_2 / 4),
            dimensions=2,
            embed=lambda points: _on_unit_sphere(np.radians(points)),
            formula=_haversine,
        ),
    ]
}


def metric_named(name: str) -> Metric:
    """Return the metric of this name, in any letter case."""
    if metric := METRICS.get(str(name).lower()) or METRICS.get(str(name).upper()):
        return metric
    raise InputError(f"unknown metric {name!r}; choose from {', '.join(METRICS)}")
