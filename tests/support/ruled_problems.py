"""Small problems with a planner's rules, and their optima by enumeration in exact arithmetic."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from cover_problems import cost_table

import minimaxloc as ml

RULES = ["demand", "share", "backup", "capacity", "limits", "outliers"]
CLASHES = [{"share", "outliers"}, {"backup", "capacity"}]
RULE_SETS = [
    chosen
    for size in range(1, 5)
    for chosen in itertools.combinations(RULES, size)
    if not any(clash <= set(chosen) for clash in CLASHES) and chosen != ("outliers",)
]
SPACES = ["plane", "matrix", "globe", "network"]


class Case(NamedTuple):
    module: object
    call: dict  # All but the question.
    costs: np.ndarray  # At the candidates, and then at the existing sites.
    new: int
    capacity: list | None
    limits: list

    def ask(self, question, **more):
        return getattr(self.module, question)(**self.call, **more)

    def verify(self, cover, **more):
        return ml.verify(cover, **self.call, **more)


def exact(number):
    """As it was written."""
    return Fraction(f"{number:.12g}")


def random_case(rng, space, rules, m=6, new=5):
    """Half are coarse, which makes ties, zeros and sums that meet a rule exactly."""
    coarse = rng.random() < 0.6
    unit = rng.choice([1, 0.1]) if coarse else 1

    def draw(low, high, *shape):
        return rng.integers(low, high + 1, shape) * 1.0 if coarse else rng.uniform(low, high, shape)

    old = int(rng.choice([0, 0, 1, 2]))
    module, call, lengths = _SPACES[space](rng, draw, m, new, old)
    for name, values in (("weights", draw(0, 3, m)), ("setup", draw(-2, 2, m))):
        if rng.random() < 0.3:
            call[name] = values
    terms = {name: call[name] for name in ("weights", "setup") if name in call}
    costs = cost_table({"points": lengths, "metric": "precomputed"} | terms, range(new + old))
    people = draw(0, 5, m)
    people[rng.integers(m)] += 1
    top = people.sum() if "demand" in rules else m
    scale = unit if "demand" in rules else 1
    capacity = scale * draw(int(top // 5), int(top // 1.5), new + old)
    limits = [(unit * draw(0, 3, new), unit * float(draw(1, 5))) for _ in range(rng.integers(1, 3))]
    options = {
        "demand": unit * people,
        "share": rng.choice([0.5, 0.7, 0.9, 1]),
        "backup": int(rng.choice([1, 1, 2])),
        "capacity": capacity if rng.random() < 0.6 else capacity[0],
        "limits": limits,
        "outliers": int(rng.integers(1, 3)),
    }
    call |= {name: options[name] for name in rules}
    capacity = np.broadcast_to(call["capacity"], new + old) if "capacity" in call else None
    return Case(module, call, costs, new, capacity, call.get("limits", []))


def _plane(rng, draw, m, new, old):
    points, sites = draw(0, 4, m, 2), draw(0, 4, new + old, 2)
    call = {"points": points, "candidates": sites[:new], "existing": sites[new:]}
    return ml, call, np.hypot.reduce(points[:, None] - sites, axis=2)


def _matrix(rng, draw, m, new, old):
    matrix = np.where(rng.random((m, new + old)) < 0.12, np.inf, draw(0, 9, m, new + old))
    existing = list(range(new, new + old))
    return ml, {"points": matrix, "metric": "precomputed", "existing": existing}, matrix


def _globe(rng, draw, m, new, old):
    from pyproj import Geod

    points, sites = (draw(0, 4, count, 2) / 50 + [53, 179.97] for count in (m, new + old))
    call = {"lat": points[:, 0], "lon": points[:, 1]}
    call |= {"candidates": sites[:new], "existing": sites[new:]}
    a, b = np.broadcast_arrays(points[:, None, ::-1], sites[None, :, ::-1])
    return ml.geo, call, Geod(ellps="WGS84").inv(*a.T, *b.T)[2].T / 1000


def _network(rng, draw, m, new, old):
    import networkx as nx

    size = 10
    graph = nx.cycle_graph(size, nx.DiGraph)
    graph.add_edges_from(rng.integers(size, size=(12, 2)).tolist())
    nx.set_edge_attributes(graph, {edge: float(draw(0, 4)) for edge in graph.edges}, "time")
    points, sites = rng.integers(size, size=m), rng.permutation(size)[: new + old]
    direction = str(rng.choice(["from_site", "to_site", "round_trip"]))
    paths = nx.floyd_warshall_numpy(graph, range(size), "time")
    paths = {"from_site": paths.T, "to_site": paths}.get(direction, paths + paths.T)
    call = {"graph": graph, "points": points, "direction": direction}
    call |= {"candidates": sites[:new], "existing": sites[new:]}
    return ml.network, call, paths[np.ix_(points, sites)]


_SPACES = {"plane": _plane, "matrix": _matrix, "globe": _globe, "network": _network}


def people_of(case):
    return np.broadcast_to(case.call.get("demand", 1.0), len(case.costs))


def in_units(*lists):
    """Whole numbers in the same proportions."""
    unit = math.lcm(*(exact(x).denominator for own in lists for x in own))
    return [np.array([int(exact(x) * unit) for x in own], np.int64) for own in lists]


def plans(case, most):
    """For each allowed set of up to so many sites: how many, and each way to price the points.

    With capacities a way is an assignment, in which a point without a site costs infinity.
    """
    (m, count), backup = case.costs.shape, case.call.get("backup", 0)
    if case.capacity is not None:
        people, rooms = in_units(people_of(case), case.capacity)
    for size in range(min(most, case.new) + 1):
        for chosen in map(list, itertools.combinations(range(case.new), size)):
            sites = [*chosen, *range(case.new, count)]
            if len(sites) <= backup or any(
                sum(map(exact, amounts[chosen])) > exact(limit) for amounts, limit in case.limits
            ):
                continue
            if case.capacity is None:
                yield size, np.sort(case.costs[:, sites], axis=1)[None, :, backup]
                continue
            owners = np.indices([len(sites) + 1] * m).reshape(m, -1).T
            fits = np.all([(owners == j) @ people <= rooms[s] for j, s in enumerate(sites)], axis=0)
            table = np.column_stack([case.costs[:, sites], np.full(m, np.inf)])
            yield size, table[np.arange(m), owners[fits]]


def values_of(case, ways):
    """The least level at which each way serves enough."""
    if "share" not in case.call:
        return np.sort(ways, axis=1)[:, -1 - case.call.get("outliers", 0)]
    (people,), order = in_units(people_of(case)), ways.argsort(axis=1)
    wanted = math.ceil(exact(case.call["share"]) * int(people.sum()))
    enough = (people[order].cumsum(axis=1) >= wanted).argmax(axis=1)
    return np.take_along_axis(ways, order, 1)[np.arange(len(ways)), enough]


def least_values(case, most):
    """With at most 0, 1, ... `most` sites."""
    best = np.full(most + 1, np.inf)
    for size, ways in plans(case, most):
        best[size:] = np.minimum(best[size:], values_of(case, ways).min(initial=np.inf))
    return best


def most_served(case, p, level):
    """None if no sites are allowed."""
    people = people_of(case)
    found = [((ways <= level) @ people).max() / people.sum() for _, ways in plans(case, p)]
    return max(found, default=None)


def least_total(case, p, level):
    """Of all people's costs, up to the level, among the plans that keep to it."""
    totals = (
        (np.minimum(ways, level) @ people_of(case))[values_of(case, ways) <= level + 1e-9]
        for _, ways in plans(case, p)
    )
    return min(own.min(initial=np.inf) for own in totals)
