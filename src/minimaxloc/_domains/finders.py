"""Find the places that are near rows: by a scan, a k-d tree or matrix products.

They differ only in speed, as each leaves the lengths that matter to the same kernel.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.rows import COSINE, EUCLIDEAN, Arrays
from minimaxloc._domains.work import Poll, WorkMeter
from minimaxloc._kernels.cover import _clients, _family, _screen
from minimaxloc._kernels.cover._tree import Tree
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

Found = tuple[Floats, Indices]  # For each row, a length or a cost, and the place that gives it.

TREE_DIMENSIONS = 8
TREE_PLACES, TREE_PLANAR_PLACES, TREE_ROWS = 24, 160, 48  # From so many on, a tree pays.
LEAF_SIZE = 12
PRODUCT_SIDE, PRODUCT_NUMBERS = 8, 1 << 17  # Likewise for products: rows or places, and their size.
TILE_SIDE, TILE_NUMBERS = 1024, 1 << 21  # The most rows in a factor of a product, and its size.


def has_tree(arrays: Arrays, places: Array) -> bool:
    """Whether a k-d tree can hold such places."""
    return places.ndim == 2 and places.shape[1] <= TREE_DIMENSIONS and arrays.metric != COSINE


def tree_of(
    points: Array, rows: Indices | None, metric: int, leaf_size: int, work: WorkMeter
) -> Tree:
    def share(task: Callable[[int, int], None], count: int, cost: int) -> None:
        work.share(lambda part, _: task(part.start, part.stop), count, cost)

    return Tree(points, rows, metric, leaf_size, share)


def finder(arrays: Arrays, places: Array, rows: int, work: WorkMeter) -> "Finder":
    """The quickest for about so many rows."""
    count, is_euclidean = len(places), arrays.metric == EUCLIDEAN
    if has_tree(arrays, places):
        least = TREE_PLANAR_PLACES if is_euclidean and places.shape[1] == 2 else TREE_PLACES
        if count >= least and rows >= TREE_ROWS:
            return TreeFinder(arrays, places, work)
    elif (
        places.ndim == 2
        and (is_euclidean or arrays.metric == COSINE)
        and min(count, rows) >= PRODUCT_SIDE
        and rows * places.size >= PRODUCT_NUMBERS
    ):
        return ProductFinder(arrays, places, work)
    return Finder(arrays, places, work)


class Finder:
    """A scan of all pairs. A method that is given a poll counts no work and starts no thread."""

    may_split = True  # Whether threads may share the rows.
    entry_work = 3  # Of each pair that `serving` lists.

    def __init__(self, arrays: Arrays, places: Array, work: WorkMeter) -> None:
        self.arrays, self.places, self._work = arrays, places, work
        n = 2 if places.ndim == 1 else places.shape[1]
        self.row_work = 8 + len(places) * (1 if n == 2 else min(n, 10 + n / 6))

    def nearest(self, rows: Indices, known: Floats | None = None) -> Found:
        """Each row's least length and its first place. One no less than `known` may be wrong."""
        parts = self._work.share(
            lambda part, poll: self.nearest_part(
                rows[part], poll, known if known is None else known[part]
            ),
            len(rows),
            5000 + len(rows) * self.row_work,
            self.may_split,
        )
        return joined(parts)

    def serving(self, rows: Indices, levels: Floats | float, most: int) -> Family | None:
        """For each row, the places that cost it its level at most. None for over `most` in all."""
        own = np.full(len(rows), levels)
        parts = self._work.share(
            lambda part, poll: self.serving_part(rows[part], own[part], most, poll),
            len(rows),
            len(rows) * self.row_work,
            self.may_split,
        )
        found = [part for part in parts if part is not None]
        size = sum(len(items) for _, items in found) if len(found) == len(parts) else most + 1
        self._work.spent += self.entry_work * min(size, most)
        return families.joined(found) if size <= most else None

    def nearest_part(self, rows: Indices, poll: Poll, known: Floats | None = None) -> Found:
        return _clients.nearest(self.arrays, rows, self.places, poll)

    def serving_part(self, rows: Indices, levels: Floats, most: int, poll: Poll) -> Family | None:
        return _family.serving(self.arrays, rows, self.places, levels, most, poll)


class TreeFinder(Finder):
    entry_work = 15

    def __init__(self, arrays: Arrays, places: Array, work: WorkMeter) -> None:
        super().__init__(arrays, places, work)
        work.spent += 10_000 + 60 * len(places)
        self._tree = tree_of(places, None, arrays.metric, LEAF_SIZE, work)
        self.row_work = min(
            self.row_work, 2 ** (places.shape[1] / 1.5) * 6 * math.log2(len(places))
        )

    def nearest_part(self, rows: Indices, poll: Poll, known: Floats | None = None) -> Found:
        return self._tree.nearest(self.arrays, rows, poll)

    def serving_part(self, rows: Indices, levels: Floats, most: int, poll: Poll) -> Family | None:
        return self._tree.serving(self.arrays, rows, levels, most, poll)


class ProductFinder(Finder):
    """The method is in `_screen.pyx`."""

    may_split = False  # BLAS has threads of its own.

    def __init__(self, arrays: Arrays, places: Array, work: WorkMeter) -> None:
        super().__init__(arrays, places, work)
        count, n = places.shape
        self.row_work = n + count * (0.6 + n / 45)
        self._side = min(TILE_SIDE, max(TILE_NUMBERS // n, PRODUCT_SIDE))
        self._scale = math.ldexp(1, -max(math.frexp(arrays.span)[1], -1000))
        self._centre = np.zeros(n)
        if arrays.metric != COSINE:  # A median is among the data, wherever a few of them stray.
            self._centre[:] = np.sort(places[:: -(-count // 9)], axis=0)[min(count, 9) // 2 - 1]

    def nearest_part(self, rows: Indices, poll: Poll, known: Floats | None = None) -> Found:
        lengths = np.full(len(rows), math.inf) if known is None else known.copy()
        sites = np.zeros(len(rows), np.intp)
        for part, first, places, screen in self._tiles(rows, poll):
            found = lengths[part], sites[part]
            _screen.lower(self.arrays, rows[part], places, screen, found, first, poll)
        return lengths, sites

    def serving_part(self, rows: Indices, levels: Floats, most: int, poll: Poll) -> Family | None:
        owners, items = [np.empty(0, np.intc)], [families.EMPTY[1]]
        for part, first, places, screen in self._tiles(rows, poll):
            sets = _screen.serving(self.arrays, rows[part], places, screen, levels[part], poll)
            owners.append(
                np.arange(part.start, part.stop, dtype=np.intc).repeat(families.sizes(sets))
            )
            items.append(sets[1] + np.intc(first))
            if (most := most - len(sets[1])) < 0:
                return None
        return families.of_pairs(np.concatenate(owners), np.concatenate(items), len(rows))

    def _tiles(
        self, rows: Indices, poll: Poll
    ) -> Iterator[tuple[slice, int, Array, tuple[Array, Floats, float]]]:
        """Positions of rows, the number of the first of some places, those, and their screen."""
        side, frame = self._side, (self._centre, self._scale, self.arrays.metric)
        for first in range(0, len(self.places), 2 * side):
            places = self.places[first : first + 2 * side]
            right = _screen.factor(places, np.arange(len(places)), *frame, True)[0].T
            table = np.empty((min(side, len(rows)), len(places)), np.float32)
            for start in range(0, len(rows), side):
                poll()
                part = slice(start, min(start + side, len(rows)))
                left, squares = _screen.factor(self.arrays.points, rows[part], *frame, False)
                with np.errstate(all="ignore"):  # Some BLAS libraries leave stray flags.
                    products = np.matmul(left, right, out=table[: len(left)])
                yield part, first, places, (products, squares, self._scale)


def joined(parts: list[Found]) -> Found:
    if len(parts) == 1:
        return parts[0]
    lengths, sites = zip(*parts, strict=True)
    return np.concatenate(lengths), np.concatenate(sites)
