"""Starting the dashboard and driving it as a visitor would."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

from gwdash.texts import Translator

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120_000
LAPTOP = {"width": 1366, "height": 768}

# Quiet for a while, because one click can lead to several runs of the script.
_SETTLED = """quiet => {
    const app = document.querySelector('[data-testid="stApp"]');
    const busy = !app || app.dataset.testScriptState !== 'notRunning' || !document.querySelector('h1')
        || document.querySelector('[data-stale="true"], [class*="st-key-running_"], [data-testid="stSkeleton"]');
    if (busy || !window.quietSince) window.quietSince = performance.now();
    return !busy && performance.now() - window.quietSince > quiet;
}"""

expect.set_options(timeout=PATIENCE)


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
    return next(filter(None, map(shutil.which, names)), None)


class Server:
    def __init__(self, port, process, log):
        self.url, self.process, self._log = f"http://127.0.0.1:{port}", process, log

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8", errors="replace")


@contextmanager
def serving(*arguments, port=0, data=None):
    """`gwdash serve` on a free loopback port, with an empty data folder. To restart one, give its `port` and `data`."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "gwdash", "serve", "--port", str(port), "--no-browser", "--no-preload"]
    command += map(str, arguments)
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("wb") as log:
        environment = os.environ | {"PYTHONUTF8": "1", "GWDASH_DATA_DIR": str(data or Path(folder) / "data")}
        process = subprocess.Popen(command, cwd=ROOT, stdout=log, stderr=log, env=environment)
        try:
            server = Server(port, process, Path(log.name))
            deadline = time.monotonic() + PATIENCE / 1000
            while server.url not in server.log:
                assert process.poll() is None and time.monotonic() < deadline, server.log
                time.sleep(0.1)
            yield server
        finally:
            process.kill()
            process.wait()


class Visitor:
    """One browser profile. Requests to anywhere but the server are blocked, and listed in `outside`."""

    def __init__(self, browser, url, language="en", viewport=LAPTOP):
        self.url, self.t, self.outside = url, Translator(language), []
        self.context = browser.new_context(locale=language, viewport=viewport)
        self.context.set_default_timeout(PATIENCE)
        self.context.route(re.compile(rf"^(?!{re.escape(url)}/)(https?|wss?)://"), self._block)
        self.page = self.context.new_page()

    def _block(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def open(self, address="/"):
        self.page.goto(self.url + address)
        return self.settle()

    def reload(self):
        self.page.reload()
        return self.settle()

    def settle(self, quiet=500):
        """Wait until the script and any job have finished."""
        self.page.evaluate("window.quietSince = 0")
        self.page.wait_for_function(_SETTLED, arg=quiet, polling=50)
        return self

    def go(self, name):
        """To a page, by the side bar."""
        title = re.compile(rf"{self.t(f'shell.{name}')}$")
        self.widget("menu").locator("a").filter(has_text=title).click()
        expect(self.widget("menu_current")).to_have_text(title)
        return self.settle()

    def widget(self, key):
        """By its key, with or without the number that `gwdash.ui.controls` adds."""
        name = re.sub(r"[^\w-]", "-", key)
        return self.page.locator(f'.st-key-{name}, [class*="st-key-{name}--"]').first

    def click(self, label):
        """A button, a segment or an expander, by the words on it."""
        self.page.locator("button:visible, summary:visible").filter(has_text=label).first.click()
        return self.settle()

    def choose(self, key, *options):
        """From a drop-down list, of one choice or several."""
        box = self.widget(key).locator("input")
        for option in options:
            box.click()
            box.fill(option)
            self.page.get_by_role("option", name=option, exact=True).click()
            self.settle()
            self.page.evaluate("document.activeElement.blur()")
        return self

    def upload(self, *paths):
        self.page.locator('input[type="file"]').first.set_input_files(list(paths))
        expect(self.page.get_by_test_id("stFileChipIconSpinner")).to_have_count(0)
        return self.settle(1000)

    def map(self, key):
        """Where Results opens on its chart, this chooses the first map."""
        if key == "results_map" and self.settle().widget("effects").count():
            self.widget("shown_map").locator("input").click()
            self.page.get_by_role("option").nth(1).click()
            self.settle()
        frame = self.widget(key).frame_locator("iframe")
        frame.locator(".gw-map[data-shown]").wait_for()
        return frame

    def shapes(self, key):
        return self.map(key).locator("path.gw-place")

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text()

    @property
    def path(self):
        return urlsplit(self.page.url).path

    def assert_sound(self):
        assert self.outside == []
        assert self.page.get_by_test_id("stException").count() == 0
        shown = self.page.content()
        assert not any(Translator(language)("shell.unexpected") in shown for language in ("en", "id"))
