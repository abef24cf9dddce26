"""Servers that are killed, connections that drop, and what the visitor finds afterwards."""

import re
import time
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import expect

from tests.browser.helpers import PATIENCE, serving

# A dropped connection whose session the server has forgotten, as it does after two minutes.
FORGETFUL = """window.sockets = [];
WebSocket = class extends WebSocket {
    constructor(address, protocols) {
        super(address, protocols.map((each, at) => (at === 2 ? "forgotten" : each)));
        sockets.push(this);
    }
};"""


def table(path, rows, padding=0):
    rng = np.random.default_rng(rows)
    points = {"longitude": rng.uniform(107, 113, rows), "latitude": rng.uniform(-8, -6.5, rows)}
    frame = pd.DataFrame(points | {"y": rng.normal(size=rows), "a": rng.normal(size=rows), "note": "n" * padding})
    frame.to_csv(path, index=False)
    return path


def side_bar(visitor):
    return visitor.page.get_by_test_id("stSidebar")


def test_after_a_long_drop_each_tab_has_its_own_study(visitor, tmp_path):
    visitor.context.add_init_script(FORGETFUL)
    tabs = {}
    for name, rows in (("first", 20), ("second", 30)):
        visitor.page = tabs[name] = visitor.context.new_page()
        visitor.open().upload(table(tmp_path / f"{name}.csv", rows))
    for tab in tabs.values():
        tab.evaluate("sockets.at(-1).close()")
    for name, visitor.page in tabs.items():
        visitor.page.wait_for_function("sockets.length > 1 && sockets.at(-1).readyState === WebSocket.OPEN")
        expect(side_bar(visitor.settle().go("model"))).to_contain_text(f"{name}.csv")


def test_a_server_killed_during_a_save_comes_back_with_the_studies_it_had_saved(visit, tmp_path):
    data = tmp_path / "data"
    with serving(data=data) as server:
        visitor = visit(server).open().upload(table(tmp_path / "first.csv", 20))
        expect(side_bar(visitor)).to_contain_text(visitor.t("saved.saved"))
        first, visitor.page = visitor.page, visitor.context.new_page()
        large = table(tmp_path / "second.csv", 400, padding=100_000)
        visitor.open().page.locator('input[type="file"]').first.set_input_files(large)
        deadline = time.monotonic() + PATIENCE / 1000
        while len(list(data.glob("studies/*/*"))) < 2:
            assert time.monotonic() < deadline
            visitor.page.wait_for_timeout(1)
        server.process.kill()
    with serving(data=data, port=urlsplit(server.url).port) as server:
        visitor.page.close()
        visitor.page = first
        expect(side_bar(visitor.settle().go("model"))).to_contain_text("first.csv")

        stranger = visit(server).open()
        assert "first" not in stranger.text
        visitor.context.clear_cookies(name=re.compile(r"gwdash_\d+"))  # as closing the browser does
        visitor.page = visitor.context.new_page()
        row = visitor.open().widget("recent").get_by_test_id("stHorizontalBlock").filter(has_text="first.csv")
        row.get_by_role("button", name=visitor.t("saved.open")).click()
        expect(visitor.widget("data_ready")).to_contain_text("first.csv")


def test_a_server_that_keeps_nothing_frees_refused_files_and_after_a_restart_shows_no_lost_work(visit, tmp_path):
    refused = tmp_path / "broken.gwdash"
    refused.write_bytes(bytes(40_000_000))
    with serving("--no-keep", data=tmp_path / "data") as server:
        visitor, process = (
            visit(server).open().upload(table(tmp_path / "first.csv", 20)),
            psutil.Process(server.process.pid),
        )
        before = process.memory_info().rss
        for _ in range(3):
            assert visitor.t("project.not_a_project", extension="gwdash") in visitor.upload(refused).text
        visitor.go("model").go("data")
        assert process.memory_info().rss - before < 60e6
    with serving("--no-keep", port=urlsplit(server.url).port):
        expect(visitor.page.get_by_text(visitor.t("saved.gone_unkept"))).to_be_visible()
        assert "first.csv" not in visitor.settle().text and not (tmp_path / "data" / "studies").exists()
