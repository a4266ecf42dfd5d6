"""Give the columns of a table of travel times their roles, and make a matrix of its rows."""

import dataclasses
from collections.abc import Callable, Sequence

import numpy as np

from minimaxloc._inputs.headings.travel import SITE, VENUE, fits, names_cost
from minimaxloc._inputs.headings.units import MINUTES
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.read.travel import wide
from minimaxloc._io.read.travel.cells import (
    BLANK,
    Column,
    check_costs,
    mark_no_route,
    note_no_route,
)
from minimaxloc._io.read.travel.costs import Cell
from minimaxloc._io.read.travel.keys import find_keys
from minimaxloc._io.read.travel.long import choose_roles
from minimaxloc._io.read.travel.matrix import transposed
from minimaxloc._io.read.travel.pairs import pivot
from minimaxloc._io.read.travel.square import excuse_gaps, mirrored
from minimaxloc._io.read.travel.summaries import count_summary_rows
from minimaxloc._io.table.cells import NO_ROWS, Table, typed_numbers
from minimaxloc._io.table.choosing import Chooser
from minimaxloc._io.table.decimals import settle_numbers
from minimaxloc._model import Indices, InputError
from minimaxloc._terminal import Progress
from minimaxloc._wording import count

Gather = Callable[[Table], Dataset]  # It checks the rows, and splits them into groups.


def read_matrix(table: Table, options: ReadOptions, progress: Progress, gather: Gather) -> Dataset:
    if len(table.lines) == 0:
        raise InputError(NO_ROWS)
    reader = _Reader(table, options, progress, gather)
    with np.errstate(all="ignore"):  # Any cell may be infinite, or nearly so.
        long = reader.find_pairs()
        data = reader.read_wide() if long is None else reader.read_long(*long)
    unit = None if table.columns.weights else table.cost_unit
    return dataclasses.replace(data, cost_unit=data.cost_unit or unit)


class _Reader:
    def __init__(
        self, table: Table, options: ReadOptions, progress: Progress, gather: Gather
    ) -> None:
        self._table, self._options, self._progress, self._gather = table, options, progress, gather
        self._chooser = chooser = Chooser(table.columns.headings, options.columns)
        self._named = next(iter(chooser.flagged["name"]), None)
        self._group = next(iter(chooser.flagged["group-by"]), None)
        self._forced = set(chooser.flagged["site-column"])
        wanted = sorted(
            {*chooser.free, *self._forced, *chooser.flagged["name"], *chooser.flagged["pairs"]}
        )
        self._columns = {
            index: Column(table, index, options.no_route)
            for index in progress.track("Reading columns", wanted, len(wanted))
        }

    def find_pairs(self) -> Sequence[Column] | None:
        """The point's, the site's and the cost's column, if the table is long."""
        if flagged := self._chooser.flagged["pairs"]:
            return [self._columns[index] for index in flagged]
        columns = [column for column in self._columns.values() if column.kinds != {Cell.EMPTY}]
        if self._forced or self._table.is_certain or len(columns) < 3:
            return None
        rows: Indices | slice = slice(None)
        if self._group is not None:
            groups = Column(dataclasses.replace(self._table, numbers={}), self._group, ()).codes
            rows = np.flatnonzero(groups == np.bincount(groups).argmax())
        if (keys := find_keys(columns, rows)) is None:
            return None
        return choose_roles(keys, [c for c in columns if c not in keys], rows, self._named)

    def read_long(self, point: Column, site: Column, cost: Column) -> Dataset:
        if self._options.transpose:
            point, site = site, point
        self._chooser.free = [c for c in self._chooser.free if c != cost.index]
        self._assign([cost], point, site)
        check_costs([cost], [Cell.EMPTY])
        return pivot(self._gather(self._table), point, site, self._options.dense)

    def read_wide(self) -> Dataset:
        table, options, name = self._table, self._options, self._chooser.column("name")
        columns = [column for index, column in self._columns.items() if index != name]
        if not columns:
            raise InputError("found no travel times: the flags leave no column for a site.")
        labels, sites = (
            ([], columns) if table.is_certain else wide.split_labels(columns, self._forced)
        )
        self._assign(sites)
        if not table.is_certain:
            keys, sites = wide.drop_other_numbers(sites, self._forced)
            labels += keys
        labels.sort(key=lambda c: (not c.is_distinct, not c.is_text, not c.heading))
        names = next(iter(labels), None) if name is None else self._columns[name]
        size = len(table.lines) - (0 if table.is_certain else count_summary_rows(sites, names))
        is_one_way = BLANK in options.no_route or self._group is not None
        triangle = None
        if not table.is_certain:
            triangle = excuse_gaps(sites, names, size, not is_one_way)
        kept, name = tuple(column.index for column in sites), names.index if names else None
        table.columns = dataclasses.replace(table.columns, coordinates=kept, name=name)
        table.numbers = {c: table.numbers[c] for c in table.columns.numeric}
        # Where cells have types, an empty one is NULL. In a sheet it could as well be zero.
        is_null = BLANK in options.no_route or table.has_nulls
        check_costs(sites, [Cell.EMPTY] if is_null else [])
        data = self._gather(table.head(size))
        if triangle is not None:
            return mirrored(data, triangle, [column.heading for column in sites])
        headings = [column.heading or str(number) for number, column in enumerate(sites, 1)]
        note_no_route(table, data.demand.points)
        data = data.with_problem(data.problem._replace(columns=headings))
        if not self._forced:
            self._note_other_readings(data, sites, names, labels)
        return transposed(data) if options.transpose else data

    def _assign(
        self, costs: Sequence[Column], name: Column | None = None, site: Column | None = None
    ) -> None:
        """Give the columns their roles, and their cells their final values."""
        table, chooser = self._table, self._chooser
        table.columns = dataclasses.replace(
            table.columns,
            coordinates=tuple(column.index for column in costs),
            weights=chooser.weights(),
            setup=chooser.column("setup"),
            radius=chooser.column("radius"),
            demand=chooser.demand,
            name=name.index if name else None,
            group=self._group,
            destination=site.index if site else None,
            has_speeds=bool(self._options.columns.speeds),
        )
        if any(column.is_timed for column in costs):
            table.cost_unit = MINUTES.name
        units = dict(table.columns.units)
        if table.cost_unit is not None:
            units |= dict.fromkeys(table.columns.coordinates, table.cost_unit)
        if (setup := table.columns.setup) in self._columns and self._columns[setup].is_timed:
            units[setup] = MINUTES.name
            if not table.cost_unit:
                table.notes.append(f"{table.columns.place(setup)} was read as minutes.")
        table.columns = dataclasses.replace(table.columns, units=units)
        table.numbers = {
            c: table.numbers.get(c) or typed_numbers(np.full(len(table.lines), np.nan))
            for c in table.columns.numeric
        }
        settle_numbers(table, self._options.decimal, self._progress)
        mark_no_route(costs, self._options.no_route)

    def _note_other_readings(
        self, data: Dataset, sites: Sequence[Column], names: Column | None, labels: Sequence[Column]
    ) -> None:
        table, matrix, first = self._table, data.demand.points, sites[0].index + 1
        used = sorted(c.index + 1 for c in (*labels[:2], *sites[-2:]))
        used = used[:2] + used[-1:] if len(used) > 2 else []
        pairs = "If each row is a pair, name the point's, the site's and the cost's column, as in "
        pairs = f" {pairs}--pairs {','.join(map(str, used))}." * bool(used)
        if names is None:
            is_square = len(matrix) == len(sites) and not np.diagonal(matrix).any()
            if not (table.is_certain or (is_square and sites[0].heading)):
                note = f"column {first} was read as travel times. If it names the points, give "
                note += f"--name {first}."
                if not sites[0].heading:
                    line = table.place(data.rows[0])
                    note += (
                        f" If {line} names the sites, give the table a first column headed name."
                    )
                if len(sites) == 3:
                    note += f" If each row is a pair, give --pairs {first},{first + 1},{first + 2}."
                table.notes.append(note)
        elif data.labels is None and all(
            2 * (c.codes.max() + 1) <= len(matrix) for c in (names, *labels)
        ):
            note = f"{names.place} names each point several times.{pairs}"
            if len(sites) <= 2 and pairs:
                raise InputError(f"{note} If each is a point, give --site-column {first}.")
            table.notes.append(note)
        if len(sites) == 1 and names_cost(sites[0].heading):
            table.notes.append(
                f"{sites[0].place} was read as the only site. If each row is "
                "a pair, give its point and its site a column each."
            )
        is_headed_so = names is not None and fits(names.heading, SITE, VENUE)
        if (len(matrix) < len(sites) or is_headed_so) and not self._options.transpose:
            rows = "the rows" if names is None else f"the rows of {names.place}"
            table.notes.append(
                f"{rows} were read as {count(len(matrix), 'point')}, and the columns as "
                f"{count(len(sites), 'site')}. For the other way round, give --transpose."
            )
