"""The rule for a projection that would give wrong distances: solve its points on the globe."""

import numpy as np

from minimaxloc._inputs.degrees import projection
from minimaxloc._model import OVERFLOW, InputError
from minimaxloc._model.ellipsoid import is_placed
from minimaxloc._model.errors import Message
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.globe import GLOBE


def reprojected(problem: Problem, is_allowed: bool) -> Problem:
    """Costs stay in the input's unit, since the weights take in the change to kilometres."""
    demand, way = problem.demand, projection.Reprojection(problem.crs)
    xy = demand.points[:, :2]
    if way.crs.is_projected:
        if (error := projection.distortion_of(way.crs, xy)) is None:
            return problem
        fault = f"{way.name} {'stretches' if error > 0 else 'shrinks'} distances here"
        outcome = "which {planar} leaves in the costs"
        if is_allowed:
            outcome = "so they were measured on the ground. {planar} keeps the plane"
        problem = problem.doubting(Message(f"{fault} by up to {abs(error):.1%}, {outcome}"))
    if not is_allowed:
        return problem

    places = projection.lat_lon(way.crs, xy)
    if not (is_inside := is_placed(places)).all():
        fault = (
            f"{{row}} lies outside {way.name}. Correct it, or give the right {{crs}}, or {{planar}}"
        )
        raise InputError(problem.about(fault, int(is_inside.argmin())))
    with np.errstate(over="ignore"):
        weights = way.per_kilometre * (
            np.ones(demand.m) if demand.weights is None else demand.weights
        )
    if np.isinf(weights).any():
        raise InputError(OVERFLOW)
    radii = None if demand.radii is None else demand.radii / way.per_kilometre
    return problem._replace(
        demand=demand._replace(points=places, weights=weights, radii=radii),
        space=GLOBE,
        crs=None,
        shapes=problem.shapes and problem.shapes._replace(is_projected=True),
        reprojection=way,
        given=xy,
    )
