import subprocess
import sys
import threading
from argparse import Namespace
from concurrent.futures import CancelledError

import pytest

from gwdash.analysis.fitting.run import analyse, fit_baseline
from gwdash.cancelling import cancellable
from gwdash.cli.serve import preloads
from gwdash.exports import EXPORTS
from gwdash.ui import fitting, jobs
from gwdash.ui.export import download
from tests.ui.helpers import MODEL, PATIENCE, App, simulated, t


@pytest.fixture(scope="module")
def analysis():
    return analyse(simulated(30), MODEL)


def held_back(work, release):
    def later(*arguments):
        release.wait(PATIENCE)
        return work(*arguments)

    return later


def test_a_cancelled_global_fit_frees_the_page_at_once_and_then_stops(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(fitting, "fit_baseline", held_back(fit_baseline, release))
    monkeypatch.setattr(jobs, "_QUIET_SECONDS", 0)
    app = App(dataset=simulated(), settings=MODEL).go("model", wait=False)
    job = app.space.jobs["baseline"]
    assert t("shell.cancelled") in app.click(t("shell.cancel"), wait=False).text and not job.wait(0)
    release.set()
    assert job.wait(PATIENCE) and isinstance(job.error, CancelledError)
    assert "<table" in app.click(t("shell.start_again")).text


def test_a_cancelled_export_is_not_reported_as_a_failure(monkeypatch, analysis):
    release = threading.Event()
    monkeypatch.setattr(download, "_MADE_ON_CLICK", 0)
    monkeypatch.setattr(download, "_make", held_back(download._make, release))
    monkeypatch.setattr(jobs, "_QUIET_SECONDS", 0)
    app = App("export", dataset=analysis.dataset, settings=MODEL, last_analysis=analysis)
    job = app.click(t("export.prepare"), wait=False).space.jobs["download_html"]
    app.click(t("shell.cancel"), wait=False)
    release.set()
    assert job.wait(PATIENCE) and isinstance(job.error, CancelledError)
    assert t("shell.cancelled") in app.run().text and not app.errors


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_stops_when_it_is_cancelled(name, analysis):
    cancelled = threading.Event()
    cancelled.set()
    with pytest.raises(CancelledError), cancellable(cancelled):
        EXPORTS[name].write(analysis, t)


def test_a_server_for_others_preloads_unless_told_not_to():
    alone = {"no_browser": False, "allow_host": [], "host": "127.0.0.1", "view": None, "preload": None}
    for change in ({"no_browser": True}, {"host": "0.0.0.0"}, {"allow_host": ["gw.example"]}, {"preload": True}):
        assert preloads(Namespace(**alone | change))
    for change in ({}, {"no_browser": True, "preload": False}, {"no_browser": True, "view": "study.gwdash"}):
        assert not preloads(Namespace(**alone | change))


@pytest.mark.slow
def test_preloading_fits_every_example_and_imports_no_page():
    script = """
import sys
from gwdash.cli.preload import STUDIES, preload, shared_fit
preload()
assert all(shared_fit(key, study.dataset(), study.published).analysis for key, study in STUDIES.items())
assert "streamlit" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
