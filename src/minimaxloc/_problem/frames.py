"""Signs that a frame is not the plain table of coordinates or of costs that it is read as."""

import functools
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.headings import travel
from minimaxloc._inputs.headings.points import COORDINATE_HEADINGS, heading_key
from minimaxloc._inputs.libraries import is_from
from minimaxloc._model import Array

SAMPLED_ROWS = 20_000
MOST_PAIR_COLUMNS = 12  # A wider frame is no list of pairs.
KEY_COLUMNS = 4  # Without a telling heading, a key is among the first so many.
# Pairs that never repeat are no chance if so many would, were the two columns unrelated.
EXPECTED_REPEATS = 5
LEAST_RUN = 5  # So many consecutive numbers are no chance.

Column = Callable[[int], Array]  # The first rows of a column, by its position.


class _Headed(NamedTuple):
    """The columns that their headings give a role."""

    pair: tuple[int, int] | None  # The origin and the destination.
    keys: list[int]
    others: list[int]  # Weights or people beside costs or x and y, and coordinates beside costs.


def frame_doubt(
    frame: Any, headings: list[Any], table: Array | None, is_matrix: bool
) -> str | None:
    """The gravest doubt. `table` has the frame's numbers, unless it could not be read."""
    if len(headings) < 2 or len(set(headings)) < len(headings):
        return None
    names = tuple(heading if isinstance(heading, str) else "" for heading in headings)
    headed, is_pandas = _headed(names, is_matrix), is_from(frame, "pandas")

    @functools.cache
    def column(position: int) -> Array:
        if table is not None:
            return table[:SAMPLED_ROWS, position]
        return np.asarray((frame.iloc if is_pandas else frame)[:SAMPLED_ROWS][headings[position]])

    points = "points" if is_pandas else "points.to_pandas()"
    role = "the costs of a site" if is_matrix else "a coordinate"
    if pair := _pair(column, len(names), headed.pair, is_matrix):
        point, site = sorted(pair, key=lambda own: -travel.demand_score(names[own]))
        rest = [own for own in reversed(range(len(names))) if own not in pair]
        cost = max(rest, key=lambda own: travel.names_cost(names[own]))
        roles = f"index={headings[point]!r}, columns={headings[site]!r}, values={headings[cost]!r}"
        doubt = (
            f"points seems to have a row for each pair of {headings[point]!r} and "
            f"{headings[site]!r}, but is read as a row for each point; with metric='precomputed', "
            f"pass `{points}.pivot({roles}).astype(float).fillna(float('inf'))`"
        )
    elif keys := _keys(column, names, headed.keys, is_matrix, table is None):
        doubt = (
            f"the column {headings[keys[0]]!r} of points seems to label the rows, but is read as "
            f"{role}; pass `{points}.set_index({[headings[own] for own in keys]!r})`"
        )
    elif headed.others and table is not None:
        others = [headings[own] for own in headed.others]
        doubt = (
            f"the column {others[0]!r} of points is read as {role}; to leave it out, pass "
            f"`{points}.drop(columns={others!r})`, and any weights, setup or radii by their own "
            "arguments"
        )
    else:
        return None
    return doubt if table is None else f"{doubt}; if it is meant as it is, pass `points.to_numpy()`"


@functools.lru_cache(maxsize=16)
def _headed(names: tuple[str, ...], is_matrix: bool) -> _Headed:
    folded = list(map(heading_key, names))
    axes = [own for own, key in enumerate(folded) if key in COORDINATE_HEADINGS]
    others = axes if is_matrix and len(axes) == 2 and "z" not in folded else []
    if is_matrix or len(axes) >= 2:
        others = others + [
            own
            for own, name in enumerate(names)
            if name and (travel.names_term(name) or travel.PEOPLE.fullmatch(folded[own]))
        ]
    return _Headed(
        travel.names_pair(names),
        [
            j
            for j, name in enumerate(names)
            if name and (travel.names_id(name) or travel.names_points(name))
        ],
        others if len(others) < len(names) else [],
    )


def _pair(
    column: Column, count: int, headed: tuple[int, int] | None, is_matrix: bool
) -> tuple[int, int] | None:
    """Two columns whose values repeat, and that together name each row once."""
    if not 3 <= count <= MOST_PAIR_COLUMNS:
        return None

    @functools.cache
    def distinct(position: int) -> int:
        """How many values it has, if it could be such a column."""
        values = column(position)
        found = len(set(values.tolist())) if _may_be_key(values) else 0
        return found if found < len(values) else 0

    if headed and distinct(headed[0]) and distinct(headed[1]):
        return headed
    # Points on a grid have that shape too, so in the plane it takes the headings.
    for first, second in itertools.combinations(range(min(count, KEY_COLUMNS) * is_matrix), 2):
        if cells := distinct(first) and distinct(first) * distinct(second):
            m = len(column(first))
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
