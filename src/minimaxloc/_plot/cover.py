"""Draw a cover, with points in the colour of their site, and a curve of covers."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator

from minimaxloc._api.reach import reaches
from minimaxloc._model import Demand, Floats, Indices
from minimaxloc._model.cover import OUTLIER, CoverBase
from minimaxloc._plot.drawing import MOST_DISCS, MOST_MARKERS, MOST_NAMES, circles, view_of
from minimaxloc._plot.frames import FRAMES, Frame, broken
from minimaxloc._plot.labels import Labels
from minimaxloc._plot.service import plan_figures
from minimaxloc._plot.shown import Titles
from minimaxloc._plot.streets import HOSPITAL_COLOR, ROUTE_COLOR, Streets, on_streets
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.space import Space
from minimaxloc._wording import percent

OUTLIER_COLOR = "0.35"
UNSERVED_STREET = (0.75, 0.75, 0.75, 1)
CURVE_COLOR = "#2b6ca3"
GREY = 7  # In the palette. It is left to the outliers.
NEIGHBOURS = 8  # A site's colour differs from those of so many sites around it.
MOST_COMPARED = 2000  # Sites. More get their colours in turn.
TORN_CORNERS = 1024  # Of a circle that the edge of a map stretches.


def draw_cover(
    cover: CoverBase, problem: Problem, titles: Titles, names: Sequence[str], ax: Axes
) -> Axes:
    """`names` are those of the sites, new ones first."""
    (cover,), problem, streets = on_streets([cover], problem, np.zeros(1, np.intp))
    space, demand, positions = problem.space, problem.demand, cover._places
    points, served = np.asarray(demand.points, np.float64), cover.assignment != OUTLIER
    colors = _colors(space, positions)
    radii = np.broadcast_to(0.0 if demand.radii is None else demand.radii, demand.m)
    reach = np.nan_to_num(
        reaches(space.rough_distances, demand, cover._owners(demand.m), positions)
    )
    rims = circles(space, positions, reach)
    frame = _frame(space, points, positions, rims)
    xy = (frame.sketch if demand.m > MOST_MARKERS else frame.project)(points)
    sites, rings = frame.project(positions), frame.project(rims)
    streets = streets and streets.at(frame.project(streets.positions))
    drawn = [xy, rings.reshape(-1, 2)] + ([streets.positions] if streets else [])
    low, high = view_of(drawn, frame.aspect)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=frame.aspect)
    frame.decorate(ax)

    whole = frame.holds(positions, reach)
    tints, edges = colors[whole] * [1, 1, 1, 0.08], colors[whole]
    ax.add_collection(
        PolyCollection(list(rings[whole]), facecolors=tints, edgecolors=edges, lw=0.9, gid="reach")
    )
    if not whole.all():
        rims = circles(space, positions[~whole], reach[~whole], TORN_CORNERS)
        lines = [broken(np.concatenate([rim, rim[:1]])) for rim in frame.project(rims)]
        ax.add_collection(LineCollection(lines, colors=colors[~whole], lw=0.9, gid="torn reach"))
    if demand.m <= MOST_DISCS and (wide := served & (radii > 0)).any():
        shades = colors[cover.assignment[wide]] * [1, 1, 1, 0.3]
        discs = list(frame.project(circles(space, points[wide], radii[wide])))
        ax.add_collection(PolyCollection(discs, color=shades, linewidths=0.6, gid="discs"))
    shown = _thinned(xy, np.flatnonzero(served), low, high)
    size = float(np.clip(8000 / max(len(shown), 1), 3, 30))
    if streets is not None:
        _draw_streets(streets, colors, ax)
        size /= 3
    x, y = xy[shown].T
    ax.scatter(x, y, size, colors[cover.assignment[shown]], lw=0, zorder=2, gid="points")
    if not served.all():
        x, y = xy[_thinned(xy, np.flatnonzero(~served), low, high)].T
        ax.scatter(x, y, 30, OUTLIER_COLOR, marker="x", zorder=3, gid="outliers", label="outlier")
    star = float(np.clip(6000 / len(sites), 40, 280))
    for part, marker, size, gid, label in (
        (slice(cover.p), "*", star, "sites", "new site"),
        (slice(cover.p, None), "s", star / 4, "existing", "existing site"),
    ):
        if len(sites[part]):
            x, y = sites[part].T
            style: dict[str, Any] = {"edgecolors": "black", "lw": 0.7, "zorder": 6, "gid": gid}
            ax.scatter(x, y, size, colors[part], marker=marker, label=label, **style)
    if len(sites) > cover.p or not served.all() or streets:
        ax.legend(loc="upper left", fontsize="small", markerscale=0.7)

    worst = xy[row := np.array([cover._worst_point])]
    x, y = worst.T
    ax.scatter(x, y, 70, "none", edgecolors="black", zorder=5, gid="deciding")
    labels = Labels(ax, np.concatenate([worst, sites]))
    labels.add(titles(row)[0], worst[0], sites.mean(axis=0))
    if len(sites) <= MOST_NAMES and (len(sites) > 1 or cover._label("site_names")):
        for name, site in zip(names, sites, strict=True):
            labels.add(name, site, sites.mean(axis=0), "bold")
    ax.set_title(_title(cover))
    return ax


def _draw_streets(streets: Streets, colors: Floats, ax: Axes) -> None:
    width = float(np.clip(40 / math.sqrt(len(streets.owners) + 1), 0.2, 1.3))
    shades, which = np.unique(np.vstack([colors, UNSERVED_STREET]), axis=0, return_inverse=True)
    for number, shade in enumerate(shades):
        x, y = streets.where(which.ravel()[streets.owners] == number).T
        ax.plot(x, y, color=tuple(shade), lw=width, zorder=1, gid="streets")
    x, y = streets.routes().T
    ax.plot(x, y, color=ROUTE_COLOR, lw=2, zorder=4, gid="route", label="worst route")
    if len(streets.hospitals):
        x, y = streets.hospitals.T
        style: dict[str, Any] = {"edgecolors": "white", "zorder": 5, "gid": "hospitals"}
        ax.scatter(x, y, 110, HOSPITAL_COLOR, marker="P", label="hospital", **style)
    if streets.credit:
        style = {"transform": ax.transAxes, "fontsize": "x-small", "gid": "credit"}
        ax.text(0.99, 0.01, streets.credit, ha="right", va="bottom", **style)


def draw_curve(covers: Sequence[CoverBase], ax: Axes) -> None:
    """The worst cost against the number of sites. A bar goes down to the bound, if that is less."""
    covers = [cover for cover in covers if cover.value < math.inf]
    counts, values = [cover.p for cover in covers], [cover.value for cover in covers]
    ax.plot(counts, values, "o-", color=CURVE_COLOR, gid="curve")
    if unproven := [(c.p, c.lower_bound, c.value) for c in covers if not c.success]:
        ax.vlines(*np.transpose(unproven), color=CURVE_COLOR, alpha=0.4, lw=4, label="not proven")
        ax.legend()
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="new sites", ylabel="worst cost", title="Worst cost by number of sites")
    ax.set_ylim(bottom=min(0, ax.get_ylim()[0]))
    ax.grid(color="0.9")


def _frame(space: Space, points: Floats, sites: Floats, rims: Floats) -> Frame:
    """One that suits all that is drawn. A map has its centre among the sites."""
    shown = Demand(np.concatenate([points, rims.reshape(-1, 2)]), None, None, None, 1)
    return FRAMES[space](shown, np.concatenate([space.middle(sites)[None], sites]))


def _colors(space: Space, sites: Floats) -> Floats:
    palette = np.delete(colormaps["tab10"](np.arange(10)), GREY, axis=0)
    numbers = np.arange(len(sites)) % len(palette)
    for j in range(len(palette), len(sites) if len(sites) <= MOST_COMPARED else 0):
        near = space.rough_distances(sites[j], sites[:j]).argsort()[:NEIGHBOURS]
        numbers[j] = np.setdiff1d(np.arange(len(palette)), numbers[near])[0]
    colors: Floats = palette[numbers]
    return colors


def _thinned(xy: Floats, rows: Indices, low: Floats, high: Floats) -> Indices:
    """Of a crowd, one row for each cell of a grid as fine as the markers."""
    if len(rows) <= MOST_MARKERS:
        return rows
    side = 2 * math.isqrt(MOST_MARKERS)
    cells = ((xy[rows] - low) * (side / (high - low).max())).astype(np.intp) @ [side + 1, 1]
    return rows[np.unique(cells, return_index=True)[1]]


def _title(cover: CoverBase) -> str:
    return "\n".join(filter(None, [_claim(cover), plan_figures([cover], "{:.6g}".format)]))


def _claim(cover: CoverBase) -> str:
    sites = f"{cover.p} {'' if cover.existing is None else 'new '}site{'' if cover.p == 1 else 's'}"
    if cover.served_bound is not None:
        verdict = (
            "optimal" if cover.success else f"not proven; at most {percent(cover.served_bound)}"
        )
        return f"The most that {sites} can serve within {cover.max_cost:.6g} ({verdict})"
    if cover.max_cost is not None:
        verdict = "the fewest" if cover.success else f"at least {cover.least_sites} are needed"
        return f"{sites} for a worst cost of at most {cover.max_cost:.6g} ({verdict})"
    verdict = "optimal" if cover.success else f"not proven optimal, gap {cover.gap:.3g}"
    return f"Worst cost {cover.value:.6g} with {sites} ({verdict})"
