"""A bound where an LP is too large, from prices on rows. `_prices.pyx` says why it holds."""

import math
from typing import NamedTuple

import numpy as np

from minimaxloc._cover.feasibility import DUAL_MARGIN, Infeasible, least_sum
from minimaxloc._cover.objectives import Objective
from minimaxloc._cover.pool import Pool
from minimaxloc._domains import families
from minimaxloc._kernels.cover import _clients, _family, _prices
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

MAX_BOX_DIMENSIONS = 3  # Beyond these, a search of all places meets too many boxes.


class _Groups(NamedTuple):
    """A site that serves any point of a group is within the reach of the group's own row."""

    rows: Indices
    reach: Floats
    counts: Floats
    members: Indices  # Of all groups.


class Prices:
    def __init__(self, pool: Pool, weighed: tuple[Array, int] | None = None) -> None:
        """`weighed` replaces the outliers: a count for each row, and the most that is unserved."""
        self._pool, self._parameters, self._work = pool, pool.parameters, pool.monitor.work
        self._chart = chart = pool.domain.chart
        self._has_boxes = chart.fits_tree and chart.arrays.points.shape[1] <= MAX_BOX_DIMENSIONS
        self._rows_per_site = self._parameters.first_price_rows
        self._prices = np.zeros(pool.m)
        self._unit = 1.0 if weighed is None else float(weighed[0].mean())
        self._counts = None if weighed is None else weighed[0] / self._unit
        self._outliers = pool.outliers if weighed is None else weighed[1] / self._unit * (1 + 1e-12)

    def proof(self, level: float, p: int, is_thorough: bool = False) -> Infeasible | None:
        """How many sites the level needs. None if the lists do not fit in memory."""
        pool, parameters, chart = self._pool, self._parameters, self._chart
        size, outliers = self._rows_per_site * max(p, parameters.least_price_sites), self._outliers
        if not self._has_boxes and chart.count == math.inf:
            return None
        if not chart.has_local_searches:
            work = parameters.dense_work * self._rows_per_site / parameters.first_price_rows
            size = min(size, max(int(work / (chart.count * chart.pair_work)), 2 * p))
        is_grouped = self._has_boxes and (2 * outliers > size or self._counts is not None)
        count = 4 * size if is_grouped else size + int(4 * outliers)
        groups = self._groups(count, level, is_grouped)
        if groups.counts.sum() <= outliers:
            return Infeasible(groups.members, 0)
        columns = families.EMPTY
        is_listed = not is_grouped and not (
            self._has_boxes and chart.count > parameters.max_listed_sites * p
        )
        if is_listed:
            places, most = pool.domain.places(None), parameters.max_sparse_entries
            if (by_row := chart.serving(groups.rows, chart.places(None), level, most)) is None:
                return None
            columns = _family.transposed(by_row, np.arange(len(groups.rows)), len(places))
        prices = self._prices[groups.rows]
        prices[prices == 0] = 0.2 * prices.mean() + 1e-3
        least, unserved, cap = 0, 0, math.inf
        for turn, sharpness in enumerate(parameters.sharpness):
            if turn:
                if outliers and cap == math.inf:
                    cap = _cap(prices, groups.counts, 2 * outliers)
                steps = parameters.price_steps
                self._work.charge(
                    steps * (len(columns[1]) + 8 * len(columns[0]) + 20 * len(prices))
                )
                cap = _prices.improve(
                    columns, prices, groups.counts, outliers, cap, sharpness, steps, self._work.poll
                )
            most_collected, loads = _prices.most_collected(columns, prices)
            proven = prices / np.maximum(most_collected, prices if turn or is_listed else 1)
            if not is_listed:
                useful = np.flatnonzero(loads > parameters.useful_load * loads.max(initial=0))
                proven, more = self._anywhere(groups, proven, floor=min(turn, 1))
                columns = families.joined([_family.selected(columns, useful, len(prices)), more])
            prices = proven if turn == 0 or not is_listed else prices
            total = least_sum(proven / groups.counts, groups.counts, outliers)
            least = max(least, math.ceil(total * (1 - DUAL_MARGIN)))
            if self._counts is not None:
                unserved = max(unserved, int(_least_unpaid(proven, groups.counts, p) * self._unit))
            hope = 1 + parameters.price_hope / sharpness if turn else math.inf
            if least > p or (least * hope < p and not is_thorough):
                break
        self._prices[groups.rows] = prices
        return Infeasible(groups.members, least, unserved)

    def _groups(self, count: int, level: float, is_grouped: bool) -> _Groups:
        """So many rows that lie far apart; with `is_grouped`, each stands for those nearest it."""
        pool, arrays = self._pool, self._chart.arrays
        rows = pool.neighbourly(pool.spread(count))
        members = pool.unserved_by_existing(pool.all_rows if is_grouped else rows, level)
        reach = _clients.reaches(arrays, members, level).clip(0) + pool.domain.length_error
        own = np.ones(len(members)) if self._counts is None else self._counts[members]
        members, reach, own = (
            part[(reach < math.inf) & (own > 0)] for part in (members, reach, own)
        )
        if not is_grouped:
            return _Groups(members, reach, own, members)
        lengths, owners = self._chart.distances(members, arrays.points[rows])
        widest, counts = np.zeros((2, len(rows)))
        np.maximum.at(widest, owners, reach + lengths)
        np.add.at(counts, owners, own)
        return _Groups(rows[counts > 0], widest[counts > 0], counts[counts > 0], members)

    def _anywhere(self, groups: _Groups, prices: Floats, floor: float) -> tuple[Floats, Family]:
        """Prices of which no site anywhere collects over 1, and the columns that lowered them."""
        arrays = self._chart.arrays
        points = arrays.points[groups.rows].astype(np.float64)
        unit = math.ldexp(1, -max(math.frexp(np.ptp(points, axis=0).max())[1], -900))
        with np.errstate(over="ignore"):
            points, reach = points * unit, np.minimum(groups.reach * unit, 8)
        if not np.isfinite(points).all():  # They are as good as in one place.
            points[:] = 0
        budget = int(self._parameters.box_work * len(prices) + 1e8)
        most, columns, work = _prices.most_anywhere(
            points,
            reach,
            prices,
            arrays.metric,
            floor,
            self._parameters.box_side[points.shape[1] - 1],
            budget,
            self._work.poll,
        )
        self._work.spent += 2 * work
        return prices / most, columns


class PriceBound(Prices):
    """Seeks the highest threshold that its rows refute, and then begins again with more rows."""

    def __init__(self, objective: Objective) -> None:
        super().__init__(objective.pool)
        self._objective = objective
        # Thresholds that these rows were tried at, each with the sites allowed over those needed.
        self._trials: list[tuple[float, float]] = []
        self._is_spent = not self._has_boxes and self._chart.count == math.inf

    def is_spent(self) -> bool:
        return self._is_spent

    def run_level(self) -> None:
        objective = self._objective
        if (threshold := self._next_threshold()) is None:
            self._rows_per_site, self._trials = 2 * self._rows_per_site, []
            self._is_spent = self._rows_per_site > self._parameters.last_price_rows
            return
        level, p = objective.limits(threshold)
        proof = self.proof(level, p, objective.has_fixed_level)
        if proof is None:
            self._is_spent = True
            return
        self._trials.append((threshold, (p + 0.5) / (proof.min_sites + 0.25)))
        if proof.min_sites > p:
            objective.refute(threshold, proof)
        else:
            objective.record(proof)

    def _next_threshold(self) -> float | None:
        """In the plane, the square root of a trial's ratio is about in proportion to its level."""
        objective = self._objective
        if objective.has_fixed_level:
            return None if self._trials else objective.proof_threshold()
        low, high = objective.bound.value, objective.value()
        high = min([high, *(threshold for threshold, ratio in self._trials if ratio >= 1)])
        share = self._parameters.price_resolution / self._rows_per_site
        if objective.midpoint(low, high, share) is None:
            return None
        scale = max(objective.scale(), objective.value() - low)
        margin, guess = share * scale / 2, low + (high - low) / 5
        if self._trials:
            threshold, ratio = self._trials[-1]
            slope = 1 / max(scale - (objective.value() - threshold) / 2, scale / 2)
            if len(self._trials) > 1 and self._trials[-2][0] != threshold:
                before, old = self._trials[-2]
                slope = max((ratio**0.5 - old**0.5) / (threshold - before), slope / 8)
            guess = threshold + (1 - ratio**0.5) / slope - margin / 2
        guess = min(max(guess, low + margin), (low + 3 * high) / 4, high - margin)
        return guess if low < guess < high else None


def _cap(prices: Floats, counts: Floats, points: float) -> float:
    """The price of a point that about so many points exceed."""
    order = (-prices / counts).argsort()
    row = order[min(int(counts[order].cumsum().searchsorted(points)), len(order) - 1)]
    return float(prices[row] / counts[row])


def _least_unpaid(prices: Floats, counts: Floats, p: int) -> float:
    """The count that is left when p sites, which collect 1 each, serve the cheapest points."""
    order = (prices / counts).argsort()
    unpaid = prices[order].cumsum() - p * (1 + DUAL_MARGIN)
    shares = unpaid.clip(0, prices[order]) / np.maximum(prices[order], 1e-300)
    return float((shares * counts[order]).sum()) * (1 - DUAL_MARGIN)
