"""--map in a real browser, with every request that leaves the page blocked."""

import io
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from saved_files import PLACES, TOWNS_CSV, projected

pytest.importorskip("bokeh")
pytest.importorskip("highspy")
pytest.importorskip("pyproj")

TRICKY = [
    "<img src=x onerror=window.ran=1>",
    "</script><script>window.ran=1</script>",
    "@cost $x {{ 7*7 }} $$\\frac12$$ &amp; Bodø",
]
VIEW = "Object.values(Bokeh.index)[0]"
# Where a layer's points are in the window.
PIXELS = f"""name => {{
    const view = {VIEW}, data = Bokeh.documents[0].get_model_by_name(name).data_source.data;
    const box = view.el.getBoundingClientRect(), {{x_scale, y_scale}} = view.frame;
    const place = (x, i) => [box.x + x_scale.compute(x), box.y + y_scale.compute(data.y[i])];
    return [...data.x].map(place);
}}"""


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    if program is None:
        pytest.skip("needs Chromium or Chrome")
    with api.sync_playwright() as playwright:
        arguments = ["--host-resolver-rules=MAP * ~NOTFOUND"]
        yield playwright.chromium.launch(executable_path=program, args=arguments)


@pytest.fixture
def show(browser, run, save):
    context, errors = browser.new_context(offline=True), []

    def show(content, *words):
        result = run(*words, save(content), "--map", "map.html")
        assert result.status == 0, result.err
        page = context.new_page()
        page.requested = []
        page.on("pageerror", errors.append)
        page.on("request", lambda request: page.requested.append(request.url))
        page.route(re.compile("^https?:"), lambda route: route.abort())
        page.goto(Path("map.html").resolve().as_uri())
        page.wait_for_function(f"window.Bokeh && {VIEW}?.frame?.bbox.width > 0")
        page.evaluate(f"{VIEW}.ready")
        page.requested.remove(page.url)
        return page

    yield show
    context.close()
    assert errors == []


def painted(page, layer):
    """Whether each of a layer's points is in the window and darker than the background."""
    image = pytest.importorskip("matplotlib.image").imread(io.BytesIO(page.screenshot()))
    x, y = np.round(page.evaluate(PIXELS, layer)).astype(int).T
    assert x.min() > 0 < y.min()
    return image[y, x, :3].min(axis=1) < 0.7


def requested(page):
    """The page asks for its tiles once it has come to rest."""
    if not page.requested:
        page.wait_for_event("request")
    page.wait_for_timeout(300)
    assert page.requested
    return page.requested


def tooltip(page, layer, row):
    page.mouse.move(*page.evaluate(PIXELS, layer)[row])
    page.locator(".bk-tooltip-row-value").first.wait_for()
    return list(map(str.strip, page.locator(".bk-tooltip-row-value").all_text_contents()))


def test_names_stay_text_and_the_layers_show_without_tiles(show):
    rows = (
        f'"{name}",{lat},{lon},"{name}"' for name, (lat, lon) in zip(TRICKY, PLACES, strict=True)
    )
    page = show(
        "\n".join(["name,lat,lon,g", *rows]), "cover", "--sites", "1", "--candidates", "points.csv"
    )
    assert painted(page, "points").all()
    assert painted(page, "sites").all()
    for row, name in enumerate(TRICKY):
        page.mouse.move(0, 0)
        page.locator(".bk-tooltip-row-value").first.wait_for(state="hidden")
        texts = tooltip(page, "points", row)
        assert name in texts
        assert any(text.endswith(" kilometres") for text in texts)
    assert page.evaluate("window.ran") is None
    assert all(url.endswith(".png") for url in requested(page))


def test_ten_thousand_points_can_be_zoomed_panned_and_read(show, rng):
    places = rng.normal((-17, 180), 2, (10_000, 2))
    content = "lat,lon\n" + "\n".join(f"{lat},{(lon + 180) % 360 - 180}" for lat, lon in places)
    page = show(content, "cover", "--sites", "3", "--tiles", "none")
    before = np.array(page.evaluate(PIXELS, "points"))
    assert np.corrcoef(before[:, 0], places[:, 1])[0, 1] > 0.9999  # In one piece.
    assert painted(page, "points").mean() > 0.99
    page.mouse.move(640, 360)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"Math.abs(({PIXELS})('points')[0][0] - {before[0, 0]}) > 1")
    zoomed = np.array(page.evaluate(PIXELS, "points"))
    assert np.ptp(zoomed[:, 0]) > 1.1 * np.ptp(before[:, 0])
    page.mouse.down()
    page.mouse.move(700, 360, steps=4)
    page.mouse.up()
    page.wait_for_function(f"({PIXELS})('points')[0][0] > {zoomed[0, 0] + 20}")
    assert any(text.startswith("line ") for text in tooltip(page, "points", 0))
    assert page.requested == []


@pytest.mark.parametrize(
    ("content", "flags", "has_tiles"),
    [
        (TOWNS_CSV, ["--group-by", "name"], True),
        (
            "x,y" + "".join(f"\n{x},{y}" for x, y in projected(PLACES, 2157)),
            ["--crs", "2157"],
            True,
        ),
        ("lat,lon\n88,0\n86,120\n87,-120\n", [], False),
        ("x,y\n0,0\n6,8\n", ["--facilities", "2", "--fixed", "2=9,9"], False),
    ],
    ids=["groups", "a grid", "a pole", "a plane"],
)
def test_other_kinds_of_data(show, content, flags, has_tiles):
    page = show(content, "solve", *flags)
    assert painted(page, "points").all()
    tiles = page.evaluate(f"{VIEW}.model.renderers.filter(r => r.tile_source).length")
    assert tiles == has_tiles
    if has_tiles:  # One of those that it asks for has Galway on it.
        numbers = np.array(
            [url.removesuffix(".png").split("/")[-3:] for url in requested(page)], int
        )
        lat, lon = np.radians(PLACES[2])
        place = np.array([lon, -np.arcsinh(np.tan(lat))]) / (2 * np.pi) + 0.5
        assert (
            (np.floor(place * 2.0 ** numbers[:, :1]) == numbers[:, 1:])
            .all(axis=1)[numbers[:, 0] > 4]
            .any()
        )


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("x,y,z\n1,2,3\n", ["--map", "a.html"], "two coordinates"),
        (TOWNS_CSV, ["--map", "a.html", "--tiles", "nowhere"], "is unknown"),
        (TOWNS_CSV, ["--tiles", "none"], "needs --map"),
        (TOWNS_CSV, ["--reach"], "needs --geojson"),
    ],
)
def test_refusals(solve, content, flags, message):
    result = solve(content, *flags)
    assert (result.status, message in result.err, Path("a.html").exists()) == (2, True, False)


def test_the_title_claims_only_what_is_proven(run, save):
    assert run("cover", save(TOWNS_CSV), "--max-cost", "99", "--map", "a.html").status == 0
    page = Path("a.html").read_text("utf-8")
    assert "proven the fewest sites for at most 99" in page
    assert "proven optimal" not in page
