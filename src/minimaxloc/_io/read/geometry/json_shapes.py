"""Gather the vertices of GeoJSON geometries, and the systems that they declare."""

import json
from typing import Any

import numpy as np

from minimaxloc._io.limits import check_systems
from minimaxloc._io.options import LON_LAT
from minimaxloc._io.read.geometry.shapes import NO_GEOMETRY, Shapes
from minimaxloc._io.systems import WGS84, System, from_file
from minimaxloc._io.table.cells import cell_text, typed_number
from minimaxloc._io.table.positions import read_coordinate
from minimaxloc._wording import quote

# How many lists lie around each position.
DEPTHS = {"point": 0, "linestring": 1, "polygon": 2}


class _Flaw(Exception):
    pass


def member(owner: Any, name: str, *, exactly: bool = False) -> Any:
    """A member of what may be an object. As in GDAL, its case does not matter."""
    if not isinstance(owner, dict):
        return None
    if name in owner or exactly:
        return owner.get(name, owner.get(name.upper()))
    return next((value for key, value in owner.items() if key.lower() == name), None)


def kind_of(owner: Any) -> str:
    kind = member(owner, "type")
    return kind.lower() if isinstance(kind, str) else ""


class JsonShapes:
    """Takes one geometry for each row. Their nesting must have been checked."""

    def __init__(self) -> None:
        self._count = 0
        self._positions: list[list[Any]] = []
        self._runs: list[tuple[int, int, int, int]] = []  # Size, row, part and system.
        self._flaws: dict[int, str] = {}
        self._declared: dict[str, int] = {}
        self._systems: list[System | None] = []
        self._last: tuple[Any, int] = (self, 0)

    def add(self, geometry: Any, crs: Any = None) -> None:
        sizes = len(self._positions), len(self._runs)
        try:
            self._add(geometry, crs)
        except _Flaw as flaw:
            self._flaws[self._count] = str(flaw)
            del self._positions[sizes[0] :], self._runs[sizes[1] :]
        self._count += 1

    def finish(self) -> Shapes:
        runs = np.array(self._runs, np.intp).reshape(-1, 4)
        owners, parts, numbers = (np.repeat(runs[:, c], runs[:, 0]) for c in (1, 2, 3))
        xy = np.column_stack([self._axis(0, "EW"), self._axis(1, "NS")])
        systems: dict[System, list[int]] = {}
        for number, system in enumerate(self._systems if any(self._systems) else ()):
            systems.setdefault(system or WGS84, []).append(number)
        vertices = {
            system: np.flatnonzero(np.isin(numbers, own)) for system, own in systems.items()
        }
        return Shapes(self._count, xy, owners, parts, self._flaws, vertices, LON_LAT)

    def _axis(self, axis: int, hemispheres: str) -> Any:
        cells = (position[axis] for position in self._positions)
        return np.array([c if type(c) is float else _number(c, hemispheres) for c in cells], float)

    def _add(self, geometry: Any, crs: Any) -> None:
        if not isinstance(geometry, dict):
            raise _Flaw(NO_GEOMETRY)
        kind, crs = kind_of(geometry), member(geometry, "crs", exactly=True) or crs
        if kind == "geometrycollection":
            for part in _items(member(geometry, "geometries")):
                self._add(part, crs)
            return
        if (depth := DEPTHS.get(kind.removeprefix("multi"))) is None:
            raise _Flaw(f"its type {quote(cell_text(member(geometry, 'type')))} is no geometry")
        coordinates = member(geometry, "coordinates")
        for part in _items(coordinates) if kind.startswith("multi") else [coordinates]:
            positions = [part]
            for _ in range(depth):
                positions = [item for items in positions for item in _items(items)]
            if not all(isinstance(position, list) and len(position) > 1 for position in positions):
                raise _Flaw("its point lacks two coordinates")
            self._positions += positions
            number = len(self._runs) if depth else -1
            self._runs.append((len(positions), self._count, number, self._system(crs)))

    def _system(self, crs: Any) -> int:
        if crs is not self._last[0]:
            key = json.dumps(crs)
            if key not in self._declared:
                check_systems(len(self._systems) + 1)
                self._declared[key] = len(self._systems)
                self._systems.append(from_file(_definition(crs), crs) if crs else None)
            self._last = crs, self._declared[key]
        return self._last[1]


def _items(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise _Flaw("its coordinates are not nested as its type asks")
    return value


def _number(cell: object, hemispheres: str) -> float:
    return read_coordinate(cell, hemispheres) if isinstance(cell, str) else typed_number(cell)


def _definition(crs: Any) -> str:
    """What a "crs" member names. A link is never followed, but may end in a code."""
    about = member(crs, "properties") or crs
    if isinstance(about, str):
        return about
    if (code := member(about, "code") or member(about, "wkid")) is not None:
        return f"{'ESRI' if kind_of(crs) == 'esri' else 'EPSG'}:{cell_text(code)}"
    if kind_of(crs).endswith("crs"):  # PROJJSON
        return json.dumps(crs)
    named = member(about, "name") or member(about, "urn") or member(about, "href")
    return named if isinstance(named, str) else json.dumps(crs)
