"""The web map of a result, for a notebook or a file. Importing this does not import Bokeh."""

import html
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from minimaxloc._model import Array, ArrayLike, Floats, Solution, warn_caller
from minimaxloc._model.cover import Cover, CoverBase
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._model.geo.cover import GeoCover
from minimaxloc._model.geo.solution import GeoSolution
from minimaxloc._plot.service import Naming, Service
from minimaxloc._plot.shown import read_shown
from minimaxloc._plot.web_map import page_of, tile_source
from minimaxloc._problem.spaces import space_of

NOTEBOOK_HEIGHT = 600  # Pixels.


class WebMap:
    """A map to pan and zoom. It shows in a notebook, and needs a network only for its background.

    Attributes:
        html: The whole page.
    """

    __module__ = "minimaxloc"

    def __init__(self, page: str) -> None:
        self.html = page

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file."""
        Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        """A frame keeps the page's scripts and styles apart from the notebook's."""
        style = f"width: 100%; height: {NOTEBOOK_HEIGHT}px; border: none"
        return f'<iframe srcdoc="{html.escape(self.html)}" style="{style}"></iframe>'

    def __repr__(self) -> str:
        return "<minimaxloc.WebMap: show it in a notebook, or call .save(path)>"


def explore(
    result: Solution | GeoSolution | Cover | GeoCover | NetworkCover,
    points: Any = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    names: Sequence[object] | Array | None = None,
    tiles: str | None = None,
    attribution: str | None = None,
) -> WebMap:
    """The map that the command's `--map` writes: points, sites and their reach. Needs `map`.

    The other arguments are those of `plot`. Points on the globe, or in a layer that declares its
    system, get a background.

    Args:
        tiles: That background: a name that xyzservices knows, a URL with {z}, {x} and {y}, or
            "none". By default it is OpenStreetMap.
        attribution: The credit to show for it.

    Raises:
        InputError: An argument cannot be used. Data that the result does not fit gets a warning.

    Notes:
        Names and costs show on hover, and a click on the legend hides a layer. Bokeh draws the page
        and is inside it. How data is drawn:

        - degrees, or x and y in a declared system: On map tiles, shifted to their datum, WGS84, and
          in one piece across the date line.
        - beyond 85° of latitude: In kilometres from the pole, without tiles. If it spans 90° or
          more, at the edge of the tiles, with a note.
        - lines and polygons: As their vertices, or the centres of their discs.
        - other x and y: As a plane.
        - over 50,000 points, or 2,000 sites: The costliest 25,000 and a sample of the others, and
          the widest 2,000 circles, with a note.

        What `tiles` gives:

        - an xyzservices name: That provider's, unless xyzservices marks it as broken, as needing a
          key, or as not Web Mercator. Stadia's need a registered domain, though they are not
          marked. The servers of `OpenStreetMap` itself may refuse a page that is opened from a
          file.
        - a URL with `{z}`, `{x}` and `{y}`: That server's. A key goes into the URL, and so into the
          page. The map credits the provider if xyzservices knows the URL, and else the server by
          name.

    Examples:
        >>> from minimaxloc import solve
        >>> points = [[0, 0], [6, 8], [3, 3]]
        >>> explore(solve(points), points)
        <minimaxloc.WebMap: show it in a notebook, or call .save(path)>
    """
    background = tile_source(tiles, attribution, "minimaxloc.explore")
    found, problem, titles, site_titles = read_shown(
        result, points, weights, setup, radii, names, lat, lon, sites
    )

    def costs() -> Floats:
        if isinstance(found, CoverBase):
            return found.costs
        return problem.space.costs(problem.demand, found._sites)

    is_plain = weights is None and setup is None and not isinstance(result, NetworkCover)
    unit = space_of(result).unit if is_plain else ""
    naming = Naming(titles, lambda _: site_titles, None, unit)
    service = Service(problem, [found], np.array([0, problem.demand.m]), costs, naming)
    page = page_of(service, background, notes := list[str]())
    for note in notes:
        warn_caller(note)
    return WebMap(page)


explore.__module__ = "minimaxloc"
