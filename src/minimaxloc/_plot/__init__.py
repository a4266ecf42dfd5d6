"""Pictures of results, in any space. Importing this does not import Matplotlib."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from minimaxloc._model import Array, ArrayLike, InputError, Solution
from minimaxloc._model.cover import Cover, CoverBase
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._model.extras import importing
from minimaxloc._model.geo.cover import GeoCover
from minimaxloc._model.geo.solution import GeoSolution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    solution: Solution
    | GeoSolution
    | Cover
    | GeoCover
    | NetworkCover
    | Sequence[Cover | GeoCover | NetworkCover],
    points: Any = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    ax: "Axes | None" = None,
    names: Sequence[object] | Array | None = None,
) -> "Axes":
    """Draw the points coloured by cost, the sites, and the points that decide them.

    With one facility, contours show the worst cost that a site elsewhere would have.
    For a cover, points have the colour of their site, and a circle shows each site's reach. On a
    network the streets have that colour, and the worst route is black.
    Needs the `plot` extra.

    Args:
        solution: From `solve`, `p_center` or `fewest_sites` in two dimensions, or
            from those of `geo`. Or the list from `curve`, which needs no other data.
        points: The (m, 2) points that were solved. On the globe, a frame, a layer, or rows of
            (lon, lat). For the cover of a matrix, where its rows are. On a network, the graph.
        lat: On the globe, in place of `points`.
        lon: On the globe, in place of `points`.
        sites: For the cover of a matrix, where its columns are, unless `points` has their labels.
        weights: As given to `solve`.
        setup: As given to `solve`.
        radii: As given to `solve`.
        ax: The Matplotlib axes to draw on. By default, those of a new pyplot figure.
        names: A name for each point. Only the deciding ones are shown; by default, their labels
            in the index of `points`, or else their rows.

    Returns:
        The axes.

    Raises:
        InputError: An argument cannot be used. Data that the solution does not fit gets a warning.

    Notes:
        - dots: The points, coloured by cost. Above 20,000 points, each cell of a grid takes the
          colour of its costliest one.
        - discs: The radii. Above 2,000 points, only those of the deciding points.
        - stars: The sites. Those of a solution are numbered from 1, and those of a cover have their
          labels.
        - ringed dots and lines: The deciding points, each tied to the sites that it weighs. Up to
          12 are named, by `names`, by the index of the points, or by row.
        - contours: With one facility, the worst cost of a site placed there. Above 200 points they
          are worked out from the costliest ones, so they can be slightly low.

        A map has a true aspect at its centre. Its axes depend on the data:

        - a region: Longitude and latitude, so that other layers can be drawn in degrees. Across the
          date line, x runs on past 180 or -180.
        - within 10° of a pole, or too large for one scale: Kilometres from the first site, or from
          the middle of a cover's sites (azimuthal equidistant), with parallels and meridians.

        A cover finds its points by their labels, if both have those. For a matrix, `points` and
        `sites` are each matched by their index, or without one by position; so are points with
        repeated labels, with a warning if their order differs. No circles are drawn for a matrix.

    Examples:
        >>> from matplotlib.figure import Figure
        >>> from minimaxloc import solve
        >>> points = [[0, 0], [6, 8], [3, 3]]
        >>> plot(solve(points), points, ax=Figure().add_subplot()).get_title()
        'Worst cost 5 (optimal)'
    """
    import_matplotlib("minimaxloc.plot")
    from minimaxloc._plot.cover import draw_curve
    from minimaxloc._plot.shown import read_shown

    if isinstance(solution, Sequence) and {isinstance(c, CoverBase) for c in solution} == {True}:
        draw_curve(sorted(solution, key=lambda cover: cover.p), ax := _axes_or_new(ax))
        return ax
    shown = read_shown(solution, points, weights, setup, radii, names, lat, lon, sites)
    return draw_result(*shown, _axes_or_new(ax))


def draw_result(result: Any, problem: Any, titles: Any, names: Sequence[str], ax: "Axes") -> "Axes":
    from minimaxloc._plot.cover import draw_cover
    from minimaxloc._plot.drawing import draw

    if isinstance(result, CoverBase):
        return draw_cover(result, problem, titles, names, ax)
    return draw(result, problem, titles, ax)


def _axes_or_new(ax: "Axes | None") -> "Axes":
    from matplotlib.axes import Axes

    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(7.5, 6.5), layout="constrained")[1]
    elif not isinstance(ax, Axes):
        raise InputError(f"ax is a {type(ax).__name__}; pass one Matplotlib Axes")
    return ax


plot.__module__ = "minimaxloc"


def import_matplotlib(purpose: str) -> None:
    """Import Matplotlib, with the compiled parts that it would load only while drawing."""
    with importing("matplotlib", purpose):
        import matplotlib.backends.backend_agg
        import matplotlib.figure  # noqa: F401

        # isort: split
        import contourpy  # noqa: F401
