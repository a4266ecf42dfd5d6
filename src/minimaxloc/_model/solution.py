"""The result of a solve, and its saved form."""

import enum
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from minimaxloc._model.errors import ConvergenceWarning, InputError
from minimaxloc._types import Floats, Indices

FORMAT = 1

# Its keyword form takes twice as long, and the stubs allow no other.
_set_writeable: Any = np.ndarray.setflags


class Status(enum.StrEnum):
    """How a run ended."""

    __module__ = "minimaxloc"

    OPTIMAL = "optimal"
    """The gap is proven to be within the tolerance."""
    STALLED = "stalled"
    """The method could go no further, and the gap is above the tolerance."""
    LIMIT = "limit"
    """`max_iter`, `time_limit` or the callback ended the run first."""


OPTIMAL = Status.OPTIMAL  # Looking up an enum's member is slow beside a small problem.


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Solution:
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
    """

    __module__ = "minimaxloc"

    locations: Floats
    value: float
    lower_bound: float
    support: Indices
    multipliers: Floats
    directions: Floats
    status: Status
    iterations: int
    method: str
    tol: float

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

    @property
    def gap(self) -> float:
        """`value - lower_bound`: the most that any other sites could gain."""
        return self.value - self.lower_bound

    @property
    def success(self) -> bool:
        """Whether the answer is proven optimal."""
        return self.status is OPTIMAL

    def to_dict(self) -> dict[str, Any]:
        """Every field in JSON's types. `from_dict` reads it back exactly."""
        return {
            "format": FORMAT,
            "status": self.status.value,
            "success": self.success,
            "locations": self.locations.tolist(),
            "value": self.value,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "support": self.support.tolist(),
            "multipliers": self.multipliers.tolist(),
            "directions": self.directions.tolist(),
            "iterations": self.iterations,
            "method": self.method,
            "tol": self.tol,
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_dict` wrote. Unknown keys are ignored."""
        found = data.get("format") if isinstance(data, Mapping) else None
        if not (np.isscalar(found) and found == FORMAT):
            raise InputError(
                f"the saved solution has format {found!r}, and this release reads format {FORMAT}; "
                "pass the result of to_dict(), or upgrade minimaxloc"
            )
        try:
            locations = np.array(data["locations"], np.float64)
            support = np.array(data["support"], np.intp)
            k, n = locations.shape
            return cls(
                locations,
                float(data["value"]),
                float(data["lower_bound"]),
                support,
                np.array(data["multipliers"], np.float64).reshape(len(support)),
                np.array(data["directions"], np.float64).reshape(len(support), k, n),
                Status(data["status"]),
                int(data["iterations"]),
                str(data["method"]),
                float(data["tol"]),
            )
        except KeyError as error:
            raise InputError(f"the saved solution lacks the key {error}") from None
        except (OverflowError, TypeError, ValueError) as error:
            raise InputError(f"the saved solution is damaged: {error}") from None

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        def brief(array: Floats | Indices) -> str:
            text = np.array2string(array, separator=", ", threshold=12, edgeitems=3, precision=6)
            return " ".join(text.split())

        return (
            f"Solution(status='{self.status}', value={self.value:.10g}, gap={self.gap:.1e}, "
            f"locations={brief(self.locations)}, support={brief(self.support)})"
        )


def warn_unproven(solution: Solution, advice: str = "") -> None:
    """Warn the caller of the public function that calls this."""
    cause, usual_advice = (
        ("was stopped", "allow more rounds or time")
        if solution.status is Status.LIMIT
        else ("stalled", "a larger tol may be all that float64 can prove here")
    )
    warnings.warn(
        f"method {solution.method!r} {cause} with value {solution.value:.10g}, which is at most "
        f"{solution.gap:.3g} above the optimum but not proven optimal; {advice or usual_advice}",
        ConvergenceWarning,
        stacklevel=3,
    )
