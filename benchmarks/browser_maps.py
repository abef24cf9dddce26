"""How long a changed map, a changed alpha and a step of the Learn page take to show, measured inside Chromium.

A time runs from the click or key press until every map and chart concerned has been redrawn and painted.
"""

import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from playwright.sync_api import Browser, sync_playwright

from gwdash import maps
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.project.file import save_project
from gwdash.regions import built_in

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.browser.helpers import Visitor, find_chromium, serving

WATCH = """([mapCount, chartCount]) => {
    const acted = () => (window.actedAt = performance.now());
    for (const type of ["pointerup", "keydown"]) addEventListener(type, acted, true);
    const states = () => [
        [...document.querySelectorAll("iframe")].map((f) => f.contentDocument.querySelector(".gw-map")?.dataset.shown),
        [...document.querySelectorAll(".st-key-lesson .stBidiComponent *")].map(
            (host) => host.shadowRoot?.querySelector(".sketch")?.innerHTML),
    ];
    const before = states();
    const changed = (kind) => states()[kind].filter((state, index) => state && state !== before[kind][index]).length;
    const frame = () => new Promise(requestAnimationFrame);
    window.timing = (async () => {
        while (changed(0) < mapCount || changed(1) < chartCount) await frame();
        await frame();
        await frame();
        return (performance.now() - window.actedAt) / 1000;
    })();
}"""


def timed(visitor: Visitor, act: Callable[[], Any], map_count: int = 1, chart_count: int = 0) -> float:
    visitor.settle(200)
    visitor.page.evaluate(WATCH, [map_count, chart_count])
    act()
    return float(visitor.page.evaluate("window.timing"))


def geographies() -> Iterator[tuple[str, np.ndarray]]:
    regencies = np.asarray(built_in("regencies").shapes)
    yield "514 regencies", regencies
    land = gpd.GeoSeries(regencies[shapely.area(regencies) > 0])
    points = shapely.get_parts(land.sample_points(164, rng=0).to_numpy())[:84_000]
    seeds = shapely.points(np.random.default_rng(0).uniform((105, -9), (115, -4), (7_000, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(seeds)))
    cells = shapely.segmentize(shapely.intersection(cells, shapely.box(105, -9, 115, -4)), 0.004)
    yield "7,000 polygons", shapely.transform(cells, lambda xy: xy + 0.004 * np.sin(90 * xy[:, ::-1]))
    yield "84,000 points", points


def simulated(shapes: np.ndarray) -> Dataset:
    random, coords = np.random.default_rng(1), shapely.get_coordinates(shapely.point_on_surface(shapes))
    X = random.normal(size=(len(shapes), 4))
    slopes = 0.5 * np.sin(coords @ random.normal(0, 0.4, (2, 4)))
    frame = pd.DataFrame(X, columns=list("abcd")).assign(y=(slopes * X).sum(axis=1) + random.normal(size=len(X)))
    names = tuple(f"Place {row}" for row in range(len(X)))
    return Dataset("simulated", frame, names, np.arange(len(X)) + 2, coords, "degree", gpd.GeoSeries(shapes, crs=4326))


def summary(seconds: list[float]) -> str:
    return f"{median(seconds):.2f} ({max(seconds):.2f})"


def measure_maps(browser: Browser, shapes: np.ndarray, project: Path) -> str:
    analysis = analyse(simulated(shapes), Settings("y", tuple("abcd"), bandwidth=80))
    project.write_bytes(save_project(analysis))
    with serving("--view", project) as server:
        visitor = Visitor(browser, server.url).open()
        start = time.perf_counter()
        visitor.go("results").map("results_map")
        opening, page, changes = time.perf_counter() - start, visitor.page, []
        visitor.widget("significance").locator("button").first.click()
        buttons = page.get_by_test_id("stPopoverBody").locator("button")
        alphas = [timed(visitor, buttons.get_by_text(alpha, exact=True).click) for alpha in ("0.1", "0.01") * 3]
        page.keyboard.press("Escape")
        for offer in maps.offered(analysis)[1:6]:
            visitor.widget("shown_map").locator("input").click()
            option = page.get_by_role("option", name=visitor.t.sentence(offer.name), exact=True)
            changes.append(timed(visitor, option.click))
        visitor.context.close()
    return f"{opening:.1f} | {summary(changes)} | {summary(alphas)}"


def measure_lessons(browser: Browser) -> Iterator[tuple[str, str]]:
    lessons = (
        ("Bandwidth, Gaussian", "bandwidth", "gaussian", 2, 3),
        ("Bandwidth, logistic", "bandwidth", "binomial", 2, 3),
        ("Bias and variance", "accuracy", None, 2, 1),
        ("False patterns", "chance", None, 2, 0),
    )
    with serving() as server:
        visitor = Visitor(browser, server.url).open("/learn")
        for name, tab, source, map_count, chart_count in lessons:
            visitor.click(visitor.t(f"learn.tab_{tab}"))
            if source:
                visitor.choose("learn.source", visitor.t(f"learn.source_{source}"))
            step = partial(visitor.page.locator("input[type=range]").press, "ArrowLeft")
            visitor.settle(1500)
            yield name, summary([timed(visitor, step, map_count, chart_count) for _ in range(8)])


def main() -> None:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        print("Seconds: the median, and the slowest in brackets.\n")
        print("| Learn page | A step of the slider |\n|---|---|")
        for name, cells in measure_lessons(browser):
            print(f"| {name} | {cells} |", flush=True)
        print("\n| Results page | Opening the page | Another map | Another alpha |\n|---|---|---|---|")
        for name, shapes in geographies():
            print(f"| {name} | {measure_maps(browser, shapes, Path(folder) / 'project.gwdash')} |", flush=True)


if __name__ == "__main__":
    main()
