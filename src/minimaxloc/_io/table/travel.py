"""The columns of a table of travel times: wide, with a column per site, or long, a row per pair."""

import re
from collections.abc import Sequence

from minimaxloc._io.options import ColumnFlags, Layout
from minimaxloc._io.patterns import lazy
from minimaxloc._io.table.choosing import Chooser, Sample, choose_columns
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.table.headings import (
    HEADINGS,
    NUMBERED_WEIGHT,
    WITH_UNIT,
    angle_pairs,
    heading_key,
    planar_pairs,
)
from minimaxloc._io.table.numerals import is_infinity, is_number
from minimaxloc._io.wording import listing, quote
from minimaxloc._model import InputError
from minimaxloc._spaces.plane import PLANE

# All patterns are for the whole of a heading's key.
_ID = "(?:[ofv]?id|name|code|no|number|index|node|zone)"
ORIGIN = lazy(rf"(origin|orig|from|source|src|start|input|in)s?{_ID}?")
DESTINATION = lazy(rf"(destination|dest|dst|to|target|end|near)s?{_ID}?")
POINT = lazy(
    rf"(demand|client|customer|point|town|city|place|zone|tract|ward|zip|post|geo)s?{_ID}?"
)
SITE = lazy(rf"(site|facility|facilities|candidate|existing|base|depot|station)s?{_ID}?")
LABEL = lazy(rf"{_ID}|objectid|from.?to|unnamed:0|(index)?level0|(lat|lon|lng|l.*itude)")
COST = lazy(
    r"(total|agg|near)?(travel|drive|driving|walk|network)?"
    r"(cost|time|dist|distance|duration|length|minute|min|second|hour|km|mile|value)s?(p50)?"
)
LETTERED_PAIRS = (["i", "j"], ["o", "d"])
PAIRS_CURE = "name the point's, the site's and the cost's column, as in --pairs"


def choose_for_layout(
    headings: Sequence[str],
    flags: ColumnFlags,
    numeric: Sequence[bool],
    sample: Sample = lambda column: [],
) -> Columns:
    """For a format whose columns have types. `numeric` says which hold numbers."""
    if flags.layout is Layout.MATRIX:
        return choose_travel_columns(headings, flags, numeric)
    if flags.layout is Layout.NAMES:
        return names_only(headings)
    if any(headings):
        return choose_columns(headings, flags, sample)
    return choose_columns(headings, flags, numeric=numeric, any_dimension=True)


def names_only(headings: Sequence[str]) -> Columns:
    return Columns(headings, (), PLANE, (), None, None, None, None, Layout.NAMES)


def pair_columns(headings: Sequence[str]) -> tuple[int, int] | None:
    """The origin's and the destination's, if the headings leave no doubt of a long table."""
    keys = [heading_key(heading) for heading in headings]
    origin, destination = _first(keys, ORIGIN), _first(keys, DESTINATION)
    return None if origin is None or destination is None or len(keys) < 3 else (origin, destination)


def choose_travel_columns(
    headings: Sequence[str], flags: ColumnFlags, numeric: Sequence[bool]
) -> Columns:
    chooser = Chooser(headings, flags)
    weights, setup, radius = chooser.weights(), chooser.column("setup"), chooser.column("radius")
    group = chooser.flagged["group-by"][0] if flags.group_by is not None else None
    free = [column for column in chooser.free if not _is_term(chooser.keys[column])]
    if any(headings) and 0 in free and not headings[0]:  # An index, which may be all the names.
        index, free = [0], free[1:]
    else:
        index = []
    destination: int | None = None
    if (long := chooser.flagged["pairs"] or _long_columns(chooser, free, numeric)) is not None:
        name: int | None = long[0]
        destination, costs = long[1], tuple(long[2:])
    else:
        labels = _label_columns(chooser, free, numeric)
        unused = set(labels)
        by_preference = sorted(labels, key=lambda column: numeric[column]) + index
        name = chooser.column("name")
        name = next(iter(by_preference), None) if name is None else name
        costs = tuple(column for column in free if column not in unused)
        _check_sites([headings[column] for column in costs], any(headings))
    return Columns(
        headings,
        costs,
        PLANE,
        weights,
        setup,
        radius,
        name,
        group,
        Layout.MATRIX,
        destination,
        bool(flags.speeds),
    )


def is_time(cell: str) -> bool:
    return is_number(cell) or is_infinity(cell)


def is_travel_header(cells: Sequence[str], first_is_numeric: bool, flags: ColumnFlags) -> bool:
    """Whether a table's first row names its columns. Sites may be named by numbers."""
    if pair_columns(cells) is not None or not cells[0] or _heads_points(heading_key(cells[0])):
        return True
    words = [bool(cell) and not is_time(cell) for cell in cells]
    if words == [True, True, False] and not first_is_numeric:  # A pair and its cost.
        return False
    if any(words[1:]) or (words[0] and first_is_numeric):
        return True
    if len(cells) == 1 and words[0]:
        raise InputError(
            f"found no travel times below {quote(cells[0])}. Write each as a plain number."
        )
    if words[0] and flags.name is None and not flags.pairs:
        raise InputError(
            f"the row that begins {quote(cells[0])} could name the sites, or be a point. If it "
            'names them, change that cell to "name"; if not, give --name 1.'
        )
    return False


def _first(keys: Sequence[str], pattern: re.Pattern[str]) -> int | None:
    return next((column for column, key in enumerate(keys) if pattern.fullmatch(key)), None)


def _is_term(key: str) -> bool:
    """Even one that a flag has passed over is no site."""
    terms = (*HEADINGS["weight"], *HEADINGS["setup"], *HEADINGS["radius"])
    return key in terms or any(p.fullmatch(key) for p in (NUMBERED_WEIGHT, *WITH_UNIT.values()))


def _heads_points(key: str) -> bool:
    return any(pattern.fullmatch(key) for pattern in (LABEL, ORIGIN, POINT))


def _long_columns(chooser: Chooser, free: list[int], numeric: Sequence[bool]) -> list[int] | None:
    """Origin, destination and cost, if that is what the table has."""
    keys, named = chooser.keys, list(chooser.flagged["name"])
    if (pair := pair_columns(chooser.headings)) is not None:
        others = [c for c in free if c not in pair and numeric[c] and not LABEL.fullmatch(keys[c])]
        costs = [column for column in others if COST.fullmatch(keys[column])] or others
        if len(costs) == 1:
            return [*pair, *costs]
        if not costs:
            raise InputError(
                "found no travel times beside the pairs. Write each as a plain number."
            )
        raise InputError(
            f"{listing([quote(chooser.headings[column]) for column in costs])} could each be the "
            f"cost. For the first, give --pairs {pair[0] + 1},{pair[1] + 1},{costs[0] + 1}."
        )
    columns = sorted(c for c in free + named if numeric[c] or c != len(keys) - 1 or keys[c])
    if len(columns) != 3 or not numeric[columns[2]]:
        return None
    first, second, cost = columns
    is_cost = COST.fullmatch(keys[cost]) and not COST.fullmatch(keys[second])
    is_text = not (numeric[first] or numeric[second])
    if not (is_cost or is_text or [keys[first], keys[second]] in LETTERED_PAIRS):
        return None
    is_reversed = SITE.fullmatch(keys[first]) or POINT.fullmatch(keys[second])
    if second in named or (is_reversed and first not in named):
        return [second, first, cost]
    return [first, second, cost]


def _label_columns(chooser: Chooser, free: list[int], numeric: Sequence[bool]) -> list[int]:
    """Those of a wide table that hold no travel times."""
    keys = chooser.keys
    pairs = angle_pairs(chooser.headings, free) + planar_pairs(chooser.headings, free)
    # x and y, or x1 and y1, are as likely the names of two sites.
    axes = {column for pair in pairs for column in pair if len(keys[column]) > 2}
    labels = [c for c in free if not numeric[c] or c in axes or LABEL.fullmatch(keys[c])]
    if len(free) > 1 and free[0] not in labels and keys[free[0]]:
        first, *others = (chooser.headings[column] for column in free)
        if _heads_points(keys[free[0]]) or (not is_number(first) and all(map(is_number, others))):
            labels.insert(0, free[0])
    return labels


def _check_sites(names: list[str], is_headed: bool) -> None:
    if not names:
        raise InputError(
            "found no travel times. Write each as a plain number, in a column for each site, or "
            "in three columns headed origin, destination and cost."
        )
    if is_headed and (not all(names) or len(set(names)) < len(names)):
        raise InputError(
            f"each site needs a heading of its own, but they are {listing(list(map(quote, names)))}"
            ". If the names are further down, leave out what is above them with --skip-lines N."
        )
