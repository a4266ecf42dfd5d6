"""Write results into the docs, as tables and a chart."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

import minimaxloc as ml

if TYPE_CHECKING:  # It imports every peer.
    from suite.timing import Result

DOCS = Path(__file__).parents[2] / "docs"
PACKAGES = ["numpy", "cyminiball", "opencv-python-headless", "shapely", "clarabel"]


def figures(number: float, digits: int = 3) -> str:
    return f"{float(f'{number:.{digits}g}'):,g}"


def duration(seconds: float) -> str:
    unit, size = ("s", 1) if seconds >= 1 else ("ms", 1e-3) if seconds >= 1e-3 else ("µs", 1e-6)
    return f"{figures(seconds / size)} {unit}"


def header(table: str) -> list[str]:
    figure = "multiple" if table == "multiples" else "ratio"
    return [
        f"| work | minimaxloc | against | its time | {figure} | notes |",
        "| --- | ---: | --- | ---: | ---: | --- |",
    ]


def line(table: str, result: "Result") -> str:
    cells = [
        result.row.work,
        duration(result.seconds),
        result.peer,
        duration(result.peer_seconds),
        figures(1 / result.ratio) if table == "multiples" else f"{figures(result.ratio)}x",
        "; ".join(result.notes),
    ]
    return f"| {' | '.join(cells)} |"


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    return (
        f"{model[1] if model else platform.processor()}, {os.cpu_count()} cores, "
        f"`{ml.simd_path()}` path; Python {platform.python_version()}, {packages}."
    )


def replace_section(name: str, lines: list[str]) -> None:
    """Rewrite what stands between the comments that mark a section of docs/performance.md."""
    page = DOCS / "performance.md"
    opening, closing = f"<!-- {name} -->", f"<!-- end of {name} -->"
    before, rest = page.read_text("utf-8").split(opening)
    text = "\n".join([opening, *lines, closing])
    page.write_text(before + text + rest.split(closing)[1], "utf-8")


def draw(results: list["Result"]) -> None:
    figure = Figure(figsize=(9, 0.27 * len(results) + 0.9), layout="constrained")
    ax = figure.add_subplot()
    labels = [f"{result.row.work}, against {result.peer}".replace("`", "") for result in results]
    bars = ax.barh(
        labels,
        [result.ratio - 1 for result in results],
        left=1,
        color=["#d9822b" if result.ratio < 1 else "#2b6ca3" for result in results],
    )
    ax.bar_label(bars, [f"{figures(result.ratio, 2)}x" for result in results], padding=3, size=8)
    ax.axvline(1, color="black", linewidth=0.8)
    ax.set(xscale="log", xlim=(0.3, 4 * max(result.ratio for result in results)))
    ax.set(ylim=(len(results) - 0.4, -0.6), xlabel="their time over ours (orange: they are faster)")
    ax.tick_params(axis="y", labelsize=8, length=0)
    ax.spines[["top", "right", "left"]].set_visible(False)
    (DOCS / "images").mkdir(exist_ok=True)
    figure.savefig(DOCS / "images/performance.png", dpi=100)


def row(*cells: object) -> str:
    print(line := f"| {' | '.join(map(str, cells))} |", flush=True)
    return line
