"""The question at a level as an integer program.

Its variables, all from 0 to 1, say that a column is open, that a row is left out, and that a row
goes to a column. The last are there only for capacities and for the mean.
"""

import bisect
import math
from collections.abc import Iterable

import numpy as np

from minimaxloc._cover.feasibility import DUAL_MARGIN
from minimaxloc._cover.highs import Program
from minimaxloc._cover.rules.cuts import Cut
from minimaxloc._cover.rules.local import Plan
from minimaxloc._cover.rules.quota import Quota
from minimaxloc._cover.rules.table import Table
from minimaxloc._domains import families
from minimaxloc._model import Array, Floats, Indices

# The most that an objective can add up to. HiGHS's tolerances are absolute, and far smaller.
OBJECTIVE_RANGE = 2.0**30
# HiGHS can rule out a valid plan if another misses a rule by about its tolerance, 1e-6. So a proof
# rounds each share of a capacity or a limit down to so many steps, and `cut_off` does the rest.
STEPS = 2**16
DIGIT_BITS = 10  # So few that the tolerance, times a digit, is far less than one.


class RuledProgram(Program):
    def __init__(
        self,
        table: Table,
        quota: Quota,
        has_pairs: bool = False,
        needed: Indices | None = None,
        is_proof: bool = False,
    ) -> None:
        """If any are `needed`, the other rows are served whenever those are.

        With `is_proof` it is rounded to `STEPS`, so that having no solution proves something.
        """
        self._table, self._quota, self._is_proof = table, quota, is_proof
        new, m, sizes = table.new, len(table.rows), quota.sizes[table.rows]
        columns, rows = families.owners(table.columns), table.columns[1].astype(np.intp)
        has_pair = sizes[rows] > 0 if table.capacities is not None else np.zeros(len(rows), bool)
        self.pairs = np.flatnonzero(has_pair | has_pairs)  # Among the table's entries.
        super().__init__(new + m + len(self.pairs))
        self.opened, self.left_out, self.sent = np.split(np.arange(self.size), [new, new + m])
        self._homes, self._goers = homes, goers = columns[self.pairs], rows[self.pairs]
        self.is_whole[self.opened] = True
        self.is_whole[self.left_out] = quota.need > 1 or table.capacities is not None
        self.scale = min(1.0, OBJECTIVE_RANGE / int(table.counts.sum()))  # Of the counts.

        needed, numbers = np.arange(m) if needed is None else needed, np.full(m, -1)
        numbers[needed], lacking = np.arange(len(needed)), (quota.need - table.standing()).clip(0)
        is_new = (columns < new) & (numbers[rows] >= 0)
        self.require(
            lacking[needed],
            (numbers[rows[is_new]], columns[is_new], 1),
            (numbers[needed], self.left_out[needed], lacking[needed]),
        )
        if len(self.pairs):
            has_any = np.bincount(goers, minlength=m) > 0
            self.require(has_any, (goers, self.sent, 1), (np.arange(m), self.left_out, 1))
        is_linked = np.full(len(homes), has_pairs)
        if table.capacities is not None:
            loads = np.bincount(homes, sizes[goers], len(table.ids))
            room = np.maximum(np.minimum(loads, table.capacities), 1)
            shares = self._shares(sizes[goers], room[homes])
            is_linked |= shares < 1 / STEPS  # Too small to open a site.
            self.require(
                -1.0 * (np.arange(len(room)) >= new),
                (homes, self.sent, -shares),
                (self.opened, self.opened, 1),
            )
        own = np.flatnonzero(is_linked & (homes < new))
        links = np.arange(len(own))
        self.require(np.zeros(len(own)), (links, homes[own], 1), (links, self.sent[own], -1))

    def _shares(self, parts: Array, wholes: Array | float) -> Floats:
        shares = parts / wholes
        return np.where(self._is_proof & (wholes > STEPS), np.floor(shares * STEPS) / STEPS, shares)

    def keep_limits(self, but: int | None = None) -> None:
        for limit, most in enumerate(self._quota.most.tolist()):
            if limit != but:
                self.limit_sum(self.opened, self._table.amounts[:, limit], most)

    def limit_sum(self, variables: Indices, factors: Array, most: int) -> None:
        """What cannot fit even alone is fixed at zero, which keeps the factors alike."""
        self.upper[variables[factors > most]] = 0
        is_kept, top = (factors > 0) & (factors <= most), min(most, 1024)
        own = factors[is_kept] if most == top else top * self._shares(factors[is_kept], float(most))
        self.require(np.array([-top]), (0, variables[is_kept], -own))

    def add_cuts(self, cuts: Iterable[Cut]) -> None:
        rooms = self._table.capacities
        for opened, left_out, least in cuts:
            if self._is_proof and rooms is not None and rooms.max() > STEPS:
                # Factors that rise only weaken a cut, and their sums are whole steps.
                opened, left_out = (np.ceil(own * STEPS) / STEPS for own in (opened, left_out))
                least = math.ceil(least * STEPS) / STEPS
            own = (0, self.opened, opened), (0, self.left_out, left_out * self.upper[self.left_out])
            self.require(np.array([least]), *own)

    def at_most(self, variables: Indices, count: int) -> None:
        self.limit_sum(variables, np.ones(len(variables), np.int64), count)

    def bound(self, duals: Floats) -> tuple[float, Floats]:
        """By weak duality, which holds for any duals; and what opening each column adds to it."""
        duals = np.where(np.isfinite(duals), duals, 0).clip(0)
        rows, variables, factors = self.entries()
        terms = factors * duals[rows]
        reduced = self.objective - np.bincount(variables, terms, self.size)
        gains = duals * self.lower()
        bound = gains.sum() + (np.minimum(reduced, 0) * self.upper).sum()
        error = DUAL_MARGIN / 1000 * (np.abs(terms).sum() + np.abs(gains).sum())
        return float(bound - error), reduced[self.opened].clip(0)

    def plan(self, values: Floats) -> Plan:
        columns = np.flatnonzero(values[self.opened] > 0.5)
        if self._table.capacities is None:
            return Plan(columns)
        owners, is_sent = np.full(len(self._table.rows), -1), values[self.sent] > 0.5
        owners[self._goers[is_sent]] = self._homes[is_sent]
        return Plan(columns, owners)

    def cut_off(self, plan: Plan, slack: int, but: int | None = None) -> bool:
        """Forbid what rounding let pass, and say whether the plan had any of that."""
        table, quota, (columns, owners) = self._table, self._quota, plan
        is_open = np.arange(len(table.ids)) >= table.new
        is_open[columns] = True
        serving = table.columns[1][is_open[families.owners(table.columns)]]
        is_out = np.bincount(serving, minlength=len(table.rows)) < quota.need
        before = self.count
        for limit in np.flatnonzero(table.amounts[columns].sum(axis=0) > quota.most):
            if limit != but:
                alike, count = _extended_cover(table.amounts[:, limit], columns, quota.most[limit])
                self.at_most(self.opened[alike], count)
                self._limit_by_digits(self.opened, table.amounts[:, limit], quota.most[limit])
        if owners is not None and (rooms := table.capacities) is not None:
            sizes, loads = quota.sizes[table.rows], np.zeros(len(table.ids) + 1, np.int64)
            np.add.at(loads, owners, sizes)
            is_out |= (owners < 0) & (sizes > 0)
            for full in np.flatnonzero(loads[:-1] > rooms).tolist():
                alike, count = _extended_cover(sizes, np.flatnonzero(owners == full), rooms[full])
                is_barred = np.isin(self._goers, alike) & (rooms <= rooms[full])[self._homes]
                self.require(
                    -count * (np.arange(len(rooms)) >= table.new),
                    (self._homes[is_barred], self.sent[is_barred], -1),
                    (self.opened, self.opened, count),
                )
                is_own = self._homes == full
                self._limit_by_digits(self.sent[is_own], sizes[self._goers[is_own]], rooms[full])
        if table.counts[is_out].sum() > slack:
            alike, count = _extended_cover(table.counts, np.flatnonzero(is_out), slack)
            self.at_most(self.left_out[alike], count)
        return self.count > before

    def _limit_by_digits(self, variables: Indices, factors: Array, most: int) -> None:
        """Exactly, as in long addition: a sum for each digit, with a carry to the next."""
        shifts = np.arange(0, int(max(most, factors.max())).bit_length(), DIGIT_BITS)
        places, base = np.arange(len(shifts)), 2**DIGIT_BITS
        carries = self.add_integers(len(shifts) - 1, len(variables))
        self.require(
            -((most >> shifts) % base),
            (places, variables[:, None], -((factors[:, None] >> shifts) % base)),
            (places[:-1], carries, base),
            (places[1:], carries, -1),
        )

    def least_unserved(self, bound: float) -> int:
        """From a bound on the objective, if that is the scaled counts."""
        return math.ceil(bound / self.scale) if bound > 0 else 0


def _extended_cover(factors: Array, used: Indices, most: int) -> tuple[Indices, int]:
    """Items, and how many of them fit at most, which rules out the used ones and their like."""
    used = used[(-factors[used]).argsort(kind="stable")]
    count = int((factors[used].cumsum() > most).argmax())
    cover = used[: count + 1]
    others = np.setdiff1d(np.arange(len(factors)), cover)
    order = np.append(cover, others[(-factors[others]).argsort(kind="stable")])

    def has_room(size: int) -> bool:
        return bool(np.sort(factors[order[: size + 1]])[: count + 1].sum() <= most)

    size = bisect.bisect_left(range(len(order)), True, count + 1, key=has_room)
    return order[:size], count
