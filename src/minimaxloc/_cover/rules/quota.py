"""The rules in whole numbers, so that no sum depends on the order of its terms."""

import math
from typing import NamedTuple

import numpy as np

from minimaxloc._model import Array, Floats
from minimaxloc._model.cover import RULE_TOL
from minimaxloc._problem.problem import Limit, Problem

# Of the total demand, and of a limit, if they are not whole already. Sums still fit in an int64.
TOTAL_BITS, LIMIT_BITS = 60, 50
MOST_WHOLE = 2**40  # Beyond this total, `RULE_TOL` is more than one unit.


class Quota(NamedTuple):
    people: Floats  # For the mean.
    counts: Array  # What each row adds to the unserved: its people, or 1 among `outliers`.
    slack: int  # The most that may be unserved.
    need: int  # How many sites must serve a row.
    sizes: Array  # What each row takes of a capacity.
    capacities: Array | None  # Of the candidates, and then of the existing sites.
    amounts: Array | None  # (candidates, limits)
    most: Array

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def binds_sites(self) -> bool:
        """Whether a site can be worth more than another that serves all of its rows."""
        return self.need > 1 or self.capacities is not None or self.amounts is not None


def quota_of(problem: Problem, counts_people: bool = False) -> Quota:
    rules, m = problem.rules, problem.demand.m
    people = np.ones(m) if rules.people is None else rules.people
    rooms = np.empty(0) if rules.capacity is None else rules.capacity
    sizes, capacities = _in_units(people, rooms, float(people.sum()), TOTAL_BITS)
    counts, slack, total = np.ones(m, np.int64), problem.outliers, int(sizes.sum())
    if counts_people or rules.share is not None:
        counts, slack = sizes, total - math.ceil(total * (rules.share or 0) * (1 - RULE_TOL))
        slack = 0 if rules.share == 1 else min(slack, total - 1)
    limits = [_limit_in_units(limit) for limit in rules.limits]
    return Quota(
        people,
        counts,
        slack,
        rules.backup + 1,
        sizes,
        None if rules.capacity is None else np.minimum(capacities, total),
        np.column_stack([amounts for amounts, _ in limits]) if limits else None,
        np.array([most for _, most in limits], np.int64),
    )


def _limit_in_units(limit: Limit) -> tuple[Array, int]:
    """The unit suits the most, however large an amount may be that does not fit."""
    is_barred = limit.amounts > limit.most * (1 + RULE_TOL)
    amounts = np.where(is_barred, 0, limit.amounts)
    with np.errstate(over="ignore"):
        if amounts.sum() <= limit.most:
            return is_barred.astype(np.int64), 0
    units, (most,) = _in_units(amounts, np.array([limit.most]), limit.most, LIMIT_BITS)
    return np.where(is_barred, most + 1, units), int(most)


def _in_units(amounts: Floats, bounds: Floats, size: float, bits: int) -> tuple[Array, Array]:
    """Amounts, and bounds on sums of them, in a unit of which `size` has about so many bits.

    A sum that keeps a bound still does, and what is above zero stays so.
    """
    is_whole = size <= MOST_WHOLE and not (amounts % 1).any()
    exponent = 0 if is_whole else bits - math.frexp(size)[1]
    units = np.ldexp(amounts, exponent).astype(np.int64)
    is_tiny = (units == 0) & (amounts > 0)
    with np.errstate(over="ignore"):
        scaled = np.minimum(np.ldexp(bounds, exponent) * (1 + RULE_TOL), 2.0 ** (TOTAL_BITS + 1))
    return units + is_tiny, scaled.astype(np.int64) + is_tiny.sum() * (bounds > 0)
