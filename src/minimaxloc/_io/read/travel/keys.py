"""Find the two columns that make a table long: their values repeat, and name each row once."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from minimaxloc._inputs.headings.points import heading_key
from minimaxloc._inputs.headings.travel import (
    MOST_COLUMNS,
    NO_COST,
    PEOPLE,
    fits,
    names_cost,
    names_key,
    names_pair,
)
from minimaxloc._io.read.travel.cells import Column, has_fraction
from minimaxloc._model import Indices

MOST_KEYS = 16  # This many of the columns that repeat are tried in pairs.
HEAD_ROWS = 4000  # Most pairs of columns repeat a row within these.
JOINED_ROWS = 20
MOST_DISTINCT = 0.75  # A column repeats if it has at most this many distinct values per row.
# Unrelated columns name each row once with a chance of exp(-x), where x rows would be expected
# to clash. Each of these values of x is one sign of a long table.
EXPECTED_CLASHES = 3, 9
LETTERED_PAIRS = (["i", "j"], ["o", "d"])


class Key(NamedTuple):
    column: Column
    codes: Indices
    sizes: Indices  # The number of rows that have each value.

    @classmethod
    def of(cls, column: Column, rows: Indices | slice) -> "Key":
        codes = column.codes[rows]
        if not isinstance(rows, slice):
            codes = np.unique(codes, return_inverse=True)[1]
        return cls(column, codes, np.bincount(codes))

    def determines(self, codes: Indices) -> bool:
        """Whether rows that agree in this key agree in those codes."""
        of_value = np.empty(len(self.sizes), np.intp)
        of_value[self.codes] = codes
        return bool((of_value[self.codes] == codes).all())


def find_keys(columns: Sequence[Column], rows: Indices | slice) -> tuple[Column, Column] | None:
    """The two keys, in the order of the file. `rows` are those of one group."""
    numeric = [column for column in columns if column.has_costs and not column.is_text]
    headed = _by_headings(columns)
    if headed is not None:
        a, b = (Key.of(column, rows) for column in headed)
        if min(len(a.sizes), len(b.sizes)) > 1 and _pair_counts(a, b).max() == 1:
            return _finest(a, b, columns, rows)
    if found := _by_shape(columns, numeric, _without_copies(columns, rows)):
        return found
    return headed or _beside_one_cost(columns, numeric)


def tells_apart(a: Key, b: Key, others: Sequence[Column], rows: Indices | slice) -> Column | None:
    """A column such as the mode or the hour, if most pairs have a row for several of its values."""
    codes = _pair_codes(a, b)
    distinct, counts = np.unique(codes, return_counts=True)
    if np.median(counts) == 1:
        return None
    pairs = np.searchsorted(distinct, codes)
    for column in others[:MOST_KEYS]:
        key = Key.of(column, rows)
        size = len(key.sizes)
        if size <= counts.max() and len(np.unique(pairs * size + key.codes)) == len(pairs):
            return column
    return None


def is_rank(column: Column, key: Key, costs: Sequence[Column], rows: Indices | slice) -> bool:
    """Whether it counts each value's rows in the order of one of the costs."""
    values = column.values[rows]
    if not column.is_whole or not np.fmax.reduce(values) <= 2 * key.sizes.max():
        return False
    order, starts = np.lexsort((values, key.codes)), np.cumsum(key.sizes) - key.sizes
    is_followed = np.diff(key.codes[order]) == 0
    # Some ranks may be tied, and some rows removed.
    are_counted = np.diff(values[order])[is_followed] == 1
    if np.r_[values[order][starts] == np.fmin.reduce(values), are_counted].mean() < 0.7:
        return False
    own = Key.of(column, rows)
    for cost in costs:
        steps = np.diff(cost.values[rows][order])[is_followed]
        is_ascending = (steps > 0).any() and not (steps < 0).any()
        if is_ascending and not cost.is_counter and not own.determines(cost.codes[rows]):
            return True
    return False


def _by_headings(columns: Sequence[Column]) -> tuple[Column, Column] | None:
    headed = names_pair([column.heading for column in columns])
    if headed is None:
        return None
    pair = columns[min(headed)], columns[max(headed)]
    # In a wide table, a site may be called Target.
    if any(column.is_text and column.is_distinct for column in columns):
        has_cost = any(names_cost(column.heading) for column in columns)
        is_long = len(columns) == 3 or (has_cost and not all(key.is_distinct for key in pair))
        return pair if all(key.is_text or (key.is_whole and is_long) for key in pair) else None
    return pair


def _finest(
    a: Key, b: Key, columns: Sequence[Column], rows: Indices | slice
) -> tuple[Column, Column]:
    """Replace a key by a finer column of ids, which tells two places of one name apart."""
    pair = [a, b]
    for column in columns[:MOST_KEYS]:
        if column not in (a.column, b.column) and names_key(column.heading):
            key = Key.of(column, rows)
            is_finer = [len(key.sizes) > len(k.sizes) and key.determines(k.codes) for k in pair]
            if sum(is_finer) == 1 and len(key.sizes) <= MOST_DISTINCT * len(key.codes):
                pair[is_finer.index(True)] = key
    first, second = sorted((key.column for key in pair), key=lambda column: column.index)
    return first, second


def _without_copies(columns: Sequence[Column], rows: Indices | slice) -> Indices | slice:
    """Leave out rows that repeat another in full, as those of overlapping exports do."""
    if len(columns) > MOST_KEYS or any(column.is_distinct for column in columns):
        return rows
    codes = np.zeros_like(columns[0].codes[rows])
    for column in columns:
        mixed = codes * len(column.codes) + column.codes[rows]
        _, firsts, codes = np.unique(mixed, return_index=True, return_inverse=True)
        if len(firsts) == len(codes):
            return rows
    return np.arange(len(columns[0].codes))[rows][np.sort(firsts)]


def _by_shape(
    columns: Sequence[Column], numeric: Sequence[Column], rows: Indices | slice
) -> tuple[Column, Column] | None:
    size, numeric = len(columns[0].values[rows]), numeric[:MOST_COLUMNS]
    likely = sorted(columns[:MOST_COLUMNS], key=lambda c: not (c.is_text or names_key(c.heading)))
    # With a name for each row and several columns of numbers, the table makes sense as a wide one.
    names = [c for c in likely if c.is_text and len(Key.of(c, rows).sizes) == size][:3]
    has_cost = any(names_cost(column.heading) for column in numeric)
    if names and len(numeric) > 4 and not has_cost:
        likely = [c for c in likely if any(_joins(name, c) for name in names)]
    every = (Key.of(column, rows) for column in likely if _could_be_key(column))
    repeating = (key for key in every if 1 < len(key.sizes) <= MOST_DISTINCT * size)
    keys = sorted(itertools.islice(repeating, MOST_KEYS), key=lambda key: key.column.index)
    pairs = list(itertools.combinations(keys, 2))
    merits = []
    for a, b in pairs:
        expected = _count_pairs(a.sizes) * _count_pairs(b.sizes) / math.comb(size, 2)
        is_regular = not (np.ptp(a.sizes) or np.ptp(b.sizes))
        counts = _pair_counts(a, b, None if is_regular else HEAD_ROWS)
        if not is_regular and size > HEAD_ROWS and _count_pairs(counts) <= expected / 8:
            counts = _pair_counts(a, b)  # The first rows could not rule it out.
        is_once = _count_pairs(counts) <= expected / 8
        # With a row for each mode or hour, every pair has equally many.
        is_full = is_regular and 5 < len(counts) == len(a.sizes) * len(b.sizes)
        if not is_once and not (is_full and not np.ptp(counts)):
            continue
        others = [column for column in numeric if column not in (a.column, b.column)]
        texts = a.column.is_text + b.column.is_text
        headed = names_key(a.column.heading) + names_key(b.column.heading)
        are_labels = all(key.column.is_text or key.column.is_whole for key in (a, b))
        is_joined = any(_joins(name, a.column, b.column) for name in names)
        could_be_wide = len(numeric) > 1 and bool(names) and not is_joined
        if could_be_wide and len(others) > 2 and not has_cost:
            continue
        signs = [
            is_joined,
            *(expected > x + math.log(len(pairs)) for x in EXPECTED_CLASHES),
            not is_once or _is_complete(len(a.sizes), len(b.sizes), size),
            _is_in_runs(a) or _is_in_runs(b),
            texts == 2 or (are_labels and any(has_fraction(c.values).mean() > 0.5 for c in others)),
            texts == 2 and not could_be_wide,
            headed == 2,
        ]
        if others and sum(signs) >= 2 + could_be_wide:
            is_ranked = is_rank(a.column, b, others, rows) or is_rank(b.column, a, others, rows)
            is_adjacent = a.column.index + 1 == b.column.index
            merit = not is_ranked, sum(signs), are_labels, expected, headed, texts, is_adjacent
            merits.append(((is_once or -counts.max(), *merit), a, b))
    if not merits:
        return None
    _, *best = max(merits, key=lambda merit: merit[0])
    for _, *pair in merits:  # A district or a population can stand in for the places that have it.
        is_finer = all(any(fine.determines(key.codes) for fine in pair) for key in best)
        if is_finer and sum(len(key.sizes) for key in pair) > sum(len(key.sizes) for key in best):
            best = pair
    return best[0].column, best[1].column


def _beside_one_cost(
    columns: Sequence[Column], numeric: Sequence[Column]
) -> tuple[Column, Column] | None:
    """The keys of a table too short to show its shape, if it would make no sense as a wide one."""
    texts = [column for column in columns if column.is_text and not column.has_costs]
    if len(texts) == 2 and len(numeric) == 1:
        return texts[0], texts[1]
    if len(columns) == 3 and columns[2] in numeric and _could_be_key(columns[1]):
        first, second, cost = columns
        is_cost = names_cost(cost.heading) and not (
            names_cost(second.heading) or "(" in second.heading
        )
        is_lettered = [first.heading.casefold(), second.heading.casefold()] in LETTERED_PAIRS
        is_listed = len(first.codes) > 5 and _is_in_runs(Key.of(first, slice(None)))
        is_sparse = is_listed and has_fraction(cost.values).any()
        if (is_cost or is_lettered or is_sparse) and (second.is_text or second.is_whole):
            return first, second
    return None


def _joins(name: Column, *keys: Column) -> bool:
    """Whether the first names are made of these keys, as "Ashby - Mill" is."""
    rests = name.texts(JOINED_ROWS)
    for key in keys:
        pairs = list(zip(rests, key.texts(JOINED_ROWS), strict=True))
        if not all(part in rest for rest, part in pairs):
            return False
        rests = [rest.replace(part, "", 1) for rest, part in pairs]
    return True


def _could_be_key(column: Column) -> bool:
    is_other = names_cost(column.heading) or fits(column.heading, NO_COST, PEOPLE)
    is_demand = heading_key(column.heading) == "demand"
    return column.is_text or not (column.is_timed or (is_other and not is_demand))


def _count_pairs(sizes: Indices) -> float:
    return float(sizes @ (sizes - 1.0)) / 2


def _pair_codes(a: Key, b: Key, rows: int | None = None) -> Indices:
    return a.codes[:rows] * len(b.sizes) + b.codes[:rows]


def _pair_counts(a: Key, b: Key, rows: int | None = None) -> Indices:
    return np.unique(_pair_codes(a, b, rows), return_counts=True)[1]


def _is_complete(a: int, b: int, rows: int) -> bool:
    """Whether there is a row for each pair, or each but a place's own, or for one direction."""
    is_partial = rows == a * b - min(a, b) or (a == b and rows == a * (a + 1) // 2)
    return rows == a * b or (is_partial and rows > 5)


def _is_in_runs(key: Key) -> bool:
    runs = 1 + np.count_nonzero(np.diff(key.codes))
    return runs == len(key.sizes) <= len(key.codes) / 2
