"""Array types shared by the package."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Array: TypeAlias = NDArray[Any]
    Floats: TypeAlias = NDArray[np.float64]
    Indices: TypeAlias = NDArray[np.intp]
    Flags: TypeAlias = NDArray[np.bool_]
    # Sets of small numbers, end to end: where each starts, and their items as C ints.
    Family: TypeAlias = tuple[Indices, NDArray[np.intc]]
    # The `Arrays` of a nearest-site problem, as the kernels' stubs know them.
    Rows: TypeAlias = tuple[Array, Floats, int, float]
    # A `Demand`, as the kernels' stubs know it.
    DemandTuple: TypeAlias = tuple[Array, Array | None, Array | None, Array | None, int]
    # What the paper's kernels find: location, value, case, iterations, multipliers and directions.
    Found: TypeAlias = tuple[Floats, float, str, int, Floats, Floats]
else:  # Importing numpy.typing would add milliseconds to every start.
    Array = Floats = Indices = Flags = np.ndarray
    ArrayLike = Family = Any

__all__ = ["Array", "ArrayLike", "Family", "Flags", "Floats", "Indices"]
