"""Sites on a road network, with costs along shortest paths. Needs the `network` extra."""

from collections.abc import Hashable, Iterable
from typing import Any, Literal

from minimaxloc._api import nearest as _nearest
from minimaxloc._api.network import as_solved, problem_on
from minimaxloc._model import Callback, Floats, InputError
from minimaxloc._model.cover import CoverBase
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._problem.prepare import warned
from minimaxloc._problem.rules import GivenRules, Limits
from minimaxloc._problem.sites import Nearest

__all__ = ["NetworkCover", "costs", "curve", "fewest_sites", "most_served", "p_center"]

_Direction = Literal["from_site", "to_site", "round_trip"]


def p_center(
    graph: Any,
    p: int,
    weights: Any = None,
    setup: Any = None,
    *,
    cost: Hashable | None = None,
    points: Any = None,
    candidates: Any = None,
    existing: Any = None,
    direction: _Direction = "from_site",
    outliers: int = 0,
    demand: Any = None,
    share: float | None = None,
    backup: int = 0,
    capacity: Any = None,
    limits: Limits | None = None,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> NetworkCover:
    """Like `minimaxloc.p_center`, with sites at nodes and distances along shortest paths.

    Args:
        graph: A NetworkX or OSMnx graph, a SciPy sparse matrix, or a frame or layer of edges.
            One-way edges count, as do the cheapest of parallel ones, and those that cost 0.
        p: How many new sites.
        weights: A scalar or one for each point. For nodes also a dict or Series by their labels, or
            the name of their attribute; for places, the name of their column.
        setup: As `weights`.
        demand: As `weights`.
        cost: The edges' attribute or column. It may be left out if there is no choice.
        points: Labels of nodes; or places, as a layer or a frame with lat and lon, each of which
            moves to its nearest node. By default, the largest strongly connected part.
        candidates: Likewise, the nodes to choose from.
        existing: Likewise, sites that stand already and do not count in p.
        direction: Travel "from_site", as for an ambulance; "to_site", as for a patient; or on a
            "round_trip".
        capacity: As for `minimaxloc.p_center`, with numbers in the forms of weights.
        limits: As for `minimaxloc.p_center`, with numbers in the forms of weights.
        outliers: As for `minimaxloc.p_center`.
        share: As for `minimaxloc.p_center`.
        backup: As for `minimaxloc.p_center`.
        tol: As for `minimaxloc.p_center`.
        time_limit: As for `minimaxloc.p_center`.
        threads: As for `minimaxloc.p_center`.
        callback: As for `minimaxloc.p_center`.

    Raises:
        InputError: An argument cannot be used.
        Unservable: No p sites have a route to every point.

    Notes:
        Entry (i, j) of a sparse matrix is the edge from i to j, and repeated entries are parallel
        edges. An infinite cost is no edge. If nothing could be a cost, each edge costs 1. For a
        layer, `cost="geometry"` is the lines' length.

        A named node may lie anywhere. If no candidate has a route to it, the error gives its label.

        A place that moves over 500 m gets a warning; off the Earth, one that is longer than nine
        edges in ten. Nodes have their coordinates as `x` and `y`, `lon` and `lat`, or `pos`, and
        the graph its system as `crs`. If both it and the places declare one, they are converted. If
        only one does, it holds for both.

        A path is summed in twice the precision of float64 and rounded once, so its length is the
        same from either end. Other programs round at every edge. So unless all costs are whole
        numbers, a value may pass `max_cost` by 1.4e-14 of it.

    Examples:
        >>> import networkx as nx
        >>> cover = p_center(nx.path_graph("ABCDEF"), 2)
        >>> cover.nodes.tolist(), cover.value, cover.success
        (['B', 'E'], 1.0, True)
    """
    rules = GivenRules(demand, share, backup, capacity, limits)
    asked = Nearest({"p": p}, candidates, existing, outliers, rules=rules)
    given, controls = (points, weights, setup), (tol, time_limit, threads, callback)
    cover: NetworkCover = _answered(graph, cost, direction, given, asked, controls)
    return cover


def fewest_sites(
    graph: Any,
    max_cost: float,
    weights: Any = None,
    setup: Any = None,
    *,
    cost: Hashable | None = None,
    points: Any = None,
    candidates: Any = None,
    existing: Any = None,
    direction: _Direction = "from_site",
    outliers: int = 0,
    demand: Any = None,
    share: float | None = None,
    backup: int = 0,
    capacity: Any = None,
    limits: Limits | None = None,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> NetworkCover:
    """Find the fewest new sites with which no point costs more than `max_cost`.

    The other arguments are those of `network.p_center`.

    Examples:
        >>> import networkx as nx
        >>> fewest_sites(nx.path_graph("ABCDEFG"), max_cost=1).p
        3
    """
    rules = GivenRules(demand, share, backup, capacity, limits)
    asked = Nearest({"max_cost": max_cost}, candidates, existing, outliers, rules=rules)
    given, controls = (points, weights, setup), (tol, time_limit, threads, callback)
    cover: NetworkCover = _answered(graph, cost, direction, given, asked, controls)
    return cover


def most_served(
    graph: Any,
    p: int,
    max_cost: float,
    weights: Any = None,
    setup: Any = None,
    *,
    cost: Hashable | None = None,
    points: Any = None,
    candidates: Any = None,
    existing: Any = None,
    direction: _Direction = "from_site",
    demand: Any = None,
    backup: int = 0,
    capacity: Any = None,
    limits: Limits | None = None,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> NetworkCover:
    """Like `minimaxloc.most_served`: p sites that serve the most within `max_cost`.

    The other arguments are those of `network.p_center`.

    Examples:
        >>> import networkx as nx
        >>> graph = nx.path_graph("ABCDE")
        >>> most_served(graph, 1, max_cost=1, demand=[1, 1, 1, 1, 4]).nodes.tolist()
        ['D']
    """
    rules = GivenRules(demand, None, backup, capacity, limits)
    asked = Nearest({"p": p, "max_cost": max_cost}, candidates, existing, 0, rules=rules)
    given, controls = (points, weights, setup), (tol, time_limit, threads, callback)
    cover: NetworkCover = _answered(graph, cost, direction, given, asked, controls)
    return cover


def curve(
    graph: Any,
    ps: Iterable[int] | int,
    weights: Any = None,
    setup: Any = None,
    *,
    cost: Hashable | None = None,
    points: Any = None,
    candidates: Any = None,
    existing: Any = None,
    direction: _Direction = "from_site",
    outliers: int = 0,
    demand: Any = None,
    share: float | None = None,
    backup: int = 0,
    capacity: Any = None,
    limits: Limits | None = None,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> list[NetworkCover]:
    """Like `minimaxloc.curve`: a cover for each number of sites in `ps`.

    The other arguments are those of `network.p_center`.

    Examples:
        >>> import networkx as nx
        >>> [cover.value for cover in curve(nx.path_graph("ABCDEFG"), 3)]
        [3.0, 2.0, 1.0]
    """
    rules = GivenRules(demand, share, backup, capacity, limits)
    asked = Nearest({"ps": ps}, candidates, existing, outliers, rules=rules)
    given, controls = (points, weights, setup), (tol, time_limit, threads, callback)
    covers: list[NetworkCover] = _answered(graph, cost, direction, given, asked, controls)
    return covers


def costs(
    sites: Any,
    graph: Any,
    weights: Any = None,
    setup: Any = None,
    *,
    cost: Hashable | None = None,
    points: Any = None,
    direction: _Direction | None = None,
) -> Floats:
    """Each point's cost at its nearest site, as an (m,) array. It is infinite without a route.

    Args:
        sites: Labels of nodes, places, or a cover with its new and existing sites.
        direction: By default that of the cover, or else "from_site". A cover also gives `cost`.

    The other arguments are those of `network.p_center`.

    Examples:
        >>> import networkx as nx
        >>> costs(["A", "E"], nx.path_graph("ABCDE"))
        array([0., 1., 2., 1., 0.])
    """
    call = graph, cost, "from_site" if direction is None else direction
    if isinstance(sites, NetworkCover):
        sites, call = sites._all_nodes, as_solved(sites, graph, cost, direction)
    elif isinstance(sites, CoverBase):
        raise InputError("sites is a cover that is not on a network; pass its places, as a frame")
    problem = problem_on(*call, (points, weights, setup), Nearest({}, None, sites))
    if problem.existing is None:
        raise InputError("sites is empty; pass at least one node")
    return _nearest.existing_costs(warned(problem))


def _answered(
    graph: Any, cost: Any, direction: Any, given: Any, asked: Nearest, controls: Any
) -> Any:
    return _nearest.answered(
        "network.", lambda own: problem_on(graph, cost, direction, given, own), asked, controls
    )
