"""The answer as a map to pan and zoom, in one HTML page that has Bokeh inside it."""

import html
import re
from typing import Any

import numpy as np

from minimaxloc._model import Floats, Indices, InputError
from minimaxloc._model.errors import Message
from minimaxloc._model.extras import require
from minimaxloc._plot.service import Service, plan_figures
from minimaxloc._plot.streets import HOSPITAL_COLOR, ROUTE_COLOR, Streets
from minimaxloc._plot.web_view import METRES_PER_DEGREE, View, view_of
from minimaxloc._spaces.plane import PLANE
from minimaxloc._wording import amount, count, printable, quote

WEB_MERCATOR = "EPSG:3857"
# It needs no key or account. The servers of openstreetmap.org refuse a page that is opened from a
# file, CARTO's need a key, Esri's terms ask for an account, and OpenTopoMap has blank tiles.
DEFAULT_TILES, NO_TILES = "OpenStreetMap.DE", "none"
# The terms of FOSSGIS, which runs that server, ask for this link beside the attribution.
DEFAULT_SERVER = "tile.openstreetmap.de"
FIX_THE_MAP = '<a href="https://www.openstreetmap.org/fixthemap">Report a map error</a>'
MOST_POINTS = 50_000  # More make the page slow to pan.
MOST_CIRCLES = 2000
MOST_LABELS = 30
MOST_TOOLTIPS = 4
SHOWN_DIGITS = 6
# Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8C7B00")
UNSERVED = "#777777"


def tile_source(tiles: str | None, attribution: str | None, purpose: str) -> Any:
    """The background that is asked for, or None. It also makes sure that a map can be drawn."""
    models, tiles = require("bokeh.models", purpose), tiles or DEFAULT_TILES
    if tiles.lower() == NO_TILES:
        return None
    providers = require("xyzservices", purpose, "map").providers
    credit = html.escape(attribution or "")
    if all(f"{{{axis}}}" in tiles.lower() for axis in "xyz"):
        url = tiles.replace("{s}", "a").replace("{r}", "")
        if unfilled := re.search(r"\{(?![xyzXYZ]\})\w+\}", url):
            raise InputError(Message(f"{{tiles}}: write the value of {unfilled[0]} into the URL."))
        source = models.WMTSTileSource(url=url, attribution=credit or _credit(url, providers))
    else:
        provider = _provider(tiles, providers)
        kind = models.TMSTileSource if provider.get("tms") else models.WMTSTileSource
        credit, most = credit or provider.html_attribution, provider.get("max_zoom", 19)
        source = kind(url=provider.build_url(), attribution=credit, max_zoom=most)
    if DEFAULT_SERVER in source.url:
        source.attribution += f" | {FIX_THE_MAP}"
    return source


def _provider(name: str, providers: Any) -> Any:
    url = "a URL with {z}, {x} and {y}"
    try:
        provider = providers.query_name(
            "OpenStreetMap Mapnik" if name.lower() == "openstreetmap" else name
        )
    except ValueError:
        fault = "is unknown"
    else:
        if provider.get("status") == "broken":
            fault = "is marked as broken by xyzservices"
        elif provider.get("crs", WEB_MERCATOR) != WEB_MERCATOR:
            fault = "is not Web Mercator"
        elif provider.requires_token():
            fault, url = "needs a key", "its URL with {z}, {x}, {y} and your key"
        else:
            return provider
    hint = f"Give a name such as {DEFAULT_TILES}, {url}, or {NO_TILES}."
    raise InputError(Message(f"{{tiles}}: {quote(name)} {fault}. {hint}"))


def _credit(url: str, providers: Any) -> str:
    """The attribution of the provider that has this URL, or else the name of its server."""
    address = re.sub(r"^\w+://([^/@]*@)?|\?.*|@2x", "", url)
    for provider in providers.flatten().values():
        template = re.sub(r"^\w+://(\{s\}\.)?|\?.*|\{r\}", "", provider.url)
        for key, value in provider.items():
            template = template.replace(f"{{{key}}}", str(value))
        if re.fullmatch(rf"(\w\.)?{re.escape(template)}", address, re.IGNORECASE):
            return str(provider.html_attribution)
    return f"Tiles: {html.escape(address.partition('/')[0] or address)}"


def page_of(service: Service, tiles: Any, notes: list[str]) -> str:
    """`notes` is told what the map leaves out."""
    from bokeh.embed import file_html
    from bokeh.models import HoverTool
    from bokeh.resources import INLINE

    radii = service.radii()
    if len(radii) > MOST_CIRCLES:
        radii[np.argsort(-radii)[MOST_CIRCLES:]] = np.nan
        notes.append(f"the map shows the reach of the {MOST_CIRCLES:,} widest sites")
    view = view_of(service, radii, notes)
    figure = _figure(service, view)
    if view.is_mercator and tiles is not None:
        figure.add_tile(tiles, alpha=0.55)
    colours = np.array([COLOURS[site % len(COLOURS)] for site in range(len(service.sites))])
    if service.streets is None:
        _draw_reach(figure, view, colours)
    else:
        _draw_streets(figure, service.streets.at(view.points[service.problem.demand.m :]))
    points = _draw_points(figure, service, view, np.append(colours, UNSERVED), notes)
    sites = _draw_sites(figure, service, view, colours)

    # Bokeh writes a field as text, whatever it holds.
    group = [("Group", "@group")] if service.naming.groups is not None else []
    load = [] if service.sites[0].load is None else [("Load", "@load")]
    for layer, fields in (
        (points, [("Point", "@name"), *group, ("Cost", "@cost"), ("Site", "@site")]),
        (sites, [("Site", "@name"), *group, ("Worst cost", "@cost"), *load, ("At", "@position")]),
    ):
        hover = HoverTool(renderers=[layer], tooltips=fields, visible=False, limit=MOST_TOOLTIPS)
        hover.attachment = "below" if layer is points else "above"
        figure.add_tools(hover)
    figure.legend.update(click_policy="hide", location="top_left")
    return file_html(figure, INLINE, "minimaxloc")


def _figure(service: Service, view: View) -> Any:
    from bokeh.models import AdaptiveTicker, CustomJSTickFormatter
    from bokeh.plotting import figure

    worst = max((site.cost for site in service.sites if site.cost is not None), default=0)
    proven = "proven" if service.is_proven else "NOT proven"
    claim = "optimal"
    if service.max_cost is not None:
        aim = "fewest sites" if service.covers[0].served_bound is None else "most served"
        claim = f"the {aim} for at most {_cost(service.max_cost, service)}"
    text = (
        f"{count(len(service.sites), 'site')}, worst cost {_cost(worst, service)}: {proven} {claim}"
    )
    if figures := plan_figures(service.covers, lambda cost: _cost(cost, service)):
        text += f"\n{figures}"
    if service.problem.shapes is not None:
        text += ". Dots are the vertices of shapes, or the centres of their discs"
    axis: Any = "mercator" if view.is_mercator else "linear"
    made: Any = figure(
        title=text,
        x_axis_type=axis,
        y_axis_type=axis,
        match_aspect=True,
        sizing_mode="stretch_both",
        tools="pan,wheel_zoom,zoom_in,zoom_out,reset",
        active_scroll="wheel_zoom",
    )
    made.toolbar.logo, made.grid.grid_line_alpha = None, 0.4
    made.toolbar.active_scroll.zoom_on_axis = False
    if view.is_mercator and np.abs(view.points[:, 0]).max() > 170 * METRES_PER_DEGREE:
        # Bokeh's own ticks end at the date line.
        ticker = AdaptiveTicker(mantissas=[step * METRES_PER_DEGREE / 1e5 for step in (1, 2, 5)])
        code = "const d = tick / size; return `${+(d - 360 * Math.round(d / 360)).toFixed(6)}`"
        made.xaxis.ticker = made.xgrid.ticker = ticker
        made.xaxis.formatter = CustomJSTickFormatter(args={"size": METRES_PER_DEGREE}, code=code)
    made.xaxis.axis_label, made.yaxis.axis_label = view.labels
    return made


def _draw_reach(figure: Any, view: View, colours: Any) -> None:
    drawn = [site for site, parts in enumerate(view.outlines) if parts]
    xs, ys = (
        [
            [[ring[:, axis].tolist() for ring in rings] for rings in view.outlines[site]]
            for site in drawn
        ]
        for axis in (0, 1)
    )
    source = {"xs": xs, "ys": ys, "colour": colours[drawn].tolist()}
    style = {"color": "colour", "fill_alpha": 0.1, "line_width": 1.5}
    figure.multi_polygons(source=source, name="reach", legend_label="Reach", **style)


def _draw_streets(figure: Any, streets: Streets) -> None:
    shades = np.where(streets.owners < 0, len(COLOURS), streets.owners % len(COLOURS))
    for shade in np.unique(shades).tolist():
        x, y = streets.where(shades == shade).T.copy()
        colour = (*COLOURS, UNSERVED)[shade]
        figure.line(x, y, color=colour, line_width=1.3, name="streets", legend_label="Streets")
    x, y = streets.routes().T.copy()
    figure.line(x, y, color=ROUTE_COLOR, line_width=4, name="route", legend_label="Worst route")
    if len(streets.hospitals):
        style = {"marker": "plus", "size": 18, "color": HOSPITAL_COLOR, "line_color": "white"}
        x, y = streets.hospitals.T.copy()
        figure.scatter(x, y, name="hospitals", legend_label="Hospitals", **style)
    if streets.credit:
        figure.title.text += f". Streets {streets.credit}"


def _draw_points(figure: Any, service: Service, view: View, colours: Any, notes: list[str]) -> Any:
    shown = _shown(costs := service.costs(), notes)
    owners = service.owners[shown]
    names = [*(printable(site.name) for site in service.sites), "none: an outlier"]
    source = _columns(
        view.points[shown], service, service.offsets.searchsorted(shown, "right") - 1
    ) | {
        "name": list(map(printable, service.naming.points(shown))),
        "cost": [_cost(cost, service) for cost in costs[shown].tolist()],
        "site": [names[own[0]] if len(own) == 1 else "all" for own in owners.tolist()],
        "colour": colours[owners[:, 0]].tolist(),
    }
    size = 7 if len(shown) < 2000 else 4 if service.streets is None else 2
    style = {"color": "colour", "size": size, "line_color": None}
    return figure.scatter(source=source, name="points", legend_label="Points", **style)


def _draw_sites(figure: Any, service: Service, view: View, colours: Any) -> Any:
    problem, sites, groups = service.problem, service.sites, service.naming.groups
    axes = (PLANE if problem.reprojection else problem.space).axes(2)
    positions = problem.positions(service.places).tolist()
    source = _columns(view.sites, service, np.array([site.group for site in sites])) | {
        "name": [printable(site.name) + " (existing)" * site.is_fixed for site in sites],
        "cost": ["none" if site.cost is None else _cost(site.cost, service) for site in sites],
        "position": [", ".join(map("{} = {:.9g}".format, axes, xy)) for xy in positions],
        "marker": ["square" if site.is_fixed else "star" for site in sites],
        "colour": colours.tolist(),
    }
    if sites[0].load is not None:
        source["load"] = [amount(site.load or 0) for site in sites]
    style = {"fill_color": "colour", "line_color": "black", "size": 20, "marker": "marker"}
    drawn = figure.scatter(source=source, name="sites", legend_label="Sites", **style)
    if len(sites) <= MOST_LABELS:
        label = {
            "text": "name",
            "x_offset": 12,
            "text_baseline": "middle",
            "text_font_size": "13px",
        }
        label |= {"background_fill_color": "white", "background_fill_alpha": 0.7}
        if groups is not None and len(sites) == len(groups):
            label["text"] = "group"
        figure.text(source=drawn.data_source, text_color="black", legend_label="Sites", **label)
    return drawn


def _columns(xy: Floats, service: Service, groups: Indices) -> dict[str, Any]:
    columns: dict[str, Any] = {"x": xy[:, 0], "y": xy[:, 1]}
    if (labels := service.naming.groups) is not None:
        columns["group"] = [printable(labels[group]) for group in groups.tolist()]
    return columns


def _shown(costs: Floats, notes: list[str]) -> Indices:
    """Of too many points, half are the costliest and half are spread over the file."""
    if len(costs) <= MOST_POINTS:
        return np.arange(len(costs))
    half = MOST_POINTS // 2
    shown = np.union1d(np.argpartition(costs, -half)[-half:], np.arange(half) * len(costs) // half)
    notes.append(f"the map shows {len(shown):,} of the points, the costliest among them")
    return shown


def _cost(cost: float, service: Service) -> str:
    unit = service.naming.unit
    return f"{cost:,.{SHOWN_DIGITS if abs(cost) < 10**SHOWN_DIGITS else 12}g} {unit}".rstrip()
