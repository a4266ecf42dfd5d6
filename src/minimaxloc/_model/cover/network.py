"""The result of a nearest-site problem on a network."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from minimaxloc._model.cover import KIND, NETWORK_KIND, Cover, CoverBase
from minimaxloc._model.cover.labels import label_array, pickled_label, read_labels, saved_label
from minimaxloc._model.result import briefly, reading_saved
from minimaxloc._types import Array, Floats


@dataclass(frozen=True, eq=False, repr=False, init=False)
class _Nodes:
    """Sites as nodes."""

    nodes: Array
    locations: Floats | None
    existing_locations: Floats | None
    direction: str
    cost: Any


@dataclass(frozen=True, eq=False, repr=False)
class NetworkCover(CoverBase, _Nodes):
    """Sites at nodes of a network, of which each point uses the nearest. Immutable.

    Attributes:
        nodes: (p,) the labels of the new sites' nodes.
        locations: (p, 2) their x and y, as the network has them, or None if it has none.
        existing: The labels of the nodes that had a site already, or None.
        existing_locations: Their x and y, likewise.
        chosen: The new sites' positions among the candidates, or else among all nodes.
        direction: That of the call.
        cost: The edges' attribute that was their cost, or None.

    The other attributes are those of `Cover`.

    Notes:
        `to_dict` saves these under their names, with `"kind": "network cover"`. `verify` prices the
        sites again with SciPy's Dijkstra. `plot` and `explore` take the graph in place of points.
    """

    __module__ = "minimaxloc.network"
    _SITE_FIELDS = ("nodes",)
    _space = "network"

    @property
    def point_nodes(self) -> Array:
        """(m,) the label of each point's node."""
        nodes = self._label("point_nodes")
        return nodes if isinstance(nodes, np.ndarray) else label_array(nodes or [])

    @property
    def lat(self) -> Floats | None:
        """(p,) the new sites' latitudes, if the network is in degrees."""
        return self.locations[:, 1] if self.locations is not None and self._in_degrees else None

    @property
    def lon(self) -> Floats | None:
        """Likewise their longitudes."""
        return self.locations[:, 0] if self.locations is not None and self._in_degrees else None

    @property
    def _in_degrees(self) -> bool:
        return (self._labels or {}).get("axes") == ["lat", "lon"]

    @property
    def _sites(self) -> Floats | None:
        return None if self.locations is None else self._xy(self.locations)

    def _xy(self, sites: Floats) -> Floats:  # type: ignore[override]
        return sites[:, ::-1] if self._in_degrees else sites

    @property
    def _all_nodes(self) -> list[Any]:
        """The labels of the new sites and then of the existing ones."""
        old = [] if self.existing is None else list(self.existing)
        return label_array([*self.nodes, *old]).tolist()  # type: ignore[no-any-return]

    @property
    def _places(self) -> Array:
        """Coordinates, or without them just a number for each site."""
        if self.locations is None:
            return np.arange(len(self._all_nodes))
        old = [] if self.existing_locations is None else [self.existing_locations]
        return self._xy(np.concatenate([self.locations, *old]))

    def site_table(self) -> Any:
        """As for a `Cover`, with each site's `node` first."""
        table = super().site_table().drop(columns="column", errors="ignore")
        table.insert(0, "node", self._all_nodes)
        return table

    def point_table(self) -> Any:
        """As for a `Cover`, with each point's `node` last."""
        return super().point_table().assign(node=self.point_nodes)

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        kind, values = super().__reduce__()
        names = [field.name for field in dataclasses.fields(self)]
        return kind, tuple(
            label_array(list(pickled_label(value)))
            if name in ("nodes", "existing") and value is not None
            else value
            for name, value in zip(names, values, strict=True)
        )

    def to_dict(self) -> dict[str, Any]:
        """Every field in JSON's types, with null for an infinite cost. `from_dict` reads it."""
        names = [field.name for field in dataclasses.fields(_Nodes)] + ["existing"]
        own = {name: saved_label(getattr(self, name)) for name in names}
        degrees = {
            key: saved_label(getattr(self, key)) for key in ("lat", "lon") if self._in_degrees
        }
        return super().to_dict() | own | degrees | {"kind": NETWORK_KIND}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_dict` wrote. Unknown keys are ignored."""

        def places(key: str, count: int) -> Floats | None:
            return None if data[key] is None else np.array(data[key], np.float64).reshape(count, 2)

        with reading_saved(data):
            if data.get("kind") != NETWORK_KIND:
                raise ValueError("it is not on a network; try Cover.from_dict")
            nodes, old = label_array(read_labels(data["nodes"])), data["existing"]
            old = None if old is None else label_array(read_labels(old))
            own = (
                places("locations", len(nodes)),
                places("existing_locations", len(data["existing"] or ())),
            )
            call = str(data["direction"]), data["cost"]
        bare = Cover.from_dict({**data, "kind": KIND, "locations": None, "existing": None})
        others = [getattr(bare, field.name) for field in dataclasses.fields(CoverBase)[2:]]
        return cls(nodes, *own, *call, bare.chosen, old, *others)

    def __repr__(self) -> str:
        return f"{super().__repr__().partition(', chosen=')[0]}, nodes={briefly(self.nodes)})"
