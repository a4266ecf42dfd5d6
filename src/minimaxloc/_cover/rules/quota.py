"""The rules in whole numbers, so that no sum depends on the order of its terms."""

import math
from typing import NamedTuple

import numpy as np

from minimaxloc._model import Array, Floats
from minimaxloc._model.cover import RULE_TOL
from minimaxloc._problem.problem import Problem

UNITS = 2**60  # In a total that is not whole already. Two such still fit in an int64.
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
    sizes, capacities = in_units(people, np.empty(0) if rules.capacity is None else rules.capacity)
    counts, slack = np.ones(m, np.int64), problem.outliers
    if counts_people or rules.share is not None:
        total = int(sizes.sum())
        counts, slack = sizes, total - math.ceil(total * (rules.share or 0) * (1 - RULE_TOL))
        slack = 0 if rules.share == 1 else min(slack, total - 1)
    limits = [in_units(limit.amounts, np.array([limit.most])) for limit in rules.limits]
    return Quota(
        people,
        counts,
        slack,
        rules.backup + 1,
        sizes,
        None if rules.capacity is None else capacities,
        np.column_stack([amounts for amounts, _ in limits]) if limits else None,
        np.array([most[0] for _, most in limits], np.int64),
    )


def in_units(amounts: Floats, bounds: Floats) -> tuple[Array, Array]:
    """Amounts, and bounds on sums of them. An amount above zero stays so."""
    exponent = 0
    if (top := float(amounts.max(initial=0))) > MOST_WHOLE / len(amounts) or (amounts % 1).any():
        exponent = -math.frexp(top)[1]
        exponent += math.frexp(UNITS / float(np.ldexp(amounts, exponent).sum()))[1] - 1
    units = np.maximum(np.ceil(np.ldexp(amounts, exponent)).astype(np.int64), amounts > 0)
    with np.errstate(over="ignore"):
        bounds = np.minimum(np.ldexp(bounds, exponent) * (1 + RULE_TOL), 2.0 * UNITS)
    return units, np.minimum(bounds.astype(np.int64), units.sum())
