"""The dashboard without a browser."""

import sys
import time
from contextlib import contextmanager, nullcontext
from unittest import mock

import geopandas as gpd
import numpy as np
import pandas as pd
from streamlit.testing.v1 import AppTest

from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.resources import APP_ROOT
from gwdash.texts import Translator
from gwdash.ui import concluding
from gwdash.ui.workspace import Workspace

PATIENCE = 120
MODEL = Settings("y", ("a", "b"))
t = Translator("en")


def simulated(n=60, *, varying=True, seed=1):
    """Points in Java. The slope of `a` rises to the east if `varying`; `east` is constant over each half."""
    rng = np.random.default_rng(seed)
    coords = np.column_stack([rng.uniform(107, 113, n), rng.uniform(-8, -6.5, n)])
    a, b = rng.normal(size=(2, n))
    slope = coords[:, 0] - 110 if varying else 1.0
    people = rng.integers(500, 5000, n).astype(float)
    frame = pd.DataFrame(
        {
            "y": 2 + slope * a + 0.5 * b + rng.normal(0, 0.4, n),
            "cases": rng.poisson(0.005 * people * np.exp(0.3 * a)).astype(float),
            "a": a,
            "b": b,
            "east": (coords[:, 0] > 110).astype(float),
            "people": people,
            "flat": 1.0,
        }
    )
    shapes = gpd.GeoSeries(gpd.points_from_xy(*coords.T), crs=4326)
    return Dataset("java.csv", frame, tuple(f"P{i}" for i in range(n)), np.arange(2, n + 2), coords, "degree", shapes)


@contextmanager
def _own_main():
    """Streamlit leaves app.py as the main module, which a process spawned by a later test would run."""
    main = sys.modules["__main__"]
    try:
        yield
    finally:
        sys.modules["__main__"] = main


class App:
    def __init__(self, page=None, *, query=None, concludes=False, **work):
        """The rivals take seconds, so they are fitted only if it `concludes`."""
        self.concludes = concludes
        self.space = Workspace(language="en", **work)
        self.at = AppTest.from_file(str(APP_ROOT / "app.py"), default_timeout=PATIENCE)
        self.at.session_state["workspace"] = self.space
        self.at.query_params.update(query or {})
        self.run()
        if page:
            self.go(page)

    def run(self, *, wait=True):
        """Run the page, and again after each job, as its progress bar would."""
        deadline = time.monotonic() + PATIENCE
        unconcluded = mock.patch.object(concluding, "_reached", return_value=False)
        with _own_main(), nullcontext() if self.concludes else unconcluded:
            self.at.run()
            while wait and self.at.get("progress"):
                assert time.monotonic() < deadline
                time.sleep(0.1)
                self.at.run()
        assert not self.at.exception
        return self

    def go(self, page, **options):
        self.at.switch_page(f"pages/{page}.py")
        return self.run(**options)

    def control(self, key):
        number, _ = self.at.session_state["controls"][key]
        return self.at.get_by_key(f"{key}::{number}")

    def set(self, key, value, **options):
        self.control(key).set_value(value)
        return self.run(**options)

    def click(self, label, **options):
        next(button for button in self.at.button if button.label == label).click()
        return self.run(**options)

    @property
    def errors(self):
        return [error.value for error in self.at.error]

    @property
    def text(self):
        kinds = ("title", "subheader", "markdown", "caption", "info", "success", "warning", "error", "code")
        shown = [element.value for kind in kinds for element in self.at.get(kind)]
        return "\n".join([*shown, *(element.proto.body for element in self.at.get("html"))])
