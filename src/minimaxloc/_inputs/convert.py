"""Turn whatever holds numbers into a NumPy array, without a copy where that is possible."""

import numbers
import sys
from collections.abc import Sized
from typing import Any

import numpy as np

from minimaxloc._inputs.libraries import is_from, is_lazy
from minimaxloc._model import Array, InputError
from minimaxloc._model.errors import Message

REAL_KINDS = "fiub"
IF_MISSING = "fill it in or drop the row"
_PER_POINT = ("points", "lat", "lon", "weights", "setup", "radii", "demand")


def as_array(value: Any, name: str, points: Any = None, if_missing: str = IF_MISSING) -> Array:
    """Real numbers of any dtype and layout, unchecked. The points' index may vouch for Dask's."""
    if type(value) is np.ndarray and value.dtype.kind in REAL_KINDS:
        return value
    if is_lazy(value):
        value = computed(value, name, points)
    refuse_masked(value, name, if_missing)
    if is_from(value, "networkx") and not _has_places_as_nodes(value):
        raise InputError(_explain_graph(value, name))
    try:
        array = np.asarray(decoded(value))
    except (TypeError, ValueError) as error:
        raise InputError(_explain_ragged(value, name, error)) from None
    if array.dtype.kind in REAL_KINDS:
        return array
    if array.dtype.names:
        raise InputError(
            f"{name} is a structured array; pass its numeric fields as columns, for example with "
            "numpy.lib.recfunctions.structured_to_unstructured"
        )
    if array.dtype.kind in "mM":
        raise InputError(f"{name} holds dates or durations from row 0 on; convert them to numbers")
    if array.dtype.kind == "c" and array.size:
        row = _row_of(array, int(np.argmax(array.imag != 0)))
        raise InputError(f"{name} is complex{row}; pass real numbers, a column per coordinate")
    # One string in a list makes NumPy turn all of it to text, so look at the original.
    is_list = isinstance(value, list | tuple)
    return _from_objects(np.asarray(value, object) if is_list else array, name, if_missing)


def as_points(value: Any, name: str = "points", crs: Any = None) -> Array:
    """Like `as_array`, but shapely and GeoPandas points are read too, the latter in `crs`."""
    if type(value) is np.ndarray and value.dtype.kind in REAL_KINDS:
        return value
    if is_lazy(value):
        value = value.compute()  # On their own, points may come in any order.
    if "shapely" in sys.modules:
        from minimaxloc._inputs.geometry import coordinates_of

        coordinates = coordinates_of(value, name, crs)
        if coordinates is not None:
            return coordinates
    return as_array(value, name)


def computed(value: Any, name: str, points: Any = None) -> Any:
    """The result of a Dask collection that goes with other rows: `points`, if they are at hand."""
    from minimaxloc._inputs.dask_order.graphs import refuse_shapeless
    from minimaxloc._inputs.dask_order.pairing import check_pairing
    from minimaxloc._inputs.dask_order.tracing import is_fixed, unmatched

    refuse_shapeless(value)
    result = value.compute()
    has_rows = isinstance(result, Sized) and getattr(result, "ndim", 1) > 0 and len(result) > 1
    if has_rows:
        if not is_fixed(value):
            raise unmatched(name, "the points")
        check_pairing({"the other data" if points is None else "points": points, name: value})
    return result


def decoded(value: Any) -> Any:
    """Arrow data without dictionaries, whose nulls NumPy would be given as one of the values."""
    if not is_from(value, "pyarrow"):
        return value
    if hasattr(value, "column_names"):
        return value.from_arrays(list(map(decoded, value.columns)), value.column_names)
    kind: Any = getattr(value, "type", None)
    return value.cast(kind.value_type) if hasattr(kind, "index_type") else value


def _row_of(array: Array, position: int) -> str:
    """Name the row that holds the entry at a flat position."""
    return f" in row {position // (array.size // len(array))}" if array.ndim else ""


def refuse_masked(value: Any, name: str, if_missing: str = IF_MISSING) -> None:
    """Converting a masked array would silently drop its mask."""
    ma = sys.modules.get("numpy.ma")
    if ma is None:
        return
    where = None
    if isinstance(value, ma.MaskedArray):
        if not value.dtype.names and ma.is_masked(value):
            where = _row_of(value, int(np.argmax(value.mask)))
    elif isinstance(value, list | tuple) and any(
        issubclass(kind, ma.MaskedArray) for kind in set(map(type, value))
    ):
        where = next((f" in row {i}" for i, row in enumerate(value) if ma.is_masked(row)), None)
    if where is not None:
        raise InputError(f"{name} has a masked value{where}; {if_missing}")


def _has_places_as_nodes(graph: Any) -> bool:
    """It may be a view of the nodes or of the edges, too."""
    return "Edge" not in type(graph).__name__ and isinstance(next(iter(graph), None), tuple)


def _explain_graph(graph: Any, name: str) -> str:
    """NumPy would take its nodes for the numbers."""
    if not hasattr(graph, "edges"):
        return f"{name} is a view of a graph, and holds no coordinates; pass the graph itself"
    _, _, edge = next(iter(graph.edges(data=True)), (0, 0, {}))
    costs = [key for key, value in edge.items() if isinstance(value, numbers.Real)]
    usual = [key for key in ("travel_time", "time", "length", "weight") if key in costs]
    weight = [*usual, *costs, None][0]
    paths = f"networkx.all_pairs_dijkstra_path_length({name}, weight={weight!r})"
    return (
        f"{name} is a graph, whose nodes are not numbers to solve. For sites at its nodes, give "
        "p_center metric='precomputed' and the lengths of the shortest paths from each site, with "
        "the edge attribute that you mean as weight: `import networkx, pandas; "
        f"pandas.DataFrame(dict({paths})).reindex(list({name})).fillna(float('inf'))`"
    )


def _explain_ragged(value: Any, name: str, error: Exception) -> str:
    def size(row: Any) -> str:
        is_row = isinstance(row, Sized) and getattr(row, "ndim", 1) > 0 and not is_lazy(row)
        return f"length {len(row)}" if is_row else "a single value"

    if isinstance(value, list | tuple) and any(map(is_lazy, value)):
        return f"{name} is a list that holds Dask collections; compute them first"
    if isinstance(error, ValueError) and hasattr(value, "__iter__"):
        sizes = [size(row) for row in value]
        for i, own in enumerate(sizes):
            if own != sizes[0]:
                return (
                    f"{name} is ragged: row {i} has {own} but row 0 has {sizes[0]}; "
                    "give every row the same length"
                )
    return f"{name} is not a rectangular array of numbers: {error}"


def _is_number(kind: type) -> bool:
    is_decimal = issubclass(kind, numbers.Number) and not issubclass(kind, numbers.Complex)
    return is_decimal or issubclass(kind, numbers.Real | np.bool_)


def _from_objects(array: Array, name: str, if_missing: str) -> Array:
    """Convert Python objects that are all numbers, or name the first that is not."""
    if not all(map(_is_number, set(map(type, array.flat)))):
        position, item = next(
            pair for pair in enumerate(array.flat) if not _is_number(type(pair[1]))
        )
        if array.ndim == 1 and isinstance(item, list | tuple | np.ndarray):  # Its cells are rows.
            return as_array(array.tolist(), name, None, if_missing)
        found, hint = f"a {type(item).__name__}", "pass an array or a list of real numbers"
        if item is None or type(item).__name__ == "NAType":
            found, hint = "a missing value", if_missing
        elif isinstance(item, str | bytes):
            found, hint = f"the text {item[:40]!r}", "convert it to a number"
        if array.ndim and name in _PER_POINT:
            row = position // (array.size // len(array))
            raise InputError(Message(f"{name} has {found} in {{row}}; {hint}", row))
        raise InputError(f"{name} has {found}{_row_of(array, position)}; {hint}")
    try:
        return array.real.astype(np.float64)
    except (OverflowError, ValueError) as error:
        raise InputError(f"{name} has a number that float64 cannot hold: {error}") from None
