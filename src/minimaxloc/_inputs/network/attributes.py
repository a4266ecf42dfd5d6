"""Which attribute of the edges is their cost."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import heading_key
from minimaxloc._inputs.headings.travel import names_cost, names_id
from minimaxloc._model import Floats, InputError
from minimaxloc._model.errors import Message
from minimaxloc._wording import listing

SAMPLED_EDGES = 1000
GEOMETRY = "geometry"  # As a cost, the length of a line.
# These may be numbers, but no path is the sum of them.
_NO_COST = lazy(
    r"(?:osm|object|edge|[a-z])?id|key|index|unnamed:0|column1|name|ref|code|lanes|layer|"
    r"(?:est)?width|(?:max)?speed.*|oneway|reversed|directed|bearing|grade(?:abs)?|highway|"
    r"bridge|tunnel|[xy][12]?"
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


def choose_cost(
    cost: Any, names: Sequence[Any], sample: Callable[[Any], list[Any]], has_lines: bool = False
) -> Any:
    """The name that is asked for, or the only one that could be a cost. None if there is none,
    or if the lengths of the lines are meant."""
    if cost is not None and cost in list(names):
        return cost
    if has_lines and cost == GEOMETRY:
        return None

    def is_named(name: Any) -> bool:
        return names_cost(str(name)) or heading_key(str(name)) == "weight"

    def has_numbers(name: Any) -> bool:
        cells = (c.replace(",", "") if isinstance(c, str) else c for c in sample(name))
        return not np.isnan(as_numbers(cells)).all()

    usable = (n for n in names if not (_NO_COST.fullmatch(heading_key(str(n))) or names_id(str(n))))
    choices = [name for name in usable if is_named(name) or has_numbers(name)]
    # A layer often has some number that is no cost, such as the order of drawing.
    choices += [GEOMETRY] * (has_lines and bool(choices) and not any(map(is_named, choices)))
    if cost is None and len(choices) < 2:
        return next(iter(choices), None)
    fault = "several attributes could be the cost" if cost is None else f"no edge has {cost!r}"
    choices += [GEOMETRY] * (has_lines and GEOMETRY not in choices)
    if not choices:
        raise InputError(Message(f"{fault}, or any other number; leave out {{cost}}"))
    shown = listing(list(map(repr, choices))) + ", which is the lines' length" * has_lines
    likeliest = next(filter(is_named, choices), choices[-has_lines])
    raise InputError(Message(f"{fault}; choose among {shown}, as in {{cost={likeliest!r}}}"))
