"""The result of a nearest-site problem."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from minimaxloc._model.cover.labels import pickled_label, read_labels, saved_label
from minimaxloc._model.cover.tables import point_table, site_table
from minimaxloc._model.errors import InputError
from minimaxloc._model.features import SiteTable, in_json
from minimaxloc._model.result import FORMAT, Bounded, Status, briefly, reading_saved
from minimaxloc._types import Array, Floats, Indices

if TYPE_CHECKING:
    import pandas as pd

COVER_TOL = 1e-9  # Well above the rounding of the circles that a proof intersects.
RULE_TOL = 1e-12  # The share by which a sum may miss a rule, as 0.1 + 0.2 misses 0.3.
# Who takes which arguments.
QUESTIONS = {
    ("p",): "p_center",
    ("max_cost",): "fewest_sites",
    ("ps",): "curve",
    ("p", "max_cost"): "most_served",
}
OUTLIER = -1  # In an assignment.
KIND, NETWORK_KIND = "cover", "network cover"  # In the saved form.
# The name of each site or "", that of each point, those of the index that has the points' names,
# the headings of the coordinates, their system, their metric if it is one of those below, and on a
# network each point's node.
LABELS = ("site_names", "point_names", "index_names", "axes", "crs", "metric", "point_nodes")
PLAN_FIGURES = ("served", "served_bound", "mean_cost", "backup")  # Saved if there is a demand.
OTHER_METRICS = ("cosine", "manhattan", "chebyshev")


@dataclass(frozen=True, eq=False, repr=False, init=False)
class CoverBase(Bounded):
    """The fields that follow the sites. A subclass holds those in the form of its space.

    As with `Result`, it names this base first and that of its sites second.
    """

    chosen: Indices | None
    existing: Array | None
    assignment: Indices
    costs: Floats
    value: float
    lower_bound: float
    support: Indices
    status: Status
    iterations: int
    tol: float
    max_cost: float | None = None
    least_sites: int | None = None
    _labels: dict[str, Any] | None = None  # The names in the input, under the keys in `LABELS`.
    demand: Floats | None = None
    backup: int = 0
    served_bound: float | None = None
    enough_sites: int | None = None

    _paid_for = 1  # How many sites a point pays for.

    @property
    def _sites(self) -> Floats | None:
        """The (p, n) new sites, in the order of the space's axes. None for a matrix."""
        parts = [getattr(self, name) for name in self._SITE_FIELDS]
        return None if parts[0] is None else np.column_stack(parts)

    def _label(self, key: str) -> Any:
        """None unless it fits, as a saved or replaced cover may have anything under these keys."""
        label = (self._labels or {}).get(key)
        if label is None or key in ("crs", "metric"):
            return label if isinstance(label, str) else None
        if not (isinstance(label, list) or getattr(label, "ndim", 0) == 1):
            return None
        if key == "index_names":
            return label
        sizes = {"site_names": len(self._places), "axes": self._places.shape[-1]}
        return label if len(label) == sizes.get(key, np.size(self.costs)) else None

    def _with_points(self) -> Self:
        if self.costs is None:
            raise InputError(
                "the cover was made with per_point=False, so it does not say which site serves "
                "which point; solve with per_point=True, or price points with minimaxloc.costs"
            )
        return self

    def _plain_labels(self, convert: Callable[[Any], Any]) -> dict[str, Any]:
        return {key: convert(own) for key in LABELS if (own := self._label(key)) is not None}

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        kind, values = super().__reduce__()
        labels = self._plain_labels(pickled_label) or None
        return kind, tuple(
            labels if value is self._labels is not None else value for value in values
        )

    @property
    def _people(self) -> Floats:
        return np.ones(len(self._with_points().costs)) if self.demand is None else self.demand

    @property
    def served(self) -> float:
        """The share of the demand, or else of the points, that has a site."""
        people = self._people
        return float(people[self.assignment != OUTLIER].sum() / people.sum())

    @property
    def mean_cost(self) -> float:
        """The mean cost of a person who is served. NaN if there is none."""
        rows = (self._people > 0) & (self.assignment != OUTLIER)
        people = np.ldexp(self._people[rows], -math.frexp(self._people.max())[1])
        return float(np.average(self.costs[rows], weights=people)) if rows.any() else math.nan

    @property
    def _loads(self) -> Floats:
        loads = np.bincount(self.assignment + 1, self._people, len(self._places) + 1)
        return loads[1:].astype(np.float64)

    @property
    def _is_plan(self) -> bool:
        """Whether people or rules were given, so that outputs say how they fare."""
        return self.demand is not None

    @property
    def _places(self) -> Array:
        """The new sites and then the existing ones, in the form of their space."""
        new: Any = self.chosen if (sites := self._sites) is None else sites
        return np.concatenate([new] if self.existing is None else [new, self.existing])

    def _owners(self, m: int) -> Indices:
        if m != len(self._with_points().assignment):
            raise InputError(
                f"points has {m} rows, but the cover has {len(self.assignment)}; pass the points "
                "that were solved"
            )
        return self.assignment[:, None]

    @property
    def _worst_point(self) -> int:
        return int(
            np.where(self._with_points().assignment == OUTLIER, -np.inf, self.costs).argmax()
        )

    @functools.cached_property
    def _worst_points(self) -> tuple[int | None, ...]:
        """Each site's costliest point, or None if it serves nobody."""
        served = np.flatnonzero(self._with_points().assignment != OUTLIER)
        owners, costs = self.assignment[served], self.costs[served]
        highest, worst = np.full(len(self._places), -np.inf), np.full(len(self._places), -1)
        np.maximum.at(highest, owners, costs)
        rows = served[costs == highest[owners]][::-1]  # Of equals, the first is written last.
        worst[self.assignment[rows]] = rows
        return tuple(None if row < 0 else row for row in worst.tolist())

    def _site_table(self) -> SiteTable:
        """The new sites and then the existing ones, as the assignment numbers them."""
        size = len(self._places)
        properties: dict[str, Any] = {"site": range(size)}
        properties["existing"] = [site >= self.p for site in range(size)]
        if self.costs is not None:
            worst = self._worst_points
            properties["serves"] = np.bincount(self.assignment + 1, minlength=size + 1)[1:].tolist()
            properties["value"] = [None if row is None else float(self.costs[row]) for row in worst]
        properties["success"] = [self.success] * size
        if self._is_plan:
            properties["load"] = self._loads.tolist()
            properties |= {name: [getattr(self, name)] * size for name in ("served", "mean_cost")}
        if self.enough_sites is not None:
            properties["enough_sites"] = [self.enough_sites] * size
        return SiteTable(None if self._sites is None else self._places, properties)

    @staticmethod
    def _saved_sites(data: Mapping[str, Any]) -> Any:
        if "lat" in data and "locations" not in data:
            raise ValueError("it is on the globe; try geo.GeoCover.from_dict")
        return data["locations"]

    @property
    def p(self) -> int:
        """How many new sites there are."""
        sites = getattr(self, self._SITE_FIELDS[0])
        sites = self.chosen if sites is None else sites
        return 0 if sites is None else len(sites)

    def site_table(self) -> "pd.DataFrame":
        """A pandas frame with a row for each site, new ones first. Needs the `tables` extra.

        Its index is the site's label: a matrix's heading, or the index of its row among the
        candidates or the existing sites, or else its number in `assignment`. The columns are where
        it is (its coordinates, or its `column` in a matrix), `existing`, how many points it
        `serves`, its `worst_point` and `worst_cost`, and its `load`: the demand that it serves.
        """
        return site_table(self)

    def point_table(self) -> "pd.DataFrame":
        """A pandas frame with the index of the points. Needs the `tables` extra.

        `site` is the label of the point's site in `site_table`, or missing for an outlier. `cost`
        is its cost at its nearest site.
        """
        return point_table(self._with_points())

    def to_dict(self) -> dict[str, Any]:
        """Every field in JSON's types, with null for an infinite cost. `from_dict` reads it."""

        def listed(array: Array | None) -> Any:
            return None if array is None else array.tolist()

        sites = self._sites
        return {
            "format": FORMAT,
            "kind": KIND,
            "status": self.status.value,
            "success": self.success,
            "p": self.p,
            "dimension": None if sites is None else sites.shape[1],
            **{name: listed(getattr(self, name)) for name in self._SITE_FIELDS},
            "chosen": listed(self.chosen),
            "existing": listed(self.existing),
            "value": _saved_cost(self.value),
            "lower_bound": _saved_cost(self.lower_bound),
            "gap": _saved_cost(self.gap),
            "max_cost": self.max_cost,
            "least_sites": self.least_sites,
            "support": self.support.tolist(),
            "assignment": listed(self.assignment),
            "costs": None if self.costs is None else list(map(_saved_cost, self.costs.tolist())),
            "iterations": self.iterations,
            "tol": self.tol,
            **self._plain_labels(saved_label),
            **self._saved_plan(),
        }

    def _saved_plan(self) -> dict[str, Any]:
        saved: dict[str, Any] = {}
        if self.demand is not None:
            saved = {name: in_json(getattr(self, name)) for name in PLAN_FIGURES}
            saved["demand"] = self.demand.tolist()
        return saved | ({} if self.enough_sites is None else {"enough_sites": self.enough_sites})

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_dict` wrote. Unknown keys are ignored."""

        def numbers(key: str) -> Indices:
            array = np.array(data[key])
            if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
                raise ValueError(f"{key} is not a list of whole numbers")
            return array.astype(np.intp)

        def sites(saved: Any) -> Floats:
            return np.array(saved, np.float64).reshape(len(saved), data["dimension"])

        def optional(key: str, read: Callable[[Any], Any]) -> Any:
            return None if data.get(key) is None else read(data[key])

        with reading_saved(data):
            if data.get("kind") == NETWORK_KIND:
                raise ValueError("it is on a network; try network.NetworkCover.from_dict")
            if data.get("kind") != KIND:
                raise ValueError("it is not a cover; try Solution.from_dict")
            new, existing = cls._saved_sites(data), data["existing"]
            is_matrix = new is None
            if existing is not None:
                existing = numbers("existing") if is_matrix else sites(existing)
            is_bare = data["assignment"] is data["costs"] is None
            assignment = np.arange(0) if is_bare else numbers("assignment")
            return cls._at(
                None if is_matrix else sites(new),
                numbers("chosen") if is_matrix or data["chosen"] is not None else None,
                existing,
                None if is_bare else assignment,
                None
                if is_bare
                else np.array(list(map(_read_cost, data["costs"]))).reshape(len(assignment)),
                _read_cost(data["value"]),
                _read_cost(data["lower_bound"]),
                numbers("support"),
                Status(data["status"]),
                int(data["iterations"]),
                float(data["tol"]),
                None if data["max_cost"] is None else float(data["max_cost"]),
                None if data["least_sites"] is None else int(data["least_sites"]),
                {key: read_labels(data[key]) for key in LABELS if key in data} or None,
                optional("demand", lambda own: np.array(own, np.float64).reshape(len(assignment))),
                optional("backup", int) or 0,
                optional("served_bound", float),
                optional("enough_sites", int),
            )

    def __repr__(self) -> str:
        text = f"status='{self.status}', p={self.p}, value={self.value:.10g}, "
        is_fewest = self.least_sites is not None
        if self.served_bound is None:
            text += f"least_sites={self.least_sites}" if is_fewest else f"gap={self.gap:.1e}"
        else:
            text += f"served_bound={self.served_bound:.6g}"
        if self._is_plan:
            text += f", served={self.served:.6g}, mean_cost={self.mean_cost:.6g}"
        for name in self._SITE_FIELDS if self.chosen is None else ("chosen",):
            text += f", {name}={briefly(getattr(self, name))}"
        return f"{type(self).__name__}({text})"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class _Locations:
    """Sites as rows."""

    locations: Floats | None


@dataclass(frozen=True, eq=False, repr=False)
class Cover(CoverBase, _Locations):
    """Sites of which each point uses the nearest, and how good they are. Immutable.

    Attributes:
        locations: (p, n) new sites. None for a precomputed matrix.
        chosen: (p,) their numbers among the candidates or columns, ascending. Otherwise None.
        existing: The sites that stood already, as (e, n) or as column numbers, or None.
        assignment: (m,) the site of each point: new ones from 0, existing ones from p, and -1
            for an outlier. With `per_point=False` it is None, as `costs` is.
        costs: (m,) each point's cost at its nearest site, outliers included. With `backup` it is
            that at the nearest which is left; with `capacity`, that at the point's own site.
        value: The largest cost of a point that is not an outlier.
        lower_bound: No p sites cost less than this.
        support: Rows that alone force the bound, ascending. For `fewest_sites`, those that alone
            need `least_sites`.
        status: "optimal", "stalled" or "limit". For `fewest_sites`, "optimal" says that p - 1
            sites cannot do; for `most_served`, that no p sites serve more.
        iterations: Rounds of the search, or passes over points that were not loaded.
        tol: The relative gap that "optimal" stands for.
        max_cost: The standard that `fewest_sites` or `most_served` was given. Otherwise None.
        least_sites: Fewer sites than this cannot meet `max_cost`. Otherwise None.
        demand: (m,) the people at each point, which are ones if only other rules were given. None
            without any.
        backup: That of the call.
        served_bound: From `most_served`: no p sites serve a larger share. Otherwise None.
        enough_sites: From `p_center` with people or rules: so many sites, fewer than p, reach the
            same value. None if a short search finds no such plan.

    Notes:
        Without people or rules, each new site stands at the 1-center of its own points, or at their
        best candidate. Sites that no point can gain from repeat another, or are unused candidates.
        With `outliers`, a point that costs no more than `value` is never one of them.

        A site's label is its heading in a matrix, or its entry in the index of `candidates` or
        `existing`. A site with neither has its number in `assignment`. If new and existing sites
        would share a label, the existing ones become `"existing 0"` and so on; any other label that
        repeats gets the site's number, as in `"Newport (1)"`.

        Plots, maps and errors use the same labels. Pickles and `to_dict()` keep them. JSON has
        dates as text, and both have text for labels of other classes, such as intervals.

        `to_dict` has labels under the keys `site_names`, `point_names`, `index_names`, `axes` and
        `crs`, and a cosine, Manhattan or Chebyshev metric under `metric`. With people or rules it
        is still format 1, with the optional keys `demand`, `served`, `served_bound`, `mean_cost`,
        `backup` and `enough_sites`.
    """

    __module__ = "minimaxloc"

    @property
    def metric(self) -> str:
        """That of the call which made it."""
        own = self._label("metric")
        usual = "precomputed" if self.locations is None else "euclidean"
        return str(own) if own in OTHER_METRICS else usual

    @property
    def _space(self) -> str:
        return {"euclidean": "plane", "precomputed": "matrix"}.get(self.metric, self.metric)


class Outcome(NamedTuple):
    covers: list[CoverBase]
    interrupted: bool = False  # By Ctrl-C.


def _saved_cost(cost: float) -> float | None:
    return None if cost == math.inf else cost


def _read_cost(saved: Any) -> float:
    return math.inf if saved is None else float(saved)
