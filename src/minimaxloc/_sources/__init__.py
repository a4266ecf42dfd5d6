"""Whatever can be scanned: arrays and memory maps, on one thread or several, and Dask's blocks."""

from minimaxloc._model import Demand, LazyDemand
from minimaxloc._sources.source import Source


def source_of(demand: Demand | LazyDemand, threads: int | None = None) -> Source:
    if isinstance(demand, Demand):
        from minimaxloc._sources.arrays import ArraySource

        return ArraySource(demand, threads)
    from minimaxloc._sources.dask import DaskSource

    return DaskSource(demand)
