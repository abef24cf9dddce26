from dataclasses import replace

import numpy as np

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.verdict import cautions, is_red, verdict
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, Notice, Translator
from tests.analysis.helpers import example_analysis, simulated

EN, ID = Translator("en"), Translator("id")


def said(analysis, key):
    """The finding with this key, if there is one. It can be written in both languages."""
    findings = verdict(analysis)
    assert all(t(text) for t in (EN, ID) for one in findings for text in (one.message, one.plain or one.message))
    return next((finding for finding in findings if finding.message.key == key), None)


def test_warnings_about_the_data_travel_by_name():
    warning = Message("places.made_south", y="Lintang")
    dataset = simulated(b=np.r_[np.nan, np.random.default_rng(5).normal(size=79)])
    analysis = analyse(replace(dataset, notices=(Notice("warning", warning),)), Settings("y", ("a", "b")))
    plain = [EN(finding.plain) for finding in cautions(analysis) if finding.plain]
    assert EN(warning) in plain
    assert any("left out" in text and "P0" in text for text in plain)
    assert not is_red(analysis)


def test_red_findings_come_first():
    analysis = example_analysis("tetanus")
    assert is_red(analysis)
    assert cautions(analysis)[0].level == "error"


def test_collinearity_is_mended_in_one_click():
    dataset = simulated()
    dataset.frame["twin"] = dataset.frame["b"] + 0.05 * dataset.frame["noise"]
    remedy = said(analyse(dataset, Settings("y", ("a", "b", "twin"))), "verdict.collinear").remedies[0]
    assert "a" in remedy.settings.predictors
    assert not said(analyse(dataset, remedy.settings), "verdict.collinear")
