"""Names beside markers, placed so that they do not cover each other."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import AbstractPathEffect, withStroke
from matplotlib.transforms import Bbox

from minimaxloc._model import Floats

LONGEST_NAME = 28
# In points: the size of the text, and the distances from a marker that are tried.
FONT_SIZE = 9
GAPS = (9, 22)
TURNS = (0, 45, -45, 90, -90, 135, -135, 180)


def halo() -> list[AbstractPathEffect]:
    """A white edge, which keeps text legible on any background."""
    return [withStroke(linewidth=2.5, foreground="white")]


class Labels:
    def __init__(self, ax: Axes, markers: Floats) -> None:
        self._ax = ax
        ax.apply_aspect()
        self._per_pixel = 72 / ax.figure.dpi
        self._view = Bbox(ax.bbox.get_points() * self._per_pixel)
        self._taken = [Bbox([at - 5, at + 5]) for at in self._in_points(markers)]

    def add(self, text: str, xy: Floats, away_from: Floats, weight: str = "normal") -> None:
        """Name the marker at `xy`, by preference on the far side from `away_from`."""
        if len(text) > LONGEST_NAME:
            text = text[: LONGEST_NAME - 1] + "…"
        at, origin = self._in_points(np.array([xy, away_from]))
        outward = math.atan2(*(at - origin)[::-1])
        half = np.array([0.3 * len(text), 0.6]) * FONT_SIZE
        offsets = []
        for gap in GAPS:
            for angle in outward + np.radians(TURNS):
                heading = np.array([math.cos(angle), math.sin(angle)])
                offsets.append(gap * heading + half * np.clip(2 * heading, -1, 1))
        offset = min(offsets, key=lambda o: self._clashes(Bbox([at + o - half, at + o + half])))
        self._taken.append(Bbox([at + offset - half, at + offset + half]))
        self._ax.annotate(
            text,
            (xy[0], xy[1]),
            (offset[0], offset[1]),
            textcoords="offset points",
            ha="center",
            va="center",
            color="black",
            fontsize=FONT_SIZE,
            fontweight=weight,
            parse_math=False,
            usetex=False,
            in_layout=False,
            path_effects=halo(),
            zorder=7,
        )

    def _in_points(self, xy: Floats) -> Floats:
        return np.asarray(self._ax.transData.transform(xy) * self._per_pixel)

    def _clashes(self, box: Bbox) -> int:
        is_inside = self._view.contains(box.x0, box.y0) and self._view.contains(box.x1, box.y1)
        return box.count_overlaps(self._taken) + (0 if is_inside else 2)
