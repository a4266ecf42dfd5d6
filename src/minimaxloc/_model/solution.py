"""The result of a solve in the plane, or in any other dimension."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from minimaxloc._model.result import Result, Status
from minimaxloc._types import Floats, Indices

# Its keyword form takes twice as long, and the stubs allow no other.
_set_writeable: Any = np.ndarray.setflags


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Locations:
    """Sites as rows. Without a docstring, `dataclass` takes milliseconds to write one."""

    locations: Floats


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Solution(Result, Locations):
    """Sites, their cost, and the proof of how good they are. Immutable.

    Attributes:
        locations: (k, n) sites, fixed ones included.
        value: The largest cost at `locations`, over all points.
        lower_bound: No sites cost less than this.
        support: Rows of the points that decide the answer, ascending.
        multipliers: (s,) shares of the support that sum to 1. Each is also d value / d setup.
        directions: (s, k, n) vectors of length at most 1, from each support point to each site.
        status: "optimal", "stalled" or "limit".
        iterations: Outer rounds.
        method: The method that ran.
        tol: The relative gap that "optimal" stands for.

    Notes:
        It pickles, and has `__geo_interface__`. `to_dict` has the fields above under their names,
        with `"format": 1`, which every later release will read. With several facilities, `location`
        raises `ValueError`.
    """

    __module__ = "minimaxloc"

    def __init__(
        self,
        locations: Floats,
        value: float,
        lower_bound: float,
        support: Indices,
        multipliers: Floats,
        directions: Floats,
        status: Status,
        iterations: int,
        method: str,
        tol: float,
    ) -> None:
        # The generated __init__ of a frozen class takes longer than solving a small problem.
        _set_writeable(locations, False)
        _set_writeable(support, False)
        _set_writeable(multipliers, False)
        _set_writeable(directions, False)
        own = self.__dict__
        own["locations"], own["value"], own["lower_bound"] = locations, value, lower_bound
        own["support"], own["multipliers"], own["directions"] = support, multipliers, directions
        own["status"], own["iterations"] = status, iterations
        own["method"], own["tol"] = method, tol

    @property
    def location(self) -> Floats:
        """The (n,) site of the only facility."""
        if len(self.locations) != 1:
            raise ValueError(
                f"this solution has {len(self.locations)} facilities, so no single location; "
                "use .locations, which has a row for each"
            )
        site: Floats = self.locations[0]
        return site
