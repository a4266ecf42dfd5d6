"""Point out a row that decides the answer and looks like a mistake.

A minimax answer rests on its worst rows, so one typing error moves it.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from minimaxloc._cli.no_data import coded_rows
from minimaxloc._cli.schedule import Budget, with_points
from minimaxloc._cli.summary import list_rows
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.table.degrees import LEAST_GRID
from minimaxloc._model import Flags, Floats, Indices, InputError, ellipsoid
from minimaxloc._wording import listing, quote

# How many times further from the middle than all the rest a suspect lies.
FAR = 5.0
FAR_AMONG_FEW = 20.0  # With two or three others, FAR is often chance.
FAR_WITH_A_CAUSE = 3.0  # At 0, 0, or among the rest once a sign or the order is changed.
AMONG = 1.5
FEWEST_OTHERS = 4
# The same for a weight, a set-up or a radius. Populations span a wide range, but without a gap.
LARGE = 50.0
# Suspects are at most this share of the rows. At more places with no cause, they are a cluster.
SHARE, SHARE_WITH_A_CAUSE, MOST_PLACES = 0.25, 0.4, 5
SAMPLED, SAMPLED_OF_MANY = 99, 9  # Points of each group, whose median is its middle.
MOST_EXAMINED, MOST_NOTES = 1000, 5
NO_DATA = "0, 0 often means no data"


class _Suspects(NamedTuple):
    group: int
    points: Indices  # Counted in the whole dataset.
    fault: str


def note_outliers(
    data: Dataset, deciding: Indices, budget: Budget, without: Callable[[Dataset, Budget], str]
) -> None:
    """`without` solves one group, less its suspects, and words the answer. That needs time left."""
    if len(deciding) == 0:
        return
    with np.errstate(all="ignore"):
        found = {
            suspects.group: suspects
            for find in (_large, _fillers, _far)
            for suspects in find(data, deciding)
        }
        _add_codes(data, deciding, found)
    noted = list(found.values())[:MOST_NOTES]

    def note(suspects: _Suspects, share: Budget) -> None:
        notes, (text, them) = data.table.notes, _worded(data, suspects, "decide{} the answer")
        notes.append(text)
        place = len(notes) - 1

        def add_answer() -> None:
            with contextlib.suppress(InputError):
                notes[place] += f" Without {them}, {without(_rest(data, suspects), share)}."

        if share.seconds > 0:
            budget.signals.attempt(add_answer)

    for done, suspects in enumerate(noted):
        note(suspects, budget.share(len(noted) - done))
    if len(found) > MOST_NOTES:
        others = [quote(data.labels[group]) for group in found if data.labels][MOST_NOTES:]
        data.table.notes.append(f"such rows also decide the groups {listing(others)}.")


def _worded(data: Dataset, suspects: _Suspects, verb: str) -> tuple[str, str]:
    """A note about the rows, and the pronoun for them. `verb` has a slot for its ending."""
    rows = data.rows[suspects.points]
    rows = rows[np.unique(data.table.lines[rows], return_index=True)[1]]
    where = "" if data.labels is None else f"group {quote(data.labels[suspects.group])}: "
    ending, them = ("s", "it") if len(rows) == 1 else ("", "them")
    names = list_rows(data, rows, MOST_PLACES)
    return f"{where}{names} {verb.format(ending)}, {suspects.fault}. Check {them}.", them


def _rest(data: Dataset, suspects: _Suspects) -> Dataset:
    own = np.arange(*data.offsets[suspects.group : suspects.group + 2])
    return with_points(data, np.setdiff1d(own, suspects.points, assume_unique=True))


def _add_codes(data: Dataset, deciding: Indices, found: dict[int, _Suspects]) -> None:
    """A code explains a suspect best, unless more rows were found with it."""
    hidden = []
    for group, points, what, decides in coded_rows(data, deciding, MOST_EXAMINED):
        suspects = _Suspects(group, points, f"with {what}, which often means no data")
        if not decides:
            hidden.append(suspects)
        elif group not in found or not set(points) < set(found[group].points):
            found[group] = suspects
    data.table.notes += [_worded(data, own, "hardly count{}")[0] for own in hidden[:MOST_NOTES]]


def _fillers(data: Dataset, deciding: Indices) -> Iterator[_Suspects]:
    """On a map, one whole number for both x and y, as in 0, 0 or -1, -1, is seldom a place."""
    if data.problem.dimension < 2:
        return
    xy = data.problem.points[:, :2]
    x, y = xy[deciding].T
    suspects = deciding[(x == y) & (x % 1 == 0)]
    if len(suspects) == 0:
        return
    groups, numbers = data.group_of(suspects), xy[suspects, 0]
    low, high = (end.reduceat(xy[:, 0], data.offsets[:-1]) for end in (np.minimum, np.maximum))
    kept = (numbers == 0) | (numbers == low[groups]) | (numbers == high[groups])
    pairs = zip(groups[kept].tolist(), numbers[kept].tolist(), strict=True)
    for group, number in sorted(set(pairs))[:MOST_EXAMINED]:
        own = xy[data.offsets[group] : data.offsets[group + 1]]
        is_filled = (own == number).all(axis=1)
        others = own[~is_filled]
        sizes, text = np.abs(others), str(int(number))
        is_mapped = sizes % 1 > 0 if data.table.columns.space.angles else sizes >= LEAST_GRID
        if number == 0:  # It is suspect however near the rest it lies.
            is_odd = len(others) > is_filled.sum()
        else:
            is_apart = ((others > number).all(axis=0) | (others < number).all(axis=0)).all()
            is_odd = is_apart and (abs(number) < LEAST_GRID or len(set(text.lstrip("-"))) == 1)
        if is_odd and len(others) and is_mapped.mean() > 0.75:
            points = data.offsets[group] + np.flatnonzero(is_filled)
            yield _Suspects(group, points, f"and {text}, {text} often means no data")


def _far(data: Dataset, deciding: Indices) -> Iterator[_Suspects]:
    if data.problem.dimension == 0:
        return
    points, is_globe = data.demand.points, bool(data.problem.space.angles)
    sizes = np.diff(data.offsets)

    def vectors(chosen: Indices | slice) -> Floats:
        return ellipsoid.to_sphere(points[chosen]) if is_globe else points[chosen]

    sample = np.sort(vectors(_sample(data)), axis=1)
    middles = sample[:, sample.shape[1] // 2]

    def distances(chosen: Indices | slice) -> Floats:
        steps = vectors(chosen) - (
            middles if len(sizes) == 1 else np.repeat(middles, sizes, axis=0)
        )
        return np.sqrt(np.einsum("ij,ij->i", steps, steps))  # type: ignore[no-any-return]

    factor, share = (FAR_WITH_A_CAUSE, SHARE_WITH_A_CAUSE) if is_globe else (FAR, SHARE)
    for group, chosen, nearest, edge in _gaps(data, distances, deciding, factor, share):
        places = np.unique(points[chosen], axis=0)
        causes = {
            _cause(place, middles[group], edge) if is_globe else "" for place in places[:SAMPLED]
        }
        least = FAR if sizes[group] - len(chosen) >= FEWEST_OTHERS else FAR_AMONG_FEW
        are_few = len(places) <= MOST_PLACES and len(chosen) <= max(1, SHARE * sizes[group])
        if "" not in causes or (are_few and nearest > least * edge > 0):
            cause = " or ".join(sorted(causes - {""}))
            yield _Suspects(
                group, chosen, f"from far beyond all other points{cause and f' ({cause})'}"
            )


def _sample(data: Dataset) -> Indices:
    """A row of evenly spaced points for each group."""
    sizes = np.diff(data.offsets)[:, None]
    size = SAMPLED_OF_MANY if len(sizes) > MOST_EXAMINED else SAMPLED
    return data.offsets[:-1, None] + np.arange(size) * sizes // size


def _cause(place: Floats, middle: Floats, edge: float) -> str:
    lat, lon = place
    if lat == lon == 0:
        return NO_DATA
    guesses = {
        "a sign may be lost": [(-lat, lon), (lat, -lon)],
        "the two may be swapped": [(lon, lat)],
    }
    for cause, places in guesses.items():
        steps = ellipsoid.to_sphere(np.array(places)) - middle
        if abs(places[0][0]) <= 90 and np.linalg.norm(steps, axis=1).min() <= AMONG * edge:
            return cause
    return ""


def _large(data: Dataset, deciding: Indices) -> Iterator[_Suspects]:
    demand = data.demand
    weight = "speed far below" if data.table.columns.has_speeds else "weight far above"
    terms = (
        (demand.weights, weight),
        (demand.setup, "set-up far above"),
        (demand.radii, "radius far above"),
    )
    for values, what in terms:
        if values is not None:
            largest = values if values.ndim == 1 else values.max(axis=1)
            for group, chosen, _, edge in _gaps(data, largest.__getitem__, deciding, LARGE):
                others = data.offsets[group + 1] - data.offsets[group] - len(chosen)
                if (
                    edge > 0
                    and others >= FEWEST_OTHERS
                    and len(set(largest[chosen])) <= MOST_PLACES
                ):
                    yield _Suspects(group, chosen, f"with a {what} all others")


def _gaps(
    data: Dataset,
    values_of: Callable[[Indices | slice], Floats],
    deciding: Indices,
    factor: float,
    share: float = SHARE,
) -> Iterator[tuple[int, Indices, float, float]]:
    """Each way to split a few points, a deciding one among them, from the rest of their group.

    With them come their least value and the edge, which is the largest of the rest and over
    `factor` times smaller. The fewest come first.
    """
    starts, sizes = data.offsets[:-1], np.diff(data.offsets)
    if len(sizes) == 1:  # A sample spares most files a pass over all rows.
        highest = sorted(set(values_of(_sample(data)[0]).tolist()), reverse=True)
        beyond = MOST_PLACES if share == SHARE else SAMPLED // 2
        if len(highest) > beyond and values_of(deciding).max() <= factor * highest[beyond]:
            return
    values = values_of(slice(None))
    is_deciding: Flags = np.zeros(len(values), bool)
    is_deciding[deciding] = True
    tops = np.maximum.reduceat(np.where(is_deciding, values, 0), starts)
    limits = tops / factor if len(sizes) == 1 else np.repeat(tops / factor, sizes)
    counts = np.add.reduceat(values >= limits, starts, dtype=np.intp)
    most = np.where(sizes > 2, np.maximum((share * sizes).astype(np.intp), 1), 0)
    for group in np.flatnonzero((counts <= most) & (tops > 0))[:MOST_EXAMINED].tolist():
        own = values[starts[group] :][: sizes[group]]
        order = np.argpartition(-own, most[group])[: most[group] + 1]
        order = starts[group] + order[np.argsort(-own[order])]
        for last in np.flatnonzero(values[order[:-1]] > factor * values[order[1:]])[:MOST_PLACES]:
            if is_deciding[order[: last + 1]].any():
                yield (
                    group,
                    np.sort(order[: last + 1]),
                    values[order[last]],
                    values[order[last + 1]],
                )
