from dataclasses import replace

import pytest
import streamlit as st

from gwdash.exports import EXPORTS, local_csv
from gwdash.texts import UserError
from gwdash.ui.export import download
from tests.exports.helpers import EN, analysis_of
from tests.ui.helpers import App


@pytest.fixture
def offered(monkeypatch):
    """What each download button was given, since a test's click fetches nothing."""
    given = {}
    monkeypatch.setattr(st, "download_button", lambda label, data, *more, key, **_: given.update({key: data}))
    return given


def export_page():
    analysis = analysis_of("poisson")
    return App("export", dataset=analysis.dataset, settings=analysis.settings, last_analysis=analysis)


def test_opened_too_early_it_offers_nothing_and_says_what_to_do(offered):
    assert EN("shell.needs_data") in App("export").text
    assert not offered


def test_every_export_is_offered_and_none_is_made_until_it_is_asked_for(offered):
    assert not export_page().errors
    assert set(offered) == {f"download_{name}" for name in EXPORTS}
    assert offered["download_csv"]() == local_csv(analysis_of("poisson"), EN)


def test_a_file_that_fails_is_named_on_the_page_until_another_succeeds(offered, monkeypatch):
    monkeypatch.setitem(EXPORTS, "docx", replace(EXPORTS["docx"], write=lambda *_: 1 / 0))
    app = export_page()
    with pytest.raises(UserError):
        offered["download_docx"]()
    assert app.run().errors[0].startswith("Word report: the file could not be made.")
    offered["download_csv"]()
    assert not app.run().errors


def test_for_large_data_a_file_is_prepared_first(offered, monkeypatch):
    monkeypatch.setattr(download, "_MADE_ON_CLICK", 10)
    app = export_page()
    assert not offered
    app.click("Prepare the file")
    assert list(offered) == ["download_html"]
    assert offered["download_html"].startswith(b"<!DOCTYPE html>")
