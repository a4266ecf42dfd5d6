"""What a search makes small: the cost of p sites, or the number of sites within a cost.

Either is called its mark. A goal holds the best plan and the best bound, both always true.
"""

import math
import sys
from typing import NamedTuple, Protocol

import numpy as np

from minimaxloc._cover.feasibility import Refuted
from minimaxloc._cover.pool import Plan, Pool
from minimaxloc._domains.sites import SETUP, WEIGHT
from minimaxloc._model import Array, Indices, InputError

COST_ROUNDING = 4 * sys.float_info.epsilon  # As a share of the cost.
MOST_CONFIRMATIONS = 8  # Passes over all rows for one offer.


class Unservable(InputError):
    """No answer exists. `describe` words it with other names for the rows, sites and arguments."""

    __module__ = "minimaxloc"

    def __init__(self, template: str, row: int = 0) -> None:
        self.template, self.row = template, row
        super().__init__(self.describe(f"row {row}", "p", "max_cost", "outliers"))

    def describe(self, point: str, p: str, max_cost: str, outliers: str) -> str:
        return self.template.format(point=point, p=p, max_cost=max_cost, outliers=outliers)

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)


class Bound(NamedTuple):
    mark: float
    rows: Indices


class Goal(Protocol):
    pool: Pool
    best: Plan  # On all rows.
    bound: Bound

    def mark(self) -> float:
        """Of the best plan."""

    def is_met(self) -> bool:
        """Whether the bound proves the best plan."""

    def next_best(self) -> float:
        """The mark whose refutation would meet the goal."""

    def between(self, low: float, high: float, share: float) -> float | None:
        """A mark from `low` up to `high`, unless they are within that share of each other."""

    def terms(self, mark: float) -> tuple[float, int]:
        """The level and the number of sites."""

    def offer(self, sites: Array) -> Plan:
        """Polish sites, keep them if they are the best, and return them priced on the pool."""

    def refute(self, mark: float, refuted: Refuted) -> None: ...

    def note(self, needed: Refuted) -> None:
        """Take in a proof that some sites are needed, though no more than were asked about."""
        return


class LeastCost(Goal):
    def __init__(self, pool: Pool, p: int, tol: float, start: Plan) -> None:
        self.pool, self._p, self._tol = pool, p, tol
        self._highest_setup = float(pool.kind.arrays[1][:, SETUP].max())
        self._allowed: tuple[Plan | None, float] = None, 0.0
        self.best = start
        rows = pool.rows
        floors = np.minimum(pool.floors, self.best.costs[rows]) if p else self.best.costs[rows]
        hardest = (-floors).argsort(kind="stable")[: pool.outliers + 1]
        self.bound = Bound(float(floors[hardest[-1]]), rows[hardest])
        if self.bound.mark == math.inf:
            can_gain = pool.floors[hardest].min() < math.inf
            raise _no_route(
                int(rows[hardest[pool.floors[hardest].argmin()]]), p if can_gain else None
            )

    def mark(self) -> float:
        return self.best.value

    def is_met(self) -> bool:
        gap = self.best.value - self.bound.mark
        return gap <= self._allowed_gap() or (self.pool.kind.count is None and gap <= math.ulp(0))

    def next_best(self) -> float:
        value = self.best.value
        return min(value - self._allowed_gap() / 2, math.nextafter(value, -math.inf))

    def between(self, low: float, high: float, share: float) -> float | None:
        middle = low / 2 + high / 2
        is_wide = high - low > max(share * self._scale(), 2 * self._allowed_gap())
        return middle if is_wide and low < middle < high else None

    def terms(self, mark: float) -> tuple[float, int]:
        return mark, self._p

    def offer(self, sites: Array) -> Plan:
        pool = self.pool
        plan = pool.polish(pool.spread(pool.price(sites), self._p))
        for _ in range(MOST_CONFIRMATIONS):
            if plan.value >= self.best.value:
                break
            whole = pool.confirm(plan)
            if whole.value < self.best.value:
                self.best = whole
            if whole.value == plan.value:
                break
            plan = pool.polish(pool.price(plan.sites))
        return plan

    def refute(self, mark: float, refuted: Refuted) -> None:
        bound = self.pool.kind.bound_above(refuted.rows, mark)
        if bound == math.inf:
            row = refuted.rows[self.best.costs[refuted.rows].argmax()]
            raise _no_route(int(row), self._p if refuted.least < math.inf else None)
        self.bound = Bound(bound, refuted.rows)

    def _scale(self) -> float:
        """What `tol` is a share of. A large set-up does not make it larger than any travel."""
        value = self.best.value
        if value == math.inf:
            return 0.0
        travel = value - float(self.pool.kind.arrays[1][_worst(self.best), SETUP])
        return min(travel, max(abs(value), value - self._highest_setup))

    def _allowed_gap(self) -> float:
        best = self.best
        if self._allowed[0] is not best:
            self._allowed = best, max(self._tol * self._scale(), 4 * rounding(self.pool, best))
        return self._allowed[1]


class LeastCount(Goal):
    def __init__(self, pool: Pool, max_cost: float, has_existing: bool) -> None:
        self.pool, self._max_cost = pool, max_cost
        # So that the value of p sites that stand anywhere is a standard which p can meet.
        slack = COST_ROUNDING * abs(max_cost) if pool.kind.count is None else 0
        self._level = level = min(max_cost + slack, sys.float_info.max)
        # Even a point of no weight uses some site.
        sites = pool.kind.none if has_existing else pool.homes[:1]
        self.bound = Bound(len(sites), np.arange(len(sites) * (pool.outliers + 1)))
        for _ in range(pool.m + 1):  # Each pass brings new rows into the pool.
            plan = pool.spread(pool.price(sites), pool.m, level)
            is_hurried = pool.clock.must_hurry()
            if plan.value > level and not is_hurried:
                raise self._out_of_reach(plan)
            self.best, sites = pool.confirm(plan), plan.sites
            if is_hurried:
                self.best = pool.completed(self.best, level)
                if self.best.value > level:
                    raise self._out_of_reach(self.best)
            if self.best.value <= level:
                break

    def mark(self) -> float:
        return len(self.best.sites)

    def is_met(self) -> bool:
        return self.bound.mark >= self.mark()

    def next_best(self) -> float:
        return self.mark() - 1

    def between(self, low: float, high: float, share: float) -> float | None:
        return (low + high) // 2 if high - low > max(1, share * high) else None

    def terms(self, mark: float) -> tuple[float, int]:
        return self._level, int(mark)

    def offer(self, sites: Array) -> Plan:
        pool = self.pool
        plan = pool.polish(pool.price(sites))
        for _ in range(MOST_CONFIRMATIONS):
            if self._serves(plan):
                trying = plan
            elif len(plan.sites) + 1 < self.mark():  # A few more sites may mend it.
                trying = pool.spread(plan, int(self.next_best()), self._level)
            else:
                break
            if not (len(trying.sites) < self.mark() and self._serves(trying)):
                break
            whole = pool.confirm(trying)
            if self._serves(whole):
                self.best = whole
                break
            plan = pool.polish(pool.price(plan.sites))
        return plan

    def refute(self, mark: float, refuted: Refuted) -> None:
        self.note(refuted)

    def note(self, needed: Refuted) -> None:
        if needed.least > self.bound.mark:
            self.bound = Bound(needed.least, needed.rows)

    def _serves(self, plan: Plan) -> bool:
        excess = plan.value - self._level
        return excess <= 0 or excess <= rounding(self.pool, plan)

    def _out_of_reach(self, plan: Plan) -> Unservable:
        row, value = int(plan.rows[_worst(plan)]), plan.value
        if value == math.inf:
            return _no_route(row, None)
        return Unservable(
            f"no site can serve {{point}} within {{max_cost}} {self._max_cost:.15g}: it costs at "
            f"least {value!r}; raise {{max_cost}} or {{outliers}}",
            row,
        )


def rounding(pool: Pool, plan: Plan) -> float:
    """How much of a plan's value may be due to float64's placing of its worst site."""
    if pool.kind.count is not None or plan.value == math.inf:
        return 0.0
    worst = _worst(plan)
    travel = plan.value - float(pool.kind.arrays[1][plan.rows[worst], SETUP])
    owner, floor = plan.owners[worst], COST_ROUNDING * max(abs(plan.value), travel)
    if owner < 0:
        weight = float(pool.kind.arrays[1][plan.rows[worst], WEIGHT])
        return floor + weight * pool.kind.length_error
    own = np.flatnonzero((plan.owners == owner) & (plan.costs <= plan.value))
    return floor + pool.kind.rounding(plan.rows[own], plan.sites[owner])


def _worst(plan: Plan) -> int:
    return int((plan.costs == plan.value).argmax())


def _no_route(row: int, p: int | None) -> Unservable:
    if p is None:
        return Unservable("{point} has no route to any site; remove it, or raise {outliers}", row)
    return Unservable(
        f"with {{p}} of {p}, some point such as {{point}} has no route to a site; "
        "raise {p} or {outliers}",
        row,
    )
