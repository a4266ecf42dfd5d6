"""The columns of a table of travel times: wide, with a column per site, or long, a row per pair."""

import re
from collections.abc import Sequence

from minimaxloc._io.options import ColumnFlags, Layout
from minimaxloc._io.table.columns import Chooser, Columns, choose_columns, heading_key
from minimaxloc._io.table.numerals import is_infinity, is_number
from minimaxloc._io.wording import listing, quote
from minimaxloc._model import InputError
from minimaxloc._spaces.plane import PLANE

_LABEL = "(?:id|name|code|no|number|index|node)"
ORIGIN = re.compile(
    rf"(origin|orig|from|source|src|start|input|demand|client|customer|point|i|o){_LABEL}?"
)
DESTINATION = re.compile(
    rf"(destination|dest|dst|to|target|end|site|facility|candidate|j|d){_LABEL}?"
)
COST = re.compile(r"(total|travel)?(cost|time|distance|dist|duration|length|minutes|seconds)")
# Headings of a first column that names the rows, even if it does so by numbers.
ROW_LABELS = re.compile(
    rf"({_LABEL}|origin|from|from.?to|source|demand|point|town|city|place|zone|zip|post|geo|f"
    rf"|object|unnamed:0|indexlevel0){_LABEL}?"
)


def choose_for_layout(
    headings: Sequence[str], flags: ColumnFlags, numeric: Sequence[bool]
) -> Columns:
    """For a format whose columns have types. `numeric` says which hold numbers."""
    if flags.layout is Layout.MATRIX:
        return choose_travel_columns(headings, flags, numeric)
    if flags.layout is Layout.NAMES:
        return names_only(headings)
    if any(headings):
        return choose_columns(headings, flags)
    return choose_columns(headings, flags, numeric=numeric, any_dimension=True)


def names_only(headings: Sequence[str]) -> Columns:
    return Columns(headings, (), PLANE, (), None, None, None, None, Layout.NAMES)


def pair_columns(headings: Sequence[str]) -> tuple[int, int] | None:
    """The origin's and the destination's, if the headings are those of a long table."""
    keys = [heading_key(heading) for heading in headings]
    origin, destination = (
        next((column for column, key in enumerate(keys) if pattern.fullmatch(key)), None)
        for pattern in (ORIGIN, DESTINATION)
    )
    if origin is None or destination is None or len(keys) < 3:
        return None
    # Sites may be called A, B, C, D and so on.
    is_lettered = len(keys[origin]) == 1 or len(keys[destination]) == 1
    return (
        None
        if is_lettered and (origin, destination, len(keys)) != (0, 1, 3)
        else (origin, destination)
    )


def choose_travel_columns(
    headings: Sequence[str], flags: ColumnFlags, numeric: Sequence[bool]
) -> Columns:
    chooser = Chooser(headings, flags)
    weights, setup, radius = chooser.weights(), chooser.column("setup"), chooser.column("radius")
    group = chooser.flagged["group-by"][0] if flags.group_by is not None else None
    name, destination = chooser.column("name"), None
    free = [c for c in chooser.free if c not in (*weights, setup, radius, name)]
    texts = [column for column in free if not numeric[column]]
    pair = pair_columns(headings)
    if pair is None and len(texts) == 2 and len(free) == 3:
        pair = texts[0], texts[1]
    if pair is not None:
        name, destination = pair
        costs = _cost_column(headings, [c for c in free if c not in pair and numeric[c]])
    else:
        if name is None and free and (free[0] in texts or _heads_labels(headings, free)):
            name = free[0]
        if name is None and free and chooser.keys[free[-1]] == "indexlevel0":  # pandas' Parquet.
            name = free[-1]
        elif free[:1] == [0] and any(headings) and not headings[0]:  # An index beside the names.
            free = free[1:]
        costs = tuple(c for c in free if c != name and (headings[c] or numeric[c]))
    if not costs:
        raise InputError(
            "found no travel times. Give a column to each site, or head three columns origin, "
            "destination and cost."
        )
    return Columns(
        headings, costs, PLANE, weights, setup, radius, name, group, Layout.MATRIX, destination
    )


def is_time(cell: str) -> bool:
    return is_number(cell) or is_infinity(cell)


def is_travel_header(cells: Sequence[str], first_is_numeric: bool, flags: ColumnFlags) -> bool:
    """Whether a table's first row names its columns. Sites may be named by numbers."""
    if (
        pair_columns(cells) is not None
        or not cells[0]
        or ROW_LABELS.fullmatch(heading_key(cells[0]))
    ):
        return True
    words = [bool(cell) and not is_time(cell) for cell in cells]
    if words == [True, True, False] and not first_is_numeric:  # A pair and its cost.
        return False
    if any(words[1:]) or (words[0] and first_is_numeric):
        return True
    if words[0] and flags.name is None:
        raise InputError(
            f"the row that begins {quote(cells[0])} could name the sites, or be a point. If it "
            'names them, change that cell to "name"; if not, give --name 1.'
        )
    return False


def _heads_labels(headings: Sequence[str], free: list[int]) -> bool:
    first, *others = (headings[column] for column in free)
    if not any(others):
        return False
    if not first or ROW_LABELS.fullmatch(heading_key(first)):
        return True
    return not is_number(first) and all(map(is_number, others))


def _cost_column(headings: Sequence[str], free: list[int]) -> tuple[int, ...]:
    free = [column for column in free if headings[column]] or free
    found = [column for column in free if COST.fullmatch(heading_key(headings[column]))] or free
    if len(found) > 1:
        raise InputError(
            f"{listing([quote(headings[column]) for column in found])} could each be the cost. "
            f"Leave out all but one, as in {' '.join(f'--ignore {c + 1}' for c in found[1:])}."
        )
    return tuple(found)
