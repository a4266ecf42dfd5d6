"""Where the points, sites and circles of an answer lie on a web map."""

from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.degrees.recognise import WGS84
from minimaxloc._model import Floats, ellipsoid
from minimaxloc._model.ellipsoid import is_placed
from minimaxloc._plot.service import Service
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.outlines import Rings, rings_of

LAST_LATITUDE = 85.05112878  # Where the tiles of Web Mercator end.
METRES_PER_RADIAN = 1000 * ellipsoid.EQUATORIAL_RADIUS
METRES_PER_DEGREE = METRES_PER_RADIAN * np.pi / 180
POLAR_CORNERS = 360

Outline = list[Rings]


class View(NamedTuple):
    points: Floats
    sites: Floats
    outlines: list[Outline]
    is_mercator: bool = False
    labels: tuple[str, str] = ("", "")


def view_of(service: Service, radii: Floats, notes: list[str]) -> View:
    problem = service.problem
    points, sites, crs = problem.demand.points, service.places, problem.crs
    if service.streets is not None:  # Their positions follow the points.
        points = np.concatenate([points, service.streets.positions])
    if problem.space.angles:
        # The tiles are on WGS84, from which another datum can lie hundreds of metres.
        points, sites = (GLOBE.xy(_lon_lat(GLOBE.xy(p), crs or WGS84)) for p in (points, sites))
        every = np.concatenate([points, sites])
        # Mercator has no poles, but is the better picture of data that spans both hemispheres.
        if np.abs(every[:, 0]).max() > LAST_LATITUDE and np.ptp(every[:, 0]) < 90:
            return _polar(points, sites, radii)
        if np.abs(every[:, 0]).max() > LAST_LATITUDE:
            notes.append("the map draws what lies beyond 85 degrees at its edge")
        # The cut of the circles falls where there are no points.
        middle = _middle(every[:, 1])
        outlines = list(map(rings_of, GLOBE.outlines(sites - [0, middle], radii)))
        shifted = [
            [[ring + np.array([middle, 0]) for ring in rings] for rings in parts]
            for parts in outlines
        ]
        return _mercator(GLOBE.xy(points), GLOBE.xy(sites), shifted, middle)

    outlines = list(map(rings_of, problem.space.outlines(sites, radii)))
    if crs is not None:
        places, centres = _lon_lat(points, crs), _lon_lat(sites, crs)
        if is_placed(GLOBE.xy(places)).all() and np.abs(places[:, 1]).max() < LAST_LATITUDE:
            middle = _middle(places[:, 0])
            rings = [
                [[_near(_lon_lat(parts[0][0], crs), middle)]] if parts else [] for parts in outlines
            ]
            return _mercator(places, centres, rings, middle)
    return View(points, sites, outlines, False, ("x", "y"))


def _lon_lat(xy: Floats, crs: Any) -> Floats:
    """On WGS84. Where there is no way there, they are infinite."""
    if (source := getattr(crs, "srs", crs)) == WGS84:
        return xy
    from pyproj.exceptions import ProjError

    from minimaxloc._inputs.degrees.projection import converted

    try:
        return converted(xy, source, WGS84)
    except ProjError:
        return np.full(xy.shape, np.inf)


def _middle(lon: Floats) -> float:
    """The longitude opposite the widest gap."""
    around = np.sort(lon % 360)
    gaps = np.diff(around, append=around[0] + 360)
    return float((around[gaps.argmax()] + gaps.max() / 2) % 360 - 180)


def _near(xy: Floats, middle: float) -> Floats:
    """With longitudes within 180 degrees of the middle."""
    xy = xy[np.isfinite(xy).all(axis=1)]
    return np.column_stack([ellipsoid.near(xy[:, 0], middle), xy[:, 1]])


def _mercator(points: Floats, sites: Floats, outlines: list[Outline], middle: float) -> View:
    def project(xy: Floats) -> Floats:
        north = np.arcsinh(np.tan(np.radians(xy[:, 1].clip(-LAST_LATITUDE, LAST_LATITUDE))))
        return np.column_stack(
            [METRES_PER_RADIAN * np.radians(xy[:, 0]), METRES_PER_RADIAN * north]
        )

    projected = [[list(map(project, rings)) for rings in parts] for parts in outlines]
    return View(project(_near(points, middle)), project(_near(sites, middle)), projected, True)


def _polar(points: Floats, sites: Floats, radii: Floats) -> View:
    """With true distances and directions from the nearer pole."""
    pole = np.array([np.copysign(90, points[:, 0].mean()), 0])
    rings = GLOBE.steps(pole, GLOBE.circles(sites, np.nan_to_num(radii), POLAR_CORNERS))
    outlines = [[] if np.isnan(r) else [[ring]] for ring, r in zip(rings, radii, strict=True)]
    label = f"kilometres from the {'North' if pole[0] > 0 else 'South'} Pole"
    return View(
        GLOBE.steps(pole, points), GLOBE.steps(pole, sites), outlines, False, (label, label)
    )
