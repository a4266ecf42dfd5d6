"""From a file of roads to a network: OpenStreetMap, GraphML, or a table or layer of edges."""

import dataclasses
import io
import os
import re
from typing import NamedTuple

from minimaxloc._inputs.headings import units
from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.units import Unit
from minimaxloc._inputs.network.graph import Graph, system_of
from minimaxloc._inputs.network.objects import from_networkx
from minimaxloc._io.limits import MEBIBYTE, MOST_ROAD_BYTES
from minimaxloc._io.messages import note_of
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.read.content import Content, reading
from minimaxloc._io.read.opening import read_content
from minimaxloc._io.read.reading import source_name
from minimaxloc._io.read.roads.edges import read_edges
from minimaxloc._io.read.roads.osm import read_osm
from minimaxloc._io.read.unsupported import HEAD_BYTES
from minimaxloc._io.systems import from_flag
from minimaxloc._model import InputError
from minimaxloc._model.cover.labels import label_array
from minimaxloc._model.extras import require
from minimaxloc._terminal import Progress

OSMNX_TIME, OSMNX_LENGTH = "travel_time", "length"  # In seconds, and in metres.
_XML_ROOT = lazy(
    rb"[\s\xef\xbb\xbf]*(?:<(?:\?[^>]*+|!--.*?--|![A-Z][^<>]*+)>\s*)*+<(\w+)", re.DOTALL
)
_WHOLE_NUMBER = lazy(r"0|-?[1-9]\d{0,17}", re.ASCII)
_PART_FLAGS = lazy(r"-(?=-(sheet|layer|crs)\b)")


class RoadFile(NamedTuple):
    path: str
    layer: str | None
    cost: str | None
    crs: str | None
    is_two_way: bool | None  # None leaves that to the file.


class Roads(NamedTuple):
    graph: Graph
    source: str
    unit: Unit | None  # Of its costs.
    speeds: str  # What was assumed of them, if anything.
    notes: list[str]


def read_roads(file: RoadFile, options: ReadOptions, progress: Progress) -> Roads:
    source, notes = source_name(file.path), list[str]()
    try:
        _check_size(os.path.getsize(file.path) if os.path.isfile(file.path) else 0)
        content = read_content(file.path, file.layer, progress, notes)
        _check_size(len(content.data))
        graph, unit, speeds = _read(content, file, options, notes, progress)
    except InputError as error:
        raise InputError(f"{source}: {_PART_FLAGS.sub('--roads', note_of(error))}") from error
    texts = graph.labels.tolist()
    if all(isinstance(text, str) and _WHOLE_NUMBER.fullmatch(text) for text in texts):
        graph = dataclasses.replace(graph, labels=label_array(list(map(int, texts))))
    return Roads(graph, source, unit, speeds, [f"{source}: {note}" for note in notes])


def _read(
    content: Content, file: RoadFile, options: ReadOptions, notes: list[str], progress: Progress
) -> tuple[Graph, Unit | None, str]:
    data, crs = content.data, file.crs and from_flag(file.crs).definition
    root = found[1] if (found := _XML_ROOT.match(data[:HEAD_BYTES])) else b""
    is_pbf = data[4:15] == b"\n\tOSMHeader"
    if (is_pbf or root in (b"osm", b"graphml")) and file.is_two_way is not None:
        raise InputError("it says itself which roads are one-way. Leave out --edges")
    if is_pbf or root == b"osm":
        if file.cost or crs:
            raise InputError("an extract has its own costs and system. Leave out --cost and --crs")
        graph, speeds = read_osm(data, "pbf" if is_pbf else "osm", progress)
        return graph, units.MINUTES, speeds
    if root == b"graphml":
        graph = _read_graphml(data, file.cost)
        graph = dataclasses.replace(graph, crs=crs or graph.crs)
        notes += map(note_of, graph.doubts)
    else:
        shared = ReadOptions(encoding=options.encoding, decimal=options.decimal)
        graph = read_edges(content, shared, file.cost, file.is_two_way, crs, notes, progress)
    if graph.is_from_osmnx and graph.cost in (OSMNX_TIME, OSMNX_TIME[:10]):  # As in a shapefile.
        notes.append(f"OSMnx's {graph.cost} was converted from seconds to minutes.")
        return dataclasses.replace(graph, costs=graph.costs / 60), units.MINUTES, ""
    if graph.is_from_osmnx and graph.cost == OSMNX_LENGTH:
        return graph, units.METRES, ""
    if graph.cost is not None:
        return graph, units.time_of(graph.cost) or units.length_of(graph.cost), ""
    if root == b"graphml" or graph.places is None:
        notes.append("its edges have no cost, so each counts as 1.")
        return graph, None, ""
    notes.append("the cost of an edge was taken to be its length.")
    if graph.crs is None or graph.in_degrees:
        return graph, units.KILOMETRES if graph.crs else None, ""
    axis = system_of(graph.crs).axis_info[0]
    return graph, Unit(axis.unit_name.replace("metre", "metres"), axis.unit_conversion_factor), ""


def _read_graphml(data: bytes, cost: str | None) -> Graph:
    networkx = require("networkx", "reading GraphML")
    errors = SyntaxError, KeyError, LookupError, TypeError, ValueError, RecursionError
    with reading("GraphML file", networkx.NetworkXError, AttributeError, *errors):
        graph = networkx.read_graphml(io.BytesIO(data), force_multigraph=True)
    defaults = graph.graph.get("edge_default", {})
    for _, _, record in graph.edges(data=True) if defaults else ():
        record.update(defaults | record)
    if cost is None and any(OSMNX_TIME in record for _, _, record in graph.edges(data=True)):
        cost = OSMNX_TIME
    return from_networkx(graph, cost)


def _check_size(size: int) -> None:
    if size > MOST_ROAD_BYTES:
        raise InputError(
            f"it has {size // MEBIBYTE:,} MiB, and the limit for roads is "
            f"{MOST_ROAD_BYTES // MEBIBYTE:,} MiB. Cut out the region that matters"
        )
