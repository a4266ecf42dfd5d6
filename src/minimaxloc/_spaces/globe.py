"""Geodesics on WGS84. A position is (latitude, longitude) in degrees, and a step (east, north)."""

from collections.abc import Iterable
from typing import Any

from minimaxloc._inputs.convert import as_points
from minimaxloc._inputs.degrees.recognise import lat_lon_of
from minimaxloc._inputs.demand import as_rows
from minimaxloc._inputs.places import check_places
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods.globe.scanner import exact_costs
from minimaxloc._model import (
    OVERFLOW,
    Controls,
    Demand,
    Floats,
    Indices,
    InputError,
    Placement,
    ellipsoid,
)
from minimaxloc._model.costs import in_blocks, weigh
from minimaxloc._model.geo.solution import GeoSolution
from minimaxloc._model.result import warn_unproven
from minimaxloc._spaces.space import Space


class Globe(Space):
    result = GeoSolution
    packages = ("pyproj",)
    coordinates, xy_order, angles = "latitude and longitude", "lon, lat", ellipsoid.ANGLES
    distances, moved = staticmethod(ellipsoid.distances), staticmethod(ellipsoid.moved)
    costs = staticmethod(exact_costs)

    def axes(self, n: int) -> list[str]:
        return ["lat", "lon"]

    def xy(self, positions: Floats) -> Floats:
        return positions[..., ::-1]

    def read(self, points: Any, weights: Any, setup: Any, radii: Any, k: int) -> Demand:
        places = lat_lon_of(points, "points")
        xy = as_rows(as_points(points) if places is None else self.xy(places))
        try:
            if xy.shape[1] != 2:
                raise InputError(f"points has {xy.shape[1]} coordinates; pass two")
            return check_places(xy[:, 1], xy[:, 0], weights, setup, radii, k)
        except InputError as error:
            raise InputError(f"{error} (on a map, plot reads each point as lon, lat)") from None

    def steps(self, origins: Floats, targets: Floats) -> Floats:
        distances, headings = ellipsoid.polar(origins, targets)
        return distances[..., None] * headings

    def middle(self, positions: Floats) -> Floats:
        return ellipsoid.from_sphere(ellipsoid.to_sphere(positions).sum(axis=0))

    def rough_distances(self, origins: Floats, targets: Floats) -> Floats:
        return ellipsoid.rough_distances(ellipsoid.to_sphere(origins), ellipsoid.to_sphere(targets))

    def rough_costs(self, demand: Demand, sites: Floats) -> Floats:
        def block(rows: slice) -> Floats:
            distances = self.rough_distances(sites[:, None], demand.points[rows])
            return weigh(demand.part(rows), lambda j: distances[j])

        return in_blocks(demand.m, block)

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

    def solve_groups(
        self, demand: Demand, cuts: Indices, controls: Controls
    ) -> Iterable[GeoSolution]:
        from minimaxloc._methods.globe.batch import solve_groups

        return solve_groups(demand, cuts, controls) if demand.k == 1 else ()


GLOBE = Globe()
