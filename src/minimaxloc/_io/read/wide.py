"""Name the sites of a wide table of travel times, and say what else it could have been."""

import dataclasses

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.table.headings import heading_key
from minimaxloc._io.table.travel import PAIRS_CURE
from minimaxloc._model import InputError


def with_sites(data: Dataset) -> Dataset:
    table, columns = data.table, data.table.columns
    names = [columns.headings[c] or str(number) for number, c in enumerate(columns.coordinates, 1)]
    used = sorted(column for column in (*columns.coordinates, columns.name) if column is not None)
    pairs = f"If each row is a pair, {PAIRS_CURE} " + ",".join(str(c + 1) for c in used) + "."
    if len(used) == 3 and columns.name is not None and data.labels is None:
        points = data.names(data.rows) or []
        if 2 * len(set(points)) <= len(points):
            raise InputError(
                f"{columns.place(columns.name)} names each point several times. {pairs} If each "
                f"is a point, give --ignore {columns.name + 1}."
            )
    is_square = data.demand.m == len(names) and not np.diagonal(data.demand.points).any()
    if columns.name is None and not (is_square and any(columns.headings)):
        first = columns.coordinates[0] + 1
        note = (
            f"column {first} was read as travel times. If it names the points, give --name {first}."
        )
        if not any(columns.headings):
            line = table.place(data.rows[0])
            note += f" If {line} names the sites, give the table a first column headed name."
        table.notes.append(f"{note} {pairs}" if len(used) == 3 else note)
    keys = {heading_key(name): c + 1 for name, c in zip(names, columns.coordinates, strict=True)}
    if {"x", "y"} <= keys.keys():
        table.notes.append(
            "x and y were read as sites. If they are coordinates, give "
            f"--ignore {keys['x']} --ignore {keys['y']}, or leave out --matrix."
        )
    return dataclasses.replace(data, sites=names)
