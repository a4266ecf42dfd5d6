"""Circles as GeoJSON polygons. Each lies just outside its circle, so that it holds all of it.

On the globe an edge is straight in longitude and latitude, as RFC 7946 has it.
"""

import math

import numpy as np

from minimaxloc._model import Flags, Floats, Indices, ellipsoid
from minimaxloc._model.features import Geometry

EDGES = 128
# Of the radius: twice what a regular polygon needs. The rest is for the bend of the graticule.
MARGIN = 2 * (1 / math.cos(math.pi / EDGES) - 1)
LEAST_MARGIN = 1e-5  # Kilometres. It gives a single point a polygon too.
# An edge is halved while its middle strays by this share of the margin, or it spans more degrees.
MOST_STRAY, MOST_SPAN = 0.6, 2.0
MOST_HALVINGS = 48
# From here on a geodesic may not be the shortest way. What is left out is under 70 km across.
WHOLE_GLOBE = math.pi * ellipsoid.POLAR_RADIUS * (1 - 4 * MARGIN)
WORLD = np.array([[-180.0, -90], [180, -90], [180, 90], [-180, 90]])

Rings = list[Floats]  # Of one polygon, the outer first.


def on_globe(centres: Floats, radii: Floats) -> list[Geometry]:
    """Rings run anticlockwise, and are cut at the date line."""
    lat, lon = ellipsoid.wrapped(centres).T
    margins = np.maximum(radii * MARGIN, LEAST_MARGIN)
    outer = np.minimum(radii, WHOLE_GLOBE) + margins
    poles = ellipsoid.distances(_on_meridian(lat)[:, None], _on_meridian(np.array([90.0, -90])))
    for _ in poles.T:  # A ring through a pole would have no longitude there.
        outer += margins * (np.abs(poles - outer[:, None]) < margins[:, None] / 2).any(axis=1)
    holds, drawn = poles < outer[:, None], np.flatnonzero(radii < WHOLE_GLOBE)
    halves = _eastern_halves(lat[drawn], outer[drawn], margins[drawn], holds[drawn])
    shapes = {
        i: _assembled(half, lon[i], *holds[i])
        for i, half in zip(drawn.tolist(), halves, strict=False)
    }
    return [shapes.get(i) or as_geometry([WORLD]) for i in range(len(radii))]


def _on_meridian(lat: Floats) -> Floats:
    return np.column_stack([lat, np.zeros(len(lat))])


def _eastern_halves(lat: Floats, radii: Floats, margins: Floats, holds: Flags) -> list[Floats]:
    """For centres at longitude 0: rows of (lon, lat), from azimuth 0 to 180."""
    centres, size = _on_meridian(lat), EDGES // 2 + 1

    def corners(owners: Indices, azimuths: Floats) -> Floats:
        steps = radii[owners, None] * np.column_stack([np.sin(azimuths), np.cos(azimuths)])
        places = ellipsoid.moved(centres[owners], steps)
        places[:, 1] = np.abs(places[:, 1])
        return places

    owners = np.repeat(np.arange(len(lat)), size)
    azimuths = np.tile(np.linspace(0, math.pi, size), len(lat))
    places = corners(owners, azimuths)
    places[::size, 1], places[size - 1 :: size, 1] = 180.0 * holds.T
    edges = np.flatnonzero(owners[1:] == owners[:-1])  # Those in doubt, by their first corners.
    for _ in range(MOST_HALVINGS):
        own, first, second = owners[edges], places[edges], places[edges + 1]
        strays = np.abs(ellipsoid.distances(centres[own], (first + second) / 2) - radii[own])
        edges = edges[
            (strays > MOST_STRAY * margins[own]) | (abs(first - second)[:, 1] > MOST_SPAN)
        ]
        if len(edges) == 0:
            break
        own, between = owners[edges], (azimuths[edges] + azimuths[edges + 1]) / 2
        places = np.insert(places, edges + 1, corners(own, between), axis=0)
        owners, azimuths = (
            np.insert(owners, edges + 1, own),
            np.insert(azimuths, edges + 1, between),
        )
        edges = ((edges + np.arange(len(edges)))[:, None] + [0, 1]).ravel()
    return np.split(places[:, ::-1], np.flatnonzero(np.diff(owners)) + 1)


def _assembled(east: Floats, lon: float, holds_north: bool, holds_south: bool) -> Geometry:
    if holds_north != holds_south:
        return _cap(east[::-1] if holds_north else east, lon, 90.0 if holds_north else -90.0)
    if holds_north:  # All but an oval around the antipode.
        east, lon = east * [-1, 1] + [180, 0], lon - math.copysign(180, lon)
    ring = np.concatenate([east[::-1], east[1:-1] * [-1, 1]]) + np.array([lon, 0])
    if np.abs(ring[:, 0]).max() <= 180:
        return as_geometry([WORLD, ring[::-1]] if holds_north else [ring])
    # The oval's part in the far east, and its part in the far west.
    before, after = (
        _side(ring + np.array([shift, 0]), side)
        for shift, side in ((360 * (lon < 0), 180), (-360 * (lon >= 0), -180))
    )
    if holds_north:
        return as_geometry([np.concatenate([WORLD[:2], before[::-1], WORLD[2:], after[::-1]])])
    return as_geometry(*([part] for part in (before, after) if len(part)))


def _side(ring: Floats, line: float) -> Floats:
    """The part of an oval that lies toward longitude 0, from the line and back to it."""
    is_inside = ring[:, 0] * np.sign(line) < 180
    if not is_inside.any():
        return ring[:0]
    first = int(np.argmax(is_inside & ~np.roll(is_inside, 1)))
    ring, size = np.roll(ring, -first, axis=0), int(is_inside.sum())

    def crossing(inside: Floats, outside: Floats) -> list[float]:
        share = (line - inside[0]) / (outside[0] - inside[0])
        return [line, inside[1] + share * (outside[1] - inside[1])]

    ends = crossing(ring[0], ring[-1]), crossing(ring[size - 1], ring[size % len(ring)])
    return np.vstack([ends[0], ring[:size], ends[1]])


def _cap(east: Floats, lon: float, pole: float) -> Geometry:
    """Around one pole, the edge crosses each meridian once. `east` runs from 0 to 180."""
    turn = np.concatenate([east[:0:-1] * [-1, 1], east[:-1]]) + np.array([lon, 0])
    turns = np.concatenate([turn + np.array([shift, 0]) for shift in (-360, 0, 360)])
    lat = float(np.interp(180, *turns.T))
    edge = turns[np.abs(turns[:, 0]) < 180]
    ring = np.vstack([[-180, lat], edge, [180, lat], [180, pole], [-180, pole]])
    return as_geometry([ring if pole > 0 else ring[::-1]])


def as_geometry(*polygons: Rings) -> Geometry:
    """It closes the rings."""
    closed = [[[*ring.tolist(), ring[0].tolist()] for ring in rings] for rings in polygons]
    if len(closed) == 1:
        return {"type": "Polygon", "coordinates": closed[0]}
    return {"type": "MultiPolygon", "coordinates": closed}


def rings_of(outline: Geometry | None) -> list[Rings]:
    if outline is None:
        return []
    parts = [outline["coordinates"]] if outline["type"] == "Polygon" else outline["coordinates"]
    return [[np.array(ring) for ring in rings] for rings in parts]
