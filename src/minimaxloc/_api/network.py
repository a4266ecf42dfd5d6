"""What the functions of `network` share with `verify` and the pictures."""

from typing import Any

from minimaxloc._inputs.libraries import is_from
from minimaxloc._inputs.network.objects import read_graph
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._problem.network import prepare_network
from minimaxloc._problem.problem import Problem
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
