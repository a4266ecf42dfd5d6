"""How a problem's coordinates become those of the axes: a plane, or one of two maps."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from minimaxloc._model import Array, Demand, Flags, Floats, ellipsoid
from minimaxloc._model.costs import in_blocks
from minimaxloc._model.ellipsoid import near
from minimaxloc._plot.labels import halo
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.metrics import CHEBYSHEV, MANHATTAN
from minimaxloc._spaces.plane import PLANE
from minimaxloc._spaces.space import Space

# Degrees serve as axes while a degree of longitude varies by less than this factor over the data,
MOST_STRETCH = 1.6
# and while the data is this many degrees from a pole, and spans no more degrees of longitude.
POLAR_CLEARANCE = 10
WIDEST_SPAN = 90
# Kilometres from the centre. Beyond, the antipode is near, which a map tears into its whole edge.
UNTORN_REACH = 18_000

GRID_COLOR = "#c9dcea"
GRID_TEXT_COLOR = "#47779b"


class Frame:
    """The plane's own axes. Positions are in the problem's coordinates, along the last axis."""

    aspect = 1.0

    def project(self, positions: Array) -> Floats:
        """Their (x, y) on the axes."""
        return np.asarray(positions, np.float64)

    def sketch(self, positions: Array) -> Floats:
        """`project` for very many rows, which may be off by a pixel or so."""
        return self.project(positions)

    def locate(self, xy: Floats) -> Floats:
        """The inverse of `project`; NaN off the map."""
        return xy

    def holds(self, centres: Floats, radii: Floats) -> Flags:
        """Which discs are the inside of their outlines, and so can be filled."""
        return np.ones(len(centres), np.bool_)

    def decorate(self, ax: Axes) -> None:
        """Label the axes, once their limits are set."""
        ax.set(xlabel="x", ylabel="y")


class Degrees(Frame):
    """Longitude and latitude, true to scale at the centre. Longitudes run on past the date line."""

    def __init__(self, center: Floats) -> None:
        self.center = center
        flat = 1 - ellipsoid.FLATTENING
        sine, cosine = math.sin(math.radians(center[0])), math.cos(math.radians(center[0]))
        self.aspect = flat**2 / (cosine**2 + (flat * sine) ** 2) / cosine

    def project(self, positions: Array) -> Floats:
        return np.stack([near(positions[..., 1], self.center[1]), positions[..., 0]], axis=-1)

    def locate(self, xy: Floats) -> Floats:
        return np.where(np.abs(xy[..., 1:]) <= 90, xy[..., ::-1], np.nan)

    def decorate(self, ax: Axes) -> None:
        ax.xaxis.set_major_formatter(lambda x, _: _longitude(x))
        ax.yaxis.set_major_formatter(lambda y, _: _degrees(y, "N", "S"))
        ax.locator_params(axis="x", nbins=6)


class Azimuthal(Frame):
    """Kilometres around the centre, true in distance and direction from it."""

    def __init__(self, center: Floats) -> None:
        self.center = center

    def project(self, positions: Array) -> Floats:
        return GLOBE.steps(self.center, positions)

    def sketch(self, positions: Array) -> Floats:
        up, lon = ellipsoid.to_sphere(self.center), math.radians(self.center[1])
        east = np.array([-math.sin(lon), math.cos(lon), 0])
        north = np.cross(up, east)

        def block(rows: slice) -> Floats:
            vectors = ellipsoid.to_sphere(positions[rows])
            headings = np.exp(1j * np.arctan2(vectors @ north, vectors @ east))
            xy = ellipsoid.rough_distances(up, vectors) * headings
            return np.column_stack([xy.real, xy.imag])

        return in_blocks(len(positions), block)

    def locate(self, xy: Floats) -> Floats:
        on_map = np.hypot(xy[..., :1], xy[..., 1:]) <= math.pi * ellipsoid.POLAR_RADIUS
        return np.where(on_map, GLOBE.moved(self.center, xy), np.nan)

    def holds(self, centres: Floats, radii: Floats) -> Flags:
        return GLOBE.distances(self.center, centres) + radii < UNTORN_REACH

    def decorate(self, ax: Axes) -> None:
        """Draw and name the parallels and meridians in view."""
        ax.set(xlabel="km", ylabel="km")
        ax.locator_params(nbins=6)
        low, high = np.transpose([ax.get_xlim(), ax.get_ylim()])
        view = self.locate(np.stack(np.meshgrid(*np.linspace(low, high, 41).T), axis=-1))
        lat, lon = view[np.isfinite(view[..., 0])].T
        lon = near(lon, self.center[1])
        poles = np.array([[-90.0, 0], [90, 0]])
        at = self.project(poles)
        lat = np.append(lat, poles[((low <= at) & (at <= high)).all(axis=1), 0])
        is_round = np.ptp(lon) > 300
        lats = np.linspace(lat.min(), lat.max(), 361)
        lons = np.linspace(-180, 180, 721) if is_round else np.linspace(lon.min(), lon.max(), 361)
        ticks = MaxNLocator(6, steps=[1, 2, 3, 5, 10]).tick_values
        for value in ticks(lats[0], lats[-1]):
            if abs(value) < 90:
                places = np.column_stack([np.full_like(lons, value), lons])
                self._grid_line(ax, places, _degrees(value, "N", "S"), 0.54)
        for value in np.arange(-135.0, 181, 45) if is_round else ticks(lons[0], lons[-1]):
            places = np.column_stack([lats, np.full_like(lats, value)])
            self._grid_line(ax, places, _longitude(value), 0.1 if self.center[0] > 0 else 0.9)

    def _grid_line(self, ax: Axes, places: Floats, name: str, share: float) -> None:
        """The name goes `share` of the way along the part in view."""
        xy = broken(self.project(places))
        ax.plot(*xy.T, color=GRID_COLOR, linewidth=0.6, zorder=0.5, scalex=False, scaley=False)
        inside = xy[(np.abs(ax.transLimits.transform(xy) - 0.5) < 0.46).all(axis=1)]
        if len(inside):
            x, y = inside[int(share * len(inside))]
            style = {"color": GRID_TEXT_COLOR, "fontsize": "x-small", "path_effects": halo()}
            ax.text(x, y, name, style, ha="center", va="center", clip_on=True, gid="graticule")


def map_frame(demand: Demand, sites: Floats) -> Frame:
    """Degrees where they draw true enough, and kilometres around the first site elsewhere."""
    places = demand.points
    radius = 0.0 if demand.radii is None else demand.radii.max()
    disc = math.degrees(radius / ellipsoid.POLAR_RADIUS)
    lat = np.concatenate([places[:, 0], sites[:, 0]])
    lon = near(np.concatenate([places[:, 1], sites[:, 1]]), near(sites[0, 1], 0))
    south, north = float(lat.min()) - disc, float(lat.max()) + disc
    farthest, nearest = max(-south, north), max(south, -north, 0)
    if (
        farthest <= 90 - POLAR_CLEARANCE
        and math.cos(math.radians(nearest)) <= MOST_STRETCH * math.cos(math.radians(farthest))
        and np.ptp(lon) <= WIDEST_SPAN
    ):
        return Degrees(np.array([south + north, lon.min() + lon.max()]) / 2)
    return Azimuthal(sites[0])


# The spaces that can be drawn, and the frame for a demand and its sites in each.
FRAMES: dict[Space, Callable[[Demand, Floats], Frame]] = {
    **dict.fromkeys([PLANE, MANHATTAN, CHEBYSHEV], lambda demand, sites: Frame()),
    GLOBE: map_frame,
}


def broken(xy: Floats) -> Floats:
    """A line of small steps, with a gap wherever it jumps across the map."""
    lengths = np.hypot(*np.diff(xy, axis=0).T)
    return np.insert(xy, np.flatnonzero(lengths > 30 * np.median(lengths)) + 1, np.nan, axis=0)


def _longitude(value: float) -> str:
    return _degrees(float(near(value, 0)), "E", "W")


def _degrees(value: float, positive: str, negative: str) -> str:
    size = f"{abs(value):.9f}".rstrip("0").rstrip(".")
    return f"{size}°{'' if size in ('0', '180') else positive if value > 0 else negative}"
