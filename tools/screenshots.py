"""Take the pictures of the README and the user guides again. Needs the extra ``test``, and Chromium."""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from tests.browser.helpers import Visitor, find_chromium, serving  # noqa: E402

IMAGES = ROOT / "docs" / "images"
_DRAWING_MILLISECONDS = 2000


def save(visitor: Visitor, name: str) -> None:
    visitor.page.mouse.move(700, 5)
    visitor.page.wait_for_timeout(_DRAWING_MILLISECONDS)
    visitor.page.screenshot(path=IMAGES / f"{name}.{visitor.t.language}.png")


def tour(visitor: Visitor) -> None:
    visitor.open("/?example=simulated").map("results_map")
    save(visitor, "results")
    save(visitor.go("model"), "model")
    save(visitor.go("briefing").choose("briefing_place", "Kabupaten Pamekasan"), "briefing")
    save(visitor.open("/?example=hdi").go("bandwidth"), "bandwidth")
    save(visitor.go("data"), "data")
    save(visitor.go("learn"), "learn")


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    with serving() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        for language in ("en", "id"):
            tour(Visitor(browser, server.url, language, {"width": 1366, "height": 820}))
