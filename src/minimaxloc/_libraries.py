"""Recognise other libraries' objects, without importing the libraries."""

from typing import Any


def is_from(value: object, *packages: str) -> bool:
    """Whether a value's class or a base of it is from one of the packages, which stay unloaded."""
    return any(base.__module__.partition(".")[0] in packages for base in type(value).__mro__)


def is_layer(value: object) -> bool:
    """Whether a value is a GeoDataFrame, a GeoSeries or the array inside one."""
    return hasattr(type(value), "total_bounds") and is_from(value, "geopandas")


def crs_of(value: Any) -> Any:
    """The `pyproj.CRS` that a layer declares, or None."""
    return getattr(value, "crs", None) if is_layer(value) else None
