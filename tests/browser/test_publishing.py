"""The menu of a map and of a chart, from the choice to the downloaded file."""

import io
import re
from xml.etree import ElementTree

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from gwdash.project.file import save_project
from gwdash.saved.folder import RECORD
from gwdash.saved.snapshot import read_record
from tests.browser.helpers import serving
from tests.maps.helpers import troubled_study


def open_menu(visitor, key):
    visitor.widget(f"corner_{key}").locator("button").first.click()
    menu = visitor.page.get_by_test_id("stPopoverBody")
    expect(menu.get_by_role("button", name="PNG")).to_be_visible()
    visitor.settle()
    return menu


def close_menu(visitor):
    visitor.page.locator("h1").first.click()
    visitor.settle()


def download(visitor, menu, kind):
    with visitor.page.expect_download() as started:
        menu.get_by_role("button", name=kind).click()
    return started.value.path().read_bytes()


def is_grey(png):
    return not np.ptp(np.asarray(Image.open(io.BytesIO(png)).convert("RGB")), axis=2).any()


def scale_bar(svg):
    return int(re.search(r"<!-- (\d+) km", svg)[1])


def type_in(visitor, key, text):
    field = visitor.widget(key).locator("input")
    field.fill(text)
    field.press("Enter")
    visitor.settle(900)


def test_choices_repaint_the_map_are_saved_and_reach_the_download(visit, tmp_path):
    with serving(data=tmp_path) as server:
        visitor = visit(server).open("/?example=hdi").go("explore")
        frame, menu = visitor.map("explore_map"), open_menu(visitor, "explore_map")
        visitor.choose("explore_map.classes", "Quantiles").choose("explore_map.count", "3")
        expect(frame.locator(".gw-bar span")).to_have_count(3)
        visitor.choose("explore_map.classes", "Typed breaks (a fixed scale)")
        type_in(visitor, "explore_map.breaks", "seventy")
        expect(visitor.page.get_by_test_id("stToast")).to_contain_text("cannot be read as a break")
        type_in(visitor, "explore_map.breaks", "68; 70; 72.5")
        type_in(visitor, "explore_map.title", "My <b>map</b>")
        expect(frame.locator(".gw-title")).to_have_text("My <b>map</b>")
        expect(frame.locator(".gw-ticks")).to_have_text("687072.5")
        record, _ = read_record(next(tmp_path.glob(f"studies/*/*/{RECORD}")).read_bytes())
        assert record.labels.maps["hdi:values"].breaks == (68, 70, 72.5)
        whole = download(visitor, menu, "SVG").decode()
        assert "<!-- 72.5 -->" in whole

        close_menu(visitor)
        frame.get_by_role("button", name="Zoom in").click()
        visitor.settle(2000)
        menu = open_menu(visitor, "explore_map")
        zoomed = download(visitor, menu, "SVG").decode()
        assert scale_bar(zoomed) < scale_bar(whole)
        visitor.click("Slide").widget("explore_map.grey").locator("label").first.click()
        picture = download(visitor.settle(), menu, "PNG")
        assert Image.open(io.BytesIO(picture)).size == (1920, 1080)
        assert is_grey(picture)

        close_menu(visitor)
        menu = open_menu(visitor, "histogram")
        picture = download(visitor, menu, "PNG")
        assert Image.open(io.BytesIO(picture)).size == (1920, 1080)
        assert is_grey(picture)
        assert (np.asarray(Image.open(io.BytesIO(picture)).convert("L")) < 200).mean() > 0.1
        assert ElementTree.fromstring(download(visitor, menu, "SVG")).get("width") == "338.7mm"


def test_a_reader_can_download_but_not_adjust(visit, tmp_path):
    (tmp_path / "study.gwdash").write_bytes(save_project(troubled_study()))
    with serving("--view", tmp_path / "study.gwdash") as server:
        visitor = visit(server).open().go("briefing")
        menu = open_menu(visitor, "briefing_map")
        assert menu.locator("input[type=text], [role=combobox]").count() == 0
        assert not is_grey(download(visitor, menu, "PNG"))
