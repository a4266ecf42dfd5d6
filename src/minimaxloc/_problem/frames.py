"""Signs that a frame is not the plain table of coordinates or of costs that it is read as."""

import functools
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.headings import travel
from minimaxloc._inputs.headings.points import HEADINGS, heading_key, planar_pairs
from minimaxloc._inputs.libraries import is_from
from minimaxloc._model import Array

SAMPLED_ROWS = 20_000
MOST_PAIR_COLUMNS = 12  # A wider frame is no list of pairs.
KEY_COLUMNS = 4  # Without a telling heading, a key is among the first so many.
# Pairs that never repeat are no chance if so many would, were the two columns unrelated.
EXPECTED_REPEATS = 5
LEAST_RUN = 5  # So many consecutive numbers are no chance.
THIRD_AXES = {"z", "height", "elevation", "elev", "altitude", "alt", "depth", "h", "t", "time"}
ID_HEADINGS = {"id", "index", "fid", "objectid", "osmid", "geoid", "fips", "taz", "nr"}
PANDAS_PAIRS = [("level_0", "level_1"), ("index", "variable")]  # From `stack` and `melt`.
NO_ROUTE = ".astype(float).fillna(float('inf'))"

Column = Callable[[int], Array]  # The first rows of a column, by its position.


class _Headed(NamedTuple):
    """The columns that their headings give a role."""

    pair: tuple[int, int] | None  # The origin and the destination.
    keys: list[int]
    others: list[int]  # Any beside x and y; and weights, people or coordinates beside costs.


def frame_doubt(
    frame: Any, headings: list[Any], table: Array | None, is_matrix: bool, nearest: Any
) -> str | None:
    """The gravest doubt. `table` has the frame's numbers, unless it could not be read."""
    is_pandas = is_from(frame, "pandas")
    doubt = _index_doubt(frame, is_matrix) if is_pandas and nearest is not None else None
    points = "points" if is_pandas else "points.to_pandas()"
    instead = "`import numpy; numpy.asarray(points)`"
    if doubt is None and 1 < len(headings) == len(set(headings)):
        column = _columns(frame, headings, table)
        doubt = _pair_doubt(column, headings, is_matrix, points)
        # A list of headings as candidates says which columns are sites.
        listed = np.asarray(nearest.candidates if is_matrix else None, object).ravel()
        if doubt is None and not (table is not None and all(isinstance(h, str) for h in listed)):
            doubt = _column_doubt(column, headings, is_matrix, points, table is not None)
            if is_matrix:
                instead = f"`list(map(str, {points}.columns))` as candidates"
    if doubt is None or table is None:
        return doubt
    return f"{doubt}; if it is meant as it is, pass {instead}"


def _columns(frame: Any, headings: list[Any], table: Array | None) -> Column:
    @functools.cache
    def column(position: int) -> Array:
        if table is not None:
            return table[:SAMPLED_ROWS, position]
        rows = frame.iloc if is_from(frame, "pandas") else frame
        return np.asarray(rows[:SAMPLED_ROWS][headings[position]])

    return column


def _index_doubt(frame: Any, is_matrix: bool) -> str | None:
    """A row for each pair, with one or both of its keys in the index."""
    index = getattr(frame, "index", None)
    if getattr(index, "nlevels", 0) == 2 and frame.shape[1:] in ((), (1,)):
        keys = [np.asarray(codes[:SAMPLED_ROWS]) for codes in frame.index.codes]
        if _pair(keys.__getitem__, 2, None, True):
            costs = "points" if frame.ndim == 1 else "points.iloc[:, 0]"
            return _row_per_pair("its index's levels", f"`{costs}.unstack(sort=False){NO_ROUTE}`")
    elif frame.ndim == 2 and 2 <= frame.shape[1] < MOST_PAIR_COLUMNS and _may_hold_key(index):
        flat = frame.iloc[:SAMPLED_ROWS].reset_index(allow_duplicates=True)
        if len(set(headings := list(flat.columns))) == len(headings):
            column = _columns(flat, headings, None)
            return _pair_doubt(column, headings, is_matrix, "points.reset_index()")
    return None


def _may_hold_key(index: Any) -> bool:
    """Two levels may well name a point, as on a grid, so it takes their names."""
    return not index.is_unique or travel.names_pair(_names([*index.names, None])) is not None


def _pair_doubt(column: Column, headings: list[Any], is_matrix: bool, points: str) -> str | None:
    names = _names(headings)
    if not 3 <= len(names) <= MOST_PAIR_COLUMNS:
        return None
    if (pair := _pair(column, len(names), _headed(names, is_matrix).pair, is_matrix)) is None:
        return None
    point, site = (headings[j] for j in sorted(pair, key=lambda j: -travel.demand_score(names[j])))
    rest = [j for j in range(len(names)) if j not in pair]
    usable = [j for j in rest if not travel.NO_COST.fullmatch(heading_key(names[j]))] or rest
    costs = [j for j in usable if travel.names_cost(names[j])] or usable
    pivot = f"{points}.drop_duplicates().pivot(index={point!r}, columns={site!r}"
    hints = " or ".join(f"`{pivot}, values={headings[j]!r}){NO_ROUTE}`" for j in costs)
    return _row_per_pair(f"{point!r} and {site!r}", hints)


def _row_per_pair(keys: str, hints: str) -> str:
    return (
        f"points seems to have a row for each pair of {keys}, but is read as a row for each point; "
        f"with metric='precomputed', pass {hints}, though a network's edges need their shortest "
        "paths first"
    )


def _column_doubt(
    column: Column, headings: list[Any], is_matrix: bool, points: str, is_read: bool
) -> str | None:
    names, role = _names(headings), "the costs of a site" if is_matrix else "a coordinate"
    headed = _headed(names, is_matrix)
    if keys := [headings[j] for j in _keys(column, names, headed.keys, is_matrix, not is_read)]:
        return (
            f"the column {keys[0]!r} of points seems to label the rows, but is read as {role}; "
            f"pass `{points}.set_index({keys!r})`"
        )
    if is_read and (others := [headings[j] for j in headed.others]):
        return (
            f"the column {others[0]!r} of points is read as {role}; to leave it out, pass "
            f"`{points}.drop(columns={others!r})`, or give its name as weights, setup or radii"
        )
    return None


def _names(headings: list[Any]) -> tuple[str, ...]:
    return tuple(heading if isinstance(heading, str) else "" for heading in headings)


@functools.lru_cache(maxsize=16)
def _headed(names: tuple[str, ...], is_matrix: bool) -> _Headed:
    folded, every = list(map(heading_key, names)), range(len(names))
    axes = next(iter(planar_pairs(names, every)), ())
    if is_matrix:  # Sites that go by letters may have an X and a Y.
        others = [j for j in axes if len(axes) == 2 and max(map(len, names)) > 1]
        others += [j for j in every if folded[j] in (*HEADINGS["lat"], *HEADINGS["lon"])]
        others += [
            j
            for j in every
            if names[j] and (travel.names_term(names[j]) or travel.PEOPLE.fullmatch(folded[j]))
        ]
    else:  # After x, y and z, more letters are more axes.
        others = [j for j in every if axes and j not in axes and folded[j] not in THIRD_AXES]
        others = [j for j in others if len(axes) == 2 or len(folded[j]) != 1]
    # A site may well be called Town or City, so such a word counts only in the first column.
    keys = [j for j in every if travel.names_id(names[j]) or folded[j] in ID_HEADINGS]
    keys += [0] if names[0] and travel.names_points(names[0]) else []
    own = next(
        ((names.index(a), names.index(b)) for a, b in PANDAS_PAIRS if {a, b} <= {*names}), None
    )
    return _Headed(
        travel.names_pair(names) or own, keys, others if len(others) < len(names) else []
    )


def _pair(
    column: Column, count: int, headed: tuple[int, int] | None, is_matrix: bool
) -> tuple[int, int] | None:
    """Two columns whose values repeat, and that together name each row once."""

    @functools.cache
    def distinct(position: int) -> int:
        """How many values it has, if they are names or whole numbers."""
        return len(set(column(position).tolist())) if _may_be_key(column(position)) else 0

    m = len(column(0))
    if headed and 0 < min(map(distinct, headed)) < m + is_matrix:
        return headed
    # Points on a grid have that shape too, so in the plane it takes the headings.
    for first, second in itertools.combinations(range(min(count, KEY_COLUMNS) * is_matrix), 2):
        if 0 < distinct(first) < m and 0 < distinct(second) < m:
            cells = distinct(first) * distinct(second)
            is_telling = m * (m - 1) / 2 >= EXPECTED_REPEATS * cells or m == cells >= 6
            pairs = zip(column(first).tolist(), column(second).tolist(), strict=True)
            if is_telling and m <= cells and len(set(pairs)) == m:
                return first, second
    return None


def _keys(
    column: Column, names: tuple[str, ...], headed: list[int], is_matrix: bool, may_be_text: bool
) -> list[int]:
    """The columns that name the rows."""
    found = {
        own
        for own in headed
        if _may_be_key(values := column(own)) and len(set(values.tolist())) == len(values)
    }
    if may_be_text:
        found |= {
            own for own in {*headed, *range(len(names))[:KEY_COLUMNS]} if _is_text(column(own))
        }
    # A run from 0 with another 0 on the diagonal is of distances along a line.
    if is_matrix and names[0] and _is_run(column(0)) and not column(0)[0] == 0 == column(1)[1]:
        found.add(0)
    return sorted(found) if len(found) < len(names) else []


def _is_text(values: Array) -> bool:
    """Text such as "1,5" is a number that was not converted."""
    is_word = [isinstance(v, str) and any(map(str.isalpha, v)) for v in values[:LEAST_RUN].tolist()]
    return bool(is_word) and all(is_word)


def _may_be_key(values: Array) -> bool:
    if values.dtype.kind == "f":
        return bool((np.isfinite(values) & (np.floor(values) == values)).all())
    return values.dtype.kind in "iu" or all(isinstance(value, str) for value in values)


def _is_run(values: Array) -> bool:
    return values.dtype.kind in "iuf" and len(values) >= LEAST_RUN and (np.diff(values) == 1).all()
