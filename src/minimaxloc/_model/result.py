"""What all results have in common, their saved form included."""

import enum
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from minimaxloc._model.errors import ConvergenceWarning, InputError, Message, warn_caller
from minimaxloc._model.features import Mappable, SiteTable
from minimaxloc._types import Array, Floats, Indices

FORMAT = 1


class Status(enum.StrEnum):
    """How a run ended. One that is not optimal still has its true value and a valid bound.

    Attributes:
        OPTIMAL: The gap is proven to be within `tol`.
        LIMIT: `max_iter`, `time_limit` or the callback stopped the run first.
        STALLED: The method could go no further.
    """

    __module__ = "minimaxloc"

    OPTIMAL = "optimal"
    """The gap is proven to be within the tolerance."""
    STALLED = "stalled"
    """The method could go no further, and the gap is above the tolerance."""
    LIMIT = "limit"
    """`max_iter`, `time_limit` or the callback ended the run first."""


OPTIMAL = Status.OPTIMAL  # Looking up an enum's member is slow beside a small problem.


class Frozen:
    """For dataclasses: their arrays are read-only, after pickling too."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), tuple(getattr(self, f.name) for f in fields(self))  # type: ignore[arg-type]


class Bounded(Frozen, Mappable):
    """The answer to one problem, with a bound."""

    value: float
    lower_bound: float
    status: Status

    @property
    def gap(self) -> float:
        """`value - lower_bound`: the most that as many other sites could gain."""
        return 0.0 if self.value == self.lower_bound else self.value - self.lower_bound

    @property
    def success(self) -> bool:
        """Whether the answer is proven optimal."""
        return self.status is OPTIMAL


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Result(Bounded):
    """The fields that follow the sites. A subclass holds those in the form of its space.

    It names this base first and that of its sites second, since a dataclass takes its bases'
    fields in reverse.
    """

    value: float
    lower_bound: float
    support: Indices
    multipliers: Floats
    directions: Floats
    status: Status
    iterations: int
    method: str
    tol: float

    @property
    def _sites(self) -> Floats:
        """A fresh (k, n) array, in the order of the space's axes."""
        return np.ascontiguousarray(np.column_stack([getattr(self, f) for f in self._SITE_FIELDS]))

    @property
    def _places(self) -> Floats:
        """All sites, as for a cover."""
        return self._sites

    @property
    def _paid_for(self) -> int:
        return len(self._sites)

    def _owners(self, m: int) -> Indices:
        """For each of the m points, a row with the sites that it pays for."""
        return np.broadcast_to(np.arange(self._paid_for), (m, self._paid_for))

    def _site_table(self) -> SiteTable:
        k = len(sites := self._sites)
        figures = {name: [getattr(self, name)] * k for name in ("value", "lower_bound", "success")}
        return SiteTable(sites, {"site": range(k), **figures})

    @staticmethod
    def _saved_sites(data: Mapping[str, Any]) -> Any:
        return data["locations"]

    def to_dict(self) -> dict[str, Any]:
        """Every field in JSON's types. `from_dict` reads it back exactly."""
        return {
            "format": FORMAT,
            "status": self.status.value,
            "success": self.success,
            **{name: getattr(self, name).tolist() for name in self._SITE_FIELDS},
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
        with reading_saved(data):
            sites = np.array(cls._saved_sites(data), np.float64)
            support = np.array(data["support"], np.intp)
            k, n = sites.shape
            return cls._at(
                sites,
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

    def __repr__(self) -> str:
        text = f"status='{self.status}', value={self.value:.10g}, gap={self.gap:.1e}"
        for name in (*self._SITE_FIELDS, "support"):
            text += f", {name}={briefly(getattr(self, name))}"
        return f"{type(self).__name__}({text})"


@contextmanager
def reading_saved(data: Mapping[str, Any]) -> Iterator[None]:
    """Check the format of a saved result, and explain what goes wrong while it is read."""
    found = data.get("format") if isinstance(data, Mapping) else None
    if not (np.isscalar(found) and found == FORMAT):
        raise InputError(
            f"the saved solution has format {found!r}, and this release reads format {FORMAT}; "
            "pass the result of to_dict(), or upgrade minimaxloc"
        )
    try:
        yield
    except KeyError as error:
        raise InputError(f"the saved solution lacks the key {error}") from None
    except (OverflowError, TypeError, ValueError) as error:
        raise InputError(f"the saved solution is damaged: {error}") from None


def unproven(result: Any) -> Any:
    """A solution or a cover whose proof turns out to be for an easier problem."""
    return replace(result, status=Status.STALLED) if result.success else result


def briefly(array: Array) -> str:
    """An array on one short line."""
    shown = np.array2string(array, separator=", ", threshold=12, edgeitems=3, precision=6)
    return " ".join(shown.split())


def warn_unproven(solution: Result, advice: str = "") -> None:
    cause, usual_advice = (
        ("was stopped", "allow more rounds or time")
        if solution.status is Status.LIMIT
        else ("stalled", "a larger {tol} may be all that float64 can prove here")
    )
    text = (
        f"{{method {solution.method!r}}} {cause} with value {solution.value:.10g}, which is at "
        f"most {solution.gap:.3g} above the optimum but not proven optimal"
    )
    warn_caller(Message(f"{text}; {advice or usual_advice}"), ConvergenceWarning)
