import io
import re
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

from gwdash.analysis.spec.studies import STUDIES
from gwdash.project.file import save_project
from gwdash.resources import DATA
from tests.analysis.helpers import cards_of, example_analysis
from tests.browser.helpers import LAPTOP, serving

TYPED = {
    "response": "<i>y</i> **b** :red[c]",
    "predictor": "$x^2$ {{7}} [a](b) `c`",
    "place": "<b>Kota</b> _A_ :smile: www.a.id",
}


def grid(columns=("y", "a"), first_name="P0"):
    """36 squares, on which the slope of the predictor rises to the east."""
    rng = np.random.default_rng(3)
    east, north = (axis.ravel() for axis in np.meshgrid(np.arange(6.0), np.arange(6.0)))
    a = rng.normal(size=36)
    values = {columns[0]: east * a + rng.normal(0, 0.3, 36), columns[1]: a}
    names = [first_name, *(f"P{number}" for number in range(1, 36))]
    squares = shapely.box(110 + east / 10, -7 + north / 10, 110.1 + east / 10, -6.9 + north / 10)
    return gpd.GeoDataFrame({"name": names} | values, geometry=squares, crs=4326)


@pytest.fixture
def regions_csv(tmp_path):
    """Names and no coordinates, as most files come."""
    table = pd.read_csv(DATA / "examples" / "hdi_south_sulawesi_2014.csv").drop(columns=["longitude", "latitude"])
    table.to_csv(tmp_path / "private.csv", index=False)
    return tmp_path / "private.csv"


@pytest.fixture
def zipped_shapefile(tmp_path):
    grid().to_file(tmp_path / "grid.shp")
    with zipfile.ZipFile(tmp_path / "upload.zip", "w") as archive:
        for part in tmp_path.glob("grid.*"):
            archive.write(part, part.name)
    return tmp_path / "upload.zip"


def model(visitor, path, response, *predictors):
    return visitor.open().upload(path).go("model").choose("response", response).choose("predictors", *predictors)


def fills(visitor, key="results_map"):
    return visitor.shapes(key).evaluate_all("paths => paths.map(path => path.getAttribute('fill'))")


def click_place(visitor, key, row):
    visitor.map(key).locator(f'path.gw-place[data-row="{row}"]').click(force=True)


@pytest.mark.parametrize(
    ("file", "places", "variables"),
    [("regions_csv", 24, ("hdi", "poverty_pct", "unemployment_pct")), ("zipped_shapefile", 36, ("y", "a"))],
)
def test_from_an_upload_through_the_five_pages(visitor, request, file, places, variables):
    def next_step(path):
        visitor.widget("next_step").locator("a").click()
        expect(visitor.page).to_have_url(visitor.url + path)
        visitor.settle()

    visitor.open().upload(request.getfixturevalue(file))
    expect(visitor.shapes("data_map")).to_have_count(places)
    next_step("/explore")
    expect(visitor.page.frame_locator("iframe").first.locator("path.gw-place")).to_have_count(places)
    next_step("/model")
    visitor.choose("response", variables[0]).choose("predictors", *variables[1:])
    expect(visitor.widget("global_table").locator("tbody tr")).to_have_count(len(variables))
    next_step("/bandwidth")
    expect(visitor.widget("bandwidth_curve").locator(".scatterlayer path.js-line").first).to_be_attached()
    expect(visitor.shapes("weights_map")).to_have_count(places)
    next_step("/results")
    expect(visitor.shapes("results_map")).to_have_count(places)
    with visitor.page.expect_download() as download:
        visitor.widget("local_csv").locator("button:visible").click()
    table = pd.read_csv(io.BytesIO(download.value.path().read_bytes()))
    assert len(table) == places and np.isfinite(table[f"coef_{variables[1]}"]).all()


@pytest.mark.parametrize("address", ["/?example=tuberculosis", "/results?example=tuberculosis"])
def test_a_link_opens_on_the_significance_map_on_a_fresh_server(visit, address):
    with serving() as fresh:
        visitor = visit(fresh).open(address)
        expect(visitor.shapes("results_map")).to_have_count(34)
        groups = example_analysis("tuberculosis").groups()
        colours = fills(visitor)
        assert len(set(colours)) == len(groups)
        assert all(len({colours[row] for row in group.members}) == 1 for group in groups)
        expect(visitor.widget("answer")).to_contain_text("recommended model")
        frame = visitor.widget("results_map").locator("iframe").bounding_box()
        assert frame["height"] >= 450 and frame["y"] < LAPTOP["height"] / 2
        expect(visitor.widget("groups").locator("tbody tr").first).to_be_in_viewport()
        assert "Traceback" not in fresh.log


@pytest.mark.parametrize(("key", "places"), [("tuberculosis", 34), ("poverty", 38), ("hdi", 24), ("tetanus", 38)])
def test_an_example_opens_as_published_with_its_doubts_and_the_recommended_analysis(visitor, key, places):
    t, study = visitor.t, STUDIES[key]
    visitor.open(f"/?example={key}")
    expect(visitor.shapes("results_map")).to_have_count(places)
    visitor.widget("study").locator("button:visible").first.click()
    expect(visitor.page.get_by_test_id("stPopoverBody").locator("li")).to_have_count(len(study.doubts))
    visitor.page.keyboard.press("Escape")
    visitor.click(t("results.open_recommended"))
    expect(visitor.map("results_map").locator(".gw-subtitle")).to_contain_text("placebo test")
    expect(visitor.shapes("results_map")).to_have_count(places)
    assert (t.sentence(t("model.status_stabilised")) in visitor.text) == study.recommended.stabilise


def test_a_clicked_place_shows_its_model_and_alpha_repaints_the_map(visitor):
    visitor.open("/?example=tuberculosis")
    before, row = fills(visitor), STUDIES["tuberculosis"].dataset().names.index("Kalimantan Tengah")
    click_place(visitor, "results_map", row)
    expect(visitor.widget("place")).to_contain_text("The model of Kalimantan Tengah")
    expect(visitor.widget("place")).to_contain_text("Rate ratio")
    visitor.page.get_by_role("link", name="The equation and tests").click()
    expect(visitor.widget("place").locator("table")).to_be_in_viewport()
    visitor.settle().click("α =").widget("alpha").get_by_text("0.01").click()
    expect(visitor.map("results_map").locator(".gw-subtitle")).to_contain_text("0.01")
    assert fills(visitor) != before


def test_a_reload_keeps_the_work_and_another_visitor_sees_none_of_it(visit, regions_csv):
    owner = model(visit(), regions_csv, "hdi", "poverty_pct").go("results").choose("results_place", "Kota Makassar")
    owner.click("Indonesia").reload()
    expect(owner.shapes("results_map")).to_have_count(24)
    assert "Model untuk Kota Makassar" in owner.text

    other = visit().open(owner.page.url.removeprefix(owner.url))
    assert other.t("shell.needs_data") in other.text and "private" not in other.page.content()

    owner.open("/?example=poverty&lang=en").click(owner.t("shell.take_back"))
    expect(owner.shapes("results_map")).to_have_count(24)


def test_each_tab_keeps_its_own_work_through_a_reload(visitor):
    first = visitor.open("/?example=hdi").page
    visitor.page = visitor.context.new_page()
    expect(visitor.open("/results").shapes("results_map")).to_have_count(24)
    second = visitor.open("/?example=tuberculosis").page
    for tab, places in ((first, 24), (second, 34)):
        visitor.page = tab
        expect(visitor.reload().shapes("results_map")).to_have_count(places)


def test_a_dropped_connection_keeps_the_work(visitor):
    visitor.page.add_init_script(
        """window.sockets = [];
        WebSocket = class extends WebSocket { constructor(...given) { super(...given); sockets.push(this); } };"""
    )
    visitor.open("/?example=hdi").choose("results_place", "Kota Makassar")
    visitor.page.evaluate("sockets.at(-1).close()")
    visitor.page.wait_for_function("sockets.length > 1 && sockets.at(-1).readyState === WebSocket.OPEN")
    assert "In and around Kota Makassar" in visitor.settle().go("briefing").text


def test_a_long_fit_outlives_a_reload_holds_up_nobody_and_can_be_cancelled(visit, tmp_path):
    rng, rows = np.random.default_rng(5), 40_000
    points = {"longitude": rng.uniform(106, 114, rows), "latitude": rng.uniform(-8, -6.5, rows)}
    villages = pd.DataFrame(points | {"a": rng.normal(size=rows), "cases": rng.poisson(3, rows)})
    villages.to_csv(tmp_path / "villages.csv", index=False)
    waiting = model(visit(), tmp_path / "villages.csv", "cases", "a").choose("kernel", "Gaussian")
    waiting.page.goto(f"{waiting.url}/results")
    progress = waiting.widget("running_analysis")
    expect(progress).to_be_visible()
    expect(visit().open("/?example=hdi").shapes("results_map")).to_have_count(24)
    waiting.page.reload()
    progress.get_by_role("button").click()
    expect(waiting.page.get_by_text(waiting.t("shell.cancelled"))).to_be_visible()
    expect(waiting.go("model").widget("global_table")).to_be_visible()


def test_the_language_follows_the_browser_and_is_otherwise_indonesian(visit, browser, server):
    french = browser.new_context(locale="fr-FR").new_page()
    french.goto(f"{server.url}/results")
    expect(french.locator("h1")).to_have_text("Hasil")
    expect(french.locator("html")).to_have_attribute("lang", "id")
    french.context.close()
    english = visit().open("/data")
    assert english.t("shell.data_lead") in english.text


def test_names_that_look_like_markup_show_as_typed(visitor, tmp_path):
    def assert_typed(*names):
        shown = visitor.text.replace("\u2060", "")
        assert [name for name in names if TYPED[name] not in shown] == []
        made = visitor.page.get_by_test_id("stMain").locator('b, i, .katex, a[href="b"], a[href*="a.id"]')
        assert made.count() == 0

    path = tmp_path / "typed.geojson"
    grid((TYPED["response"], TYPED["predictor"]), TYPED["place"]).to_file(path)
    model(visitor, path, TYPED["response"], TYPED["predictor"])
    assert_typed("predictor")
    visitor.go("results").choose("results_place", TYPED["place"])
    assert_typed("predictor", "place")
    expect(visitor.map("results_map").locator(".gw-legend")).to_contain_text(TYPED["predictor"])
    visitor.go("briefing")
    assert_typed("response", "predictor", "place")


def test_a_viewed_project_can_be_read_but_not_changed(visit, tmp_path):
    analysis, path = example_analysis("tuberculosis"), tmp_path / "study.gwdash"
    path.write_bytes(save_project(analysis))
    row = analysis.dataset.names.index("Kalimantan Tengah")
    with serving("--view", path) as viewing:
        visitor = visit(viewing)
        for address in ("/data", "/?example=hdi", "/model"):
            visitor.open(address)
            expect(visitor.shapes("briefing_map")).to_have_count(34)
            assert visitor.page.locator('input[type="file"]').count() == visitor.widget("labels").count() == 0
            assert "Page not found" not in visitor.page.content()
        click_place(visitor.open(), "briefing_map", row)
        sentence = visitor.t.sentence(cards_of(analysis)[row].about_figure[0])
        expect(visitor.page.locator(".gb-card")).to_contain_text(sentence)
        expect(visitor.widget("menu").locator("a")).to_have_text([re.compile("Briefing$"), re.compile("Results$")])
        visitor.go("results").click(visitor.t("results.tab_tests"))
        assert visitor.page.locator('[class*="st-key-remedy"], [class*="-start"], .st-key-recommended').count() == 0
        assert "Traceback" not in viewing.log
