"""Draw a scene with Matplotlib, from the bottom layer up."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from minimaxloc._model import Floats, Indices, Result
from minimaxloc._model.costs import weights_of
from minimaxloc._plot.field import Scene, worst_costs
from minimaxloc._plot.frames import FRAMES
from minimaxloc._plot.labels import Labels, halo
from minimaxloc._plot.shown import Titles
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.space import Space

# Beyond this many points, markers only hide each other: each cell of a grid shows its worst cost.
MOST_MARKERS = 20_000
CELLS = 160  # Along the longer side.
# Beyond this many points, only the deciding ones get their discs.
MOST_DISCS = 2_000
MOST_NAMES = 12
# Worldwide data has local optima everywhere. Beyond this many, only the lowest contours are drawn.
MOST_DIPS = 20
MARGIN = 0.09  # Of the longer side, all round.
LEAST_SIDE = 0.45  # The shorter side of the view, against the longer.
SITE_COLORS = ("#d62728", "#e07b00", "#c2189b", "#0b84d9", "#8c564b", "#222222")


def draw(solution: Result, problem: Problem, titles: Titles, ax: Axes) -> Axes:
    space, demand, places = problem.space, problem.demand, solution._sites
    frame, costs = FRAMES[space](demand, places), space.rough_costs(demand, places)
    scene = Scene(solution, space, demand, places, frame, costs, titles(solution.support))
    is_crowded = scene.demand.m > MOST_MARKERS
    xy = (frame.sketch if is_crowded else frame.project)(scene.demand.points)
    sites = frame.project(scene.sites)
    disc_rows, discs = _discs(scene)
    low, high = view_of([xy, sites, discs.reshape(-1, 2)], frame.aspect)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=frame.aspect)
    frame.decorate(ax)

    least, most = float(scene.costs.min()), max(float(scene.costs.max()), solution.value)
    if most - least <= 1e-4 * abs(most) and scene.demand.m == len(solution.support):
        least = most - (abs(most) or 1)  # All tie, so a scale of their spread would show noise.
    colors = ScalarMappable(Normalize(least, most), colormaps["viridis_r"])
    if len(discs):
        shades = colors.to_rgba(scene.costs[disc_rows], alpha=0.3)
        ax.add_collection(PolyCollection(list(discs), color=shades, linewidths=0.6, gid="discs"))
    if not is_crowded:
        shown = np.argsort(scene.costs)
        size = float(np.clip(8000 / scene.demand.m, 3, 30))
        x, y = xy[shown].T
        ax.scatter(x, y, size, scene.costs[shown], lw=0, zorder=2, gid="points", **_shading(colors))
    else:
        shown = _draw_cells(ax, scene, xy, low, high, colors)
    if scene.demand.k == 1:
        _draw_contours(ax, scene, shown, low, high)
    ax.figure.colorbar(colors, cax=ax.inset_axes((1.03, 0, 0.035, 1)), label="cost of each point")
    _draw_answer(ax, scene, sites, colors)
    verdict = "optimal" if solution.success else f"not proven optimal, gap {solution.gap:.3g}"
    ax.set_title(f"Worst cost {solution.value:.6g} ({verdict})")
    return ax


def _shading(colors: ScalarMappable) -> dict[str, Any]:
    return {"norm": colors.norm, "cmap": colors.cmap}


def _discs(scene: Scene) -> tuple[Indices, Floats]:
    """The rows whose discs are drawn, and their outlines."""
    demand = scene.demand
    rows = np.arange(demand.m) if demand.m <= MOST_DISCS else scene.solution.support
    radii = np.broadcast_to(0 if demand.radii is None else demand.radii, demand.m)
    rows = rows[radii[rows] > 0]
    return rows, scene.frame.project(circles(scene.space, demand.points[rows], radii[rows]))


def circles(space: Space, centres: Floats, radii: Floats, corners: int = 128) -> Floats:
    return space.circles(centres, radii, corners if len(centres) < 200 else 32)


def view_of(parts: list[Floats], aspect: float) -> tuple[Floats, Floats]:
    """The corners of a box around all parts, with margins, and not too thin."""
    low = np.array([min(part[:, c].min(initial=np.inf) for part in parts) for c in (0, 1)])
    high = np.array([max(part[:, c].max(initial=-np.inf) for part in parts) for c in (0, 1)])
    middle, stretch = (low + high) / 2, np.array([1, aspect])
    sides = (high - low) * stretch
    longer = max(sides.max() or 1, 1e-11 * np.abs(middle).max())
    sides = np.maximum(sides, longer * (LEAST_SIDE if sides.any() else 1)) + 2 * MARGIN * longer
    return middle - sides / stretch / 2, middle + sides / stretch / 2


def _draw_cells(
    ax: Axes, scene: Scene, xy: Floats, low: Floats, high: Floats, colors: ScalarMappable
) -> Indices:
    """Colour each cell by its costliest point, and return those rows."""
    sides = (high - low) * [1, scene.frame.aspect]
    across, up = np.ceil(CELLS * sides / sides.max()).astype(int)
    cells = ((xy[:, 1] - low[1]) * (up / (high[1] - low[1]))).astype(np.intp) * across
    cells += ((xy[:, 0] - low[0]) * (across / (high[0] - low[0]))).astype(np.intp)
    worst = np.full(up * across, -np.inf)
    np.maximum.at(worst, cells, scene.costs)
    ax.imshow(
        np.ma.masked_invalid(worst.reshape(up, across)),
        origin="lower",
        extent=(low[0], high[0], low[1], high[1]),
        aspect=scene.frame.aspect,
        interpolation="nearest",
        zorder=2,
        gid="points",
        **_shading(colors),
    )
    rows = np.flatnonzero(scene.costs == worst[cells])
    return rows[np.unique(cells[rows], return_index=True)[1]]


def _draw_contours(ax: Axes, scene: Scene, shown: Indices, low: Floats, high: Floats) -> None:
    value = scene.solution.value
    grid, values = worst_costs(scene, shown, low, high)
    top = float(np.nanmax(values))
    if top - value <= 1e-12 * abs(top):
        return
    levels = np.asarray(MaxNLocator(8).tick_values(value, top))
    levels = levels[(levels > value + 0.02 * (top - value)) & (levels < top)]
    if _count_dips(values) > MOST_DIPS:
        levels = levels[:2]
    lines = ax.contour(
        grid[..., 0], grid[..., 1], values, levels, colors="0.5", linewidths=0.6, zorder=3
    )
    lines.set(gid="contours", linestyle="solid")
    for text in ax.clabel(lines, fontsize="x-small", fmt="%.10g", colors="0.3"):
        text.set_path_effects(halo())


def _count_dips(values: Floats) -> int:
    """Nodes that are lower than all eight neighbours."""
    around = np.lib.stride_tricks.sliding_window_view(values, (3, 3))
    return int(((around > values[1:-1, 1:-1, None, None]).sum(axis=(2, 3)) == 8).sum())


def _draw_answer(ax: Axes, scene: Scene, sites: Floats, colors: ScalarMappable) -> None:
    """The sites, and the deciding points, named and tied to each site that they weigh."""
    solution, space, frame = scene.solution, scene.space, scene.frame
    support = scene.demand.take(solution.support)
    deciding, weights = frame.project(support.points), weights_of(support).T
    shades = [SITE_COLORS[j % len(SITE_COLORS)] for j in range(len(sites))]
    for site, weight, shade in zip(scene.sites, weights, shades, strict=True):
        steps = space.steps(site, support.points)[weight > 0, None] * np.linspace(0, 1, 33)[:, None]
        if len(steps):
            paths = list(frame.project(space.moved(site, steps)))
            ax.add_collection(LineCollection(paths, color=shade, lw=1.1, zorder=4, gid="ties"))
    faces = colors.to_rgba(scene.costs[solution.support])
    x, y = deciding.T
    ax.scatter(x, y, 60, faces, edgecolors=SITE_COLORS[0], zorder=5, gid="deciding")
    x, y = sites.T
    ax.scatter(x, y, 280, shades, marker="*", edgecolors="white", zorder=6, gid="sites")

    labels = Labels(ax, np.concatenate([deciding, sites]))
    for s in np.argsort(-solution.multipliers, kind="stable")[:MOST_NAMES]:
        labels.add(scene.labels[s], deciding[s], sites.mean(axis=0))
    if 1 < len(sites) <= MOST_NAMES:
        for site in np.unique(sites, axis=0):
            numbers = np.flatnonzero((sites == site).all(axis=1)) + 1
            name = ("Site " if len(numbers) == 1 else "Sites ") + ", ".join(map(str, numbers))
            labels.add(name, site, sites.mean(axis=0), "bold")
