"""Write kotka.osm and kotka_buildings.csv from an OpenStreetMap extract of that area.

python examples/cut_town.py EXTRACT.osm.pbf
"""

import sys
from pathlib import Path

import numpy as np
import osmium

FOLDER = Path(__file__).parent
KINDS = ["motorway", "motorway_link", "secondary", "tertiary", "unclassified", "residential"]
TAGS = {"highway", "name", "oneway", "junction", "maxspeed", "access", "motor_vehicle"}


def main(extract: str) -> None:
    streets, places, buildings = {}, {}, []
    for way in osmium.FileProcessor(extract).with_locations():
        if not way.is_way():
            continue
        inside = {node.ref: (node.lon, node.lat) for node in way.nodes if node.location.valid()}
        nodes = [node.ref for node in way.nodes if node.ref in inside]
        if way.tags.get("highway") in [*KINDS, "living_street"] and len(nodes) > 1:
            streets[way.id] = nodes, {key: value for key, value in way.tags if key in TAGS}
            places |= inside
        elif way.tags.get("building") == "residential" and inside:
            buildings.append(np.mean(list(inside.values()), axis=0))
    with osmium.SimpleWriter(FOLDER / "kotka.osm", overwrite=True) as writer:
        for node, place in sorted(places.items()):
            writer.add_node(osmium.osm.mutable.Node(id=node, location=place))
        for street, (nodes, tags) in sorted(streets.items()):
            writer.add_way(osmium.osm.mutable.Way(id=street, nodes=nodes, tags=tags))
    rows = "".join(f"{lat:.5f},{lon:.5f}\n" for lon, lat in buildings)
    (FOLDER / "kotka_buildings.csv").write_text(f"lat,lon\n{rows}", newline="\n")


if __name__ == "__main__":
    main(sys.argv[1])
