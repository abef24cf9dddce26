import json
import zipfile
from concurrent.futures import CancelledError

import numpy as np
import openpyxl
import pandas as pd
import pytest

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.spec.settings import Settings
from gwdash.cli import main
from gwdash.flags.fitting import flags_for
from gwdash.project.file import open_project
from tests.analysis.helpers import study_frame
from tests.ui.helpers import simulated

MODEL = ["--response", "level", "--predictors", "a", "b"]


@pytest.fixture
def fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study_frame().to_csv("data.csv", index=False)
    study_frame(5, seed=2).to_csv("new.csv", index=False)
    return lambda *flags, out="out": main(["fit", "data.csv", "--out", out, *flags])


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def test_a_multiscale_fit_with_predictions_reaches_the_exports_and_repeats(fit, tmp_path):
    asked = ["--multiscale", "--term-bandwidth", "intercept=global", "a=10:60", "--predict", "new.csv"]
    asked += ["--scenario", "a-=0.5", "b=1", "--block-cv", "3", "--export", "project", "xlsx", "docx", "html", "gpkg"]
    assert fit(*MODEL, *asked) == 0
    out = tmp_path / "out"
    record, local = summary(out), pd.read_csv(out / "local.csv")
    assert (
        record["multiscale"]["scales"][:2] == ["global", "local"] and 10 <= record["multiscale"]["bandwidths"][1] <= 60
    )
    assert record["held_out"]["rmse"]["local"] < record["held_out"]["rmse"]["global"]
    expected = -0.5 * local["coef_a"] + (1 - study_frame()["b"]) * local["coef_b"]
    np.testing.assert_allclose(local["scenario_difference"], expected, atol=1e-6)
    assert pd.read_csv(out / "predictions.csv")["predicted"].notna().sum() == 5
    assert {"Prediction", "Bandwidth"} <= set(openpyxl.load_workbook(out / "report.xlsx").sheetnames)
    report = zipfile.ZipFile(out / "report.docx").read("word/document.xml").decode()
    assert all(
        said in report for said in ("The scale of each term", "a down 0.5", "Predictions for new.csv", "not cause")
    )
    briefing = (out / "report.html").read_text(encoding="utf-8").partition("<script>")[0]
    assert "changes over short distances" in briefing and "<h2>Scenario: a down 0.5" in briefing

    assert fit(*flags_for(open_project((out / "report.gwdash").read_bytes())), out="again") == 0
    for name in ("local.csv", "predictions.csv"):
        assert (tmp_path / "again" / name).read_bytes() == (out / name).read_bytes()


def test_the_suggestion_is_the_mixed_model_that_could_be_asked_for(fit, tmp_path, capsys):
    assert fit(*MODEL, "--suggest-global") == 0
    assert "Holding b global lowers AICc" in capsys.readouterr().err
    assert fit(*MODEL, "--global-predictors", "b", out="asked") == 0
    assert summary(tmp_path / "out")["aicc"] == summary(tmp_path / "asked")["aicc"]
    assert pd.read_csv(tmp_path / "out" / "local.csv")["coef_b"].nunique() == 1


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--multiscale --family zip --response sparse", "zero-inflated model is not offered"),
        ("--multiscale --criterion cv", "cannot be chosen by CV"),
        ("--multiscale --bandwidth 30", "no single bandwidth"),
        ("--multiscale --suggest-global", "not both"),
        ("--multiscale --term-bandwidth c=30", "Its terms are: intercept, a, b"),
        ("--multiscale --term-bandwidth a=60:30", "above its highest"),
        ("--multiscale --term-bandwidth a=1.5", "a: "),
        ("--multiscale --term-bandwidth a", "TERM=50"),
        ("--multiscale --term-bandwidth a=30 a=40", "set twice"),
        ("--term-bandwidth a=30", "--multiscale"),
        ("--global-predictors people", "not a predictor"),
        ("--global-predictors a --bandwidth-type per-location", "for each location"),
        ("--scenario a", "COL+=5"),
        ("--scenario people+=1", "not a numeric predictor"),
        ("--scenario a+=inf", "too large"),
        ("--block-cv 1", "from 2 to 90"),
        ("--predict absent.csv", "absent.csv"),
    ],
)
def test_refusals_leave_nothing_behind(fit, tmp_path, capsys, flags, said):
    assert fit(*MODEL, *flags.split()) == 2
    assert said in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_cancelled_search_is_marked_and_repeats_at_its_bandwidths():
    def cancel(done, total):
        if done > 0.2 * total:
            raise CancelledError

    analysis = analyse(simulated(), Settings("y", ("a", "b"), multiscale=True), progress=cancel)
    assert "scales.cancelled" in [finding.message.key for finding in verdict(analysis)]
    assert f"a={analysis.scales.terms[1].bandwidth:.0f}" in flags_for(analysis)
