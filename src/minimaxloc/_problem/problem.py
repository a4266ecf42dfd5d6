"""A checked problem: what every solver, check, table and picture starts from."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minimaxloc._model import (
    ANYWHERE,
    Array,
    Demand,
    Floats,
    Indices,
    InputError,
    LazyDemand,
    Placement,
)
from minimaxloc._model.errors import Message
from minimaxloc._problem.labels import label_at
from minimaxloc._spaces.space import Space

if TYPE_CHECKING:
    from minimaxloc._inputs.degrees.projection import Reprojection
    from minimaxloc._model.shapes import Shapes


class Sites(NamedTuple):
    places: Array  # In the form of the space: (count, n) float64, or numbers of columns.
    labels: Any = None  # One for each, with "" for none.
    numbers: Any = None  # Of candidates: what `Cover.chosen` calls each, as an ascending array.


class Limit(NamedTuple):
    name: str  # For messages.
    amounts: Floats  # One for each candidate.
    most: float


class Rules(NamedTuple):
    people: Floats | None = None  # The argument `demand`, for each row.
    share: float | None = None
    backup: int = 0
    capacity: Floats | None = None  # Of each candidate, and then of each existing site.
    limits: tuple[Limit, ...] = ()

    @property
    def constrain(self) -> bool:
        """Whether they change which plans are allowed."""
        return bool(self.share or self.backup or self.limits) or self.capacity is not None

    @property
    def are_given(self) -> bool:
        return self.constrain or self.people is not None

    def take(self, rows: Indices | slice) -> "Rules":
        return self if self.people is None else self._replace(people=self.people[rows])


class Problem(NamedTuple):
    demand: Demand
    space: Space
    placement: Placement = ANYWHERE  # For sites that every point pays for.
    # For sites of which each point uses the nearest:
    candidates: Sites | None = None  # None allows any place.
    existing: Sites | None = None
    outliers: int = 0
    # The way back to the input:
    rows: Indices | None = None  # Its row for each row of the demand, if those differ.
    labels: Any = None  # Of its rows.
    columns: Sequence[Any] = ()  # The headings of the coordinates, or of a matrix.
    crs: Any = None  # The system of the demand's coordinates, if declared, as pyproj takes it.
    shapes: "Shapes | None" = None
    reprojection: "Reprojection | None" = None
    given: Floats | None = None  # The points before that reprojection.
    blocks: LazyDemand | None = None  # Rows that Dask holds. The demand then has none.
    doubts: tuple[str, ...] = ()  # How the input may have been misread.
    rules: Rules = Rules()  # For sites of which each point uses the nearest.

    @property
    def points(self) -> Floats:
        """In the coordinates of the input."""
        return self.demand.points if self.given is None else self.given

    @property
    def input_rows(self) -> Indices:
        """The input's row for each row of the demand."""
        return np.arange(self.demand.m) if self.rows is None else self.rows

    @property
    def dimension(self) -> int:
        """How many coordinates a site has."""
        return len(self.space.axes(self.demand.n))

    def positions(self, sites: Floats) -> Floats:
        """From the space of the problem to the coordinates of the input."""
        return sites if self.reprojection is None else self.reprojection.positions(sites)

    def take(self, rows: Indices | slice) -> "Problem":
        """The same problem for some rows of the demand."""
        return self._replace(
            demand=self.demand.part(rows) if isinstance(rows, slice) else self.demand.take(rows),
            rows=None if self.rows is None else self.rows[rows],
            shapes=None if self.shapes is None else self.shapes.take(rows),
            given=None if self.given is None else self.given[rows],
            rules=self.rules.take(rows),
        )

    def cover_labels(self, new: Array) -> dict[str, Any] | None:
        """What a cover keeps of the input's names. With candidates, `new` numbers those."""
        own, old = (sites and sites.labels for sites in (self.candidates, self.existing))
        names = [""] * len(new) if own is None else [own[site] for site in new.tolist()]
        if self.existing is not None:
            names += [""] * len(self.existing.places) if old is None else old
        found = self.space.labels(self.demand)
        if not all(isinstance(name, str) and not name for name in names):
            found["site_names"] = names
        if self.labels is not None:
            headings = list(getattr(self.labels, "names", [None]))
            found |= {"point_names": self.labels.copy(), "index_names": headings}
        # Sites are written as the points are.
        if self.dimension and not self.space.reader.picks_columns:
            if self.columns and len(set(self.columns)) == self.dimension:
                found["axes"] = list(self.columns)
            if hasattr(self.crs, "srs"):
                found["crs"] = self.crs.srs
        return found or None

    def about(self, template: str, row: int) -> Message:
        """A message about a row of the demand, which names it as the input does."""
        row = int(row if self.rows is None else self.rows[row])
        return Message(template, row, label_at(self.labels, row))

    def explain(self, error: InputError) -> InputError:
        """Likewise for an error."""
        if (row := _row_of(error)) is None:
            return error
        return type(error)(self.about(error.args[0].template, row))

    def doubting(self, *doubts: str) -> "Problem":
        return self._replace(doubts=self.doubts + doubts) if doubts else self


def labelled(error: InputError, labels: Any) -> InputError:
    """An error about a row of the input, with that row's label."""
    if (row := _row_of(error)) is None or labels is None or row >= len(labels):
        return error
    return type(error)(Message(error.args[0].template, row, label_at(labels, row)))


def _row_of(error: InputError) -> int | None:
    return error.args[0].row if isinstance(error.args[0], Message) else None
