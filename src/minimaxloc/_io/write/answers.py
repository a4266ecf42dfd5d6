"""The results of a run, one for each group, in the forms that the outputs share."""

import functools
import itertools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._model import Array, Floats, Indices, Result
from minimaxloc._model.costs import weigh
from minimaxloc._model.cover import OUTLIER, CoverBase
from minimaxloc._wording import printable

if TYPE_CHECKING:
    from minimaxloc._plot.service import Service

R = TypeVar("R", bound=Result | CoverBase)


@dataclass
class Answers(Generic[R]):
    """Points are counted as in `data.demand`."""

    data: Dataset
    results: list[R]
    warnings: list[str]
    unsolved: list[str]  # The labels of the groups that the run did not get to, which `data` lacks.
    curves: list[list[CoverBase]] | None = None

    @functools.cached_property
    def positions(self) -> list[Floats]:
        """Each group's sites, in the file's coordinates. Those of a matrix have none."""
        places, problem = [result._places for result in self.results], self.data.problem
        every = np.concatenate(places)
        every = problem.positions(every) if problem.dimension else np.empty((len(every), 0))
        cuts = np.cumsum([0, *map(len, places)]).tolist()
        return [every[first:stop] for first, stop in itertools.pairwise(cuts)]

    @functools.cached_property
    def deciding(self) -> Indices:
        """The support of all groups."""
        supports = [result.support for result in self.results]
        return np.concatenate(supports) + np.repeat(
            self.data.offsets[:-1], list(map(len, supports))
        )

    def costs(self, chosen: Indices) -> Floats:
        """The cost of each chosen point, with the sites of its own group."""
        raise NotImplementedError

    def marked(self) -> tuple[Indices, dict[str, list[Any]]]:
        """The points that a layer shows, group after group, and their own properties."""
        return self.deciding, {"role": ["deciding"] * len(self.deciding)}

    def served_by(self) -> dict[str, Array]:
        """Columns that say which site each point uses."""
        return {}

    def shares(self, points: Indices) -> list[slice]:
        """The part that each group has of some points that come group after group."""
        cuts = self.data.group_of(points).searchsorted(np.arange(len(self.results) + 1)).tolist()
        return list(map(slice, cuts, cuts[1:]))

    def titles(self, chosen: Indices, group: int = 0) -> list[str]:
        """What a picture calls some points, counted from the first of a group."""
        data = self.data
        return list(map(printable, data.titles(data.rows[data.offsets[group] + chosen])))

    def service(self) -> "Service":
        from minimaxloc._plot.service import Naming, Service

        data, columns = self.data, self.data.table.columns
        is_distance = not columns.weights and columns.setup is None
        unit = data.cost_unit or (data.length.name if is_distance and data.length else "")
        costs = functools.partial(self.costs, np.arange(data.demand.m))
        naming = Naming(self.titles, site_titles, data.labels, unit)
        return Service(data.problem, self.results, data.offsets, costs, naming, not self.unsolved)


class Solved(Answers[Result]):
    @functools.cached_property
    def _sites(self) -> Floats:
        return np.array([solution._sites for solution in self.results])

    def costs(self, chosen: Indices) -> Floats:
        if len(chosen) == 0:
            return np.zeros(0)
        part, groups = self.data.demand.take(chosen), self.data.group_of(chosen)
        space = self.data.problem.space
        return weigh(part, lambda j: space.distances(self._sites[groups, j], part.points))


class Covers(Answers[CoverBase]):
    def costs(self, chosen: Indices) -> Floats:
        return np.concatenate([cover.costs for cover in self.results])[chosen]

    def marked(self) -> tuple[Indices, dict[str, list[Any]]]:
        """Each site's worst point, and the outliers."""
        points, numbers = [], []
        for first, cover in zip(self.data.offsets.tolist(), self.results, strict=False):
            own = [point for point in cover._worst_points if point is not None]
            own += np.flatnonzero(cover.assignment == OUTLIER).tolist()
            points += [first + point for point in own]
            numbers += [site + 1 or None for site in cover.assignment[own].tolist()]
        roles = ["worst" if number else "outlier" for number in numbers]
        return np.array(points), {"role": roles, "facility": numbers}

    def served_by(self) -> dict[str, Array]:
        numbers, names = [], []
        for cover in self.results:  # The last entry of each list is for the outliers.
            size, sites = len(cover._places), cover.assignment
            numbers.append(np.array([*map(str, range(1, size + 1)), ""], object)[sites])
            names.append(np.array([*site_names(cover), ""], object)[sites])
        named = np.concatenate(names)
        return {"site": np.concatenate(numbers)} | ({"site_name": named} if named.any() else {})


def site_names(result: Any) -> list[str]:
    """With "" for a site that has none."""
    names = isinstance(result, CoverBase) and result._label("site_names")
    return list(map(str, names or [""] * len(result._places)))


def site_titles(result: Any) -> list[str]:
    """A site goes by its name, or else by its number from 1."""
    return [name or f"Site {number}" for number, name in enumerate(site_names(result), 1)]
