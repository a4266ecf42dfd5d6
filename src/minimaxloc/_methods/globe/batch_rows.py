"""The rows of many problems, end to end, and what can be said of them without a geodesic.

Throughout a batch, a vector in the plane around a site is the complex number east + i north.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from minimaxloc._methods.globe.scanner import distance_ceilings
from minimaxloc._model import Demand, Flags, Floats, Indices, ellipsoid
from minimaxloc._model.costs import in_blocks

Vectors = NDArray[np.complex128]

_ECCENTRICITY_SQUARED = ellipsoid.FLATTENING * (2 - ellipsoid.FLATTENING)
_TINY = float(np.finfo(np.float64).eps) ** 2


def as_vectors(pairs: Floats) -> Vectors:
    """(m, 2) as (east, north) to (m,)."""
    return np.ascontiguousarray(pairs).view(np.complex128)[:, 0]


def as_pairs(vectors: Vectors) -> Floats:
    return np.ascontiguousarray(vectors)[..., None].view(np.float64)


class Rows(NamedTuple):
    """Every problem has a row. Weights, set-ups and radii are each (m,) or None."""

    places: Floats  # (m, 2)
    units: Floats  # (m, 3) from `to_sphere`.
    weights: Floats | None
    setup: Floats | None
    radii: Floats | None
    owners: Indices  # The problem of each row, in order.
    cuts: Indices  # Where each problem begins, and where the last ends.

    @classmethod
    def of(cls, demand: Demand, cuts: Indices) -> Self:
        places = np.ascontiguousarray(demand.points, np.float64)
        units = in_blocks(demand.m, lambda rows: ellipsoid.to_sphere(places[rows]))
        weights, setup, radii = (
            None if array is None else np.full(demand.m, np.ravel(array), np.float64)
            for array in demand[1:4]
        )
        return cls(places, units, weights, setup, radii, *_layout(np.diff(cuts)))

    def take(self, rows: Indices) -> "Rows":
        """The given rows, which are in order. Problems that have none of them drop out."""
        weights, setup, radii = (None if array is None else array[rows] for array in self[2:5])
        sizes = np.bincount(self.owners[rows])
        places, units = self.places.take(rows, axis=0), self.units.take(rows, axis=0)
        return Rows(places, units, weights, setup, radii, *_layout(sizes[sizes > 0]))

    def rows_of(self, problems: Flags) -> Indices:
        return np.flatnonzero(problems[self.owners])

    def largest(self, values: Floats) -> Floats:
        """Over each problem's rows."""
        return np.maximum.reduceat(values, self.cuts[:-1])

    def costs(self, distances: Floats) -> Floats:
        """Rounded as by `weigh`. One that overflows is infinite."""
        travel = distances if self.radii is None else distances + self.radii
        travel = travel if self.weights is None else self.weights * travel
        return travel if self.setup is None else travel + self.setup

    def standing(self) -> Floats:
        """The cost of each row with the site on it."""
        return self.costs(np.zeros(len(self.places)))

    def middles(self) -> Floats:
        """For each problem, the middle of the places that have weight."""
        units = self.units if self.weights is None else self.units * (self.weights > 0)[:, None]
        return ellipsoid.from_sphere(np.add.reduceat(units, self.cuts[:-1]))

    def ceilings(self, sites: Floats) -> Floats:
        """Upper bounds on the costs at each problem's site, as in `Scanner`."""
        centers = ellipsoid.to_sphere(sites)

        def farthest(rows: slice) -> Floats:
            return distance_ceilings(self.units[rows], centers.take(self.owners[rows], axis=0))

        return self.costs(in_blocks(len(self.units), farthest))

    def rough_planes(self, sites: Floats) -> Vectors:
        """The rows around their sites: on the sphere, but with the ellipsoid's scale at the site.

        Distances are within 0.34%, and the nearer the better. No proof rests on them.
        """
        x, y, sine = ellipsoid.to_sphere(sites).T
        cosine, lon = np.hypot(x, y), np.radians(sites[:, 1])
        northward = np.sqrt(1 - _ECCENTRICITY_SQUARED * cosine**2)
        frames = np.array([np.cos(lon), np.sin(lon), cosine, sine, northward])

        def project(rows: slice) -> Floats:
            cos_lon, sin_lon, cosine, sine, northward = frames.take(self.owners[rows], axis=1)
            x, y, z = self.units[rows].T
            east, outward = y * cos_lon - x * sin_lon, x * cos_lon + y * sin_lon
            north, up = z * cosine - outward * sine, outward * cosine + z * sine
            aside = np.sqrt(east * east + north * north) + _TINY
            scale = ellipsoid.EQUATORIAL_RADIUS * np.arctan2(aside, up) / aside
            return np.column_stack([scale * east, scale * northward * north])

        return as_vectors(in_blocks(len(self.units), project))

    def polar(self, sites: Floats, rows: Indices) -> tuple[Floats, Vectors]:
        """The true distances and headings from their sites to the given rows, at least one."""

        def measure(block: slice) -> Floats:
            origins = sites.take(self.owners[rows[block]], axis=0)
            return np.column_stack(ellipsoid.polar(origins, self.places.take(rows[block], axis=0)))

        measured = in_blocks(len(rows), measure)
        return measured[:, 0], as_vectors(measured[:, 1:])


def _layout(sizes: Indices) -> tuple[Indices, Indices]:
    """The owners and the cuts of problems of these sizes."""
    cuts = np.zeros(len(sizes) + 1, np.intp)
    sizes.cumsum(out=cuts[1:])
    return np.repeat(np.arange(len(sizes)), sizes), cuts
