"""Choose the cost of a long table, and which of its two keys is the point."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from minimaxloc._inputs.headings.travel import (
    LABEL,
    NO_COST,
    PEOPLE,
    VENUE,
    demand_score,
    fits,
    names_cost,
    names_key,
    names_summary,
    names_term,
)
from minimaxloc._io.read.travel.cells import Column, agree
from minimaxloc._io.read.travel.keys import HEAD_ROWS, Key, is_rank, tells_apart
from minimaxloc._model import Indices, InputError
from minimaxloc._wording import count, listing, quote

MOST_PARTS = 8  # A total is sought as the sum of at most this many columns.
MOST_OFFERED = 8
FEWEST_REPEATS = 3  # Fewer rows can agree by chance.


def choose_roles(
    keys: tuple[Column, Column], others: Sequence[Column], rows: Indices | slice, named: int | None
) -> tuple[Column, Column, Column]:
    """The point's, the site's and the cost's column. `named` is the column of --name."""
    table, (first, second) = keys[0].table, (Key.of(column, rows) for column in keys)
    if (group := tells_apart(first, second, others, rows)) is not None:
        raise InputError(
            f"each pair has a row for several values of {group.place}. Give "
            f"--group-by {group.index + 1} to solve each, or keep the rows of one."
        )
    costs, parts = _plausible_costs(first, second, others, rows)
    headed = [column for column in costs if names_cost(column.heading)]
    cost, *rivals = sorted(costs, key=lambda column: column not in headed)
    is_plain = len(others) == 1 and cost.index > second.column.index
    is_reversed, is_sure = _orientation(first, second, named)
    point, site = keys[::-1] if is_reversed else keys
    points, sites = (int(key.codes.max()) + 1 for key in (point, site))

    def flag(*columns: Column) -> str:
        return "--pairs " + ",".join(str(column.index + 1) for column in columns)

    def offers(among: Sequence[Column]) -> str:
        shown = (f"{flag(point, site, c)} for {c.place}" for c in among)
        return ", or ".join(itertools.islice(shown, MOST_OFFERED))

    reading = (
        f"each row was read as a pair, with {count(points, 'point')} in "
        f"{point.place} and {count(sites, 'site')} in "
        f"{site.place}."
    )
    if rivals and len(headed) != 1:
        names = listing([quote(c.heading or str(c.index + 1)) for c in costs], MOST_OFFERED)
        raise InputError(
            f"{reading} But {names} could each be the cost. Give {offers(costs)}. If they are "
            f"sites, give --site-column {cost.index + 1}."
        )
    if is_reversed is None and not is_plain:
        raise InputError(
            f"each row is a pair, but either column could name the sites. Give "
            f"{flag(point, site, cost)} if {site.place} does, or "
            f"{flag(site, point, cost)} if {point.place} does."
        )
    if not is_sure:
        table.notes.append(f"{reading} For the other way round, give {flag(site, point, cost)}.")
    stated = f"the cost is {cost.place}"
    if not names_cost(cost.heading) and _is_attribute(cost, (first, second), rows, FEWEST_REPEATS):
        table.notes.append(f"{stated}, though it depends on one place of a pair alone.")
    if rivals := rivals + [part for part in parts if part not in costs]:
        table.notes.append(f"{stated}. For another, give {offers(rivals)}.")
    return point, site, cost


def _orientation(first: Key, second: Key, named: int | None) -> tuple[bool | None, bool]:
    """Whether the second is the point, or None if nothing says; and whether that is beyond doubt.

    Points usually come first, and outnumber the sites.
    """
    if named in (first.column.index, second.column.index):
        return named == second.column.index, True
    scores = [demand_score(key.column.heading) for key in (first, second)]
    surplus = len(first.sizes) - len(second.sizes)
    if scores[0] != scores[1]:
        is_reversed = scores[1] > scores[0]
        has_noun, has_more_points = max(map(abs, scores)) > 2, surplus * (1 - 2 * is_reversed) >= 0
        is_usual = has_more_points or (has_noun and not is_reversed)
        return is_reversed, min(scores) < 0 < max(scores) and is_usual
    if surplus >= 0:
        return False, False
    return True if fits(first.column.heading, VENUE) else None, False


def _plausible_costs(
    first: Key, second: Key, others: Sequence[Column], rows: Indices | slice
) -> tuple[list[Column], tuple[Column, ...]]:
    """The columns that could be the cost, and those that were dropped as parts of a total."""
    numeric = list(filter(_could_be_cost, others))
    if not numeric:
        raise InputError("found no travel times beside the pairs. Write each as a plain number.")

    def is_label(column: Column) -> bool:
        is_index = not column.heading and column.index == 0 and any(c.heading for c in others)
        is_other = fits(column.heading, LABEL, NO_COST, PEOPLE)
        is_counter = column.is_counter and not names_cost(column.heading)
        return is_index or is_other or is_counter or names_key(column.heading)

    def is_attribute(column: Column) -> bool:
        repeats = FEWEST_REPEATS if names_cost(column.heading) else 1
        return _is_attribute(column, (first, second), rows, repeats)

    def drop(is_other: Callable[[Column], bool]) -> list[Column]:
        return numeric if len(numeric) == 1 else [c for c in numeric if not is_other(c)] or numeric

    numeric = drop(is_label)
    numeric = drop(lambda c: names_term(c.heading) and _is_attribute(c, (first, second), rows, 0))
    numeric = drop((parts := _parts(numeric)).__contains__)
    numeric = drop(is_attribute)
    numeric = drop(lambda c: any(_is_copy(c, other) for other in numeric[:MOST_OFFERED]))
    return drop(lambda c: any(is_rank(c, key, numeric, rows) for key in (first, second))), parts


def _is_copy(column: Column, other: Column) -> bool:
    return column.index > other.index and np.array_equal(column.values, other.values, True)


def _could_be_cost(column: Column) -> bool:
    """A time in a form that cannot be read must not give way to another number."""
    if column.has_costs:
        return not (column.is_text and names_key(column.heading))
    return names_cost(column.heading) and column.table.text(column.index, 0)[:1].isdecimal()


def _is_attribute(column: Column, keys: Sequence[Key], rows: Indices | slice, repeats: int) -> bool:
    """Whether it belongs to one place of the pair, as so many repeated values show."""
    repeating = (key for key in keys if len(key.codes) - len(key.sizes) >= repeats)
    return any(key.determines(column.codes[rows]) for key in repeating)


def _parts(columns: Sequence[Column]) -> tuple[Column, ...]:
    """The most columns that add up to another."""
    columns = [column for column in columns if (column.values > 0).any()][: MOST_PARTS + 1]
    step = 1 + len(columns[0].values) // HEAD_ROWS if columns else 1
    for size in range(len(columns) - 1, 1, -1):
        for parts in itertools.combinations(columns, size):
            total = np.sum([part.values[::step] for part in parts], axis=0)
            for column in columns:
                if column not in parts and agree(column.values[::step], total, size):
                    # Minutes and a toll may add up to something that is not the cost.
                    is_total = names_cost(column.heading) or names_summary(column.heading)
                    is_plain = is_total or sum(names_cost(part.heading) for part in parts) != 1
                    return parts if is_plain else ()
    return ()
