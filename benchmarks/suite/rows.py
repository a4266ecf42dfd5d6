"""What is compared with what."""

from typing import NamedTuple

from suite import tools
from suite.data import KINDS, Maker, discs, of_kind, real_places, uniform, weighted
from suite.tools import CGAL, CYMINIBALL, ENCLOSING_BALL, OPENCV, SOLVE, Tool


class Row(NamedTuple):
    work: str
    make: Maker
    problems: int  # Small rows take many, so that the processor cannot learn one by heart.
    ours: Tool
    peers: list[Tool]  # The fastest that answers correctly is the one reported.
    target: float | None


CLARABEL = [
    tools.clarabel(),
    *(tools.clarabel(direct_solve_method=name, **tools.LEAN) for name in ("qdldl", "faer")),
]
CLARABEL_AS_IT_COMES = tools.clarabel()._replace(name="Clarabel at its default settings")
CLARABEL_LOOP = [tools.clarabel_loop(intake) for intake in (1, 2, 4)]
ANY_DIMENSION = [CYMINIBALL, tools.clarabel_ball("qdldl"), tools.clarabel_ball("faer")]
PLANAR = [CYMINIBALL, OPENCV, CGAL]
BATCH, ONE_THREAD = uniform(10**5, 20, 2), tools.solve_many(1)
SEVERAL = [
    ("k = 2, 100 points", weighted(100, 2, 2), 30, 20),
    ("k = 2, 1e4 points", weighted(10**4, 2, 2), 4, 1000),
    ("k = 5, 1e4 points, n = 3", weighted(10**4, 3, 5), 3, 1000),
]

ROWS = [
    Row("1e6 points", uniform(10**6, 2), 5, SOLVE, [CYMINIBALL], 12),
    Row("1e7 points", uniform(10**7, 2), 3, SOLVE, [CYMINIBALL], 12),
    Row("1e6 points, n = 3", uniform(10**6, 3), 5, SOLVE, [CYMINIBALL], 8),
    Row("1e5 points, n = 10", uniform(10**5, 10), 5, SOLVE, [CYMINIBALL], 10),
    Row("1e7 weighted", weighted(10**7, 2), 2, SOLVE, [tools.ARRAY_MAX], 0.67),
    Row("1e6 discs", discs(10**6), 5, SOLVE, [CGAL], 10),
    *(
        Row(f"`enclosing_ball`, {size} points", uniform(m, 2, dtype="f4"), count, *against)
        for size, m, count, *against in [
            ("10", 10, 2000, ENCLOSING_BALL, [OPENCV], 0.67),
            ("100", 100, 1000, ENCLOSING_BALL, [OPENCV], 1.5),
            ("1e4", 10**4, 100, ENCLOSING_BALL, [OPENCV], 5),
        ]
    ),
    Row("`solve`, 10 points", uniform(10, 2), 1000, SOLVE, [CYMINIBALL], 1),
    Row("1e5 problems of 20 points", BATCH, 1, ONE_THREAD, [tools.OPENCV_LOOP], 4),
    Row("1e5 problems of 20 points", BATCH, 1, ONE_THREAD, [tools.SHAPELY], 15),
    Row("1e4 weighted", weighted(10**4, 2), 5, SOLVE, CLARABEL, 3000),
    Row("1e4 weighted", weighted(10**4, 2), 5, SOLVE, [CLARABEL_AS_IT_COMES], None),
    Row("2,000 weighted, n = 50", weighted(2000, 50), 3, SOLVE, CLARABEL, 500),
    *(Row(work, make, count, SOLVE, CLARABEL, target) for work, make, count, target in SEVERAL),
    *(Row(work, make, 30, SOLVE, CLARABEL_LOOP, 5) for work, make, _, _ in SEVERAL),
    Row(
        "1e6 problems of 20 points, two threads",
        uniform(10**6, 20, 2),
        1,
        tools.solve_many(2),
        [ONE_THREAD],
        1.7,
    ),
    *(Row(f"1e6 points, {kind}", of_kind(kind, 10**6), 3, SOLVE, PLANAR, 5) for kind in KINDS),
    Row("GeoNames cities500", real_places, 1, SOLVE, PLANAR, 5),
    Row("2,000 points, n = 100", uniform(2000, 100), 1, SOLVE, ANY_DIMENSION, None),
    Row("2,000 points, n = 500", uniform(2000, 500), 1, SOLVE, ANY_DIMENSION, None),
]
