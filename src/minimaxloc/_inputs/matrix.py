"""Read a matrix of distances or travel times, and lists of its columns."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.libraries import is_from
from minimaxloc._inputs.plane import Reader
from minimaxloc._inputs.sites import Notation
from minimaxloc._model import Array, Indices, InputError
from minimaxloc._model.errors import Message


class MatrixReader(Reader):
    def examine(self, points: Any, call: Mapping[str, Any]) -> tuple[None, tuple[str, ...]]:
        return None, ()

    def points(self, points: Any) -> tuple[Array, None]:
        if is_from(points, "scipy"):
            raise InputError(
                "points is a sparse matrix, whose missing entries could mean zero or no route; "
                "pass a dense one, such as scipy.sparse.csgraph.shortest_path(points) for a network"
            )
        matrix = as_array(points, "points")
        if matrix.ndim != 2 or matrix.size == 0:
            raise InputError(
                f"points has shape {matrix.shape}; with metric='precomputed' pass an (m, c) "
                "matrix, with a row per point and a column per site"
            )
        least = matrix.min(axis=1)
        if not (least >= 0).all():
            row = int(np.argmin(least >= 0))
            column = int(np.argmin(matrix[row] >= 0))
            value, where = float(matrix[row, column]), f"in {{row}}, column {column}"
            found = (
                "a NaN or missing value" if math.isnan(value) else f"the negative value {value:g}"
            )
            hint = "use zero or more, or infinity for no route"
            raise InputError(Message(f"points has {found} {where}; {hint}", row))
        return matrix, None

    def sites(self, sites: Any, name: str, k: int | None, n: int, notation: Notation) -> Indices:
        """Numbers of columns. A frame's columns can also be named, if their names are text."""
        given = np.atleast_1d(
            np.asarray(sorted(sites) if isinstance(sites, set) else sites, object)
        )
        if given.ndim != 1:
            raise InputError(
                f"{name} has shape {given.shape}; with metric='precomputed' pass numbers of columns"
            )
        named: dict[Any, int | None] = {}
        for column, heading in enumerate(notation[0]):
            named[heading] = None if heading in named else column

        def number(item: Any) -> int:
            if isinstance(item, str) and (column := named.get(item)) is not None:
                return column
            if isinstance(item, numbers.Integral) and not isinstance(item, bool):
                if 0 <= int(item) < n:
                    return int(item)
            elif isinstance(item, bool | np.bool_):
                raise InputError(f"{name} is a mask; pass numpy.flatnonzero({name})")
            raise InputError(
                f"{name} has {item!r}, which is not one column of the matrix; pass whole numbers "
                f"from 0 to {n - 1}"
            )

        return np.array([number(item) for item in given], np.intp)

    def names(self, sites: Array, headings: Sequence[Any]) -> list[Any] | None:
        return [headings[column] for column in sites.tolist()] if headings else None

    def allowed(self, n: int, candidates: Any, existing: Any) -> tuple[Indices, Indices]:
        columns = np.arange(n) if candidates is None else candidates
        columns = np.setdiff1d(columns, [] if existing is None else existing)
        return columns, columns
