"""Recognise other libraries' objects, without importing the libraries."""

import functools
from collections.abc import Sized
from typing import Any

import numpy as np

PLAIN_TYPES = frozenset({np.ndarray, list, tuple, float, int, type(None)})


def is_from(value: object, *packages: str) -> bool:
    """Whether a value's class or a base of it is from one of the packages, which stay unloaded."""
    kind: Any = type(value)
    return not _packages_of(kind).isdisjoint(packages)


@functools.lru_cache(maxsize=256)
def _packages_of(kind: type) -> frozenset[str]:
    """Remembered, because working it out takes a third as long as a small solve."""
    return frozenset(str(base.__module__).partition(".")[0] for base in kind.__mro__)


def is_layer(value: object) -> bool:
    """Whether a value is a GeoDataFrame, a GeoSeries or the array inside one."""
    return is_from(value, "geopandas")


def crs_of(value: Any) -> Any:
    """The `pyproj.CRS` that a layer declares, or None."""
    return getattr(value, "crs", None) if is_layer(value) else None


def is_lazy(value: object) -> bool:
    """Whether a value is a Dask collection."""
    return type(value) not in PLAIN_TYPES and is_from(value, "dask", "dask_expr")


def is_empty(value: Any) -> bool:
    return isinstance(value, Sized) and getattr(value, "ndim", 1) > 0 and len(value) == 0


def is_list(value: Any) -> bool:
    """Whether a value is a list, a tuple or a column of objects, whose entries may be arrays."""
    if isinstance(value, list | tuple):
        return True
    if is_from(value, "polars"):
        return str(getattr(value, "dtype", "")).startswith("List")
    if is_lazy(value) or is_from(value, "geopandas") or getattr(value, "ndim", 0) != 1:
        return False
    return getattr(getattr(value, "dtype", None), "kind", "") == "O"
