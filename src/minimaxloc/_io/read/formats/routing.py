"""Read the JSON in which OSRM, openrouteservice and Valhalla answer a request for a matrix."""

import json
from typing import Any

from minimaxloc._inputs.headings.units import SECONDS
from minimaxloc._io.limits import check_columns, check_nesting
from minimaxloc._io.options import Layout, ReadOptions
from minimaxloc._io.table.cells import Table, table_of_cells
from minimaxloc._io.table.columns import unassigned
from minimaxloc._model import InputError
from minimaxloc._wording import quote

VALHALLA = "sources_to_targets"
MEMBERS = {"durations": "time", "distances": "distance"}  # With Valhalla's word for each.


def read_routing(data: bytes, options: ReadOptions) -> Table | None:
    """Sources are the points. None if it is GeoJSON."""
    check_nesting(data)
    try:
        document = json.loads(data)
    except ValueError:
        return None
    document = document if isinstance(document, dict) else {}
    if "type" in document:
        return None
    found = {name: rows for name in MEMBERS if (rows := _matrix(document, name)) is not None}
    if not found:
        said = document.get("message") or document.get("error")
        raise InputError(
            'this JSON has no "durations", "distances" or "sources_to_targets", as OSRM, '
            "openrouteservice and Valhalla write them."
            + (f" It says {quote(str(said))}." if said else "")
        )
    name = options.layer or next(iter(found))
    if name not in found:
        raise InputError(f"--layer: it has no {quote(name)}, but {' and '.join(found)}.")
    rows = found[name]
    if not rows or not all(isinstance(row, list) and len(row) == len(rows[0]) > 0 for row in rows):
        raise InputError(f"its {name} are not a list of rows of one length.")
    check_columns(len(rows[0]))
    columns, cells = unassigned([""] * len(rows[0]), Layout.MATRIX), list(zip(*rows, strict=True))
    table = table_of_cells(columns, cells.__getitem__, "source", range(1, len(rows) + 1))
    table.is_certain, table.decimal = True, "."
    table.cost_unit = SECONDS.name if name == "durations" else None
    if len(found) > 1 and options.layer is None:
        table.notes.append("read its durations. For its distances, give --layer distances.")
    return table


def _matrix(document: dict[str, Any], name: str) -> list[Any] | None:
    member = document.get(VALHALLA, document)
    if isinstance(member, dict):
        return member[name] if isinstance(member.get(name), list) else None
    try:
        cells = [c for row in member for c in (row if isinstance(row, list) else [row])]
        costs = {
            (c["from_index"], c["to_index"]): c[MEMBERS[name]] for c in cells if MEMBERS[name] in c
        }
        sources, targets = ({c[end] for c in cells} for end in ("from_index", "to_index"))
        if len(sources) * len(targets) == len(cells):
            ends = sorted(targets)
            return [[costs.get((i, j)) for j in ends] for i in sorted(sources)] if costs else None
    except (KeyError, TypeError):
        pass
    raise InputError(f'its "{VALHALLA}" lacks an entry for some source and target.')
