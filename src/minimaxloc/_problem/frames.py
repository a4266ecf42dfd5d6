"""Signs that a frame is not the plain table of coordinates or of costs that it is read as."""

import itertools
from typing import Any

import numpy as np

from minimaxloc._inputs.headings import travel
from minimaxloc._inputs.headings.points import COORDINATE_HEADINGS, heading_key
from minimaxloc._inputs.libraries import is_from
from minimaxloc._model import Array, InputError

SAMPLED_ROWS = 20_000
MOST_PAIR_COLUMNS = 12  # A wider frame is no list of pairs.
KEY_COLUMNS = 4  # Without a telling heading, a key is among the first so many.
# Pairs that never repeat are no chance if so many would, were the two columns unrelated.
EXPECTED_REPEATS = 5
LEAST_RUN = 5  # So many consecutive numbers are no chance.
AS_IT_IS = "if it is meant as it is, pass `points.to_numpy()`"


def frame_doubt(frame: Any, headings: list[Any], is_matrix: bool) -> str | None:
    """The gravest doubt. Where the frame could not be read at all, it is raised as an error."""
    if len(headings) < 2 or len(set(headings)) < len(headings):
        return None
    names = [heading if isinstance(heading, str) else "" for heading in headings]
    found = _pairs(frame, headings, names, is_matrix) or _key(frame, headings, names, is_matrix)
    if found is None:
        return _other_quantity(frame, headings, names, is_matrix)
    doubt, keys = found
    if any(_is_text(key) for key in keys):
        raise InputError(doubt)
    return f"{doubt}; {AS_IT_IS}"


def _pairs(
    frame: Any, headings: list[Any], names: list[str], is_matrix: bool
) -> tuple[str, list[Array]] | None:
    """Two columns whose values repeat, and that together name each row once."""
    if not 3 <= len(headings) <= MOST_PAIR_COLUMNS:
        return None
    headed = travel.names_pair(names)
    # Points on a grid have that shape too, so in the plane it takes the headings.
    by_shape = itertools.combinations(range(len(headings))[:KEY_COLUMNS], 2) if is_matrix else ()
    for pair in itertools.chain([headed] if headed else [], by_shape):
        keys = [_column(frame, headings[column]) for column in pair]
        if not all(map(_may_be_key, keys)):
            continue
        first, second = (key.tolist() for key in keys)
        m, cells = len(first), len(set(first)) * len(set(second))
        is_telling = m * (m - 1) / 2 >= EXPECTED_REPEATS * cells or m == cells >= 6
        if (
            max(len(set(first)), len(set(second))) < m
            and (pair == headed or is_telling)
            and (pair == headed or len(set(zip(first, second, strict=True))) == m)
        ):
            point, site = sorted(pair, key=lambda column: -travel.demand_score(names[column]))
            others = [column for column in reversed(range(len(names))) if column not in pair]
            cost = max(others, key=lambda column: travel.names_cost(names[column]))
            roles = f"index={headings[point]!r}, columns={headings[site]!r}"
            matrix = f"{_as_pandas(frame)}.pivot({roles}, values={headings[cost]!r})"
            return (
                f"points seems to have a row for each pair of {headings[point]!r} and "
                f"{headings[site]!r}, but is read as a row for each point; with "
                f"metric='precomputed', pass `{matrix}.astype(float).fillna(float('inf'))`"
            ), keys
    return None


def _key(
    frame: Any, headings: list[Any], names: list[str], is_matrix: bool
) -> tuple[str, list[Array]] | None:
    """Columns that name the rows."""
    keys, values = [], []
    for column, (heading, name) in enumerate(zip(headings, names, strict=True)):
        is_headed = travel.names_id(name) or (name and travel.names_points(name))
        if not (is_headed or column < KEY_COLUMNS):
            continue
        own = _column(frame, heading)
        is_distinct = _may_be_key(own) and len(set(own.tolist())) == len(own)
        is_run = is_matrix and name and column == 0 and _is_run(own)
        if is_run and own[0] == 0 == _column(frame, headings[1])[1]:
            is_run = False  # These are distances along a line, with zeros on the diagonal.
        if _is_text(own) or (is_distinct and (is_headed or is_run)):
            keys.append(heading)
            values.append(own)
    if not 0 < len(keys) < len(headings):
        return None
    return (
        f"the column {keys[0]!r} of points seems to label the rows, but is read as "
        f"{_role(is_matrix)}; pass `{_as_pandas(frame)}.set_index({keys!r})`"
    ), values


def _other_quantity(
    frame: Any, headings: list[Any], names: list[str], is_matrix: bool
) -> str | None:
    """Weights or people beside the costs or beside x and y, or coordinates beside the costs."""
    keys = list(map(heading_key, names))
    is_axis = [key in COORDINATE_HEADINGS for key in keys]
    if not is_matrix and sum(is_axis) < 2:
        return None
    has_axes = is_matrix and sum(is_axis) == 2 and "z" not in keys
    others = [
        heading
        for heading, name, key, axis in zip(headings, names, keys, is_axis, strict=True)
        if travel.names_term(name) or travel.PEOPLE.fullmatch(key) or (has_axes and axis)
    ]
    if not 0 < len(others) < len(headings):
        return None
    return (
        f"the column {others[0]!r} of points is read as {_role(is_matrix)}; to leave it out, pass "
        f"`{_as_pandas(frame)}.drop(columns={others!r})`, and any weights, setup or radii by their "
        f"own arguments; {AS_IT_IS}"
    )


def _column(frame: Any, heading: Any) -> Array:
    rows = frame.iloc[:SAMPLED_ROWS] if is_from(frame, "pandas") else frame[:SAMPLED_ROWS]
    return np.asarray(rows[heading])


def _is_text(values: Array) -> bool:
    return values.dtype.kind in "OUT" and len(values) > 0 and all(map(_is_word, values[:LEAST_RUN]))


def _is_word(value: Any) -> bool:
    """Text such as "1,5" is a number that was not converted."""
    return isinstance(value, str) and any(map(str.isalpha, value))


def _may_be_key(values: Array) -> bool:
    if values.dtype.kind == "f":
        return bool((np.isfinite(values) & (np.floor(values) == values)).all())
    return values.dtype.kind in "iu" or all(isinstance(value, str) for value in values)


def _is_run(values: Array) -> bool:
    return values.dtype.kind in "iuf" and len(values) >= LEAST_RUN and (np.diff(values) == 1).all()


def _role(is_matrix: bool) -> str:
    return "the costs of a site" if is_matrix else "a coordinate"


def _as_pandas(frame: Any) -> str:
    return "points" if is_from(frame, "pandas") else "points.to_pandas()"
