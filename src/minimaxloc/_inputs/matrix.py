"""Read a matrix of distances or travel times, and lists of its columns."""

import difflib
import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.libraries import is_from
from minimaxloc._inputs.names import column_names, label_text
from minimaxloc._inputs.plane import Reader
from minimaxloc._inputs.sites import Notation
from minimaxloc._model import Array, Indices, InputError
from minimaxloc._model.errors import Message
from minimaxloc._wording import listing

NO_ROUTE = "use zero or more, or infinity for no route"
MOST_SHOWN = 8
ROUNDING = 1e-5  # Entries so little under zero are zero, as in 1 - X @ X.T of float32.


class MatrixReader(Reader):
    def examine(self, points: Any, call: Mapping[str, Any]) -> tuple[None, tuple[str, ...]]:
        return None, ()

    def points(self, points: Any) -> tuple[Array, None]:
        if is_from(points, "scipy"):
            raise InputError(
                "points is a sparse matrix, whose missing entries could mean zero or no route; "
                "pass a dense one, such as scipy.sparse.csgraph.shortest_path(points) for a network"
            )
        matrix = as_array(points, "points", None, NO_ROUTE)
        if matrix.ndim != 2 or matrix.size == 0:
            raise InputError(
                f"points has shape {matrix.shape}; with metric='precomputed' pass an (m, c) "
                "matrix, with a row per point and a column per site"
            )
        least = matrix.min(axis=1)
        if not (least >= -ROUNDING).all():
            row = int(np.argmin(least >= -ROUNDING))
            column = int(np.argmin(matrix[row] >= -ROUNDING))
            heading = (column_names(points) or range(column + 1))[column]
            value, where = float(matrix[row, column]), f"in {{row}}, column {heading!r}"
            found = (
                "a NaN or missing value" if math.isnan(value) else f"the negative value {value:g}"
            )
            raise InputError(Message(f"points has {found} {where}; {NO_ROUTE}", row))
        return matrix, None

    def sites(self, sites: Any, name: str, k: int | None, n: int, notation: Notation) -> Indices:
        """Numbers are positions of columns, and text is a heading, or a heading's digits."""
        given, headings = _listed(sites), notation[0]
        if given.ndim != 1:
            raise InputError(
                f"{name} has shape {given.shape}; with metric='precomputed' pass numbers of columns"
            )
        named = _by_text(headings)

        def position(item: Any) -> int:
            if isinstance(item, str) and (column := named.get(item)) is not None:
                return column
            if _is_whole(item) and 0 <= item < n:
                return int(item)
            if isinstance(item, bool | np.bool_) or _is_flags(given):
                raise InputError(f"{name} is a mask; pass {_marked(sites, name, named)}")
            raise InputError(
                f"{name} has {item!r}, which is not one column of the matrix; "
                + _instead(
                    item, _as_code(list(map(str, given)), f"[str(j) for j in {name}]"), n, named
                )
            )

        return np.array([position(item) for item in given], np.intp)

    def site_doubts(self, sites: Any, name: str, n: int, headings: Sequence[Any]) -> Iterator[str]:
        given, named = _listed(sites).tolist(), _by_text(headings)
        if _is_flags(np.array(given, object)):
            yield (
                f"{name} has only zeros and ones, as a mask does, but is read as the positions of "
                f"columns; for those that it marks, pass {_marked(sites, name, named)}; for "
                f"positions, pass `{sorted(set(map(int, given)))}`"
            )
            return
        positions = [int(item) for item in given if _is_whole(item)]
        if clash := [j for j in positions if named.get(str(j), j) != j]:
            by_heading = _as_code([str(item) for item in given], f"[str(j) for j in {name}]")
            by_position = _as_code(
                [str(headings[item]) if _is_whole(item) else item for item in given],
                f"[str(list(points.columns)[j]) for j in {name}]",
            )
            yield (
                f"{name} has {clash[0]}, which is read as a position and so as the column headed "
                f"{headings[clash[0]]!r}, though {clash[0]} is a heading too; for headings, pass "
                f"`{by_heading}`; for positions, pass `{by_position}`"
            )

    def names(self, sites: Array, headings: Sequence[Any]) -> list[Any] | None:
        return [headings[column] for column in sites.tolist()] if headings else None

    def allowed(self, n: int, candidates: Any, existing: Any) -> tuple[Indices, Indices]:
        columns = np.arange(n) if candidates is None else candidates
        columns = np.setdiff1d(columns, [] if existing is None else existing)
        return columns, columns


def _listed(sites: Any) -> Array:
    return np.atleast_1d(np.asarray(sorted(sites) if isinstance(sites, set) else sites, object))


def _is_whole(item: Any) -> bool:
    return isinstance(item, numbers.Integral) and not isinstance(item, bool)


def _is_flags(given: Array) -> bool:
    """Two of them may simply be the first two columns."""
    return len(given) > 2 and all(isinstance(i, numbers.Real) and i in (0, 1) for i in given)


def _by_text(headings: Sequence[Any]) -> dict[str, int | None]:
    """The column that each text names, or None if several have it.

    After `pivot` a heading may have several levels, of which the last is the site.
    """
    named: dict[str, int | None] = {}
    for column, heading in enumerate(headings):
        last = heading[-1] if isinstance(heading, tuple) and heading else heading
        for text in dict.fromkeys([label_text(last), str(heading)]):
            named[text] = None if text in named else column
    return named


def _marked(flags: Any, name: str, named: Mapping[str, Any]) -> str:
    """Code for the sites that flags mark: by the flags' own labels, if those are the headings."""
    if is_from(flags, "pandas") and named.keys() == set(map(str, getattr(flags, "index", ()))):
        return f"`[str(site) for site, flag in {name}.items() if flag]`"
    if any(text.isdecimal() and int(text) != column for text, column in named.items()):
        return f"`[str(site) for site, flag in zip(points.columns, {name}) if flag]`"
    return f"`import numpy; numpy.flatnonzero({name})`"


def _instead(item: Any, as_text: str, n: int, named: Mapping[str, int | None]) -> str:
    positions = f"whole numbers from 0 to {n - 1}"
    if not named:
        return f"pass {positions}"
    if str(item) in named:
        if named[str(item)] is None:
            return f"several have that heading, so pass {positions}"
        return f"numbers are positions, so for headings pass `{as_text}`"
    folded = {text.casefold(): text for text in named}
    close = difflib.get_close_matches(str(item).casefold(), folded, 1)
    meant = f"did you mean {folded[close[0]]!r}? Pass" if close else "pass"
    return (
        f"{meant} headings, such as {listing(list(map(repr, named)), MOST_SHOWN)}, or {positions}"
    )


def _as_code(items: list[Any], expression: str) -> str:
    return repr(items) if len(items) <= MOST_SHOWN else expression
