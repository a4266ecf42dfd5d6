"""Place an air-ambulance base and a hospital for air_ambulance.csv, together and apart.

Each call flies from the base to a town and on to the hospital. The urgencies are illustrative:
docs/base-and-hospital.md explains them.
"""

from pathlib import Path

import numpy as np

import minimaxloc as ml

# How much a minute counts on the way out, and on the way back.
WEST_COAST = (1.2, 0.8)  # No help is near, so the crew must arrive soon.
ELSEWHERE = (0.8, 1.2)  # A road crew gives first aid, so the patient must reach surgery soon.


def main() -> None:
    path = Path(__file__).with_name("air_ambulance.csv")
    towns = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    points = np.column_stack([towns["x"], towns["y"]])
    is_west = towns["weight"] > 0.25
    weights = towns["weight"][:, None] * np.where(is_west[:, None], WEST_COAST, ELSEWHERE)
    dublin = points[towns["name"] == "Dublin"][0]

    plans = {
        "One shared site": ml.solve(points, weights.sum(axis=1), towns["setup"]),
        "Separate sites": ml.solve(points, weights, towns["setup"]),
        "Hospital in Dublin": ml.solve(points, weights, towns["setup"], fixed={1: dublin}),
    }
    shared = plans["One shared site"].value
    for title, plan in plans.items():
        base, hospital = (
            towns["name"][np.argmin(ml.costs(site, points))] for site in plan.locations[[0, -1]]
        )
        print(
            f"{title}: worst cost {plan.value:.1f} ({plan.value / shared - 1:+.1%}), {plan.status}"
        )
        print(f"  base near {base}, hospital near {hospital}")
        print(f"  decided by {', '.join(towns['name'][plan.support])}")


if __name__ == "__main__":
    main()
