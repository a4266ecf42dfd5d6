"""Recognise other libraries' objects, without importing the libraries."""

import functools
from typing import Any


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
