"""What there is to draw of a solution."""

from typing import NamedTuple

from minimaxloc._model import Demand, Floats, Result
from minimaxloc._plot.frames import FRAMES, Frame
from minimaxloc._plot.shown import Titles
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.space import Space


class Scene(NamedTuple):
    solution: Result
    space: Space
    demand: Demand  # On a map, its points are (lat, lon).
    sites: Floats
    frame: Frame
    costs: Floats
    labels: list[str]  # Of the support.


def stage(solution: Result, problem: Problem, titles: Titles) -> Scene:
    space, demand, sites = problem.space, problem.demand, solution._sites
    frame, costs = FRAMES[space](demand, sites), space.rough_costs(demand, sites)
    return Scene(solution, space, demand, sites, frame, costs, titles(solution.support))
