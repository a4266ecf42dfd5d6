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
    ("k = 2, 100 points", weighted(100, 2, 2), 30),
    ("k = 2, 1e4 points", weighted(10**4, 2, 2), 4),
    ("k = 5, 1e4 points, n = 3", weighted(10**4, 3, 5), 3),
]

ROWS = [
    Row("1e6 points", uniform(10**6, 2), 5, SOLVE, [CYMINIBALL]),
    Row("1e7 points", uniform(10**7, 2), 3, SOLVE, [CYMINIBALL]),
    Row("1e6 points, n = 3", uniform(10**6, 3), 5, SOLVE, [CYMINIBALL]),
    Row("1e5 points, n = 10", uniform(10**5, 10), 5, SOLVE, [CYMINIBALL]),
    Row("1e7 weighted", weighted(10**7, 2), 2, SOLVE, [tools.ARRAY_MAX]),
    Row("1e6 discs", discs(10**6), 5, SOLVE, [CGAL]),
    Row("`enclosing_ball`, 10 points", uniform(10, 2, dtype="f4"), 2000, ENCLOSING_BALL, [OPENCV]),
    Row(
        "`enclosing_ball`, 100 points", uniform(100, 2, dtype="f4"), 1000, ENCLOSING_BALL, [OPENCV]
    ),
    Row(
        "`enclosing_ball`, 1e4 points", uniform(10**4, 2, dtype="f4"), 100, ENCLOSING_BALL, [OPENCV]
    ),
    Row("`solve`, 10 points", uniform(10, 2), 1000, SOLVE, [CYMINIBALL]),
    Row("1e5 problems of 20 points", BATCH, 1, ONE_THREAD, [tools.OPENCV_LOOP]),
    Row("1e5 problems of 20 points", BATCH, 1, ONE_THREAD, [tools.SHAPELY]),
    Row("1e4 weighted", weighted(10**4, 2), 5, SOLVE, CLARABEL),
    Row("1e4 weighted", weighted(10**4, 2), 5, SOLVE, [CLARABEL_AS_IT_COMES]),
    Row("2,000 weighted, n = 50", weighted(2000, 50), 3, SOLVE, CLARABEL),
    *(Row(work, make, count, SOLVE, CLARABEL) for work, make, count in SEVERAL),
    *(Row(work, make, 30, SOLVE, CLARABEL_LOOP) for work, make, _ in SEVERAL),
    Row(
        "1e6 problems of 20 points, two threads",
        uniform(10**6, 20, 2),
        1,
        tools.solve_many(2),
        [ONE_THREAD],
    ),
    *(Row(f"1e6 points, {kind}", of_kind(kind, 10**6), 3, SOLVE, PLANAR) for kind in KINDS),
    Row("GeoNames cities500", real_places, 1, SOLVE, PLANAR),
    Row("2,000 points, n = 100", uniform(2000, 100), 1, SOLVE, ANY_DIMENSION),
    Row("2,000 points, n = 500", uniform(2000, 500), 1, SOLVE, ANY_DIMENSION),
]
