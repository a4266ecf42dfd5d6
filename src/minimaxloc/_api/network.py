"""Problems on a network, for `network`, `verify`, the pictures and the command."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from minimaxloc._api.nearest import existing_costs
from minimaxloc._inputs.libraries import is_from
from minimaxloc._inputs.network.graph import Graph
from minimaxloc._inputs.network.objects import read_graph
from minimaxloc._model import Demand, Indices, InputError
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._model.errors import Message
from minimaxloc._problem.network import prepare_network, with_sites
from minimaxloc._problem.problem import Problem, Sites
from minimaxloc._problem.rules import GivenRules
from minimaxloc._problem.sites import Nearest
from minimaxloc._spaces.network import Network


def problem_on(
    graph: Any, cost: Any, direction: Any, given: tuple[Any, Any, Any], nearest: Nearest
) -> Problem:
    """`given` are the points, weights and setup."""
    return prepare_network(Network(read_graph(graph, cost), direction), graph, *given, nearest)


def as_solved(cover: NetworkCover, graph: Any, cost: Any, direction: Any) -> tuple[Any, Any, Any]:
    """The graph, with the cover's own cost and direction unless others are asked for."""
    own = None if is_from(graph, "scipy") else cover.cost
    return graph, own if cost is None else cost, cover.direction if direction is None else direction


def problem_of(
    cover: NetworkCover, graph: Any, cost: Any, direction: Any, given: Any, nearest: Nearest
) -> Problem:
    """For `verify`. The call that made the cover has warned of what it left out or moved."""
    problem = problem_on(*as_solved(cover, graph, cost, direction), given, nearest)
    if given[0] is None and problem.demand.m != len(cover.point_nodes):
        raise InputError(
            f"the cover has {len(cover.point_nodes)} points, and the network {problem.demand.m}; "
            "pass the points that were solved, and the network as graph="
        )
    return problem


def on_roads(
    problem: Problem,
    graph: Graph,
    direction: str,
    nodes: Indices,
    sites: Sequence[Sites | None],
    rules: GivenRules,
    is_moved: bool,
) -> Problem:
    """A file's problem, with its points at these nodes. The drive on to a hospital is a set-up.

    `sites` are the candidates, the existing sites and the hospitals.
    """
    candidates, existing, hospitals = sites
    demand = problem.demand._replace(points=nodes[:, None].astype(np.float64))
    if hospitals is not None:
        bare = Problem(Demand(demand.points, None, None, None, 1), Network(graph, "to_site"))
        if (drives := existing_costs(bare._replace(existing=hospitals))).max() == math.inf:
            fault = "{row} has no route to any hospital; remove it"
            raise InputError(Message(fault, int(drives.argmax())))
        demand = demand._replace(setup=drives if demand.setup is None else demand.setup + drives)
    space = Network(graph, direction, hospitals and hospitals.places)
    own = Problem(demand, space, rows=problem.rows, given=problem.given, rules=problem.rules)
    return with_sites(own, Nearest({}, candidates, existing, rules=rules), None, is_moved)
