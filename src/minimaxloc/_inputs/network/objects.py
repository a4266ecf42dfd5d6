"""A network from a NetworkX graph, a SciPy sparse matrix or a frame of edges."""

import dataclasses
import functools
import importlib
from typing import Any

import numpy as np

from minimaxloc._inputs.degrees.recognise import WGS84
from minimaxloc._inputs.libraries import crs_of, is_from, is_layer
from minimaxloc._inputs.names import column_names
from minimaxloc._inputs.network.attributes import SAMPLED_EDGES, as_numbers, choose_cost
from minimaxloc._inputs.network.graph import OSM_CREDIT, Graph, check_size, crs_text
from minimaxloc._inputs.network.lines import Lines
from minimaxloc._inputs.network.tables import (
    EdgeTable,
    end_columns,
    from_table,
    is_listed_both_ways,
    oneway_column,
)
from minimaxloc._model import Array, Floats, InputError
from minimaxloc._model.cover.labels import label_array

ONE_WAY_ROWS = (
    "each row of graph is read as a one-way edge, and no pair of nodes is listed both ways; for "
    "two-way roads, give it a column oneway that is False, as with pandas' "
    "`graph.assign(oneway=False)`; for one-way roads, one that is True"
)
UNDIRECTED = "the graph is undirected, so its one-way streets are driven both ways"
_PLACES = ("x", "y", None), ("lon", "lat", WGS84), ("longitude", "latitude", WGS84)


def read_graph(graph: Any, cost: Any) -> Graph:
    if is_from(graph, "networkx"):
        return from_networkx(graph, cost)
    if is_from(graph, "scipy") and hasattr(graph, "tocoo"):
        return _from_matrix(graph, cost)
    if is_layer(graph) or column_names(graph):
        return _from_frame(graph, cost)
    raise InputError(
        f"graph is a {type(graph).__name__}; pass a NetworkX graph, a SciPy sparse matrix, or a "
        "frame with the columns from, to and a cost. A full matrix of costs goes to "
        "minimaxloc.p_center, with metric='precomputed'"
    )


def from_networkx(graph: Any, cost: Any) -> Graph:
    check_size(len(graph), 0)
    numbers = {label: number for number, label in enumerate(graph)}
    tails, heads, records = list[int](), list[int](), list[Any]()
    for tail, head, record in graph.edges(data=True):
        tails.append(numbers[tail])
        heads.append(numbers[head])
        records.append(record)
    names = list(dict.fromkeys(key for keys in set(map(tuple, records)) for key in keys))

    def sample(name: Any) -> list[Any]:
        return [record[name] for record in records if name in record][:SAMPLED_EDGES]

    name = choose_cost(cost, sorted(names, key=str), sample) if records else cost
    costs = as_numbers([1.0 if name is None else record.get(name) for record in records])
    ends = np.array(tails, np.intp), np.array(heads, np.intp)
    found = Graph(label_array(list(numbers)), *ends, costs, name)
    places, crs = _places([record for _, record in graph.nodes(data=True)])
    if places is not None:
        found = dataclasses.replace(
            found, places=places, crs=crs or crs_text(graph.graph.get("crs"))
        )
        if "geometry" in names:
            shapes = functools.cache(functools.partial(_shapes, found, records))
            found = dataclasses.replace(found, shapes=shapes)
    is_osm = "osmid" in names
    found = dataclasses.replace(found, credit=OSM_CREDIT * is_osm, is_from_osmnx=is_osm).checked()
    if graph.is_directed():
        return found
    if "oneway" in names and any(str(own.get("oneway")) == "True" for own in records):
        found = dataclasses.replace(found, doubts=(UNDIRECTED,))
    return found.two_way()


def _places(records: list[Any]) -> tuple[Floats | None, str | None]:
    """The nodes' x and y if all have them, and the system that their names imply."""
    for x, y, crs in _PLACES:
        if x in records[0] and y in records[0]:
            xy = np.column_stack([as_numbers([own.get(key) for own in records]) for key in (x, y)])
            return xy if np.isfinite(xy).all() else None, crs
    if all(np.shape(record.get("pos")) == (2,) for record in records):
        xy = as_numbers([value for record in records for value in record["pos"]]).reshape(-1, 2)
        return xy if np.isfinite(xy).all() else None, None
    return None, None


def _shapes(graph: Graph, records: list[Any]) -> Lines:
    """An edge is straight unless it has a line, from shapely or as WKT."""
    assert graph.places is not None
    parts: list[Array] = list(graph.places[np.column_stack([graph.tails, graph.heads])])
    for edge, record in enumerate(records):
        shape = record.get("geometry")
        if getattr(shape, "geom_type", "") == "LineString":
            xy = np.array(shape.coords).reshape(-1, 2 + shape.has_z)[:, :2]
        elif isinstance(shape, str) and shape.startswith("LINESTRING ("):
            vertices = ([*vertex.split(), "", ""] for vertex in shape[12:-1].split(","))
            xy = as_numbers([text for vertex in vertices for text in vertex[:2]]).reshape(-1, 2)
        else:
            continue
        parts[edge] = xy if len(xy) > 1 and np.isfinite(xy).all() else parts[edge]
    return Lines(np.concatenate(parts), np.cumsum([0, *map(len, parts)]))


def _from_matrix(matrix: Any, cost: Any) -> Graph:
    if cost is not None:
        raise InputError("a sparse matrix has its costs as entries; leave out cost")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"graph has shape {matrix.shape} and type {matrix.dtype}; pass a square matrix of real "
            "numbers, whose entry (i, j) is the edge from i to j"
        )
    check_size(matrix.shape[0], matrix.nnz)
    entries = matrix.tocoo()  # It keeps repeated entries apart.
    kept = entries.data != 0 if matrix.format == "bsr" else slice(None)  # Zeros fill its blocks.
    ends = entries.row[kept].astype(np.intp), entries.col[kept].astype(np.intp)
    return Graph(np.arange(matrix.shape[0]), *ends, entries.data[kept].astype(np.float64)).checked()


def _from_frame(frame: Any, cost: Any) -> Graph:
    if is_layer(frame) and frame.ndim == 1:
        frame = frame.to_frame()
    if (
        is_from(frame, "pandas")
        and end_columns(frame.index.names)
        and not end_columns(frame.columns)
    ):
        frame = frame.reset_index()
    headings, drawn = column_names(frame), dict[str, Any]()
    if is_layer(frame):
        shapely, shapes = importlib.import_module("shapely"), frame.geometry
        headings = [heading for heading in frame.columns if heading != shapes.name]
        parts, rows = shapely.get_parts(np.asarray(shapes, object), return_index=True)
        is_line = (shapely.get_dimensions(parts) == 1) & ~shapely.is_empty(parts)
        lines = Lines.of_owners(*shapely.get_coordinates(parts[is_line], return_index=True))
        drawn = {"lines": lines, "owners": rows[is_line], "crs": crs_text(crs_of(frame))}
    if len(set(headings)) < len(headings):
        raise InputError("graph has several columns with one heading; give each its own")

    def cells(column: int) -> list[Any]:
        own = frame[headings[column]]
        return list(own.to_pylist() if is_from(own, "pyarrow") else own.to_list())

    def numbers(column: int) -> Floats:
        return as_numbers(np.asarray(frame[headings[column]]))

    graph = from_table(
        EdgeTable(headings, len(frame), cells, numbers, "row {}".format, **drawn), cost
    )
    is_whole, is_stated = len(graph.main) == len(graph.labels), oneway_column(headings) is not None
    if is_whole or is_stated or is_listed_both_ways(graph).any():
        return graph
    return dataclasses.replace(graph, doubts=(ONE_WAY_ROWS,))
