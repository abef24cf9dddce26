"""The maps as a browser draws them, with every outside request blocked."""

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from gwdash import maps
from gwdash.maps import web
from gwdash.project.file import save_project
from gwdash.resources import STATIC
from gwdash.texts import Translator
from tests.browser.helpers import serving
from tests.maps.helpers import AWKWARD, colours_of, dataset_of, panel_of, squares, troubled_study


def fills(shapes):
    return dict(shapes.evaluate_all("paths => paths.map(path => [+path.dataset.row, path.getAttribute('fill')])"))


def share_of_stage(frame):
    """How much of the map's width or height the shapes span; 0 if some stick out."""
    return frame.locator(".gw-stage").evaluate(
        """stage => {
            const room = stage.getBoundingClientRect();
            const boxes = [...stage.querySelectorAll('.gw-place')].map(path => path.getBoundingClientRect());
            const [left, top] = ['left', 'top'].map(side => Math.min(...boxes.map(box => box[side])));
            const [right, bottom] = ['right', 'bottom'].map(side => Math.max(...boxes.map(box => box[side])));
            const inside = left >= room.left && right <= room.right && top >= room.top && bottom <= room.bottom;
            return inside * Math.max((right - left) / room.width, (bottom - top) / room.height);
        }"""
    )


def test_a_results_map_paints_tells_repaints_and_takes_a_click(visit, tmp_path):
    analysis = troubled_study()
    (tmp_path / "study.gwdash").write_bytes(save_project(analysis))
    with serving("--view", tmp_path / "study.gwdash") as server:
        visitor = visit(server).open().go("results")
        frame, shapes = visitor.map("results_map"), visitor.shapes("results_map")
        layer = maps.group_layer(analysis)
        hatched = "url(#gw-hatched-ffffff)"
        painted = [hatched if layer.entries[e] == maps.NO_FIT else layer.entries[e].colour for e in layer.entry_of]
        assert fills(shapes) == dict(enumerate(painted))
        assert {entry.mark for entry in maps.group_entries(analysis)} == set(
            frame.locator(".gw-mark").all_inner_texts()
        )

        frame.locator('path[data-row="0"]').hover()
        expect(frame.locator(".gw-name")).to_have_text(AWKWARD)
        expect(frame.locator(".gw-legend")).to_contain_text(AWKWARD)
        assert frame.locator("img").count() == 0

        shapes.first.evaluate("path => path.dataset.kept = 'yes'")
        frame.locator('path[data-row="18"]').click()
        expect(visitor.widget("place")).to_contain_text("Place 18")
        visitor.settle().choose("shown_map", "Residuals")
        expect(frame.locator(".gw-title")).to_have_text("Residuals")
        assert frame.locator("path[data-kept]").count() == 1
        assert frame.locator("path.gw-selected").count() == 1


def test_explore_draws_an_example_and_keeps_it_fitted_through_resizing_and_tabs(visitor):
    visitor.open("/?example=tuberculosis").go("explore")
    frame, shapes = visitor.map("explore_map"), visitor.shapes("explore_map")
    assert len(fills(shapes)) == 34
    assert len(set(fills(shapes).values())) >= 4
    expect(frame.locator(".gw-credit")).to_contain_text("geoBoundaries")
    expect(visitor.widget("histogram").locator(".bars path").first).to_be_visible()
    for width in (1366, 420, 1800):
        visitor.page.set_viewport_size({"width": width, "height": 800})
        visitor.settle(1000)
        assert share_of_stage(frame) > 0.85, width
    visitor.click("Relationships")
    expect(visitor.widget("scatter").locator("path.point")).to_have_count(34)
    visitor.click("Local statistics")
    expect(visitor.map("local_map").locator(".gw-title")).to_contain_text("Local mean")
    assert share_of_stage(visitor.map("local_map")) > 0.85


@pytest.fixture
def draw(browser):
    """Draws a layer in a bare page that has no network."""
    context = browser.new_context(offline=True, viewport={"width": 800, "height": 600})

    def drawn(dataset, layer, style="", options="{}"):
        page, geometry = context.new_page(), maps.display_geometry(dataset)
        page.set_content(f'<!doctype html><body style="margin:0"><div id="map" style="height:600px;{style}"></div>')
        for name in web.STYLES:
            page.add_style_tag(path=STATIC / name)
        for name in web.SCRIPTS:
            page.add_script_tag(path=STATIC / name)
        shapes = web.as_script(web.geometry_data(dataset, geometry))
        shown = web.as_script(web.layer_data(layer, geometry, Translator("en")))
        page.evaluate(f"GwMap.create(document.querySelector('#map'), {shapes}, {options}).show({shown})")
        return page

    yield drawn
    context.close()


@pytest.mark.parametrize("as_points", [False, True])
def test_thousands_of_places_go_on_one_canvas_and_still_answer_the_pointer(draw, as_points):
    shapes = squares(51, size=0.02)
    dataset = dataset_of(shapely.centroid(shapes) if as_points else shapes)
    layer = maps.variable(dataset, "value")
    page = draw(dataset, layer)
    canvas = page.locator('canvas[data-drawn="2601"]')
    page.locator(".gw-stage").hover()
    expect(page.locator(".gw-name")).to_have_text("Place 1300")
    middle = canvas.evaluate("c => [...c.getContext('2d').getImageData(c.width / 2, c.height / 2, 1, 1).data]")
    assert "#" + bytes(middle[:3]).hex() == colours_of(layer)[1300]


def test_points_on_a_plane_fit_a_map_that_was_hidden_at_first(draw):
    dataset = dataset_of(shapely.points(np.random.default_rng(0).uniform(9e5, 9.1e5, (30, 2))), crs=None)
    page = draw(dataset, maps.variable(dataset, "value"), "display:none")
    page.locator("#map").evaluate("map => map.style.display = ''")
    expect(page.locator("path.gw-place[d*='a']")).to_have_count(30)
    page.wait_for_timeout(300)
    assert share_of_stage(page) > 0.85


def test_the_street_map_waits_for_its_button_and_says_when_it_cannot_be_had(draw):
    dataset = dataset_of(squares(2))
    page = draw(dataset, maps.variable(dataset, "value"), options="{basemap: true}")
    assert page.locator("img").count() == 0
    page.evaluate("GwMap.TILES = 'data:,no-image'")
    page.get_by_role("button", name="Street map").click()
    expect(page.locator(".gw-credit")).to_contain_text("could not be loaded")
    assert len(fills(page.locator("path.gw-place"))) == 4


def test_a_pooled_panels_tooltip_lists_every_period(draw):
    dataset = dataset_of([*squares(1), *squares(1), *squares(1)], value=[1.5, np.nan, 3.5])
    page = draw(dataset, maps.variable(dataset, "value"))
    page.locator("path.gw-place").hover()
    expect(page.locator(".gw-lines b")).to_have_text("1.5 · – · 3.5")


def test_the_slider_repaints_each_period_on_one_scale(draw):
    dataset = panel_of([1, 2, 3, 4, 5, None, 7, 8, 9, 10, 11, 12])
    layer = maps.variable(dataset, "value")
    page, colours = draw(dataset, layer), colours_of(layer)
    shapes, legend = page.locator("path.gw-place"), page.locator(".gw-legend").inner_text()
    expect(page.locator("output")).to_have_text("2022")
    assert list(fills(shapes).values()) == colours[7:]
    page.get_by_role("slider").press("ArrowLeft")
    assert list(fills(shapes).values()) == [colours[4], "#ffffff", colours[5], colours[6]]
    assert page.locator(".gw-legend").inner_text() == legend
    page.locator('path[data-row="2"]').hover()
    expect(page.locator(".gw-name")).to_have_text("C (2021)")
