"""The inputs of `minimaxloc cover --roads`, and what the summary says of them."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from minimaxloc._api import network
from minimaxloc._cli.arguments import Arguments, CoverOptions
from minimaxloc._cli.cover.rules import given_rules
from minimaxloc._cli.cover.summary import describe_inputs
from minimaxloc._cli.summary import full_titles
from minimaxloc._cli.text import field
from minimaxloc._inputs.network.nodes import Found
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.messages import note_of
from minimaxloc._io.read.roads.points import read_nodes, read_points
from minimaxloc._io.read.roads.reading import RoadFile, Roads, read_roads
from minimaxloc._io.read.sites import SiteFile
from minimaxloc._model import Indices, InputError
from minimaxloc._problem.network import left_out
from minimaxloc._terminal import Progress
from minimaxloc._wording import count, listing, printable

MOST_FAR_NAMED = 10
TRAVEL = {
    "from_site": "from each site to its points",
    "to_site": "from each point to its site",
    "round_trip": "from each site to its points and back",
}


def read_inputs(
    arguments: Arguments,
    options: CoverOptions,
    files: Sequence[SiteFile | None],
    progress: Progress,
) -> tuple[Dataset, list[str]]:
    """The problem and its description. `files` are the candidates, existing sites and hospitals."""
    assert options.roads is not None
    is_two_way = None if options.edges is None else options.edges == "two-way"
    file = RoadFile(options.roads, options.roads_layer, options.cost, options.roads_crs, is_two_way)
    roads, direction = (
        read_roads(file, arguments.reading, progress),
        options.direction or "from_site",
    )
    data, graph, found = read_points(arguments.path, roads, arguments.reading, progress)
    read = [own and read_nodes(own, data, graph, arguments.reading, progress) for own in files]
    candidates, existing, hospitals = lists = [pair and pair[0] for pair in read]

    lines = describe_inputs(data, candidates, existing)
    if arguments.path is None:
        lines[:2] = [field("Read", f"every junction as a point: {len(found.nodes):,}")]
    if hospitals is not None:
        size = count(len(hospitals.sites.places), "hospital")
        lines.append(field("Hospitals", f"{size} from {printable(hospitals.source)}"))
    lines += _describe_roads(roads, TRAVEL[direction] + ", and on to a hospital" * bool(hospitals))
    lines += _describe_moves("points", found, lambda rows: full_titles(data, data.rows[rows]))
    for noun, pair in zip(("candidates", "existing sites", "hospitals"), read, strict=True):
        if pair is not None:
            names = pair[0].sites.labels or [""] * len(pair[1].nodes)
            titles = [printable(name) or f"number {j + 1}" for j, name in enumerate(names)]
            lines += _describe_moves(noun, pair[1], lambda rows: [titles[j] for j in rows])  # noqa: B023

    sites = [listed and listed.sites for listed in lists]
    rules = given_rules(options, data, candidates, existing)
    is_moved = read[0] is not None and read[0][1].moves is not None
    try:
        problem = network.on_roads(
            data.problem, graph, direction, found.nodes, sites, rules, is_moved
        )
    except InputError as error:
        message = note_of(
            data.problem.explain(error), lambda row: full_titles(data, np.array([row]))[0]
        )
        raise InputError(message) from error
    data.table.notes[:0] = [*roads.notes, *map(note_of, left_out(graph))]
    problem = problem._replace(outliers=options.outliers)
    return dataclasses.replace(data, problem=problem), lines


def _describe_roads(roads: Roads, travel: str) -> Iterator[str]:
    graph = roads.graph
    size = f"{count(len(graph.labels), 'junction')} and {count(len(graph.tails), 'one-way edge')}"
    cost = "" if graph.cost is None else f", with the cost {printable(graph.cost)}"
    yield field("Roads", f"{size} from {printable(roads.source)}{cost}")
    if roads.speeds:
        yield field("Speeds", roads.speeds)
    if graph.credit:
        yield field("Map data", f"{graph.credit}, ODbL")
    yield field("Travel", travel)


def _describe_moves(
    noun: str, found: Found, titles: Callable[[Indices], list[str]]
) -> Iterator[str]:
    def length(move: float) -> str:
        is_short = found.unit and move < 1
        return f"{1000 * move:.0f} m" if is_short else f"{move:.3g} {found.unit}".rstrip()

    if (moves := found.moves) is None:
        return
    usual, most = length(float(np.median(moves))), length(moves.max())
    yield field("Moved", f"{noun} to a junction: {usual} at the median, and {most} at most")
    if len(far := np.flatnonzero(found.is_far)):
        shown = far[(-moves[far]).argsort(kind="stable")][:MOST_FAR_NAMED]
        named = [f"{t} by {length(m)}" for t, m in zip(titles(shown), moves[shown], strict=True)]
        yield field("Far", listing(named + [""] * (len(far) - len(shown)), MOST_FAR_NAMED))
