"""A cover's bound, proven again. Nothing here comes from the search, and the cover is not trusted.

Each claim of a cover says that no plan does something. One textbook model decides that for some
rows, which begin as the cover's support. If it has no solution, neither has the whole problem. If
its solution holds for all rows the claim is false, and otherwise the rows that it fails join.
"""

import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minimaxloc._api.reprove.model import Claim, Undecided, find_plan
from minimaxloc._api.reprove.sites import Reach
from minimaxloc._model import Indices
from minimaxloc._model.cover import OUTLIER, CoverBase
from minimaxloc._problem.problem import Problem
from minimaxloc._wording import count

SHARE_RESOLUTION = 1e-8  # Of the total demand. HiGHS cannot tell apart shares that are nearer.
RULE_ROUNDING = 1e-13  # A plan that misses a share by less must be ruled out too.
NEW_ROWS = 20  # At the least, in a round.


class Reproof(NamedTuple):
    lower_bound: float  # Proven, for the value.
    fault: str = ""  # Why the cover is not shown optimal.
    is_false: bool = False


def reprove(
    cover: CoverBase, problem: Problem, value: float, tol: float, deadline: float, rows: Indices
) -> Reproof:
    """`value` is the true one of its sites, and `rows` are those to begin with."""
    reach = Reach(problem, deadline)
    margin, allowed = reach.margin(cover.lower_bound), reach.allowed_gap(value, tol)
    try:
        for claim, fault in _claims(cover, problem, reach, margin):
            if not _holds(claim, reach, rows):
                return Reproof(-math.inf, fault, True)
    except Undecided as error:
        return Reproof(-math.inf, f"the bound could not be decided: {error}")
    bound = min(cover.lower_bound - margin, value)
    if cover.served_bound is not None:
        is_best = cover.served_bound - cover.served <= tol + SHARE_RESOLUTION
    elif cover.max_cost is not None:
        is_best = cover.least_sites == cover.p
    else:
        is_best = bound == value or value - bound <= allowed + margin
    if is_best:
        return Reproof(bound)
    return Reproof(bound, "its bound is true, but does not show it optimal", cover.success)


def _claims(
    cover: CoverBase, problem: Problem, reach: Reach, margin: float
) -> Iterator[tuple[Claim, str]]:
    """Each with what to say if it is false."""
    rules, m, sites = problem.rules, problem.demand.m, count(cover.p, "site")
    people, slack = np.ones(m), float(problem.outliers)
    if rules.share is not None or cover.served_bound is not None:
        people = people if rules.people is None else rules.people
        people = people / people.max()
        slack = math.fsum(people) * (
            1 - (rules.share or 1) * (1 - RULE_ROUNDING * (rules.share != 1))
        )
    if cover.max_cost is not None and cover.served_bound is not None:
        total = math.fsum(people)
        beyond = total * (1 - cover.served_bound - SHARE_RESOLUTION)
        yield Claim(cover.max_cost, 0, cover.p, people, beyond), f"{sites} can serve more"
        slack = math.fsum(people[cover.assignment == OUTLIER]) * (1 + RULE_ROUNDING)
        if cover.served == 0:
            return
    elif cover.max_cost is not None and (fewer := (cover.least_sites or 0) - 1) >= 0:
        yield Claim(cover.max_cost, 0, fewer, people, slack), f"{count(fewer, 'site')} can do"
    if cover.lower_bound > -math.inf:
        level = min(cover.lower_bound - margin, sys.float_info.max)
        yield Claim(level, margin, cover.p, people, slack), f"{sites} can cost less than its bound"


def _holds(claim: Claim, reach: Reach, rows: Indices) -> bool:
    problem = reach.problem
    if claim.slack < 0 or (claim.p == 0 and problem.existing is None):
        return True
    if problem.rules.capacity is not None:
        rows = np.arange(problem.demand.m)
    while True:  # Each pass adds rows.
        serves, sites = reach.table(rows, claim)
        if (chosen := find_plan(serves, len(sites), rows, claim, problem, reach.deadline)) is None:
            return True
        costs = reach.costs(sites[chosen])
        failed = np.flatnonzero(costs > reach.highest(claim))
        if math.fsum(claim.people[failed]) <= claim.slack:
            return False
        if len(failed := np.setdiff1d(failed, rows)) == 0:
            raise Undecided("a plan meets the claim to within rounding")
        most = max(NEW_ROWS, len(rows) // 4, len(failed) * (claim.slack > 0))
        failed = failed[(-costs[failed]).argsort(kind="stable")]
        rows = np.union1d(rows, failed[:: 1 + len(failed) // most])
