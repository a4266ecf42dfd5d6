"""Gather the usable rows into a demand whose lengths, rates and set-ups agree in their units."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from minimaxloc._inputs.headings import units
from minimaxloc._inputs.headings.points import HEADINGS, heading_key
from minimaxloc._inputs.headings.units import HOURS, KILOMETRES, MILES, NM, Rate, Unit
from minimaxloc._io.options import Layout
from minimaxloc._io.systems import Kind
from minimaxloc._io.table.cells import Table
from minimaxloc._model import Demand, Floats, Indices, InputError
from minimaxloc._wording import quote

MOST_COMPARED = 100
ROAD_LENGTHS = (KILOMETRES, MILES, units.NAUTICAL_MILES, NM)  # Speeds in these are per hour.


class Measured(NamedTuple):
    demand: Demand
    length: Unit | None  # Of distances.
    cost: str | None  # What a cost is in, if speeds or the headings of weights say.


def measure(table: Table, chosen: Indices | slice, travel: Unit | None = None) -> Measured:
    """`travel` is the unit of the roads, if lengths are along those."""
    with np.errstate(all="ignore"):
        gatherer = _Gatherer(table, chosen)
        return gatherer.gather() if travel is None else gatherer.gather_for_roads(travel)


def height_unit(table: Table) -> Unit | None:
    """That of z, as its heading states it, or else as its system does."""
    columns = table.columns
    if len(columns.axes) != 3:
        return None
    stated = units.length_of(columns.stated(columns.coordinates[2]))
    return stated or (table.system.height if table.system else None)


def _is_same(first: Unit, second: Unit) -> bool:
    return math.isclose(first.size, second.size, rel_tol=1e-12)


def _all_state_units(names: list[str]) -> bool:
    """Of a matrix's sites, whose names may also end in (MI) for Michigan, or (S) for small."""
    ends = [units.words("".join(units.remarks(name)[-1:])) for name in names[:MOST_COMPARED]]
    return all(end in ("km", "m", "miles") for end in ends) or all(map(units.time_of, ends))


class _Gatherer:
    """Distances are in the coordinates' unit. Times are in the set-up's, if it states one."""

    def __init__(self, table: Table, chosen: Indices | slice) -> None:
        self._table, self._columns, self._chosen = table, table.columns, chosen
        columns, system = table.columns, table.system
        self._axes = () if columns.space.angles else columns.coordinates
        is_wide = columns.layout is Layout.MATRIX and columns.destination is None
        if is_wide and not _all_state_units([columns.stated(c) for c in self._axes]):
            self._axes = ()
        self._is_on_earth = bool(columns.space.angles) or (
            system is not None and system.is_on_earth
        )
        read = units.speed_of if columns.has_speeds else units.pace_of
        self._rates = {column: read(columns.stated(column)) or Rate() for column in columns.weights}
        self._length = self._choose_length()

    def gather(self) -> Measured:
        columns = self._columns
        axes = set(self._axes)
        points = np.column_stack(
            [self._coordinates(c) if c in axes else self._values(c) for c in columns.coordinates]
        )
        radii = None if columns.radius is None else self._radii(columns.radius)
        stated = None if columns.setup is None else units.time_of(columns.stated(columns.setup))
        rates = {column: self._completed(column, stated) for column in columns.weights}
        times = [stated, *(rate.time for rate in rates.values())]
        time = next(filter(None, times), None) if any(times[1:]) else None
        weights = [self._weights(column, rates[column], time) for column in columns.weights]
        setup = None if columns.setup is None else self._setup(columns.setup, stated, time)
        stacked = np.column_stack(weights) if len(weights) > 1 else next(iter(weights), None)
        cost = time.name if time else "the speed's unit of time" if columns.has_speeds else None
        return Measured(
            Demand(points, stacked, setup, radii, max(len(weights), 1)), self._length, cost
        )

    def gather_for_roads(self, travel: Unit) -> Measured:
        columns, setup = self._columns, None
        if columns.has_speeds or len(columns.weights) > 1:
            raise InputError("on roads a point has one weight at most, and no speed of its own.")
        if columns.radius is not None:
            self._note(f"{columns.place(columns.radius)} was not used, as a point is a junction.")
            self._table.columns = dataclasses.replace(columns, radius=None)
        if columns.setup is not None:
            heading, is_time = columns.stated(columns.setup), bool(units.time_of(travel.name))
            time, length = units.time_of(heading), units.length_of(heading)
            stated = (time or length) if travel.name else None
            if stated is not None and (time is not None) != is_time:
                raise InputError(
                    f"{columns.place(columns.setup)} is in {stated.name}, but the roads' costs are "
                    f"in {travel.name}. Choose another with --cost, or convert the column."
                )
            setup = self._values(columns.setup, self._ratio(columns.setup, stated, travel))
        read = self._values if columns.space.angles else self._coordinates
        points = np.column_stack(list(map(read, columns.coordinates)))
        weights = self._values(columns.weights[0]) if columns.weights else None
        return Measured(Demand(points, weights, setup, None, 1), None, travel.name or None)

    def _choose_length(self) -> Unit | None:
        columns, system = self._columns, self._table.system
        if columns.space.angles:
            return KILOMETRES
        if system is not None and system.unit is not None and system.kind is not Kind.DEGREES:
            return system.unit
        if own := next(
            filter(None, (units.length_of(columns.stated(c)) for c in self._axes)), None
        ):
            return own
        others = {column: rate.length for column, rate in self._rates.items()}
        if columns.radius is not None:
            others = {columns.radius: units.length_of(columns.stated(columns.radius))} | others
        for column, unit in others.items():
            if unit is not None:
                self._note(
                    f"distances were taken to be in {unit.name}, like {columns.place(column)}. If "
                    "they are not, state their unit in a heading, as in x (m)."
                )
                return unit
        return None

    def _values(self, column: int, factor: float = 1.0, *, inverted: bool = False) -> Floats:
        given = self._table.numbers[column].values[self._chosen]
        if factor == 1 and not inverted:
            return given
        values = factor / given if inverted else factor * given
        if (is_lost := np.isinf(values) & np.isfinite(given)).any():
            row = int(np.arange(len(self._table.lines))[self._chosen][is_lost.argmax()])
            cell = quote(self._table.text(column, row))
            raise InputError(
                f"{self._table.place(row, column)}: {cell} is too large or too small to convert."
            )
        return values

    def _ratio(self, column: int, stated: Unit | None, wanted: Unit | None) -> float:
        if stated is None or wanted is None or _is_same(stated, wanted):
            return 1.0
        other = wanted if stated == NM else stated
        if NM in (stated, wanted) and not self._is_on_earth and other.size < KILOMETRES.size:
            raise InputError(
                f"{self._columns.place(column)} is in {stated.name}, but distances are in "
                f"{wanted.name}. For nm, write nmi or nanometres."
            )
        names = (
            units.NAUTICAL_MILES.name if unit == NM else unit.name for unit in (stated, wanted)
        )
        self._note(f"{self._columns.place(column)} was converted from {' to '.join(names)}.")
        return stated.size / wanted.size

    def _coordinates(self, column: int) -> Floats:
        columns = self._columns
        heading = columns.stated(column)
        if columns.layout is Layout.MATRIX and (time := units.time_of(heading)):
            first = units.time_of(columns.stated(self._axes[0]))
            return self._values(column, self._ratio(column, time, first))
        stated, system = units.length_of(heading), self._table.system
        if (
            stated
            and system
            and system.unit
            and column == self._axes[0]
            and not _is_same(stated, system.unit)
        ):
            has_radius = columns.radius is not None and not units.length_of(
                columns.stated(columns.radius)
            )
            if (
                has_radius
                or columns.setup is not None
                or not all(rate.length for rate in self._rates.values())
            ):
                raise InputError(
                    f"{columns.place(column)} is in {stated.name}, but {system.name} is in "
                    f"{system.unit.name}, so the other columns could be in either. Convert the "
                    "coordinates, or leave out --crs."
                )
            self._note(
                f"sites and costs, given or found, are in {system.unit.name}, like the system."
            )
        if not stated and system and system.height and self._axes[2:] == (column,):
            ratio = self._ratio(column, system.height, self._length)
            if ratio != 1 and self._length is not None:
                self._note(
                    f"the heights of sites that are found, or --fixed, are in {self._length.name}."
                )
            return self._values(column, ratio)
        return self._lengths(column)

    def _lengths(self, column: int) -> Floats:
        stated = units.length_of(self._columns.stated(column))
        return self._values(column, self._ratio(column, stated, self._length))

    def _radii(self, column: int) -> Floats:
        heading, place = self._columns.stated(column), self._columns.place(column)
        if units.length_of(heading) is None and self._length is not None:
            if (angle := units.angle_of(heading)) and units.words(heading) != "rad":
                raise InputError(
                    f"{place} is in {angle.name}, but distances are in {self._length.name}. "
                    "Convert the column, or leave it out."
                )
            if units.remarks(heading) or (
                self._is_on_earth and heading_key(heading) not in HEADINGS["radius"]
            ):
                self._note(f"{place} states no known length, and was read as {self._length.name}.")
        own = heading_key(self._columns.headings[column])
        for other in self._columns.ignored[:MOST_COMPARED]:
            if heading_key(self._columns.headings[other]).removeprefix(own) in ("unit", "units"):
                self._note(
                    f"{self._columns.place(other)} was not used. State the unit of {place} in "
                    "its heading, as in radius (m)."
                )
        return self._lengths(column)

    def _completed(self, column: int, setup: Unit | None) -> Rate:
        """A speed that states no unit is in that of the distances, and usually per hour."""
        columns, rate = self._columns, self._rates[column]
        if not columns.has_speeds:
            if units.speed_of(columns.stated(column)):
                hint = f"--speed {columns.word(column)} in place of --weight"
                self._note(
                    f"{columns.place(column)} was read as a cost per distance. For a speed, "
                    f"give {hint}."
                )
            return rate
        if rate.time is None and units.pace_of(columns.stated(column)):
            raise InputError(
                f"{columns.place(column)} is per distance, and so is no speed. Give "
                f"--weight {columns.word(column)} in place of --speed."
            )
        if rate.time is None and (time := HOURS if self._length in ROAD_LENGTHS else setup):
            length = self._length.name if self._length else "units of distance"
            self._note(
                f"{columns.place(column)} states no unit, and was read as {length} per "
                f"{time.name[:-1]}. If it is not, state one in its heading, as in speed (mph)."
            )
            return Rate(None, time)
        return rate

    def _weights(self, column: int, rate: Rate, time: Unit | None) -> Floats:
        lengths = self._length.size / rate.length.size if self._length and rate.length else 1.0
        factor = lengths * (rate.time.size / time.size if rate.time and time else 1.0)
        if factor != 1 and not self._columns.has_speeds and self._length is not None:
            cost = time.name if time else "a cost"
            self._note(
                f"{self._columns.place(column)} was converted, for {cost} over {self._length.name}."
            )
        return self._values(column, factor, inverted=self._columns.has_speeds)

    def _setup(self, column: int, stated: Unit | None, time: Unit | None) -> Floats:
        columns = self._columns
        place, length = columns.place(column), units.length_of(columns.stated(column))
        if time is not None and length is not None:
            raise InputError(
                f"{place} is in {length.name}, but costs are in {time.name}. If it is a time, "
                "write its unit as min; if it is a distance, give it as --radius."
            )
        if time is not None and stated is None:
            self._note(f"{place} states no unit, and was read as {time.name}.")
        if columns.weights:
            return self._values(column)
        if columns.layout is Layout.MATRIX and self._axes and stated:
            return self._values(
                column, self._ratio(column, stated, units.time_of(columns.stated(self._axes[0])))
            )
        if stated is not None and columns.axes:
            self._note(
                f"{place} is in {stated.name}, and was added to distances. For times, give --speed."
            )
        return self._values(column, self._ratio(column, length, self._length))

    def _note(self, note: str) -> None:
        self._table.notes.append(note)
