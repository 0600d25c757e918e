"""Placing text on a picture so that none of it overlaps, at any zoom.

Text keeps its size on the screen, so zooming in makes room. At zoom s, a label's box is centred
on s · anchor + offset. Two boxes then overlap for one interval of s, and a label is shown from
the end of the last such interval on.
"""

import math
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from cutplane.model.arrays import Floats
from cutplane.model.markup import as_text, visible

MOST_ZOOM = 64
LINE = 1.25  # the height of text, in ems
SIDES = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1)])


class Label(NamedTuple):
    """Text that stands ``clearance`` from its anchor, or on it if that is 0 and there is room.

    Of the sides that have room, it takes the one nearest to ``direction``.
    """

    anchor: Floats
    text: str
    size: float
    clearance: float = 0
    least_zoom: float = 1
    direction: Floats = SIDES[0]

    @property
    def width(self) -> float:
        """An estimate that is not too small in the common sans-serif fonts."""
        return self.size * sum(map(_ems, visible(self.text)))


class Placed(NamedTuple):
    """A label with its ``offset`` on the screen, and the ``zoom`` from which it has room."""

    label: Label
    offset: Floats
    zoom: float

    def svg(self, kind: str, text: str | None = None) -> str:
        """Return the label's element, hidden if it needs a zoom. ``text`` may be a shorter one."""
        if self.zoom > MOST_ZOOM:
            return ""
        (x, y), (dx, dy) = self.label.anchor, self.offset / self.label.size
        where = f'x="{x:.2f}" y="{y:.2f}" dx="{dx:.2f}em" dy="{dy + 0.35:.2f}em"'
        later = f' data-zoom="{self.zoom:.3g}" display="none"' * (self.zoom > 1)
        return f'<text class="{kind}" {where}{later}>{as_text(text or self.label.text)}</text>'


def place(labels: Sequence[Label], dots: Floats, radii: Floats, canvas: Floats) -> list[Placed]:
    """Place each label in turn, on the side where it is first clear of all that is there."""
    if not labels:
        return []
    anchors = np.vstack([dots, [label.anchor for label in labels]])
    halves = np.array([(label.width / 2, label.size * LINE / 2) for label in labels])
    halves = np.vstack([np.column_stack([radii, radii]), halves])
    offsets, zooms = (
        np.zeros_like(anchors),
        np.where(np.arange(len(anchors)) < len(dots), 0, np.inf),
    )
    reach = 2 * halves.max() + max(label.clearance for label in labels) + 1
    tree, placed = KDTree(anchors), []
    for at, label in enumerate(labels, len(dots)):
        sides = SIDES[np.argsort(-SIDES @ label.direction / np.abs(SIDES).sum(1), kind="stable")]
        sides = sides if label.clearance else np.vstack([(0, 0), sides])
        choices = sides * (halves[at] + label.clearance + 1)
        radius = (reach + 2 * halves[at].max() + label.clearance + 1) / label.least_zoom
        near = np.array(tree.query_ball_point(label.anchor, radius, np.inf))
        near = near[zooms[near] <= MOST_ZOOM]
        apart, touching = choices[:, None] - offsets[near], halves[at] + halves[near]
        with np.errstate(divide="ignore", invalid="ignore"):  # anchors can share a coordinate
            ends = np.array([-touching - apart, touching - apart]) / (label.anchor - anchors[near])
            low, high = ends.min(axis=0).max(axis=2), ends.max(axis=0).min(axis=2)
        overlaps = (low < high) & (high > zooms[near]) & (low < MOST_ZOOM)
        needed = np.where(overlaps, high, 0).max(axis=1, initial=label.least_zoom)
        left, right = halves[at] - choices, halves[at] + choices
        on_canvas = np.maximum(left / label.anchor, right / (canvas - label.anchor)).max(axis=1)
        levels = np.ceil(2 * np.log2(np.maximum(needed, on_canvas)))  # steps of √2
        offsets[at], zooms[at] = choices[levels.argmin()], math.sqrt(2 ** min(levels.min(), 99))
        placed.append(Placed(label, offsets[at], float(zooms[at])))
    return placed


def shortened(name: str, length: int = 14) -> str:
    return name if len(name) <= length else name[: length - 1] + "…"


def _ems(character: str) -> float:
    if character in "mwMW@%…" or unicodedata.east_asian_width(character) in "WF":
        return 1.25 if ord(character) > 0xFFFF else 1.0
    if character in " .,:;-il":
        return 0.4
    return 0.64 if character.isascii() and (character.islower() or character.isdigit()) else 0.85
