"""Draw the best air-ambulance base for towns.csv. Needs the `geo` and `plot` extras.

Usage: python examples/draw_map.py [PICTURE]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import minimaxloc as ml


def main(picture: str = "air-ambulance.png") -> None:
    path = Path(__file__).with_name("towns.csv")
    towns = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    model = {"weights": towns["weight"], "setup": towns["setup"], "radii": towns["radius"]}
    solution = ml.geo.solve(lat=towns["lat"], lon=towns["lon"], **model)

    figure = Figure(figsize=(5.8, 6.4), layout="constrained")
    points = np.column_stack([towns["lon"], towns["lat"]])
    ax = ml.plot(solution, points, **model, names=towns["name"], ax=figure.add_subplot())
    ax.set_title(f"One base reaches every town in {solution.value:.1f} minutes")
    figure.supxlabel("Places: GeoNames, CC BY 4.0. Times are illustrative.", fontsize="x-small")
    figure.savefig(picture, dpi=110)
    print(f"Base at lat {solution.lat[0]:.4f}, lon {solution.lon[0]:.4f}; wrote {picture}")


if __name__ == "__main__":
    main(*sys.argv[1:2])
