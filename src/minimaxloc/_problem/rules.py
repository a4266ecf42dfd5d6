"""Check a planner's rules, and add them to a problem."""

import math
import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.controls import whole_number
from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.diagnose import Fault, first_bad
from minimaxloc._inputs.names import column_names, column_or
from minimaxloc._model import Array, Floats, InputError
from minimaxloc._model.errors import Message
from minimaxloc._problem.labels import index_of, labels_of, order_doubts
from minimaxloc._problem.problem import Limit, Problem, Rules
from minimaxloc._problem.solved import positions_of

Limits = Sequence[tuple[Any, float]] | tuple[Any, float] | Mapping[str, float]


class GivenRules(NamedTuple):
    """The arguments, as the caller wrote them."""

    demand: Any = None
    share: Any = None
    backup: Any = 0
    capacity: Any = None
    limits: Any = None

    @property
    def about_sites(self) -> list[str]:
        """Those given that need a list of sites."""
        has_limits = self.limits is not None and not (
            isinstance(self.limits, list | tuple | Mapping) and len(self.limits) == 0
        )
        flags = whole_number(self.backup, "backup", 0), self.capacity is not None, has_limits
        return [name for name, flag in zip(self._fields[2:], flags, strict=True) if flag]

    @property
    def names(self) -> list[str]:
        """All that are given."""
        return [
            name for name in ("demand", "share") if getattr(self, name) is not None
        ] + self.about_sites

    def columns(self) -> list[str]:
        """Those of the sites that the rules name, which are no coordinates."""
        values = [self.capacity, *(amounts for _, amounts, _ in _pairs(self.limits))]
        return [value for value in values if isinstance(value, str)]


# From a value, its name, and whether existing sites count: one number for each site of the problem.
PerSite = Callable[[Any, str, bool], Array]


def people_of(value: Any, m: int, points: Any = None) -> Floats | None:
    if value is None:
        return None
    array = as_array(value, "demand", points)
    if array.shape not in ((), (m,)):
        raise InputError(f"demand has shape {array.shape} for {m} points; pass a scalar or ({m},)")
    if found := first_bad(array, signed=False):
        raise InputError(Fault("demand", found[0] if array.ndim else None, found[1]).describe())
    return np.broadcast_to(array, m).astype(np.float64)


def with_rules(problem: Problem, given: GivenRules, per_site: PerSite) -> Problem:
    """The problem has its people, its sites and its outliers already."""
    share: Any = given.share
    about_sites = given.about_sites
    if share is not None:
        is_real = isinstance(share, numbers.Real) and not isinstance(share, bool)
        if not 0 < (number := float(share) if is_real else math.nan) <= 1:
            is_percent = 1 < number <= 100
            cure = f"{{share={number / 100:g}}} for {number:g}%" if is_percent else "{share=0.9}"
            fault = f"{{share}} must be above 0 and at most 1, not {share!r}"
            raise InputError(Message(f"{fault}; use, say, {cure}"))
        share = float(share)
    if about_sites and problem.candidates is None:
        fault = f"{{{about_sites[0]}}} needs {{candidates}}, a matrix or a network"
        raise InputError(Message(f"{fault}; the points themselves may be the candidates"))
    if {"backup", "capacity"} <= set(about_sites):
        raise InputError(Message("{capacity} cannot be combined with {backup}; leave one out"))
    capacity = given.capacity
    if capacity is not None:
        capacity = _checked(per_site(capacity, "capacity", True), "capacity", "no limit")
    limits = tuple(
        Limit(name, _checked(per_site(amounts, name, False), name), _most(most, name))
        for name, amounts, most in _pairs(given.limits)
    )
    return problem._replace(
        rules=Rules(problem.rules.people, share, int(given.backup), capacity, limits)
    )


def check_rules(problem: Problem) -> Problem:
    """What must hold for the rows that are solved together."""
    people = problem.rules.people
    if problem.rules.share is not None and problem.outliers:
        raise InputError(Message("{share} and {outliers} both leave points out; use one of them"))
    with np.errstate(over="ignore"):
        if people is not None and not 0 < (total := people.sum()) < math.inf:
            fault = "adds up to more than float64 holds" if total else "is zero for every point"
            raise InputError(Message(f"{{demand}} {fault}; correct it, or leave it out"))
    return problem


def listed_values(
    value: Any, name: str, lists: Mapping[str, tuple[Any, int]], doubts: list[str]
) -> Array:
    """A number for each site in some lists, each given as the caller's object and its length."""
    sizes = [size for _, size in lists.values()]
    if isinstance(value, str):
        parts = []
        for key, (sites, size) in lists.items():
            if size and value not in (column_names(sites) or list(getattr(sites, "columns", ()))):
                raise InputError(f"{name} is {value!r}, but {key} has no such column; add it")
            parts += [as_array(column_or(value, sites, name), name)] if size else []
        return np.concatenate(parts)
    indexes = [index_of(sites) for sites, size in lists.values() if size]
    has_labels = all(index is not None for index in indexes)
    labels = [label for index in indexes for label in index.tolist()] if has_labels else None
    if (found := by_label(value, name, labels)) is not None:
        return found
    array = as_array(value, name)
    if array.shape not in ((), (sum(sizes),)):
        wanted = " and then ".join(f"the {size} {key}" for key, (_, size) in lists.items() if size)
        raise InputError(f"{name} has shape {array.shape}; pass a scalar, or one each for {wanted}")
    if index_of(value) is not None and array.ndim:
        first = value.iloc[: sizes[0]]
        doubts += order_doubts({"candidates": lists["candidates"][0], name: first})
    return np.broadcast_to(array, sum(sizes))


def by_label(value: Any, name: str, sites: Sequence[Any] | None) -> Array | None:
    """The entries of a dict or a Series for the sites with these labels. None goes by position."""
    is_dict = isinstance(value, Mapping)
    own = list(value) if is_dict else labels_of(value)
    if own is None or (not is_dict and (sites is None or list(own) == list(sites))):
        return None
    if sites is None:
        raise InputError(f"{name} is a dict, but the sites have no labels; pass a list of numbers")
    if len(sites) == 0:
        return np.empty(0)
    if (rows := positions_of(sites, own)) is None:
        lacked = next(site for site in sites if positions_of([site], own) is None)
        cure = f"; to go by position, pass `{name}.to_numpy()`" * (not is_dict and name.isalpha())
        raise InputError(f"{name} needs one entry for the site {lacked!r}{cure}")
    return np.take(as_array(list(value.values()) if is_dict else value, name), rows, axis=0)


def _pairs(limits: Any) -> Iterator[tuple[str, Any, Any]]:
    """Each limit's name, amounts and most. One pair may stand alone, and a dict names columns."""
    if limits is None:
        return
    pairs = list(limits.items()) if isinstance(limits, Mapping) else limits
    if isinstance(pairs, list | tuple) and len(pairs) == 2 and isinstance(pairs[1], numbers.Real):
        pairs = [pairs]
    if not isinstance(pairs, list | tuple) or not all(
        isinstance(pair, list | tuple)
        and len(pair) >= 2
        and len(pair[2:]) <= isinstance(pair, Limit)
        for pair in pairs
    ):
        raise InputError(
            "limits must be a list of pairs, each an amount for every candidate and the most in "
            "total, as in `[(prices, 100)]`"
        )
    for number, pair in enumerate(pairs):
        if isinstance(pair, Limit):
            yield pair
        else:
            name = f"the limit on {pair[0]!r}" if isinstance(pair[0], str) else f"limits[{number}]"
            yield name, pair[0], pair[1]


def _checked(values: Array, name: str, infinity: str = "") -> Floats:
    values = values.astype(np.float64)
    is_good = (values >= 0) & (values < math.inf if not infinity else True)
    if not is_good.all():
        site = int(is_good.argmin())
        found = (
            "a NaN or missing value" if np.isnan(values[site]) else f"the value {values[site]:g}"
        )
        cure = "use zero or more" + f", or infinity for {infinity}" * bool(infinity)
        raise InputError(f"{name} has {found}; {cure}")
    return values


def _most(most: Any, name: str) -> float:
    if isinstance(most, bool) or not isinstance(most, numbers.Real) or not float(most) >= 0:
        raise InputError(f"the most for {name} must be a number, zero or more, not {most!r}")
    return float(most)
