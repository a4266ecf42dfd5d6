"""A cover's bound, proven again. Nothing here comes from the search, and the cover is not trusted.

Each claim of a cover says that no plan does something. One textbook model decides that for some
rows, which begin as the cover's support. If it has no solution, neither has the whole problem. If
its solution holds for all rows the claim is false, and otherwise the rows that it fails join.
"""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from minimaxloc._api.reprove.blocks import Passes
from minimaxloc._api.reprove.model import RULE_ROUNDING, TOO_CLOSE, Claim, Undecided, find_plan
from minimaxloc._api.reprove.sites import Reach
from minimaxloc._model import Array, Indices
from minimaxloc._model.cover import CoverBase
from minimaxloc._problem.problem import Problem
from minimaxloc._wording import count

SHARE_RESOLUTION = 1e-8  # Of the total demand. HiGHS cannot tell apart shares that are nearer.
NEW_ROWS = 20  # At the least, in a round.


class Reproof(NamedTuple):
    lower_bound: float  # Proven, for the value.
    fault: str = ""  # Why the cover is not shown optimal.
    is_false: bool = False


class Asked(NamedTuple):
    p: int  # Under limits, the cover may have fewer.
    tol: float
    deadline: float


def reprove(
    cover: CoverBase, problem: Problem, value: float, asked: Asked, passes: Passes | None
) -> Reproof:
    """`value` is the true one of its sites. With `passes`, the problem has only some rows."""
    rows = np.ravel(cover.support)
    rows = rows if rows.dtype.kind in "iu" else np.arange(0)
    rows = np.unique(rows[(rows >= 0) & (rows < (passes or problem.demand).m)]).astype(np.intp)
    reach, tol = Reach(problem, asked.deadline), asked.tol
    try:
        margin, allowed = reach.margin(cover.lower_bound), reach.allowed_gap(value, tol)
        if passes is not None:
            problem = passes.take(rows)
            rows = np.arange(problem.demand.m)
        for make, fault in _claims(cover, asked.p, margin):
            own = problem
            while (plan := _breaking(make(own), reach.of(own), rows)) is not None:
                if passes is None or (more := passes.grown(own, plan)) is None:
                    return Reproof(-math.inf, fault, True)
                own = more
    except Undecided as error:
        return Reproof(-math.inf, f"the bound could not be decided: {error}")
    bound = min(cover.lower_bound - margin * (margin >= sys.float_info.min), value)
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
    cover: CoverBase, p: int, margin: float
) -> Iterator[tuple[Callable[[Problem], Claim], str]]:
    """Each as it reads for the rows of a problem, with what to say if it is false."""

    def claim(level: float, margin: float, p: int, share: float | None, problem: Problem) -> Claim:
        people, share = np.ones(problem.demand.m), problem.rules.share if share is None else share
        if share is None:
            return Claim(level, margin, p, people, problem.outliers)
        people = people if problem.rules.people is None else problem.rules.people
        people = people / people.max()
        slack = math.fsum(people) * (1 - share * (1 - RULE_ROUNDING * (share != 1)))
        return Claim(level, margin, p, people, slack)

    sites, share, standard = count(p, "site"), None, cover.max_cost
    if standard is not None and cover.served_bound is not None:
        more, share = cover.served_bound + SHARE_RESOLUTION, cover.served
        yield partial(claim, standard, 0, p, more), f"{sites} can serve more"
    elif standard is not None and (fewer := (cover.least_sites or 0) - 1) >= 0:
        yield partial(claim, standard, 0, fewer, None), f"{count(fewer, 'site')} can do"
    if cover.lower_bound > -math.inf and share != 0:
        level = min(cover.lower_bound - margin, sys.float_info.max)
        yield partial(claim, level, margin, p, share), f"{sites} can cost less than its bound"


def _breaking(claim: Claim, reach: Reach, rows: Indices) -> Array | None:
    """Sites that break the claim for all rows of the problem, or None if there are none."""
    problem = reach.problem
    if claim.slack < 0 or (claim.p == 0 and problem.existing is None):
        return None
    if problem.rules.capacity is not None:
        rows = np.arange(problem.demand.m)
    while True:  # Each pass adds rows.
        serves, sites = reach.table(rows, claim)
        if (chosen := find_plan(serves, len(sites), rows, claim, problem, reach.deadline)) is None:
            return None
        costs = reach.costs(sites[chosen])
        failed = np.flatnonzero(costs > reach.highest(claim))
        if math.fsum(claim.people[failed]) <= claim.slack:
            return np.take(sites, chosen, axis=0)
        if len(failed := np.setdiff1d(failed, rows)) == 0:
            raise Undecided(TOO_CLOSE)
        most = max(NEW_ROWS, len(rows) // 4, len(failed) * (claim.slack > 0))
        failed = failed[(-costs[failed]).argsort(kind="stable")]
        rows = np.union1d(rows, failed[:: 1 + len(failed) // most])
