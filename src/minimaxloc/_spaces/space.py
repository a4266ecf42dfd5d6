"""The questions that a space answers. The default answers are those of the plane."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxloc._inputs.plane import Reader
from minimaxloc._model import (
    Array,
    Controls,
    Demand,
    Floats,
    Indices,
    Placement,
    Result,
)
from minimaxloc._model.features import Geometry

if TYPE_CHECKING:
    from minimaxloc._domains.rows import Arrays
    from minimaxloc._domains.sites import SiteDomain
    from minimaxloc._domains.work import WorkMeter
    from minimaxloc._inputs.batch.forms import Batch
    from minimaxloc._model.cover import CoverBase
    from minimaxloc._model.ellipsoid import Angle
    from minimaxloc._model.shapes import Shapes

HEADROOM = 16  # The sweep for sites anywhere adds several radii, and each may span all the points.


class Space:
    """A position has its coordinates along the last axis, and arrays of positions broadcast."""

    name: str  # Of its module here.
    reader: Reader  # Of a caller's points and sites.
    module = ""  # What goes before the name of one of its public functions.
    methods: tuple[str, ...] = ("auto",)
    batches_several = False  # Whether the problems of a batch may have several facilities.
    packages: tuple[str, ...] = ()  # The optional ones that it needs.
    coordinates: str  # What messages call them.
    unit = ""  # Of a distance, if the space has its own.
    xy_order = ""  # What they are as x and y, if that is not their own order.
    angles: "tuple[Angle, ...]" = ()  # The coordinates, if they are angles and not lengths.
    scans_blocks = False  # Whether `solve` can leave the rows in Dask.
    checks_in_scan = False  # Whether `solve` finds bad values itself, and the reader does not.
    needs_candidates = False  # Whether it cannot place a site just anywhere.
    has_circles = True  # Whether what a site reaches can be drawn, given two coordinates.
    flattening_rounds = 1  # How often a centre is found among `steps` and `moved` there.

    # How points and sites are written.

    def axes(self, n: int) -> list[str]:
        """What outputs call a site's coordinates."""
        raise NotImplementedError

    def xy(self, positions: Floats) -> Floats:
        """In the order of a picture or a GIS."""
        return positions

    def cover(self, sites: Array, *fields: Any) -> "CoverBase":
        """The result that has these new sites."""
        raise NotImplementedError

    def labels(self, demand: Demand) -> dict[str, Any]:
        """What a cover keeps of the space, under the keys of its `LABELS`."""
        return {}

    def check_places(self, places: Array, name: str) -> None:
        """Refuse finite points or sites that have no distance from others."""

    # How far apart they are.

    def distances(self, origins: Floats, targets: Floats) -> Floats:
        raise NotImplementedError

    def rough_distances(self, origins: Floats, targets: Floats) -> Floats:
        """As exact as a picture needs."""
        return self.distances(origins, targets)

    def longest(self, demand: Demand, sites: Sequence[Array]) -> float:
        """A bound on every finite length that a search among these points and sites works out."""
        raise NotImplementedError

    def site_domain(self, arrays: "Arrays", sites: Array | None, work: "WorkMeter") -> "SiteDomain":
        """What finds nearest sites, the sites within a cost, and the centres of groups of rows.

        `sites` are the candidates. Lengths are the kernels': straight, or entries of a matrix.
        """
        from minimaxloc._domains.sites import Discrete, Euclidean

        return Euclidean(arrays, work) if sites is None else Discrete(arrays, sites, work)

    # The rest needs coordinates.

    def steps(self, origins: Floats, targets: Floats) -> Floats:
        """The vectors along which the shortest paths set out, each as long as its path."""
        return targets - origins

    def moved(self, origins: Floats, steps: Floats) -> Floats:
        """The inverse of `steps`."""
        return origins + steps

    def circles(self, centres: Floats, radii: Floats, corners: int) -> Floats:
        """The corners of a regular polygon on each circle, anticlockwise."""
        turn = np.arange(corners) * (2 * np.pi / corners)
        steps = radii[:, None, None] * np.column_stack([np.cos(turn), np.sin(turn)])
        return self.moved(centres[:, None], steps)

    def middle(self, positions: Floats) -> Floats:
        """Their mean."""
        mean: Floats = positions.mean(axis=0)
        return mean

    def wide_shapes(
        self, vertices: Floats, shapes: "Shapes", sites: Floats
    ) -> Iterable[tuple[Indices, str, bool]]:
        """For each fault of a shape's size: its vertices, its wording, and if it spoils a proof."""
        return ()

    def polygons(self, centres: Floats, radii: Floats) -> list[Geometry]:
        raise NotImplementedError

    def outlines(self, centres: Floats, radii: Floats) -> list[Geometry | None]:
        """A polygon, in the order of `xy`, around each circle whose radius is not NaN."""
        drawn = np.flatnonzero(~np.isnan(radii))
        shapes = dict(zip(drawn.tolist(), self.polygons(centres[drawn], radii[drawn]), strict=True))
        return [shapes.get(index) for index in range(len(radii))]

    def costs(self, demand: Demand, sites: Floats) -> Floats:
        """With every point paying for all the sites."""
        raise NotImplementedError

    def rough_costs(self, demand: Demand, sites: Floats) -> Floats:
        return self.costs(demand, sites)

    def solve(
        self, demand: Any, placement: Placement, controls: Controls, method: str = "auto"
    ) -> Result:
        """For a `Demand`, or with `scans_blocks` a `LazyDemand`. It warns unless it has a proof."""
        raise NotImplementedError

    def solve_batch(self, batch: "Batch", controls: Controls, is_thorough: bool) -> Any:
        """Without warnings. Unless `is_thorough`, what would take long may stay unproven."""
        raise NotImplementedError

    def solve_groups(self, demand: Demand, cuts: Indices, controls: Controls) -> Any:
        """A result for each run of rows, or none if there is no quicker way than one by one."""
        from minimaxloc._inputs.batch.forms import Batch

        is_quick = demand.k == 1 or self.batches_several
        return (
            self.solve_batch(Batch(demand, np.diff(cuts), cuts), controls, False)
            if is_quick
            else ()
        )
