"""The streets for cars in an OpenStreetMap extract. osmium reads it, and OSMnx its speeds.

A junction is a node at which ways meet or end.

- Highways from motorway down to residential and living street count. Service roads, tracks and
  ferries do not.
- Of `motorcar`, `motor_vehicle`, `vehicle` and `access`, the first that a way has decides. It is
  closed by `no`, `private`, and uses that exclude the public, such as `forestry`, `bus` and
  `emergency`.
- `oneway` is heeded, and implied on motorways and roundabouts. A reversible street is left out.
- A car drives at the limit. A street without one gets the mean limit of its kind in the extract, if
  ten ways have one, and otherwise a default. The summary lists these speeds.
- There are no turn restrictions, barriers, traffic or waits at junctions. For those, bring your own
  costs.
"""

import array
import dataclasses
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.degrees.recognise import WGS84
from minimaxloc._inputs.network.graph import MOST_EDGES, OSM_CREDIT, Graph
from minimaxloc._inputs.network.lines import Lines, cut
from minimaxloc._io.read.content import reading
from minimaxloc._model import Floats, InputError, ellipsoid
from minimaxloc._model.extras import require
from minimaxloc._terminal import Progress

PURPOSE = "reading OpenStreetMap"
# The kinds of highway that count, each with the km/h to assume if the extract has too few limits.
SPEEDS = {
    **{"motorway": 100, "trunk": 80, "primary": 60, "secondary": 50, "tertiary": 40},
    **{"motorway_link": 60, "trunk_link": 50, "primary_link": 40, "secondary_link": 40},
    **{"tertiary_link": 30, "unclassified": 40, "residential": 30, "living_street": 10, "road": 30},
}
LEAST_LIMITS = 10  # Ways of one kind, for their mean limit to stand in for missing ones.
ACCESS_KEYS = "motorcar", "motor_vehicle", "vehicle", "access"  # The first that a way has decides.
CLOSED = {"no", "private", "agricultural", "forestry", "military", "emergency", "psv", "bus"}
ONEWAY_KEYS = "oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"
# Whether a way can be driven forward and backward. One that changes by the hour is not counted on.
DIRECTIONS = {
    **dict.fromkeys(["yes", "true", "1"], (True, False)),
    **dict.fromkeys(["-1", "reverse"], (False, True)),
    **dict.fromkeys(["no", "false", "0", "alternating"], (True, True)),
    "reversible": (False, False),
}


class _Way(NamedTuple):
    kind: str
    directions: tuple[bool, bool]
    limits: tuple[str | None, str | None]  # Likewise.


def read_osm(data: bytes, kind: str, progress: Progress) -> tuple[Graph, str]:
    """With costs in minutes; and a sentence on the speeds. `kind` is "pbf" or "osm"."""
    with reading("OpenStreetMap extract", RuntimeError, ValueError, OverflowError):
        ways, sizes, ids, xy = _read_ways(data, kind, progress)
    # A way may leave the extract, and come back.
    is_inside = ellipsoid.is_placed(xy[:, ::-1])
    owners = np.arange(len(ways)).repeat(sizes)[is_inside]
    lines = Lines.of_owners(xy[is_inside], owners + (~is_inside).cumsum()[is_inside])
    if len(owners) == 0 or len((pieces := cut(lines, ids[is_inside])).sources) == 0:
        raise InputError("the extract has no street that a car may drive. Choose a larger one.")
    sources, lengths = owners[lines.starts[pieces.sources]], pieces.lines.lengths(True)
    drawn = lines.xy[pieces.vertices], WGS84, lambda: pieces.lines, OSM_CREDIT
    labels = ids[is_inside][pieces.vertices]
    graph = Graph(labels, pieces.tails, pieces.heads, lengths, None, *drawn)
    is_open = np.array([way.directions for way in ways])[sources].T
    speeds, assumed = _speeds(ways)
    graph = graph.directed(*is_open)
    minutes = 60 * graph.costs / speeds[sources].T[is_open]
    return dataclasses.replace(graph, costs=minutes).checked(), assumed


def _read_ways(data: bytes, kind: str, progress: Progress) -> tuple[list[_Way], Any, Any, Floats]:
    """The ways and their numbers of nodes; and for all of those their ids, and x and y or NaN."""
    osmium = require("osmium", PURPOSE)

    def objects(entities: Any) -> Any:
        return osmium.FileProcessor(osmium.io.FileBuffer(data, kind), entities)

    # Editors and Overpass write XML with negative ids or with nodes last, which osmium cannot join.
    source = objects(osmium.osm.NODE | osmium.osm.WAY)
    source = source.with_locations() if kind == "pbf" else source
    source = source.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    source = source.with_filter(osmium.filter.TagFilter(*(("highway", key) for key in SPEEDS)))
    ways, sizes, ids, places = list[_Way](), list[int](), array.array("q"), array.array("d")
    for way, nodes in _drivable(source, set() if kind == "pbf" else _deleted(data)):
        for node in nodes:
            ids.append(node.ref)
            place = node.location
            places.extend((place.lon, place.lat) if place.valid() else (np.nan, np.nan))
        ways.append(way)
        sizes.append(len(nodes))
        progress.show("Reading streets", len(ways))
        if len(ids) > MOST_EDGES:
            raise InputError(f"its streets have over {MOST_EDGES:,} nodes. Cut out a region.")
    xy = np.array(places).reshape(-1, 2)
    if len(ids) and np.isnan(xy).all():
        wanted = dict.fromkeys(ids, (np.nan, np.nan))
        for node in objects(osmium.osm.NODE):
            if node.id in wanted and node.location.valid():
                wanted[node.id] = node.location.lon, node.location.lat
        xy = np.array([wanted[node] for node in ids])
    return ways, sizes, np.array(ids, np.int64), xy


def _deleted(xml: bytes) -> set[int]:
    """JOSM keeps a way that was deleted in it, with a mark that osmium passes over."""
    tags = re.findall(rb"<way\s[^<>]*", xml) if b"action=" in xml else []
    marked = (tag for tag in tags if re.search(rb"\saction=.delete", tag))
    return {int(found) for tag in marked for found in re.findall(rb"\sid=.(-?\d{1,18})", tag)}


def _drivable(ways: Any, deleted: set[int]) -> Iterator[tuple[_Way, Any]]:
    for way in ways:
        tags = dict(way.tags)
        access = next((tags[key] for key in ACCESS_KEYS if key in tags), "yes")
        is_implied = tags["highway"] == "motorway" or tags.get("junction") in (
            "roundabout",
            "circular",
        )
        oneway = next((tags[key] for key in ONEWAY_KEYS if key in tags), "")
        directions = DIRECTIONS.get(oneway, (True, not is_implied))
        is_closed = CLOSED.issuperset(word.strip() for word in access.split(";"))
        is_gone = way.deleted or way.id in deleted
        if any(directions) and not (is_closed or is_gone or tags.get("area") == "yes"):
            limit = tags.get("maxspeed")
            limits = tags.get("maxspeed:forward", limit), tags.get("maxspeed:backward", limit)
            yield _Way(tags["highway"], directions, limits), way.nodes


def _speeds(ways: list[_Way]) -> tuple[Floats, str]:
    """Each way's km/h forward and backward."""
    limits = sorted({limit for way in ways for limit in way.limits if limit})
    # An edge for each limit, and one with none. What OSMnx cannot read gets a speed under zero.
    graph = require("networkx", PURPOSE).MultiDiGraph([(-1, -1, {"highway": "road"})], crs=WGS84)
    graph.add_edges_from((i, i, {"highway": "road", "maxspeed": s}) for i, s in enumerate(limits))
    require("osmnx", PURPOSE).add_edge_speeds(graph, hwy_speeds={"road": -1})
    known = {limits[i]: speed for i, _, speed in graph.edges(data="speed_kph") if speed > 0}
    speeds = np.array([[known.get(limit or "", np.nan) for limit in way.limits] for way in ways])
    kinds, assumed = np.array([way.kind for way in ways]), []
    for kind, _ in Counter(kinds[np.isnan(speeds).any(axis=1)].tolist()).most_common():
        own = speeds[kinds == kind]
        given = own[~np.isnan(own)]
        usual = round(given.mean()) if len(given) >= 2 * LEAST_LIMITS else SPEEDS[kind]
        speeds[(kinds == kind)[:, None] & np.isnan(speeds)] = usual = max(usual, 1)
        assumed.append(f"{kind} {usual}")
    share = np.mean([all(limit in known for limit in way.limits) for way in ways])
    others = f"; on the others, in km/h: {', '.join(assumed)}" if assumed else ""
    return speeds, f"the limit on {share:.0%} of the streets{others}"
