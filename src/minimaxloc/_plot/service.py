"""Who serves whom, and what each is called. Solutions and covers both have this."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._api.reach import reaches
from minimaxloc._model import Floats, Indices, Result
from minimaxloc._model.cover import CoverBase
from minimaxloc._plot.streets import on_streets
from minimaxloc._problem.problem import Problem
from minimaxloc._wording import count, percent


class Naming(NamedTuple):
    points: Callable[[Indices], list[str]]  # Of some rows of the demand.
    sites: Callable[[Any], list[str]]  # Of a result.
    groups: list[str] | None = None
    unit: str = ""  # Of a cost.


class Placed(NamedTuple):
    group: int
    number: int  # From 1, within its group.
    name: str
    is_fixed: bool
    cost: float | None  # Of its worst point.
    load: float | None  # If it has people.


class Service:
    """Result i is for the rows of the problem from `offsets[i]` up to `offsets[i + 1]`."""

    def __init__(
        self,
        problem: Problem,
        results: Sequence[Result | CoverBase],
        offsets: Indices,
        costs: Callable[[], Floats],
        naming: Naming,
        is_whole: bool = True,
    ) -> None:
        results, problem, self.streets = on_streets(results, problem, offsets)
        self.problem, self.offsets, self.costs, self.naming = problem, offsets, costs, naming
        self.is_proven = is_whole and all(result.success for result in results)
        self.max_cost: float | None = getattr(results[0], "max_cost", None)
        self.covers = [result for result in results if isinstance(result, CoverBase)]
        self.places = np.concatenate([result._places for result in results])
        self.sites: list[Placed] = []
        owners, fixed = [], (~problem.placement.free(problem.demand.k)).tolist()
        for group, (result, m) in enumerate(zip(results, np.diff(offsets).tolist(), strict=True)):
            own, table = result._owners(m), result._site_table().properties
            owners.append(np.where(own < 0, -1, own + len(self.sites)))
            about: Any = naming.sites(result), table.get("existing", fixed), table["value"]
            about += (table.get("load", [None] * len(table["value"])),)
            self.sites += (Placed(group, j, *s) for j, s in enumerate(zip(*about, strict=True), 1))
        # (m, k): the sites that each point pays for, or -1.
        self.owners: Indices = np.concatenate(owners)

    def radii(self) -> Floats:
        """In the space of the problem. NaN for a site that serves nobody."""
        return reaches(self.problem.space.distances, self.problem.demand, self.owners, self.places)


def plan_figures(covers: Sequence[CoverBase], as_cost: Callable[[float], str]) -> str:
    """For a title: how the people of these covers fare, and if fewer sites would do."""
    parts = []
    if covers and covers[0]._is_plan:
        loads = np.array([cover._loads.sum() for cover in covers])
        share = loads.sum() / sum(cover._people.sum() for cover in covers)
        is_all = all(cover.served == 1 for cover in covers)
        parts.append(f"{percent(1 if is_all else share)} served")
        if loads.any():
            means = np.nan_to_num([cover.mean_cost for cover in covers])
            parts.append(f"mean cost {as_cost(np.average(means, weights=loads))}")
    if len(covers) == 1 and (enough := covers[0].enough_sites) is not None:
        parts.append(f"the same worst cost with {count(enough, 'new site')}")
    return ", ".join(parts)
