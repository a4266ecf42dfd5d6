"""Geodesics on WGS84. A position is (latitude, longitude) in degrees, and a step (east, north)."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxloc._inputs.places import GlobeReader
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods.globe.scanner import exact_costs
from minimaxloc._model import (
    OVERFLOW,
    Array,
    Controls,
    Demand,
    Floats,
    Indices,
    InputError,
    Placement,
    ellipsoid,
)
from minimaxloc._model.costs import weigh_blocks
from minimaxloc._model.features import Geometry
from minimaxloc._model.geo.solution import GeoSolution
from minimaxloc._model.result import warn_unproven
from minimaxloc._model.shapes import Shapes
from minimaxloc._spaces.space import HEADROOM, Space

if TYPE_CHECKING:
    from minimaxloc._domains.rows import Arrays
    from minimaxloc._domains.sites import SiteDomain
    from minimaxloc._domains.work import WorkMeter
    from minimaxloc._model.cover import CoverBase

LONG_EDGE = "has an edge across 180 degrees of longitude or more, which was taken the short way"
FAR_VERTEX = "reaches over 10,000 km from a site, so it may cost more between its vertices"


class Globe(Space):
    name, reader, module, packages = "globe", GlobeReader(), "geo.", ("pyproj",)
    coordinates, xy_order, angles = "latitude and longitude", "lon, lat", ellipsoid.ANGLES
    unit = "kilometres"
    flattening_rounds = 4  # Each makes a centre about 100 times better, for a disc of 1,000 km.
    distances, moved = staticmethod(ellipsoid.distances), staticmethod(ellipsoid.moved)
    costs = staticmethod(exact_costs)

    def axes(self, n: int) -> list[str]:
        return ["lat", "lon"]

    def xy(self, positions: Floats) -> Floats:
        return positions[..., ::-1]

    def cover(self, sites: Array, *fields: Any) -> "CoverBase":
        from minimaxloc._model.geo.cover import GeoCover

        return GeoCover._at(sites, *fields)

    def longest(self, demand: Demand, sites: Sequence[Array]) -> float:
        return HEADROOM * math.pi * ellipsoid.EQUATORIAL_RADIUS

    def site_domain(self, arrays: "Arrays", sites: Array | None, work: "WorkMeter") -> "SiteDomain":
        from minimaxloc._domains.globe.continuous import ContinuousGlobe
        from minimaxloc._domains.globe.discrete import DiscreteGlobe

        is_own = sites is arrays.points
        arrays = arrays._replace(points=ellipsoid.wrapped(np.asarray(arrays.points, np.float64)))
        if sites is None:
            return ContinuousGlobe(arrays, work)
        domain = DiscreteGlobe(arrays, np.asarray(sites, np.float64), work)
        domain.has_own_sites = is_own
        return domain

    def wide_shapes(
        self, vertices: Floats, shapes: Shapes, sites: Floats
    ) -> Iterator[tuple[Indices, str, bool]]:
        parts = shapes.parts
        if not shapes.is_projected:
            is_edge = (parts[1:] == parts[:-1]) & (parts[1:] >= 0) & (np.abs(vertices[1:, 0]) < 90)
            is_long = np.abs(np.diff(vertices[:, 1])) >= 180
            yield np.flatnonzero(is_edge & is_long), LONG_EDGE, False
        # Beyond a site's hemisphere a distance is not convex, so its largest need not be a vertex.
        cosines = (ellipsoid.to_sphere(vertices)[:, None] * ellipsoid.to_sphere(sites)).sum(axis=-1)
        yield np.flatnonzero((parts >= 0) & (cosines < 0).any(axis=1)), FAR_VERTEX, True

    def polygons(self, centres: Floats, radii: Floats) -> list[Geometry]:
        from minimaxloc._spaces.outlines import on_globe

        return on_globe(centres, radii)

    def steps(self, origins: Floats, targets: Floats) -> Floats:
        distances, headings = ellipsoid.polar(origins, targets)
        return distances[..., None] * headings

    def middle(self, positions: Floats) -> Floats:
        return ellipsoid.from_sphere(ellipsoid.to_sphere(positions).sum(axis=0))

    def rough_distances(self, origins: Floats, targets: Floats) -> Floats:
        return ellipsoid.rough_distances(ellipsoid.to_sphere(origins), ellipsoid.to_sphere(targets))

    def rough_costs(self, demand: Demand, sites: Floats) -> Floats:
        return weigh_blocks(
            demand, lambda rows, j: self.rough_distances(sites[j], demand.points[rows])
        )

    def solve(
        self, demand: Demand, placement: Placement, controls: Controls, method: str = "auto"
    ) -> GeoSolution:
        from minimaxloc._methods.globe.search import WIDE_REACH, search

        try:
            solution, reach = search(demand, placement, controls)
        except Rejected:
            raise InputError(OVERFLOW) from None
        if solution.status == "stalled" and reach > WIDE_REACH:
            warn_unproven(
                solution,
                f"the data is too wide to prove, with a deciding point {reach:,.0f} km from its "
                "site. These are the best sites that a search of the globe found",
            )
        elif not solution.success:
            warn_unproven(solution)
        return solution

    def solve_batch(self, batch: Any, controls: Controls, is_thorough: bool) -> Any:
        from minimaxloc._methods.globe.batch import solve_batch

        return solve_batch(batch, controls, search_rest=is_thorough)


GLOBE = Globe()
