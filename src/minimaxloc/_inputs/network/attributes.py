"""Which attribute of the edges is their cost."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import heading_key
from minimaxloc._inputs.headings.travel import names_id
from minimaxloc._model import Floats, InputError
from minimaxloc._model.errors import Message
from minimaxloc._wording import listing

SAMPLED_EDGES = 1000
# These may be numbers, but no path is the sum of them.
_NO_COST = lazy(
    r"(?:osm|object|edge|[a-z])?id|key|index|unnamed:0|name|ref|code|lanes|layer|(?:est)?width|"
    r"(?:max)?speed.*|oneway|reversed|bearing|grade(?:abs)?|highway|bridge|tunnel|[xy][12]?"
)


def as_numbers(cells: Iterable[Any]) -> Floats:
    """NaN for what is no number. GraphML has numbers as text."""

    def number(cell: Any) -> float:
        try:
            return math.nan if isinstance(cell, bool | np.bool_) else float(cell)
        except (OverflowError, TypeError, ValueError):
            return math.nan

    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fium":
        is_time = cells.dtype.kind == "m"
        return (cells / np.timedelta64(1, "s") if is_time else cells).astype(np.float64)
    return np.array([cell if type(cell) is float else number(cell) for cell in cells], np.float64)


def choose_cost(cost: Any, names: Sequence[Any], sample: Callable[[Any], Floats]) -> Any:
    """The name that is asked for, or the only one that could be a cost, or None if none could."""
    if cost is not None and cost in list(names):
        return cost
    choices = [
        name
        for name in names
        if not (_NO_COST.fullmatch(heading_key(str(name))) or names_id(str(name)))
        and not np.isnan(sample(name)).all()
    ]
    if cost is None and len(choices) < 2:
        return next(iter(choices), None)
    fault = "several attributes could be the cost" if cost is None else f"no edge has {cost!r}"
    if not choices:
        raise InputError(Message(f"{fault}, or any other number; leave out {{cost}}"))
    shown = listing(list(map(repr, choices)))
    raise InputError(Message(f"{fault}; choose among {shown}, as in {{cost={choices[0]!r}}}"))
