"""The rules for a problem on a network: which nodes are the points, and which can have sites."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.demand import check_demand
from minimaxloc._inputs.diagnose import check_values
from minimaxloc._inputs.libraries import is_empty, is_from
from minimaxloc._inputs.names import column_or
from minimaxloc._inputs.network.graph import Graph
from minimaxloc._inputs.network.nodes import Found, find_nodes
from minimaxloc._model import Array, Indices, InputError
from minimaxloc._problem.labels import index_of, label_at, labels_of, order_doubts, site_labels_of
from minimaxloc._problem.prepare import prepare
from minimaxloc._problem.problem import Problem, Rules, Sites, labelled
from minimaxloc._problem.rules import PerSite, check_rules, listed_values, people_of, with_rules
from minimaxloc._problem.sites import Nearest
from minimaxloc._spaces.network import Network
from minimaxloc._wording import count, listing

MOST_NAMED = 5


def prepare_network(
    space: Network, source: Any, points: Any, weights: Any, setup: Any, nearest: Nearest
) -> Problem:
    """As `prepare`. `source` is the caller's graph, whose nodes may have the weights."""
    graph, doubts = space.graph, list(space.graph.doubts)
    given = {"points": points, "candidates": nearest.candidates, "existing": nearest.existing}
    if is_empty(nearest.existing) and not isinstance(nearest.existing, str):
        given["existing"] = None
    labels: Any = None
    try:
        found = {key: find_nodes(graph, v, key) for key, v in given.items() if v is not None}
        nodes, moves, *_ = found.get("points", Found(graph.main))
        labels = graph.labels[nodes] if moves is None else labels_of(points)
        terms = {"weights": weights, "setup": setup, "demand": nearest.rules.demand}
        for name, value in terms.items():
            if moves is None:
                terms[name] = _by_node(value, name, graph, source, nodes, points is None, doubts)
            else:
                terms[name] = column_or(value, points, name)
        doubts += order_doubts({"points": points} | terms)
        rules = Rules(people_of(terms.pop("demand"), len(nodes)))
        demand = check_values(check_demand(nodes.astype(np.float64), **terms))
    except InputError as error:
        raise InputError(". However, ".join([str(labelled(error, labels)), *doubts])) from None
    for name, own in found.items():
        doubts += _far_moves(own, name, labels_of(given[name]))
    has_defaults = points is None or ("candidates" not in found and bool(nearest.question))
    if has_defaults or any(own.moves is not None for own in found.values()):
        doubts += left_out(graph)
    problem = Problem(demand, space, labels=labels, doubts=tuple(doubts), rules=rules)
    candidates, existing = (
        _sites(found[key], given[key]) if key in found else None
        for key in ("candidates", "existing")
    )
    more = list[str]()

    def per_site(value: Any, name: str, has_existing: bool) -> Array:
        lists = {"candidates": found.get("candidates", Found(graph.main))}
        if has_existing and "existing" in found:
            lists["existing"] = found["existing"]
        if all(own.moves is None for own in lists.values()):
            nodes = np.concatenate([own.nodes for own in lists.values()])
            value = _by_node(value, name, graph, source, nodes, "candidates" not in found, more)
        sizes = {key: (given[key], len(own.nodes)) for key, own in lists.items()}
        return listed_values(value, name, sizes, more)

    is_moved = "candidates" in found and found["candidates"].moves is not None
    asked = nearest._replace(candidates=candidates, existing=existing)
    return with_sites(problem, asked, per_site, is_moved).doubting(*more)


def with_sites(
    problem: Problem, nearest: Nearest, per_site: PerSite | None = None, is_moved: bool = False
) -> Problem:
    """The sites are `Sites` of nodes. `per_site` counts the candidates as they were listed.

    No node gets a second site, unless a rule tells apart places that were moved to it.
    """
    assert isinstance(problem.space, Network)
    graph, existing = problem.space.graph, nearest.existing
    if nearest.candidates is None:
        nodes = numbers = graph.main
        names = None
    else:
        nodes, names, _ = nearest.candidates
        numbers = np.arange(len(nodes))
    kept = np.sort(np.unique(nodes, return_index=True)[1])
    if is_moved and nearest.rules.about_sites:
        kept = np.arange(len(nodes))
    elif existing is not None:
        kept = kept[~np.isin(nodes[kept], existing.places)]
    if existing is not None:
        existing = Sites(existing.places, existing.labels or graph.labels[existing.places].tolist())
    labels = graph.labels[nodes[kept]].tolist() if names is None else [names[j] for j in kept]
    problem = prepare(problem.space, problem, nearest=Nearest({}, outliers=nearest.outliers))
    places = nodes[kept]
    candidates = Sites(places, labels, places if numbers is nodes else numbers[kept])

    def per_kept(value: Any, name: str, has_existing: bool) -> Array:
        size = len(nodes) + (len(existing.places) if has_existing and existing else 0)
        values = per_site(value, name, has_existing) if per_site else np.broadcast_to(value, size)
        return np.append(values[kept], values[len(nodes) :])

    problem = problem._replace(candidates=candidates, existing=existing)
    return check_rules(with_rules(problem, nearest.rules, per_kept))


def left_out(graph: Graph) -> list[str]:
    """A doubt if some nodes are not in the largest part."""
    if (size := len(graph.labels) - len(graph.main)) == 0:
        return []
    return [
        f"{size:,} of the network's {count(len(graph.labels), 'node')} cannot be driven both to "
        "and from its largest part, so no point or site is put there unless it is named"
    ]


def _sites(found: Found, value: Any) -> Sites:
    size = len(found.nodes)
    return Sites(found.nodes, None if found.moves is None else site_labels_of(value, size, 2))


def _far_moves(found: Found, name: str, labels: Any) -> list[str]:
    if found.moves is None or not found.is_far.any():
        return []
    rows = np.flatnonzero(found.is_far)
    rows = rows[(-found.moves[rows]).argsort(kind="stable")]
    shown = [
        f"{f'row {row}' if labels is None else repr(label_at(labels, row))} by "
        f"{found.moves[row]:.3g} {found.unit}".rstrip()
        for row in rows[:MOST_NAMED].tolist()
    ]
    return [
        f"{name} has {count(len(rows), 'place')} far from any node, and the way there is in no "
        f"cost: moved {listing(shown + [''] * (len(rows) - len(shown)), MOST_NAMED)}"
    ]


def _by_node(
    value: Any,
    name: str,
    graph: Graph,
    source: Any,
    nodes: Indices,
    is_default: bool,
    doubts: list[str],
) -> Any:
    """A term for each of these nodes, from any of the ways in which it can be given."""
    if isinstance(value, str):
        if not is_from(source, "networkx"):
            raise InputError(f"{name} is {value!r}, but the nodes have no attributes; pass numbers")
        key = value
        value = {label: own[key] for label, own in source.nodes(data=True) if key in own}
        name = f"{name}, the attribute {key!r},"
    index = index_of(value)
    is_labelled = index is not None and (is_default or labels_of(value) is not None)
    if is_labelled and index.is_unique and np.isin(nodes, graph.numbers(index)).all():
        if labels_of(value) is None and graph.labels.tolist() != list(range(len(graph.labels))):
            raise InputError(
                f"{name} has an index that only counts its rows, and the nodes have those numbers "
                f"in another order; to go by label pass `{name}.to_dict()`, or by position "
                f"`{name}.to_numpy()`"
            )
        value = value.to_dict()
    elif index is not None and labels_of(value) is None:
        own = graph.numbers(index)
        if not np.array_equal(own, nodes) and np.array_equal(np.sort(own), np.sort(nodes)):
            doubts.append(
                f"{name} is paired with the nodes by position, but its index has their labels in "
                f"another order; to go by label pass `{name}.to_dict()`, or by position "
                f"`{name}.to_numpy()`"
            )
    if isinstance(value, Mapping):
        values = {graph.number(label): term for label, term in value.items()}
        if missing := [node for node in nodes.tolist() if node not in values]:
            raise InputError(f"{name} lacks the node {graph.label(missing[0])!r}; give it a number")
        return [values[node] for node in nodes.tolist()]
    if is_default and value is not None and np.shape(value) == (len(graph.labels),):
        return as_array(value, name)[nodes]
    return value
