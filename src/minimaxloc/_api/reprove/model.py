"""The textbook model: choose sites, so that each row has enough of them or is left out."""

import math
import threading
import time
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._model import Array, Flags, Floats, Indices
from minimaxloc._model.extras import require
from minimaxloc._problem.problem import Problem

MOST_ENTRIES = 30_000_000
SCALE = 1e7  # Of all the people, in the objective. HiGHS's tolerances are absolute.
CUTOFF_MARGIN = 1e-4  # So that HiGHS prunes no plan that has exactly the slack.
BLOCK_COLUMNS = 2048
RULE_ROUNDING = 1e-13  # A plan that misses a rule by less must be ruled out too.
# Shares of a limit or a capacity are rounded down to so many steps. HiGHS can rule out a valid plan
# if another misses a rule by about its tolerance.
STEPS = 2**20
DIGITS, BASE = 5, 2**10  # For a sum that is then broken.
MOST_CUTS = 100
TOO_CLOSE = "a plan meets the claim to within rounding"


class Claim(NamedTuple):
    """No p sites leave at most the slack of these people beyond the level."""

    level: float
    margin: float  # How far over the level the claim is known to hold too, which rounding may use.
    p: int
    people: Floats
    slack: float


class Undecided(Exception):
    pass


def check_time(deadline: float) -> None:
    if time.monotonic() >= deadline:
        raise Undecided("the time limit came first")


def find_plan(
    serves: Flags, new: int, rows: Indices, claim: Claim, problem: Problem, deadline: float
) -> Indices | None:
    """Columns that break the claim on these rows, or None if there are none.

    `serves` has a row for each row, and a column for each new and then each existing site.
    """
    rules, people, kept = problem.rules, claim.people[rows], np.arange(new)
    if len(rows) == 0:
        return kept[:0]
    if rules.capacity is None:
        if not (rules.backup or rules.limits):
            kept = _largest(serves[:, :new], deadline)
            serves = serves[:, np.append(kept, np.arange(new, serves.shape[1]))]
        firsts, which = _distinct(serves)
        serves, people = serves[firsts], np.bincount(which, people).astype(np.float64)
    if np.count_nonzero(serves) > MOST_ENTRIES:
        raise Undecided("its model is too large")
    (m, count), (i, j), new = serves.shape, np.nonzero(serves), len(kept)
    model = _Model(count + m + (0 if rules.capacity is None else len(i)))
    y, z, x = np.split(np.arange(len(model.costs)), [count, count + m])
    model.lower[y[new:]], model.upper[z] = 1, people <= claim.slack
    need, sums = rules.backup + 1, [(z, people, claim.slack)]  # Variables, factors and the most.
    model.add(np.full(m, need), (i, y[j], 1), (np.arange(m), z, need))
    model.add([-claim.p], (0, y[:new], -1))
    for limit in rules.limits:
        sums.append((y[:new], limit.amounts, limit.most * (1 + RULE_ROUNDING)))
        model.upper[y[:new]] = np.minimum(
            model.upper[y[:new]], limit.amounts <= limit.most * (1 + 1e-9)
        )
        if 0 < limit.most < math.inf:
            model.add([-1], (0, y[:new], -_in_steps(np.minimum(limit.amounts / limit.most, 2))))
    if rules.capacity is not None:
        sizes = np.ones(m) if rules.people is None else rules.people[rows]
        rooms = np.minimum(rules.capacity, sizes.sum())
        model.upper[x] = sizes[i] <= rooms[j] * (1 + 1e-9)
        model.add(np.ones(m), (i, x, 1), (np.arange(m), z, 1))
        shares = model.upper[x] * sizes[i] / np.where(rooms > 0, rooms, 1)[j]
        model.add(np.zeros(count), (j, x, -_in_steps(shares)), (y, y, 1))
        model.add(np.zeros(len(x)), (x - x[:1], y[j], 1), (x - x[:1], x, -1))
        pairs = np.split(j.argsort(kind="stable"), np.bincount(j, minlength=count).cumsum()[:-1])
        for own, room in zip(pairs, rules.capacity, strict=True):
            sums.append((x[own], sizes[i[own]], room * (1 + RULE_ROUNDING)))
    cutoff = claim.p + 0.5
    model.costs[y[:new]] = claim.slack == 0
    if claim.slack > 0:
        scale = SCALE / math.fsum(claim.people)
        model.costs[z], cutoff = scale * people, scale * claim.slack + CUTOFF_MARGIN
    for _ in range(MOST_CUTS):
        if (values := model.solve(cutoff, deadline)) is None:
            return None
        if not model.cut_off(values > 0.5, sums):
            return kept[values[y[:new]] > 0.5]
    raise Undecided(TOO_CLOSE)


def _in_steps(shares: Floats) -> Floats:
    return np.floor(shares * STEPS) / STEPS


def _distinct(table: Flags) -> tuple[Indices, Indices]:
    """The first of each set of equal rows, and the set of each row."""
    packed = np.ascontiguousarray(np.packbits(np.pad(table, [(0, 0), (0, 1)]), axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def _largest(serves: Flags, deadline: float) -> Indices:
    """Columns such that each of the others has no more rows than one of these."""
    order, kept = _distinct(serves.T)[0], np.empty(0, np.intp)
    if len(order) < len(serves):  # They are few enough.
        return order
    order = order[(-serves[:, order].sum(axis=0)).argsort(kind="stable")]
    for first in range(0, len(order), BLOCK_COLUMNS):
        check_time(deadline)
        block = order[first : first + BLOCK_COLUMNS]
        others = np.append(kept, block)
        missed = serves[:, block].T.astype(np.float32) @ (~serves[:, others]).astype(np.float32)
        kept = np.append(kept, block[(missed == 0).sum(axis=1) == 1])  # Each lies in itself.
    return kept


class _Model:
    """Whole variables, and sums of them with lower bounds."""

    def __init__(self, size: int) -> None:
        self.costs, self.lower, self.upper = np.zeros(size), np.zeros(size), np.ones(size)
        self._least: list[float] = []
        self._terms: list[Array] = []

    def add(self, least: Any, *terms: tuple[Any, Any, Any]) -> None:
        for sums, variables, factors in terms:
            own = np.broadcast_arrays(np.add(sums, len(self._least)), variables, factors)
            self._terms.append(np.array(own, np.float64))
        self._least += list(least)

    def cut_off(self, is_one: Flags, sums: list[tuple[Indices, Floats, float]]) -> bool:
        """Forbid each sum that only rounding kept in its limit. Whether there was any."""
        before = len(self._least)
        for variables, factors, most in sums:
            is_used = is_one[variables] & (factors > 0)
            if math.fsum(factors[is_used]) > most:
                is_alike = is_used | (factors >= factors[is_used].max())
                self.add([1 - int(is_used.sum())], (0, variables[is_alike], -1))
                if most > 0:
                    self._add_long_sum(variables, np.minimum(factors, 2 * most) / most)
        return len(self._least) > before

    def _add_long_sum(self, variables: Indices, shares: Floats) -> None:
        """The shares add up to 1 at most, a digit at a time. Each carry is a new variable."""
        carries, zeros = len(self.costs) + np.arange(DIGITS), np.zeros(DIGITS)
        self.costs, self.lower = np.append(self.costs, zeros), np.append(self.lower, zeros)
        self.upper = np.append(self.upper, zeros + len(variables))
        places = np.arange(DIGITS + 1)
        digits = [(k, variables, -(np.floor(shares * float(BASE) ** k) % BASE)) for k in places]
        self.add([-1, *zeros], *digits, (places[:-1], carries, -1), (places[1:], carries, BASE))

    def solve(self, cutoff: float, deadline: float) -> Floats | None:
        """Values that cost the cutoff at most, or None if there are none."""
        highspy = require("highspy", "verify with bound=True")
        sums, variables, factors = np.concatenate(self._terms, axis=1)
        order, size, count = variables.argsort(kind="stable"), len(self.costs), len(self._least)
        check_time(deadline)
        highs, options = highspy.Highs(), {"output_flag": False, "threads": 1}
        limits = {"objective_bound": cutoff, "objective_target": cutoff, "mip_rel_gap": 0.0}
        limits |= {
            "time_limit": max(deadline - time.monotonic(), 0),
            "mip_feasibility_tolerance": 1e-8,
        }
        for name, value in (options | limits).items():
            highs.setOptionValue(name, value)
        starts = variables[order].searchsorted(np.arange(size)).astype(np.int32)
        highs.passModel(
            *(size, count, len(order), 1, 1, 0.0, self.costs, self.lower, self.upper),
            *(np.array(self._least, np.float64), np.full(count, np.inf)),
            *(starts, sums[order].astype(np.int32), factors[order], np.ones(size, np.int32)),
        )
        _run(highs, deadline)
        solution, kinds = highs.getSolution(), highspy.HighsModelStatus
        if solution.value_valid and highs.getInfo().objective_function_value <= cutoff:
            return np.array(solution.col_value)
        if highs.getModelStatus() in (kinds.kInfeasible, kinds.kOptimal, kinds.kObjectiveBound):
            return None
        check_time(deadline - 0.1)
        raise Undecided(f"HiGHS ended with {highs.modelStatusToString(highs.getModelStatus())!r}")


def _run(highs: Any, deadline: float) -> None:
    """On a thread of its own, as HiGHS may not look at the clock or at Ctrl-C for seconds."""
    is_cancelled, has_ended = threading.Event(), threading.Event()
    highs.cbMipInterrupt += lambda event: event.interrupt(is_cancelled.is_set())

    def run() -> None:
        try:
            highs.run()
            type(highs).resetGlobalScheduler(False)
        finally:
            has_ended.set()

    threading.Thread(target=run, name="minimaxloc").start()
    try:
        while not has_ended.wait(0.02):
            check_time(deadline)
    finally:
        is_cancelled.set()
