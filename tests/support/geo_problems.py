"""Problems on the globe, and a judge for them that uses nothing but `Geod` and SciPy."""

import numpy as np
import pytest
from hard_problems import POINTS, SETUPS, WEIGHTS

GEOD = pytest.importorskip("pyproj").Geod(ellps="WGS84")

CENTERS = {
    "Ireland": (53.3, -8.0),
    "date line": (-17.0, 180.0),
    "north pole": (90.0, 0.0),
    "near the south pole": (-89.9, 77.0),
    "null island": (0.0, 0.0),
}


def around(center, east, north):
    """(lat, lon) of the places at these offsets in kilometres."""
    east, north = np.broadcast_arrays(east, north)
    azimuth, metres = np.degrees(np.arctan2(east, north)), 1000 * np.hypot(east, north)
    lats, lons = ([float(x)] * east.size for x in center)
    lon, lat, _ = GEOD.fwd(lons, lats, azimuth.ravel().tolist(), metres.ravel().tolist())
    return np.array(lat), np.array(lon)


def kilometres(site, lat, lon):
    lats, lons = ([float(x)] * len(lat) for x in site)
    return np.array(GEOD.inv(lons, lats, list(lon), list(lat))[2]) / 1000


def true_costs(sites, lat, lon, weights=None, setup=None, radii=None, **_):
    weights = np.asarray(1.0 if weights is None else weights)
    weights = weights[:, None] if weights.ndim == 1 else weights
    distances = np.column_stack([kilometres(site, lat, lon) for site in sites])
    distances += np.reshape(0 if radii is None else radii, (-1, 1))
    return (weights * distances).sum(axis=1) + (0 if setup is None else setup)


def sites_of(solution):
    return np.column_stack([solution.lat, solution.lon])


def direct_search(problem, start, span):
    """The value that SLSQP reaches from `start`, moving in units of `span` kilometres."""
    minimize = pytest.importorskip("scipy.optimize").minimize
    fixed = problem.get("fixed", {})

    def sites(z):
        steps = zip(start, span * z[:-1].reshape(-1, 2), strict=True)
        return [fixed.get(j, np.ravel(around(at, *step))) for j, (at, step) in enumerate(steps)]

    def costs(z):
        return true_costs(sites(z), **problem)

    first = np.zeros(2 * len(start) + 1)
    first[-1] = costs(first).max() / span
    found = minimize(
        lambda z: z[-1],
        first,
        method="SLSQP",
        jac="3-point",
        constraints={"type": "ineq", "fun": lambda z: z[-1] - costs(z) / span},
        options={"ftol": 1e-15, "maxiter": 100},
    )
    value = costs(found.x).max()
    for j, site in enumerate(sites(found.x)):
        apart = kilometres(site, problem["lat"], problem["lon"])
        if j not in fixed and apart.min() < 1e-3 * span:
            # SLSQP only creeps up on the kink at a point, so try the facility right there.
            point = (problem["lat"][apart.argmin()], problem["lon"][apart.argmin()])
            pinned = problem | {"fixed": fixed | {j: point}}
            return min(value, direct_search(pinned, start, span))
    return value


def scattered(rng, center, span, m, k=1):
    """Points within `span` kilometres, with weights, set-ups and radii."""
    turn, reach = rng.uniform(0, 2 * np.pi, m), span * np.sqrt(rng.random(m))
    lat, lon = around(center, reach * np.sin(turn), reach * np.cos(turn))
    return {
        "lat": lat,
        "lon": lon,
        "weights": rng.uniform(0.5, 1.5, (m, k)),
        "setup": rng.uniform(0, 0.2 * span, m),
        "radii": rng.uniform(0, 0.05 * span, m),
    }


def worldwide(rng, m):
    return {"lat": np.degrees(np.arcsin(rng.uniform(-1, 1, m))), "lon": rng.uniform(-180, 180, m)}


def degenerate(seed):
    """(a description, arguments): the core's hard problems, laid on the globe."""
    rng = np.random.default_rng(seed)
    kinds = [str(rng.choice(list(table))) for table in (POINTS, WEIGHTS, SETUPS, CENTERS)]
    m, k = int(rng.choice([1, 2, 3, 4, 8, 30, 700])), int(rng.choice([1, 1, 2, 2, 3, 5]))
    span = float(rng.choice([1e-3, 1, 300, 3000]))
    points = POINTS[kinds[0]](rng, m, 2)
    points = points * span / (np.hypot(*points.T).max() or 1)
    lat, lon = around(CENTERS[kinds[3]], *points.T)
    weights, setup = WEIGHTS[kinds[1]](rng, m, k), SETUPS[kinds[2]](rng, m)
    problem = {"lat": lat, "lon": lon, "weights": weights, "facilities": k}
    if setup is not None:
        problem["setup"] = setup * span * (1 if weights is None else weights.max())
    if rng.random() < 0.2:
        problem["fixed"] = {int(rng.integers(k)): (lat[0], lon[0])}
    return f"seed {seed}: m={m} k={k} span={span}, {', '.join(kinds)}", problem
