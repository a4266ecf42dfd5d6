"""Take a layer to the ellipsoid, if its projection would give wrong distances."""

import dataclasses

import numpy as np

from minimaxloc._inputs.headings.units import KILOMETRES
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.read.crs_and_units.crs import drop_height
from minimaxloc._io.systems import Ground, Kind
from minimaxloc._model import OVERFLOW, InputError
from minimaxloc._model.ellipsoid import is_placed


def grounded(data: Dataset, planar: bool) -> Dataset:
    """Costs stay in the layer's unit, since the weights take in the change to kilometres."""
    table, system, demand = data.table, data.table.system, data.demand
    if (
        system is None
        or data.space.angles
        or system.kind not in (Kind.PROJECTED, Kind.OTHER_ANGLES)
    ):
        return data
    xy = demand.points[:, :2]
    if system.kind is Kind.PROJECTED:
        from minimaxloc._inputs.degrees.notice import MAX_DISTORTION
        from minimaxloc._inputs.degrees.projection import worst_scale

        error = worst_scale(system.crs, xy) - 1
        if abs(error) <= MAX_DISTORTION:
            return data
        fault = (
            f"{system.name} {'stretches' if error > 0 else 'shrinks'} distances here by up to "
            f"{abs(error):.1%}"
        )
        table.notes.append(
            f"{fault}, which --planar leaves in the costs."
            if planar
            else f"{fault}, so they were measured on the ground. --planar keeps the plane."
        )
    if planar:
        return data

    ground = Ground(system)
    places = ground.places(xy)
    if not (is_inside := is_placed(places)).all():
        raise InputError(
            f"{table.place(data.rows[is_inside.argmin()])} lies outside {system.name}. Correct it, "
            "or give the right --crs, or --planar."
        )
    drop_height(table, table.columns.coordinates)
    table.columns = dataclasses.replace(table.columns, coordinates=table.columns.coordinates[:2])
    assert system.unit is not None
    per_kilometre = KILOMETRES.size / system.unit.size
    weights = np.ones(demand.m) if demand.weights is None else demand.weights
    with np.errstate(over="ignore"):
        weights = per_kilometre * weights
    if np.isinf(weights).any():
        raise InputError(OVERFLOW)
    radii = None if demand.radii is None else demand.radii / per_kilometre
    demand = demand._replace(points=places, weights=weights, radii=radii)
    return dataclasses.replace(data, demand=demand, ground=ground, given=xy)
