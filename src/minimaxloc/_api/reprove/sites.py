"""The sites that are worth trying, and which rows each serves, in plain NumPy."""

import math
from collections.abc import Iterator

import numpy as np

from minimaxloc._api.recheck import expanded
from minimaxloc._api.recheck_cover import BLOCK_NUMBERS, EPSILON, METRICS
from minimaxloc._api.recheck_globe import GEODESIC_ERROR, measure
from minimaxloc._api.recheck_network import MOST_ROUNDINGS, legs_of
from minimaxloc._api.reprove.model import Claim, Undecided, check_time
from minimaxloc._model import Array, Flags, Floats, Indices
from minimaxloc._model.extras import require
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.network import Network

MOST_CELLS = 1e9  # Rows times sites, at a byte each.
WIDEST_CIRCLE = 4900  # Kilometres. Such circles are convex, and two of them meet in one lens.
HALVINGS = 56
FREE_MARGIN = 2e-10  # Of the travel. It leaves room for the error of a site where two circles meet.
STRAY_MARGIN, COARSEST = 1e-7, 1e-3  # Likewise, the most for a few rows' rounding, or for all.
PATH_ROUNDING = 1e-14  # By so much of itself a path may pass a standard.


class Reach:
    def __init__(self, problem: Problem, deadline: float) -> None:
        self.problem, self.deadline, demand = problem, deadline, problem.demand
        self._is_free, self._name = problem.candidates is None, problem.space.name
        self._weights, self._setup, self._radii = (
            np.broadcast_to(np.asarray(default if given is None else given, np.float64), demand.m)
            for given, default in zip(demand[1:4], (1, 0, 0), strict=True)
        )
        self._rounding = EPSILON * (MOST_ROUNDINGS if self._name == "network" else demand.n + 8)
        self._rounding = 2 * EPSILON if self._name == "matrix" else self._rounding
        error = {"globe": 4 * GEODESIC_ERROR, "cosine": 2 * self._rounding}.get(self._name, 0)
        self._errors = np.broadcast_to(float(error), demand.m)  # Of each row's lengths.
        if self._is_free and self._name == "plane":
            self._errors = 4 * EPSILON * np.abs(demand.points).max(axis=1).astype(np.float64)

    def of(self, problem: Problem) -> "Reach":
        return self if problem is self.problem else Reach(problem, self.deadline)

    def margin(self, level: float) -> float:
        """How far under a level a cost must be, for no rounding to have put it there."""
        if not math.isfinite(level):
            return 0.0
        travel = self._travel(level, 100)
        share = FREE_MARGIN if self._is_free else 2 * self._rounding
        errors = (self._errors * self._weights)[(self._weights > 0) & (self._setup <= level)]
        errors = errors * (16 if self._is_free else 1) if len(errors) else np.zeros(1)
        # One heavy or distant point must not widen the margin for all.
        usual = float(np.quantile(errors, 0.5, method="lower"))
        floor = min(float(errors.max()), max(4 * usual, STRAY_MARGIN * travel))
        if floor > COARSEST * travel > 0:
            raise Undecided("float64 is too coarse at these coordinates")
        return max(share * travel + floor + 16 * EPSILON * abs(level), math.ulp(0) * 16)

    def allowed_gap(self, value: float, tol: float) -> float:
        if not math.isfinite(value):
            return 0.0
        return 1.001 * tol * self._travel(value, 1) + 4 * self.margin(value)

    def highest(self, claim: Claim) -> float:
        """The most that a pair which counts as within the level may cost."""
        if claim.margin:
            return claim.level + claim.margin * 3 / 4 * self._is_free
        if self._is_free:
            return claim.level + self.margin(claim.level) / 100
        return claim.level + PATH_ROUNDING * abs(claim.level) * (self._name == "network")

    def table(self, rows: Indices, claim: Claim) -> tuple[Flags, Array]:
        """Which sites serve these rows, with the existing ones last; and the new ones."""
        candidates, level = self.problem.candidates, self.highest(claim)
        if candidates is not None:
            sites = candidates.places
        else:
            sites = self._corners(rows, claim.level + (level - claim.level) / 2, claim.p)
        every = self._with_existing(sites)
        if len(rows) * len(every) > MOST_CELLS:
            raise Undecided("its model is too large")
        serves = np.empty((len(rows), len(every)), np.bool_)
        for part, columns, costs in self._blocks(rows, every, level):
            serves[part, columns] = costs <= level
        return serves, sites

    def costs(self, sites: Array) -> Floats:
        """Of every row, at the nearest that is left when some are busy."""
        rows, need = np.arange(self.problem.demand.m), self.problem.rules.backup + 1
        least = np.full((len(rows), need), math.inf)
        for part, _, costs in self._blocks(rows, self._with_existing(sites), math.inf):
            least[part] = np.sort(np.column_stack([least[part], costs]), axis=1)[:, :need]
        if need == 1:  # Even if these few rows have needed no site.
            least[self._weights == 0, 0] = self._setup[self._weights == 0]
        return least[:, -1]

    def _travel(self, level: float, times: float) -> float:
        """The longest, but one far lower set-up lifts it no more than so many times."""
        usual = max(abs(level), level - float(np.median(self._setup)))
        return max(min(level - float(self._setup.min()), times * usual), 0)

    def _with_existing(self, sites: Array) -> Array:
        existing = self.problem.existing
        return sites if existing is None else np.concatenate([sites, existing.places])

    def _blocks(
        self, rows: Indices, sites: Array, level: float
    ) -> Iterator[tuple[slice, slice, Floats]]:
        """The costs of some of the rows at some of the sites. Those over the level may be wrong."""
        for part, columns, lengths in self._lengths(rows, sites, level):
            check_time(self.deadline)
            own = rows[part, None]
            if self._is_free:  # A site has been rounded.
                lengths = (lengths - self._errors[own]).clip(0)
            with np.errstate(over="ignore"):
                travel = np.where(self._weights[own] > 0, lengths + self._radii[own], 0)
                costs = self._weights[own] * travel + self._setup[own]
            yield part, columns, costs

    def _lengths(
        self, rows: Indices, sites: Array, level: float
    ) -> Iterator[tuple[slice, slice, Floats]]:
        space, demand = self.problem.space, self.problem.demand
        if len(rows) == 0 or len(sites) == 0:
            return
        if not isinstance(space, Network):
            for part in _slices(len(rows), sites.size):
                points = expanded(demand.take(rows[part]))[0]
                yield part, slice(None), METRICS[self._name].lengths(points, sites)
            return
        dijkstra = require("scipy.sparse.csgraph", "verify").dijkstra
        nodes, legs = demand.points[rows, 0].astype(np.intp), legs_of(space)
        limit = max(
            float(self._reach(rows, level).max(initial=0, where=self._weights[rows] > 0)), 0
        )
        is_backwards = len(nodes) < len(sites)
        sources, targets = (nodes, sites) if is_backwards else (sites, nodes)
        legs = [leg.T.tocsr() for leg in legs] if is_backwards else legs
        for part in _slices(len(sources), max(legs[0].shape[0], len(targets))):
            found = (dijkstra(leg, indices=sources[part], limit=limit * 1.001) for leg in legs)
            lengths = np.sum([own[:, targets] for own in found], axis=0)
            yield (part, slice(None), lengths) if is_backwards else (slice(None), part, lengths.T)

    def _reach(self, rows: Indices, level: float) -> Floats:
        with np.errstate(all="ignore"):
            travel = (
                level
                - self._setup[rows]
                + 2 * EPSILON * np.abs(self._setup[rows]) * (not self._is_free)
            )
            return np.where(
                self._weights[rows] > 0, travel / self._weights[rows] - self._radii[rows], math.inf
            )

    def _corners(self, rows: Indices, level: float, p: int) -> Floats:
        """Discs that share a place share the middle of one, or a place where two circles meet."""
        points, reach = expanded(self.problem.demand.take(rows))[0], self._reach(rows, level)
        is_bounded = (reach >= 0) & (reach < math.inf)
        n, centres, reach = points.shape[1], points[is_bounded], reach[is_bounded]
        if p == 0 or len(centres) <= 1:
            return (centres if len(centres) else points[:1])[:p]
        if n == 1:
            return np.concatenate([centres, centres + reach[:, None]])
        if n > 2:
            raise Undecided("sites anywhere can be listed in two dimensions at most")
        if self._name == "globe" and reach.max() > WIDEST_CIRCLE:
            raise Undecided(f"a point can be served from over {WIDEST_CIRCLE:,} km")
        found, order = [centres], reach.argsort(kind="stable")
        centres, reach = centres[order], reach[order]
        for part in _slices(len(centres), 64 * len(centres)):
            check_time(self.deadline)
            lengths, angles = self._polar(centres[part, None], centres)
            own = reach[part, None]
            i, j = np.nonzero((reach - own <= lengths) & (lengths <= reach + own) & (reach >= own))
            toward, i = np.tile(angles[i, j], 2), np.tile(i + part.start, 2)
            side, j = np.repeat([1, -1], len(j)), np.tile(j, 2)
            inside, step = np.zeros(len(i)), math.pi
            for _ in range(HALVINGS):  # Along the smaller circle, the other's centre recedes.
                step /= 2
                places = self._along(centres[i], toward + side * (inside + step), reach[i])
                inside += step * (self._polar(places, centres[j])[0] <= reach[j])
            found.append(self._along(centres[i], toward + side * inside, reach[i]))
            if sum(map(len, found)) * len(rows) > MOST_CELLS:
                raise Undecided("its model is too large")
        return np.concatenate(found)

    def _polar(self, origins: Floats, targets: Floats) -> tuple[Floats, Floats]:
        if self._name == "globe":
            return measure(origins, targets)
        x, y = np.moveaxis(targets - origins, -1, 0)
        return np.hypot(x, y), np.arctan2(y, x)

    def _along(self, origins: Floats, angles: Floats, lengths: Floats) -> Floats:
        if self._name != "globe" or len(origins) == 0:
            steps: Floats = lengths[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
            return origins + steps
        geod = require("pyproj", "verifying on the globe").Geod(ellps="WGS84")
        lon, lat, _ = geod.fwd(origins[:, 1], origins[:, 0], np.degrees(angles), 1000 * lengths)
        return np.column_stack([lat, lon])


def _slices(count: int, size: int) -> Iterator[slice]:
    step = max(BLOCK_NUMBERS // size, 1)
    return (slice(first, first + step) for first in range(0, count, step))
