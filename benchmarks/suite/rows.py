"""What is compared with what."""

from typing import NamedTuple

from suite import data, tools
from suite.data import KINDS, Maker, discs, normal, of_kind, real_places, uniform, weighted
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

SMALL = [
    *(
        Row(
            f"`enclosing_ball`, {m:,} x {n}",
            normal(m, n),
            100_000 // m,
            ENCLOSING_BALL,
            [CYMINIBALL],
        )
        for n in (2, 3, 4, 10)
        for m in (30, 100, 300, 1000, 3000)
    ),
    *(
        Row(
            f"`minEnclosingCircle`, {m:,} int32 points",
            data.pixels(m, 1, 2),
            1000,
            tools.MIN_ENCLOSING_CIRCLE,
            [OPENCV],
        )
        for m in (10, 100, 1000)
    ),
    Row(
        "a photograph's contours, corners", data.contours(False), 1, ONE_THREAD, [tools.OPENCV_LOOP]
    ),
    Row(
        "a photograph's contours, every pixel",
        data.contours(True),
        1,
        ONE_THREAD,
        [tools.OPENCV_LOOP],
    ),
    Row("5e4 problems of 10 points", uniform(50_000, 10, 2), 1, ONE_THREAD, [tools.OPENCV_LOOP]),
    Row(
        "the same, weighted",
        data.weighted_batch(50_000, 10),
        1,
        ONE_THREAD,
        [tools.PLAIN_OPENCV_LOOP],
    ),
    Row("the same, n = 3", uniform(50_000, 10, 3), 1, ONE_THREAD, [tools.PLAIN_OPENCV_LOOP]),
]

MULTIPLES = [
    *(
        Row(work, make, count, SOLVE, [tools.POINTS_MAX])
        for work, make, count in [
            ("1e5 x 2", normal(10**5, 2), 5),
            ("1e6 x 2", normal(10**6, 2), 5),
            ("1e7 x 2", normal(10**7, 2), 2),
            ("1e6 x 3 float32", normal(10**6, 3, dtype="f4"), 5),
            ("1e6 x 2 int32", data.normal_pixels(10**6), 5),
            ("1e5 x 384 float32", normal(10**5, 384, dtype="f4"), 3),
            ("1e4 x 1,536 float32", normal(10**4, 1536, dtype="f4"), 3),
            ("1e5 x 384 unit vectors, cosine 0.3", data.unit_vectors(10**5, 384, 0.3), 3),
            ("1e4 x 1,536 unit vectors, cosine 0.3", data.unit_vectors(10**4, 1536, 0.3), 3),
            ("1e4 x 384 unit vectors, cosine 0", data.unit_vectors(10**4, 384, 0), 1),
            ("1e5 x 384 unit vectors, cosine 0", data.unit_vectors(10**5, 384, 0), 1),
            ("1e4 x 1,536 unit vectors, cosine 0", data.unit_vectors(10**4, 1536, 0), 1),
        ]
    ),
    Row("k = 50, 1e4 points on a line", weighted(10**4, 1, 50), 8, SOLVE, [tools.IN_THE_PLANE]),
]

# By the names of their places in docs/performance.md.
TABLES = {"comparison": ROWS, "small": SMALL, "multiples": MULTIPLES}
