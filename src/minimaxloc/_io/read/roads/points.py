"""The points and the sites of a problem on roads: places, names of nodes, or every junction."""

import dataclasses
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.travel import fits
from minimaxloc._inputs.headings.units import Unit
from minimaxloc._inputs.network.graph import Graph
from minimaxloc._inputs.network.nodes import Found, moved
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import STANDARD_STREAM, ColumnFlags, Layout, ReadOptions
from minimaxloc._io.read.amounts import read_amounts
from minimaxloc._io.read.opening import read_table
from minimaxloc._io.read.reading import dataset_of, read_dataset, source_name
from minimaxloc._io.read.roads.edges import node_text
from minimaxloc._io.read.roads.reading import Roads
from minimaxloc._io.read.sites import SiteFile, SiteList, read_sites
from minimaxloc._io.systems import Kind, System, from_file
from minimaxloc._io.table.cells import NO_ROWS, Cells, Table, table_of_cells, typed_numbers
from minimaxloc._io.table.choosing import Chooser
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.table.decimals import settle_numbers
from minimaxloc._model import Floats, InputError
from minimaxloc._problem.problem import Sites
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE
from minimaxloc._terminal import Progress
from minimaxloc._wording import quote

T = TypeVar("T")
UNKNOWN = Unit("", 0)
_NODE = lazy(".*(?:node|junction|vertex).*|osmid")


def read_points(
    path: str | None, roads: Roads, options: ReadOptions, progress: Progress
) -> tuple[Dataset, Graph, Found]:
    """The points in the file's own coordinates, the network in the same, and their nodes."""
    graph, options = roads.graph, dataclasses.replace(options, travel=roads.unit or UNKNOWN)

    def by_place() -> Dataset:
        assert path is not None
        try:
            data = read_dataset(path, options, progress, _system(graph))
        except InputError:  # x and y may be in another system than the roads.
            if path == STANDARD_STREAM or not graph.in_degrees:
                raise
            data = read_dataset(path, options, progress)
        columns, system = data.table.columns, data.table.system
        if data.demand.n < 2 or (system and system.kind in (Kind.OTHER_ANGLES, Kind.GEOCENTRIC)):
            raise InputError(f"{data.source}: on roads, points need lat and lon, or x and y.")
        data.table.columns = dataclasses.replace(columns, coordinates=columns.coordinates[:2])
        return data

    def by_name() -> Dataset:
        if path is None:
            return dataset_of(_junctions(graph), roads.source, options)
        try:
            return dataset_of(_named(path, graph, options, progress), source_name(path), options)
        except InputError as error:
            raise InputError(f"{source_name(path)}: {error}") from error

    data = _either(None if path is None or graph.places is None else by_place, by_name, path)
    if data.demand.n == 1:
        return _at_nodes(data, graph)
    if data.table.parts is not None:
        place = data.table.place(data.rows[data.table.parts[data.rows].argmax()])
        raise InputError(f"{data.source}: {place} is a line or a polygon. On roads, give points.")
    system, points = data.table.known_system, data.demand.points[:, :2]
    crs = system.definition if system is not None and system.is_on_earth else None
    graph = graph.converted(crs)
    found = _moved(graph, data.table.columns.space.xy(points), crs, f"the points in {data.source}")
    return dataclasses.replace(data, problem=data.problem._replace(given=points)), graph, found


def read_nodes(
    file: SiteFile, data: Dataset, graph: Graph, options: ReadOptions, progress: Progress
) -> tuple[SiteList, Found]:
    """A file of sites, whose `places` are nodes."""

    def by_place() -> tuple[SiteList, Found]:
        space = data.table.columns.space
        demand = data.demand._replace(points=data.problem.points)
        flat = dataclasses.replace(data, problem=data.problem._replace(space=space, demand=demand))
        listed = read_sites(file, flat, options, progress)
        found = _moved(
            graph, space.xy(listed.sites.places), graph.crs, f"the sites in {listed.source}"
        )
        return listed._replace(sites=Sites(found.nodes, listed.sites.labels)), found

    def by_name() -> tuple[SiteList, Found]:
        source = source_name(file.path)
        own = ReadOptions(encoding=options.encoding, layer=file.layer)
        try:
            table = _named(file.path, graph, own, progress)
            rows, headings = np.arange(len(table.lines)), table.columns.headings
            amounts = read_amounts(table, rows, headings, file.wanted, options.decimal)
        except InputError as error:
            raise InputError(f"{source}: {error}") from error
        nodes = table.numbers[table.columns.coordinates[0]].values.astype(np.intp)
        assert table.columns.name is not None
        sites = Sites(nodes, table.column_texts(table.columns.name))
        return SiteList(sites, source, "", amounts), Found(nodes)

    return _either(None if graph.places is None else by_place, by_name, file.path)


def _either(by_place: Callable[[], T] | None, by_name: Callable[[], T], path: str | None) -> T:
    """A file without coordinates may name its nodes."""
    if by_place is None:
        return by_name()
    try:
        return by_place()
    except InputError as first:
        if path == STANDARD_STREAM:
            raise
        try:
            return by_name()
        except InputError as second:
            is_meant = isinstance(second.__cause__, _UnknownNode)
            raise (second if is_meant else first) from None


class _UnknownNode(InputError):
    """In a column that is headed as one of nodes."""


def _moved(graph: Graph, xy: Floats, crs: str | None, name: str) -> Found:
    try:
        return moved(graph, xy, crs, name)
    except InputError as error:
        cure = "--crs declares that of the points, and --roads-crs that of the roads"
        raise InputError(f"{error}. {cure}.") from error


def _system(graph: Graph) -> System | None:
    return None if graph.crs is None else from_file(graph.crs)


def _junctions(graph: Graph) -> Table:
    """Like that of `_named`."""
    columns, labels = (
        Columns(["node"], (0,), PLANE, (), None, None, 0, None),
        graph.labels[graph.main],
    )
    table = table_of_cells(columns, lambda _: labels, "junction", range(1, len(labels) + 1))
    table.numbers[0] = typed_numbers(graph.main)
    return table


def _named(path: str, graph: Graph, options: ReadOptions, progress: Progress) -> Table:
    """Its one coordinate is the number of each row's node."""
    flags, known = options.columns, frozenset(map(str, graph.labels.tolist()))
    listing = dataclasses.replace(
        options, columns=ColumnFlags(layout=Layout.NAMES), site_names=known
    )
    given = read_table(path, listing, progress)
    headings, lines = list(given.columns.headings), given.lines.tolist()
    cells = [list(map(node_text, given.column_texts(column))) for column in range(len(headings))]
    if lines and not any(headings) and not any(column[0] in known for column in cells):
        headings, cells, lines = [c[0] for c in cells], [c[1:] for c in cells], lines[1:]
    if not lines:
        raise InputError(NO_ROWS)
    chooser = Chooser(headings, flags)
    weights, setup, name = chooser.weights(), chooser.column("setup"), chooser.column("name")
    group = next(iter(chooser.flagged["group-by"]), None)

    def merit(column: int) -> tuple[bool, bool, bool, int]:
        heading, found = headings[column], sum(text in known for text in cells[column])
        is_free = column in chooser.free or column == name
        is_free = is_free and column not in (*weights, setup)
        return is_free, heading.lower() == "node", fits(heading, _NODE), found

    node = max(range(len(headings)), key=merit)
    if merit(node)[-1] == len(lines) and any(
        merit(c) == merit(node) and cells[c] != cells[node] for c in range(len(headings))
    ):
        raise _UnknownNode("several columns could name the nodes. Give one the heading node.")
    nodes = graph.numbers(cells[node])
    if nodes.min() < 0:
        row, kind = int(nodes.argmin()), _UnknownNode if merit(node)[2] else InputError
        lack = (
            "It has no coordinates, so name nodes"
            if graph.places is None
            else "Its nodes are named"
        )
        raise kind(
            f"{given.unit} {lines[row]}: the network has no node {quote(cells[node][row])}. {lack} "
            f"as in {quote(str(graph.label(0)))}."
        )
    name = node if name is None else name
    columns = Columns(headings, (node,), PLANE, weights, setup, None, name, group)
    columns = dataclasses.replace(columns, has_speeds=bool(flags.speeds), demand=chooser.demand)

    def cells_of(column: int) -> Cells:
        return cells[column]

    table = table_of_cells(columns, cells_of, given.unit, lines)
    table.numbers[node], table.notes, table.decimal = (
        typed_numbers(nodes),
        given.notes,
        given.decimal,
    )
    settle_numbers(table, options.decimal, progress)
    return table


def _at_nodes(data: Dataset, graph: Graph) -> tuple[Dataset, Graph, Found]:
    """The points take the coordinates of their nodes, if those have any."""
    nodes, table = data.demand.points[:, 0].astype(np.intp), data.table
    if graph.places is None:
        table.columns = dataclasses.replace(table.columns, layout=Layout.MATRIX)
        return data, graph, Found(nodes)
    space, both = GLOBE if graph.in_degrees else PLANE, 2 * table.columns.coordinates
    table.columns = dataclasses.replace(table.columns, coordinates=both, space=space)
    table.system, problem = (
        _system(graph),
        data.problem._replace(given=space.xy(graph.places[nodes])),
    )
    return dataclasses.replace(data, problem=problem), graph, Found(nodes)
