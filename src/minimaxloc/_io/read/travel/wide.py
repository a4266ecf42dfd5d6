"""Choose the sites of a wide table: each column of numbers that is not plainly something else."""

import itertools
from collections.abc import Collection, Sequence

import numpy as np

from minimaxloc._inputs.headings.points import angle_pairs, heading_key, planar_pairs
from minimaxloc._inputs.headings.travel import (
    LABEL,
    NO_SITE,
    PEOPLE,
    fits,
    names_cost,
    names_id,
    names_key,
    names_points,
    names_summary,
    names_term,
)
from minimaxloc._inputs.headings.units import length_of, time_of
from minimaxloc._io.read.travel.cells import Column, has_fraction, label_key
from minimaxloc._io.read.travel.costs import Cell
from minimaxloc._io.read.travel.summaries import MARGIN, SAMPLED_CELLS, Sample, summarises
from minimaxloc._model import Floats, InputError
from minimaxloc._wording import listing, quote

COMPARED_SITES = 8
CHANCE_OF_WHOLE_COSTS = 0.001  # Below this, a column of whole numbers is unlike the others.
OTHER_SCALE = 20
# By the triangle inequality, no point's costs to two sites differ by more than any point's add up
# to. Roads stay near that ratio of 1, and a count or a key does not.
DISTANCE_RATIO, OTHER_RATIO = 1.1, 1.8
FEWEST_COMPARED_ROWS, FEWEST_SAMPLED_ROWS = 6, 100


def split_labels(
    columns: Sequence[Column], forced: Collection[int]
) -> tuple[list[Column], list[Column]]:
    """The columns that could name the points, and those that could be sites."""
    headings = columns[0].table.columns.headings
    is_headed, first = any(headings), columns[0]
    pairs = angle_pairs(headings, among := [c.index for c in columns])
    # x and y, or North and East, are as likely the names of two sites.
    pairs += [p for p in planar_pairs(headings, among) if not _could_be_sites(p, headings)]
    axes = {column for pair in pairs for column in pair}
    top = min((c.index for c in columns if c.heading), default=0)
    others = [c.heading for c in columns[1:]]
    numbered = sum(map(str.isdecimal, others))
    is_corner = numbered >= min(len(others), 3) and not first.heading.isdecimal()
    labels: list[Column] = []
    sites: list[Column] = []
    for column in columns:
        is_label = fits(column.heading, LABEL)
        if column.index in forced:
            sites.append(column)
        elif column.index in axes or names_term(column.heading):
            continue
        elif not column.has_costs:
            (labels if column.is_text else sites).append(column)
        elif (
            (is_headed and column.index < top)
            or (is_label and (column is first or column.is_text or column.is_counter))
            or (column.is_text and (names_key(column.heading) or _has_names(column, first)))
            or (column is first and others and (names_points(column.heading) or is_corner))
        ):
            labels.append(column)
        else:
            sites.append(column)
    # An empty column is a site only in a triangle, where it is a point too.
    if empty := [c for c in sites if c.kinds == {Cell.EMPTY} and c.index not in forced]:
        names = {label_key(text) for label in labels[:MARGIN] for text in label.texts()} - {""}
        is_square = len(sites) == len(first.values)
        unused = {c for c in empty if label_key(c.heading) not in names and not is_square}
        sites = [column for column in sites if column not in unused]
    if not any(column.has_costs for column in sites):
        raise InputError(
            "found no travel times. Write each as a plain number, in a column for each site, or "
            "in three columns headed origin, destination and cost."
        )
    return labels, sites


def drop_other_numbers(
    sites: list[Column], forced: Collection[int]
) -> tuple[list[Column], list[Column]]:
    """Split off the summaries, counts and keys. Return the keys and the sites."""
    table, rows = sites[0].table, max(SAMPLED_CELLS // len(sites), FEWEST_SAMPLED_ROWS)
    sample = {c: np.where(np.isinf(c.values[:rows]), np.nan, c.values[:rows]) for c in sites}
    edges = [c for c in dict.fromkeys(sites[:MARGIN] + sites[-MARGIN:]) if c.index not in forced]
    hinted = [c for c in sites if _is_hinted(c.heading) and c.index not in forced]
    if not forced and _are_all_summaries(sites):
        raise InputError(
            f"{listing([quote(c.heading) for c in sites])} sum up each point's costs. Export the "
            f"cost to each site, or if these are sites, give --site-column {sites[0].index + 1}."
        )
    hinted = hinted if len(hinted) < len(sites) else []
    kept, keys, suspects = list(sites), [], {}
    for column in sorted({*edges, *hinted[:MARGIN]}, key=lambda column: column.index):
        others = [other for other in kept if other is not column]
        if not others:
            break
        what, is_plain = summarises(column, others, sample) or _unlike(column, others, sample)
        if is_plain:
            kept.remove(column)
            if what.endswith("key") and column.is_distinct:
                keys.append(column)
            table.notes.append(
                f"{column.place} was not read as a site, as it {what}. If it "
                f"is one, give --site-column {column.index + 1}."
            )
        elif what or column in hinted:
            suspects[column] = what or "is headed like something else"
    for column, what in suspects.items():
        table.notes.append(
            f"{column.place} was read as a site, though it {what}. If it is "
            f"none, give --ignore {column.index + 1}."
        )
    _note_headings(kept)
    return keys, kept


def _could_be_sites(pair: Sequence[int], headings: Sequence[str]) -> bool:
    keys = [heading_key(headings[column]) for column in pair]
    return all(len(key) <= 2 or key.rstrip("0123456789") in ("north", "east") for key in keys)


def _has_names(column: Column, first: Column) -> bool:
    """Whether a column of text and numbers has names. A mark such as "closed" would repeat."""
    is_text = column.where(Cell.TEXT)
    is_distinct = len(set(column.codes[is_text].tolist())) > max(is_text.sum() / 2, 1)
    is_mostly_text = is_distinct and is_text.mean() > 0.5
    has_total = column is first and is_text[-1] and column.is_distinct
    return bool(is_mostly_text or has_total) and not has_fraction(column.values).any()


def _are_all_summaries(sites: Sequence[Column]) -> bool:
    headings = [column.heading for column in sites if not fits(column.heading, PEOPLE)]
    return len(headings) > 1 and all(map(names_summary, headings))


def _is_hinted(heading: str) -> bool:
    return fits(heading, NO_SITE, PEOPLE, LABEL) or names_summary(heading) or names_id(heading)


def _unlike(column: Column, others: list[Column], sample: Sample) -> tuple[str, bool]:
    """How a column differs from costs, if it does, and whether that is plain."""
    middle = max(len(others) - COMPARED_SITES, 0) // 2
    peers, is_first = others[middle:][:COMPARED_SITES], column.index < others[0].index
    values, costs = sample[column], np.array([sample[peer] for peer in peers])
    known, positive = values[np.isfinite(values)], costs[costs > 0]
    if not len(known) or not len(positive):
        return "", False
    if fits(column.heading, PEOPLE) and not fits(others[-1].heading, PEOPLE):
        return "is headed as a count of people", True
    if fits(column.heading, NO_SITE):
        return "is headed as a rank or a measure of a shape", True
    low, high = np.quantile(positive, [0.1, 0.9])
    chance = (1 - np.median(has_fraction(costs).mean(axis=1))) ** np.count_nonzero(known)
    if all(names_cost(c.heading) for c in (column, *peers)):
        return "", False
    is_odd = column.is_whole and chance < CHANCE_OF_WHOLE_COSTS
    signs = {
        "has whole numbers where the others have fractions": is_odd,
        "is far larger than the others": np.abs(known).min() > OTHER_SCALE * high,
        "does not vary as a distance does": _is_no_distance(values, costs),
    }
    found = [what for what, holds in signs.items() if holds]
    if not column.is_whole:
        return next(iter(found), ""), False
    is_square = len(others) + 1 == len(column.values) and 0 in known
    is_numbering = column.is_counter and bool(column.heading) and not is_square
    is_label = names_id(column.heading) or fits(column.heading, LABEL)
    is_marked = is_label and not (is_square or names_key(peers[-1].heading))
    is_marked |= column.is_padded and not peers[-1].is_padded
    if is_marked or (is_first and column.is_distinct and (found or is_numbering)):
        return "looks like a key", True
    is_outside = is_odd and (is_numbering or not low <= np.median(known) <= 3 * high)
    return next(iter(found), ""), bool(found) and (is_first or is_outside or len(found) > 1)


def _is_no_distance(values: Floats, costs: Floats) -> bool:
    """Whether the rows of `costs` keep the triangle inequality, and `values` is far from it."""

    def ratio(a: Floats, b: Floats) -> float:
        return float(np.fmax.reduce(np.abs(a - b)) / np.fmin.reduce(a + b))

    if len(costs) < 2 or len(values) < FEWEST_COMPARED_ROWS:
        return False
    usual = np.median(list(itertools.starmap(ratio, itertools.combinations(costs, 2))))
    own = np.median([ratio(values, other) for other in costs])
    return bool(usual <= DISTANCE_RATIO and own > OTHER_RATIO)


def _note_headings(sites: Sequence[Column]) -> None:
    table, headings = sites[0].table, [column.heading for column in sites]
    if any(table.columns.headings) and (not all(headings) or len(set(headings)) < len(headings)):
        raise InputError(
            "each site needs a heading of its own, but they are "
            f"{listing(list(map(quote, headings)))}. If the names are further down, leave out "
            "what is above them with --skip-lines N."
        )
    keys = {heading_key(column.heading): column.index + 1 for column in sites}
    if {"x", "y"} <= keys.keys():
        table.notes.append(
            "x and y were read as sites. If they are coordinates, give "
            f"--ignore {keys['x']} --ignore {keys['y']}, or leave out --matrix."
        )
    stated = [next(filter(unit, headings[: 4 * MARGIN]), None) for unit in (time_of, length_of)]
    if stated[0] and stated[1]:
        table.notes.append(
            f"{quote(stated[0])} and {quote(stated[1])} were both read as sites. If one is a time "
            "and one a distance, leave out the columns of one kind with --ignore."
        )
