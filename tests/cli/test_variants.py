"""Models of time, proportions, penalties and robust fits, from the command's flags to every export and back."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from gwdash.analysis.report.place_tables import coefficient_table, equation_table
from gwdash.analysis.report.verdict import verdict
from gwdash.cli import main
from gwdash.exports import EXPORTS
from gwdash.flags.fitting import flags_for
from gwdash.project.file import open_project
from gwdash.texts import Translator
from tests.analysis.helpers import all_tables, cards_of, panel_frame, study_frame

FILES = Path(__file__).parents[1] / "dataset" / "files"
LEVEL = "--response level --predictors a b"
CASES = "--response cases --predictors a b --exposure people --family poisson"
NOISE = ["--response", "Kasus DBD", "--predictors", "ABJ (%)", "Rumah Kumuh (%)"]
VARIANTS = {
    "panel": f"years.csv {LEVEL} --time-model panel --effects place-and-period",
    "panel-counts": f"years.csv {CASES} --time-model panel",
    "space-time": f"years.csv {CASES} --time-model space-time --past-only --time-bandwidth 3",
    "combined": f"years.csv {LEVEL} --time-model space-time --tau 900",
    "trials": "one.csv --response cases --predictors a b --trials people",
    "ridge": f"one.csv {CASES} --penalty ridge",
    "lasso": f"one.csv {LEVEL} --penalty lasso",
    "huber": f"one.csv {LEVEL} --robust huber",
}


@pytest.fixture
def fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    panel_frame().to_csv("years.csv", index=False)
    study_frame(50).to_csv("one.csv", index=False)

    def run(*flags, out="out"):
        assert main(["fit", *map(str, flags), "--out", out, "--export", "project"]) == 0
        return open_project(Path(out, "report.gwdash").read_bytes())

    return run


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_is_stored_worded_exported_and_repeated(fit, name):
    flags = VARIANTS[name].split()
    analysis = fit(*flags)
    assert analysis.significant[:, 1].any()
    for t in (Translator("en"), Translator("id")):
        cells = [cell for table in all_tables(analysis) for column in table.columns for cell in column.written(t)]
        said = [t.text(text) for table in all_tables(analysis) for text in (table.title, *table.notes)]
        said += [t(text) for each in verdict(analysis) for text in (each.message, *(r.label for r in each.remedies))]
        assert not {"nan", "inf", "None"} & {word for text in (*cells, *said) for word in text.split()}
    kinds = ["xlsx", "html", "gpkg"] + ["docx"] * (name in ("panel", "lasso"))
    assert main(["export", "out/report.gwdash", "--out", "later", "--export", *kinds]) == 0
    fit(flags[0], *flags_for(analysis), out="again")
    assert Path("again/local.csv").read_bytes() == Path("out/local.csv").read_bytes()


def test_a_panel_lists_each_place_once_and_is_not_called_pooled(fit, capsys):
    analysis = fit(*VARIANTS["panel"].split())
    assert len(coefficient_table(analysis)) == 40
    assert len(equation_table(analysis)) == 160  # each has its period's effect
    names, _, slopes, *_ = (column.cells for column in coefficient_table(analysis).columns)
    assert slopes[names.index("S7")] == analysis.local.coef[7, 1]
    assert main(["export", "out/report.gwdash", "--out", "later", "--export", "csv"]) == 0
    assert "pooled" not in capsys.readouterr().err


def test_a_global_panel_is_the_regression_on_dummies(fit):
    analysis = fit(
        "years.csv", *LEVEL.split(), "--time-model", "panel", "--bandwidth", "global", "--panel-errors", "independent"
    )
    frame = panel_frame()
    dummies = sm.OLS(frame["level"], pd.get_dummies(frame[["a", "b", "site"]], dtype=float)).fit()
    local = pd.read_csv("out/local.csv")
    np.testing.assert_allclose(local[["coef_a", "se_a"]].iloc[0], [dummies.params["a"], dummies.bse["a"]], rtol=1e-6)
    assert list(local["period"].unique()) == [2020, 2021, 2022, 2023] and len(cards_of(analysis)) == 40
    assert json.loads(Path("out/summary.json").read_text(encoding="utf-8"))["last_period"]["period"] == "2023"


def test_a_penalised_estimate_has_no_p_value(fit):
    fit(*VARIANTS["ridge"].split())
    local = pd.read_csv("out/local.csv")
    assert local["p_a"].isna().all() and set(local["evidence_a"]) <= {"clear", "suggestive", "none"}


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (f"years.csv {LEVEL} area --time-model panel", "No place changes over time in area"),
        (f"one.csv {LEVEL} --time-model panel", "at least two periods"),
        (f"years.csv {LEVEL} --time-model space-time --multiscale", "not offered together with a multiscale"),
        (f"years.csv {CASES} --family negbin --time-model panel", "use Gaussian or Poisson"),
        (f"years.csv {LEVEL} --time-model panel --penalty ridge", "without a model of time"),
        (f"years.csv {LEVEL} --time-model panel --block-cv 3", "tested on its last period"),
        (f"one.csv {LEVEL} --penalty lasso --robust lad", "together with a robust fit"),
        (f"one.csv {LEVEL} --penalty lasso --correction none", "use the placebo test"),
        (f"one.csv {CASES} --robust huber", "Gaussian family"),
    ],
)
def test_what_is_not_offered_is_refused_with_a_way_out(fit, capsys, flags, said):
    assert main(["fit", *flags.split(), "--out", "out"]) == 2
    assert said in capsys.readouterr().err


def test_successes_above_trials_are_refused_by_row(fit, capsys):
    study_frame(50).assign(cases=lambda frame: frame["cases"].mask(frame.index == 6, 5000)).to_csv(
        "one.csv", index=False
    )
    assert main(["fit", *VARIANTS["trials"].split(), "--out", "out"]) == 2
    assert "in row 8" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "places", "model"),
    [
        ("monthly-noise.csv", 31, "--family poisson"),
        ("monthly-noise.csv", 31, "--family negbin --dispersion shared --time-model space-time"),
        ("yearly-noise.csv", 38, "--family poisson"),
        ("yearly-noise.csv", 38, "--family poisson --time-model panel"),
        ("yearly-noise.csv", 38, "--family negbin --dispersion shared --time-model space-time"),
    ],
)
def test_noise_over_time_gives_no_finding(fit, name, places, model):
    analysis = fit(FILES / name, *NOISE, "--exposure", "Jumlah Penduduk", *model.split())
    cards = cards_of(analysis)
    assert len(cards) == places and not any(item.grade == "clear" for card in cards for item in card.items)
    assert not any(finding.topic == "variation" and finding.level == "good" for finding in verdict(analysis))


def test_the_population_is_offered_as_exposure(fit):
    findings = verdict(fit(FILES / "yearly-noise.csv", *NOISE, "--family", "poisson", "--period", "2021"))
    assert "Jumlah Penduduk" in [remedy.settings.exposure for finding in findings for remedy in finding.remedies]


@pytest.mark.parametrize(
    ("name", "cells"), [("minus-9999.csv", ["Titik 4", "Titik 10"]), ("wild-response.csv", ["Titik 64"])]
)
def test_wild_cells_are_named_and_can_be_blanked(fit, name, cells):
    findings = verdict(fit(FILES / name, "--response", "hasil", "--predictors", "x1"))
    (finding,) = [each for each in findings if any(remedy.blanks for remedy in each.remedies)]
    assert finding.level != "info" and all(cell in Translator("en")(finding.message) for cell in cells)


FILES = Path(__file__).parents[1] / "dataset" / "files"


@pytest.mark.parametrize("robust", ["huber", "lad"])
def test_a_robust_fit_says_where_it_follows_the_wild_row_and_blames_no_sign_on_it(fit, robust):
    analysis = fit(FILES / "wild-response.csv", "--response", "hasil", "--predictors", "x1", "tipe", "--robust", robust)
    dragged = np.abs(analysis.local.coef).max(axis=1) > 100
    assert dragged.any() and list(analysis.local.caution == "wild_row") == list(dragged)
    assert "checks.opposite" not in {finding.message.key for finding in verdict(analysis)}


def test_unlike_residuals_are_worded_as_such(fit):
    model = ("--response", "Kasus DBD", "--predictors", "ABJ (%)", "Rumah Kumuh (%)", "--exposure", "Jumlah Penduduk")
    analysis = fit(FILES / "yearly-noise.csv", *model, "--family", "poisson", "--time-model", "space-time")
    t = Translator("en")
    cells = [cell for table in all_tables(analysis) for column in table.columns for cell in column.written(t)]
    assert any("residuals are unlike" in cell for cell in cells)
    assert not any("still alike" in t(finding.message) for finding in verdict(analysis))


def test_a_panels_briefing_compares_periods_and_not_places(fit):
    page = EXPORTS["html"].write(fit(*VARIANTS["panel"].split()), Translator("en")).decode()
    assert "periods higher in" in page and "places higher in" not in page
