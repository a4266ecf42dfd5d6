"""A network from a table or a layer with a row for each edge.

How a table is read depends on what it has:

- Ends, headed like `from` and `to`, `source` and `target`, or `u` and `v`; or else in its first two
  columns, after any that numbers the rows: A one-way edge for each row. If no pair is listed both
  ways, Python warns where that leaves nodes out. The command then reads two-way roads if one-way
  ones would leave half the nodes out, and notes its choice.
- Lines, and no such headings: Two-way streets that join wherever they share a vertex. Nodes are
  numbered from 0.
- A column `oneway`: Yes or 1, no or 0, and -1 for backward; also `FT` and `TF`, and Geofabrik's
  `B`, `F` and `T`. A two-way street that has a row for each direction keeps both costs.
- A cost, and `reverse_` before its name: As in pgRouting: the costs forward and backward, of which
  a negative one is no edge.
- Lines, and no cost or `geometry`: Their lengths: in kilometres for degrees, and otherwise in the
  unit of x and y.
"""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import heading_key
from minimaxloc._inputs.headings.travel import DESTINATION, ORIGIN
from minimaxloc._inputs.network.attributes import SAMPLED_EDGES, choose_cost
from minimaxloc._inputs.network.graph import OSM_CREDIT, Graph, is_in_degrees
from minimaxloc._inputs.network.lines import Lines, cut
from minimaxloc._model import Flags, Floats, Indices, InputError
from minimaxloc._model.cover.labels import is_missing, label_array

# In order of preference: OSMnx's undirected layers have the true direction under from and to.
_ENDS = [
    (ORIGIN, DESTINATION),
    *((lazy(a), lazy(b)) for a, b in [("u", "v"), ("tail", "head"), ("fnode", "tnode")]),
    (lazy("node(?:1|a|from)|(?:from|start)(?:junction|nodeid)|[ai](?:node)?"),
     lazy("node(?:2|b|to)|(?:to|end)(?:junction|nodeid)|[bj](?:node)?")),
]  # fmt: skip
_ROW_NUMBER = lazy(r"(?:object|edge|link|road|[a-z])?id|index|no|unnamed:0|column1|")
_COORDINATE = lazy(r"(?:from|start)?(?:x|y|lat|lon|latitude|longitude)[01]?")
_BOTH = {"", "no", "n", "false", "f", "0", "0.0", "b", "both", "none", "nan", "<na>"}
_FORWARD = {"yes", "y", "true", "t", "1", "1.0", "ft"}
_BACKWARD = {"-1", "-1.0", "reverse", "tf"}


class EdgeTable(NamedTuple):
    headings: Sequence[Any]
    size: int
    cells: Callable[[int], list[Any]]  # Of a column.
    numbers: Callable[[int], Floats]  # Likewise, with NaN for what is none.
    place: Callable[[int], str]  # Of a row.
    lines: Lines | None = None
    owners: Indices | None = None  # The row of each line, ascending.
    crs: str | None = None


def end_columns(headings: Sequence[Any]) -> tuple[int, int] | None:
    keys = [heading_key(str(heading)) for heading in headings]
    for patterns in _ENDS:
        tail, head = (
            next((c for c, k in enumerate(keys) if p.fullmatch(k)), None) for p in patterns
        )
        if tail is not None and head is not None:
            return tail, head
    return None


def oneway_column(headings: Sequence[Any]) -> int | None:
    return next((c for c, h in enumerate(headings) if heading_key(str(h)) == "oneway"), None)


def from_table(table: EdgeTable, cost: Any, is_two_way: bool | None = None) -> Graph:
    """Without a column `oneway`, rows that name their ends are one-way, and bare lines two-way."""
    headings, ends = table.headings, ends_of(table)
    oneway = oneway_column(headings)
    others = {h: c for c, h in enumerate(headings) if c not in (*(ends or ()), oneway)}
    step, has_lines = 1 + table.size // SAMPLED_EDGES, table.lines is not None
    name = choose_cost(cost, list(others), lambda h: table.cells(others[h])[::step], has_lines)

    def read(costs: Floats | None) -> tuple[Graph, Indices]:
        graph, rows = _of_lines(table, costs) if ends is None else _of_ends(table, ends, costs)
        credit = OSM_CREDIT if {"osmid", "osm_id"} & set(map(str, headings)) else ""
        graph = dataclasses.replace(
            graph, cost=name, credit=credit, is_from_osmnx="osmid" in headings
        )
        graph.checked(lambda edge: f" ({table.place(int(rows[edge]))})")
        return graph, rows

    if has_reverse_costs(headings, name):  # As in pgRouting, a negative cost closes its direction.
        both = (table.numbers(others[key]) for key in (name, f"reverse_{name}"))
        (graph, _), (back, _) = (read(np.where(own < 0, np.inf, own)) for own in both)
        costs = np.append(graph.costs, back.costs)
        return dataclasses.replace(graph.two_way(), costs=costs).checked()
    graph, rows = read(None if name is None else table.numbers(others[name]))
    if oneway is not None and is_two_way is None:
        is_forward, is_backward = (flags[rows] for flags in _directions(table, oneway))
    else:
        is_forward = np.ones(len(rows), np.bool_)
        is_backward = is_forward & (ends is None if is_two_way is None else is_two_way)
    # A two-way street may have a row for each direction, with costs that differ.
    two_way = np.flatnonzero(is_forward & is_backward)
    is_backward[two_way[is_listed_both_ways(graph.taking(two_way))]] = False
    return graph.directed(is_forward, is_backward).checked()


def ends_of(table: EdgeTable) -> tuple[int, int] | None:
    """Their columns: by the headings, or without lines the first two that number no rows."""
    if (ends := end_columns(table.headings)) is None and table.lines is None:
        keys = [heading_key(str(heading)) for heading in table.headings]
        first = int(len(keys) > 2 and bool(_ROW_NUMBER.fullmatch(keys[0])) and keys[1] != "column2")
        if len(keys) < 2 or _COORDINATE.fullmatch(keys[first]):
            raise InputError("no columns name the ends of the edges; head them from and to")
        ends = first, first + 1
    if table.size == 0:
        raise InputError("the table of edges is empty; give it a row for each")
    return ends


def has_reverse_costs(headings: Sequence[Any], cost: Any) -> bool:
    return cost is not None and f"reverse_{cost}" in headings


def is_listed_both_ways(graph: Graph) -> Flags:
    """For each edge, whether another leads back, along a line as long if they have lines."""
    tails, heads = graph.tails, graph.heads
    sizes: Any = 0
    if graph.shapes is not None and len(tails):
        sizes = graph.shapes().lengths(False).astype(np.float32).astype(np.float64) * 1j
    is_listed: Flags = np.isin(graph.pairs(heads, tails) + sizes, graph.pairs(tails, heads) + sizes)
    is_listed &= tails != heads
    return is_listed


def _of_ends(
    table: EdgeTable, ends: tuple[int, int], costs: Floats | None
) -> tuple[Graph, Indices]:
    numbers, rows, lines = dict[Any, int](), np.arange(table.size), table.lines
    pairs = zip(*map(table.cells, ends), strict=True)
    try:
        found = [numbers.setdefault(label, len(numbers)) for pair in pairs for label in pair]
    except TypeError:
        raise InputError("the ends of an edge must be labels, such as numbers or text") from None
    tails, heads = np.array(found, np.intp).reshape(-1, 2).T
    for label, node in numbers.items():
        if is_missing(label) or label == "":
            raise InputError(f"the edge in {table.place(found.index(node) // 2)} lacks an end")
    graph = Graph(label_array(list(numbers)), tails, heads, np.ones(table.size))
    if lines is not None and table.owners is not None:
        firsts, stops = (table.owners.searchsorted(rows, side) for side in ("left", "right"))
        if (firsts == stops).any():
            raise InputError(
                f"the edge in {table.place(int((firsts == stops).argmax()))} has no line"
            )
        if costs is None:
            costs = np.add.reduceat(lines.lengths(is_in_degrees(table.crs)), firsts)
        whole = Lines(lines.xy, lines.starts[np.append(firsts, stops[-1])])
        places = _places_of(whole, tails, heads, len(numbers))
        graph = dataclasses.replace(graph, places=places, crs=table.crs, shapes=lambda: whole)
    return graph if costs is None else dataclasses.replace(graph, costs=costs), rows


def _places_of(lines: Lines, tails: Indices, heads: Indices, n: int) -> Floats:
    """A line may be drawn against its edge. A node is at the end that most of its lines share."""
    own = lines.xy[np.concatenate([lines.starts[:-1], lines.starts[1:] - 1])]
    spots, numbers = np.unique(own @ np.array([1, 1j]), return_inverse=True)
    nodes = np.concatenate([tails, heads]).astype(np.int64)
    votes = np.concatenate([numbers, np.roll(numbers, len(tails))]) + np.tile(nodes, 2) * len(spots)
    options, which = np.unique(votes, return_inverse=True)
    order = np.bincount(which, np.repeat([1.001, 1], len(nodes))).argsort(kind="stable")
    best = np.empty(n, np.intp)
    best[options[order] // len(spots)] = options[order] % len(spots)
    return np.column_stack([spots[best].real, spots[best].imag])


def _of_lines(table: EdgeTable, costs: Floats | None) -> tuple[Graph, Indices]:
    """Lines join wherever they share a vertex. A row's pieces share its cost by length."""
    assert table.lines is not None
    assert table.owners is not None
    pieces = cut(table.lines, table.lines.xy @ np.array([1, 1j]))
    if len(rows := table.owners[pieces.sources]) == 0:
        raise InputError("the layer of edges has no lines, and no columns from and to")
    lengths = pieces.lines.lengths(is_in_degrees(table.crs))
    if costs is not None:
        whole = np.bincount(rows, lengths)[rows]
        shares = np.divide(lengths, whole, out=np.ones(len(rows)), where=whole > 0)
        lengths = costs[rows] * np.where(costs[rows] < np.inf, shares, 1)
    labels, places = np.arange(len(pieces.vertices)), table.lines.xy[pieces.vertices]
    drawn = places, table.crs, lambda: pieces.lines
    return Graph(labels, pieces.tails, pieces.heads, lengths, None, *drawn), rows


def _directions(table: EdgeTable, column: int) -> tuple[Flags, Flags]:
    """Whether each row can be driven forward, and backward."""
    texts = [str(cell).strip().lower() for cell in table.cells(column)]
    # Geofabrik's layers have B, F and T for both, forward and backward.
    if "b" in texts or "fclass" in table.headings:
        texts = [{"f": "ft", "t": "tf"}.get(text, text) for text in texts]
    if unknown := set(texts) - _BOTH - _FORWARD - _BACKWARD:
        row = min(map(texts.index, unknown))
        raise InputError(
            f"the edge in {table.place(row)} has {texts[row]!r} under oneway; use yes, no or -1"
        )
    return ~np.isin(texts, list(_BACKWARD)), ~np.isin(texts, list(_FORWARD))
