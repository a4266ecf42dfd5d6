"""Find the space of a call or of a result. Each is loaded on first use."""

import importlib
from typing import Any

from minimaxloc._model import InputError, Result
from minimaxloc._model.cover import OTHER_METRICS, CoverBase
from minimaxloc._spaces.space import Space

METRICS = {"euclidean": "plane", **{name: name for name in OTHER_METRICS}, "precomputed": "matrix"}


def space_of(result: Any, kind: Any = Result | CoverBase) -> Space:
    """The space in which a result was found, which by default must be that of one problem."""
    if not isinstance(result, kind):
        raise InputError(
            f"solution is a {type(result).__name__}; pass a Solution, from solve or from "
            "Solution.from_dict, or a Cover, or their like from geo"
        )
    if result._space == "network":
        raise InputError("the cover is on a network; for its costs, call minimaxloc.network.costs")
    return _named(result._space)


def space_for(metric: Any) -> Space:
    if not (isinstance(metric, str) and metric in METRICS):
        raise InputError(
            f"metric is {metric!r}; use 'euclidean', 'cosine', 'manhattan' or 'chebyshev', or "
            "'precomputed' with a matrix of distances"
        )
    return _named(METRICS[metric])


def _named(name: str) -> Space:
    module = "metrics" if name in OTHER_METRICS else name
    space: Space = getattr(importlib.import_module(f"minimaxloc._spaces.{module}"), name.upper())
    return space
