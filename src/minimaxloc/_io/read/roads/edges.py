"""A table or a layer of edges, in any format that points can have."""

import contextlib
import dataclasses
from typing import Any

import numpy as np

from minimaxloc._inputs.degrees.recognise import WGS84
from minimaxloc._inputs.network.graph import Graph
from minimaxloc._inputs.network.lines import Lines
from minimaxloc._inputs.network.tables import (
    EdgeTable,
    end_columns,
    ends_of,
    from_table,
    has_reverse_costs,
    is_listed_both_ways,
    oneway_column,
)
from minimaxloc._io.options import ColumnFlags, Layout, ReadOptions
from minimaxloc._io.read.content import Content
from minimaxloc._io.read.opening import table_of
from minimaxloc._io.table.cells import Table, typed_numbers
from minimaxloc._io.table.columns import unassigned
from minimaxloc._io.table.decimals import settle_numbers
from minimaxloc._io.table.degrees import look_like_degrees
from minimaxloc._model import Floats, Indices, InputError
from minimaxloc._terminal import Progress
from minimaxloc._wording import quote

EDGE_LAYER = "edges"  # OSMnx saves it beside a layer of nodes.


def read_edges(
    content: Content,
    options: ReadOptions,
    cost: str | None,
    is_two_way: bool | None,
    crs: str | None,
    notes: list[str],
    progress: Progress,
) -> Graph:
    table = _table(content, options, progress)
    edges = _edge_table(table, options.decimal, crs, progress)
    graph = from_table(edges, cost, is_two_way)
    is_open = is_two_way is None and oneway_column(edges.headings) is None
    is_open = is_open and not has_reverse_costs(edges.headings, graph.cost)
    if end_columns(edges.headings) is None and (ends := ends_of(edges)):
        first, second = (quote(edges.headings[column]) for column in ends)
        notes.append(f"{first} and {second} were read as the ends. If not, head those from and to.")
    if is_open and edges.lines is not None and end_columns(edges.headings) is None:
        notes.append("it has no column oneway, so each line was read as a two-way street.")
    elif is_open and not is_listed_both_ways(graph).any():
        is_two_way = 2 * len(graph.main) <= len(graph.labels)
        graph = from_table(edges, cost, True) if is_two_way else graph
        read, other = ("one-way", "two-way")[:: -1 if is_two_way else 1]
        notes.append(
            f"it has no column oneway, and lists no pair of nodes both ways. Each row was read as "
            f"a {read} road. If it is not, give --edges {other}."
        )
    elif is_open and 4 * len(graph.main) < 3 * len(graph.labels):
        notes.append("each row was read as a one-way road. If it is not, give --edges two-way.")
    notes += table.notes
    return graph


def _table(content: Content, options: ReadOptions, progress: Progress) -> Table:
    """With the vertices of its lines, if it has any."""

    def read(layout: Layout, layer: str | None) -> Table:
        own = dataclasses.replace(options, columns=ColumnFlags(layout=layout))
        return table_of(content._replace(layer=layer), own, progress, [])

    is_package = content.data.startswith(b"SQLite") and content.layer is None
    for layer in [EDGE_LAYER] * is_package + [content.layer]:
        with contextlib.suppress(InputError):
            if (table := read(Layout.SITES, layer)).parts is not None:
                return table
    table = read(Layout.MATRIX, content.layer)
    for fault in table.faults:
        if len(fault.rows):
            raise InputError(f"{table.place(fault.rows[0])}: {fault.explain(int(fault.rows[0]))}.")
    return table


def _edge_table(
    table: Table, decimal: str | None, crs: str | None, progress: Progress
) -> EdgeTable:
    columns, drawn, rows = table.columns, dict[str, Any](), np.arange(len(table.lines))
    kept = list(range(len(columns.headings)))
    if table.parts is not None:
        kept = [c for c in kept if c not in (*columns.coordinates, columns.geometry)]
        rows, owners = np.unique(table.lines, return_index=True, return_inverse=True)[1:]
        xy = np.column_stack([table.numbers[c].values for c in columns.coordinates[:2]])
        is_line = (table.parts >= 0) & np.isfinite(xy).all(axis=1)
        lines = Lines.of_owners(xy[is_line], table.parts[is_line])
        drawn = {"lines": lines, "owners": owners[is_line][lines.starts[:-1]]}
        drawn["crs"] = crs or _crs(table, lines.xy)
    headings = [columns.headings[c] or f"column {c + 1}" for c in kept]
    return EdgeTable(
        headings,
        len(rows),
        lambda c: list(map(node_text, table.texts(kept[c], rows))),
        lambda c: _numbers(table, kept[c], rows, decimal, progress),
        lambda row: table.place(rows[row]),
        **drawn,
    )


def node_text(cell: str) -> str:
    """pandas writes whole numbers as 7.0 once their column has had a gap."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].lstrip("-").isdecimal() else cell


def _crs(table: Table, xy: Floats) -> str | None:
    if table.system is not None:
        return table.system.definition if table.system.is_on_earth else None
    if not (table.order and len(xy) and (np.abs(xy) <= [180, 90]).all()) and not look_like_degrees(
        xy
    ):
        return None
    table.notes.append("it declares no coordinate system, and was read as longitude and latitude.")
    return WGS84


def _numbers(
    table: Table, column: int, rows: Indices, decimal: str | None, progress: Progress
) -> Floats:
    """By the rules for any column of numbers."""
    numbers = table.numbers.get(column)
    own = dataclasses.replace(
        table,
        columns=unassigned(table.columns.headings, Layout.NAMES),
        numbers={
            column: numbers
            if numbers and table.parts is None
            else typed_numbers([None] * len(rows))
        },
        texts=lambda c, some: table.texts(c, rows[some]),
        lines=table.lines[rows],
        faults=[],
    )
    settle_numbers(own, decimal, progress)
    values = own.numbers[column].values
    for fault in own.faults:
        values[fault.rows] = np.nan
    unread = np.flatnonzero(np.isnan(values))
    texts = np.char.lower(np.array(own.texts(column, unread), str))
    values[unread[np.isin(texts, ["inf", "infinity"])]] = np.inf
    return values
