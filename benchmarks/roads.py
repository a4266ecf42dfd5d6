"""Time the p-center on public road networks, and write that into docs/performance.md.

    python benchmarks/roads.py FOLDER [PART ...]

FOLDER holds the networks and their optima. The parts are optima and peers.
"""

import csv
import functools
import gzip
import multiprocessing
import resource
import statistics
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from suite.report import duration, figures, row
from suite.runs import run_parts, timed

import minimaxloc as ml

NAMES = {"NY": "New York", "poa": "Porto Alegre"}
MANY_SITES, SECONDS, TURNS, SPOPT_NODES = 100, 60, 3, 150


def network(folder: Path, name: str) -> sparse.csr_matrix:
    """Its largest strongly connected part, with the cheapest of parallel edges."""
    if name == "NY":
        with gzip.open(folder / "USA-road-t.NY.gr.gz", "rt") as file:
            edges = np.loadtxt(file, comments=("c", "p"), usecols=(1, 2, 3))
    else:
        import networkx as nx

        graph = nx.convert_node_labels_to_integers(nx.read_graphml(folder / "poa-drive.graphml.gz"))
        edges = np.array(list(graph.edges(data="travel_time")), float)
    edges = edges[edges[:, 2].argsort()]
    edges = edges[np.unique(edges[:, :2], axis=0, return_index=True)[1]]
    n = int(edges[:, :2].max()) + 1
    return largest_part(sparse.csr_matrix((edges[:, 2], edges[:, :2].T.astype(int)), (n, n)))


def largest_part(graph: sparse.csr_matrix) -> sparse.csr_matrix:
    parts = csgraph.connected_components(graph, connection="strong")[1]
    main = parts == np.bincount(parts).argmax()
    return graph[main][:, main]


def solved(graph: sparse.csr_matrix, p: int, turns: int, threads: int = 1) -> tuple[Any, float]:
    call = functools.partial(ml.network.p_center, graph, p, time_limit=SECONDS, threads=threads)
    with warnings.catch_warnings(action="ignore", category=ml.ConvergenceWarning):
        return timed(call, turns)


def measure(graph: sparse.csr_matrix, p: int) -> tuple[Any, float, float, float]:
    """The cover, our time, that of one Dijkstra, and the process's peak megabytes."""
    solved(graph[:1, :1], 1, 1)
    ml.p_center([0, 1, 3], 2)  # Imports are not timed.
    cover, seconds = solved(graph, p, 1 if p == MANY_SITES else TURNS)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    sources = range(0, graph.shape[0], graph.shape[0] // 9)
    calls = (functools.partial(csgraph.dijkstra, graph, indices=source) for source in sources)
    return cover, seconds, statistics.median(timed(call, TURNS)[1] for call in calls), peak


def optima(folder: Path) -> Iterator[str]:
    yield row("network", "p", "time to the proof", "over one Dijkstra's", "peak memory")
    yield row("---", "---:", "---:", "---:", "---:")
    with (folder / "optima.csv").open(encoding="utf-8", newline="") as file:
        known = {(r["network"], int(r["p"])): float(r["value"]) for r in csv.DictReader(file)}
    for name, title in NAMES.items():
        graph = network(folder, name)
        for p in [p for own, p in known if own == name] + [MANY_SITES]:
            with multiprocessing.get_context("forkserver").Pool(1) as pool:
                cover, seconds, dijkstra, peak = pool.apply(measure, (graph, p))
            assert ml.verify(cover, graph).ok
            if (name, p) in known:
                assert cover.success
                assert abs(cover.value - known[name, p]) < 1e-9
            gap = f"a gap of {cover.gap / cover.value:.1%} at {SECONDS} s"
            yield row(
                *(
                    f"{title}, {graph.shape[0]:,} nodes",
                    p,
                    duration(seconds) if cover.success else gap,
                ),
                *(figures(seconds / dijkstra, 2) if cover.success else "", f"{peak:.0f} MB"),
            )


def peers(folder: Path) -> Iterator[str]:
    from suite import cover_tools

    def compared(work: str, mine: float, peer: str, theirs: float, note: str = "") -> str:
        return row(work, duration(mine), peer, duration(theirs), f"{figures(theirs / mine)}x", note)

    yield row("work", "minimaxloc", "against", "its time", "ratio", "notes")
    yield row("---", "---:", "---", "---:", "---:", "---")
    graph = network(folder, "poa")
    matrix, paths = timed(functools.partial(csgraph.dijkstra, graph.T.tocsr()))
    for p in 10, 40:
        cover, mine = solved(graph, p, TURNS)
        other, theirs = timed(
            functools.partial(ml.p_center, matrix, p, metric="precomputed", threads=1)
        )
        assert abs(cover.value - other.value) < 1e-9
        peer, note = "SciPy's matrix and our solver", f"the matrix takes {duration(paths)}"
        yield compared(f"Porto Alegre, p = {p}", mine, peer, paths + theirs, note)

    near = np.sort(matrix[matrix.max(axis=1).argmin()].argsort()[:SPOPT_NODES])
    part = largest_part(graph[near][:, near])
    (cover, mine), matrix = solved(part, 5, TURNS), csgraph.dijkstra(part.T.tocsr())
    chosen, theirs = timed(
        functools.partial(cover_tools.spopt, cover_tools.spopt_model(matrix, 5), SECONDS)
    )
    excess = matrix[:, chosen].min(axis=1).max() / cover.value - 1
    note = f"stopped {excess:.1%} above the optimum" if theirs >= SECONDS else ""
    yield compared(f"{part.shape[0]} of its nodes, p = 5", mine, "spopt", theirs, note)

    graph = network(folder, "NY")
    two, one = (solved(graph, 20, TURNS, threads)[1] for threads in (2, 1))
    yield compared("New York, p = 20, on two threads", two, "one thread", one)


if __name__ == "__main__":
    with multiprocessing.get_context("forkserver").Pool(1):  # Its server starts small.
        pass
    run_parts(__doc__, "roads", {"optima": optima, "peers": peers})
