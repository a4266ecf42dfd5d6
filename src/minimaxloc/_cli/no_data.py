"""Find the numbers that programs write in the place of a missing value, such as -9999."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._model import Flags, Floats, Indices

_NINES = [10**digits - last for digits in range(3, 11) for last in (1, 0.1, 0.01, 0.001)]
_INTEGER_LIMITS = [2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31, 2**32 - 1, 2**63]
# Each counts with either sign, and also as single precision rounds it, unless that makes it round.
CODES = np.unique(
    [*_NINES, *_INTEGER_LIMITS, *(code for code in np.array(_NINES, np.float32) if code % 10)]
)
NEGATIVE_CODES = np.array([-99, -99.9, -99.99])  # Without the sign they are everyday numbers.
# Numbers from here on are codes too, such as 1e20 and 3.4e38, among others that are far smaller.
HUGE, ORDINARY = 0.999e20, 1e15
# A code lies outside the other values of its column by this share of their range. So data that
# merely runs from 0 to 999 has none.
GAP = 0.1
RARITY = 100  # Nor is a code chance if it is this many times the number of points.
FEWEST_OTHERS = 2
_HIDING = {"a set-up": -1, "a speed": 1}  # The sign of a code that makes a point cheap.


class Coded(NamedTuple):
    group: int
    points: Indices  # Counted in the whole dataset.
    what: str  # One of the codes, with its column's role.
    decides: bool  # Otherwise the code keeps the points from mattering.


def coded_rows(data: Dataset, deciding: Indices, most_groups: int) -> Iterator[Coded]:
    """The points of each group that hold a code, as the file has it before any change of unit."""
    columns, numbers = data.table.columns, data.table.numbers
    if not columns.axes:
        return
    # Among degrees, a code is either refused as out of range, or a real longitude.
    roles = dict.fromkeys(() if columns.space.angles else columns.coordinates, "a coordinate")
    n = len(roles)
    roles |= dict.fromkeys(columns.weights, "a speed" if columns.has_speeds else "a weight")
    for column, role in ((columns.setup, "a set-up"), (columns.radius, "a radius")):
        if column is not None:
            roles[column] = role
    if not roles:
        return

    suspects = [deciding[_is_code(numbers[c].values[data.rows[deciding]])] for c in roles]
    # A set-up far below zero, or a great speed, hides a point that may be the worst.
    hiding = {c: _HIDING[role] for c, role in roles.items() if role in _HIDING}
    for column, sign in hiding.items():
        values = numbers[column].values[data.rows]
        extreme = np.flatnonzero(sign * values >= -NEGATIVE_CODES.max())
        suspects.append(extreme[_is_code(values[extreme])])
    is_deciding: Flags = np.zeros(len(data.rows), bool)
    is_deciding[deciding] = True

    for group in np.unique(data.group_of(np.concatenate(suspects)))[:most_groups].tolist():
        points = np.arange(*data.offsets[group : group + 2])
        values = np.column_stack([numbers[c].values[data.rows[points]] for c in roles])
        coded = _stand_out(values, n)
        hides = coded & (np.sign(values) == [hiding.get(column, 0) for column in roles])
        for cells, decides in ((coded & ~hides, True), (hides, False)):
            shown = np.argwhere(cells & is_deciding[points, None] if decides else cells)
            if len(shown):
                row, column = shown[0]
                what = f"{list(roles.values())[column]} of {values[row, column]:.10g}"
                yield Coded(group, points[cells.any(axis=1)], what, decides)


def _is_code(values: Floats) -> Flags:
    sizes = np.abs(values)
    found: Flags = CODES[np.searchsorted(CODES[:-1], sizes)] == sizes
    return found | (sizes >= HUGE) | np.isin(values, NEGATIVE_CODES)


def _stand_out(values: Floats, n: int) -> Flags:
    """The codes that cannot well be data. The first n columns are the coordinates."""
    is_code = _is_code(values)
    low = np.where(is_code, np.inf, values).min(axis=0)
    high = np.where(is_code, -np.inf, values).max(axis=0)
    margin = GAP * (high - low)
    is_apart = (values < low - margin) | (values > high + margin)
    is_apart |= np.abs(values) >= RARITY * len(values)
    # It is no chance if every row that has a code in one coordinate has it in all.
    places = values[is_code[:, :n].any(axis=1), :n]
    is_apart[:, :n] |= n > 1 and bool((places == places[:1, :1]).all())
    is_apart &= (np.abs(values) < HUGE) | (np.maximum(-low, high) < ORDINARY)
    found: Flags = is_code & is_apart & ((~is_code).sum(axis=0) >= FEWEST_OTHERS)
    return found
