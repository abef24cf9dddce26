import io
import json
import re
import shlex
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gwcore
import gwdash
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.records import local_frame
from gwdash.analysis.spec.studies import STUDIES
from gwdash.cli import main, running
from gwdash.exports.repeat import repeat_command, repeat_python
from gwdash.flags.keywords import as_flags, as_keywords
from gwdash.project.file import open_project
from gwdash.resources import DATA

EXAMPLES = DATA / "examples"
HDI = EXAMPLES / "hdi_south_sulawesi_2014.csv"
MODEL = ["--response", "hdi", "--predictors", "poverty_pct", "grdp_per_capita"]
COORDS = ["--coords", "longitude", "latitude"]


def fit(out, *flags, file=HDI):
    try:
        return main(["fit", str(file), "--out", str(out), *flags])
    except SystemExit as stop:
        return stop.code


def assert_same_numbers(found, expected):
    numbers = [name for name in expected if name.startswith(("coef_", "se_", "p_", "fitted"))]
    np.testing.assert_allclose(found[numbers], expected[numbers], rtol=1e-12)
    # An apostrophe keeps a name that starts with a minus sign from being a spreadsheet's formula.
    assert found["group"].fillna("").str.removeprefix("'").tolist() == expected["group"].tolist()


def test_fit_writes_the_engines_numbers_in_input_order(tmp_path):
    assert fit(tmp_path, *MODEL, *COORDS, "--bandwidth", "20") == 0
    table, local = pd.read_csv(HDI), pd.read_csv(tmp_path / "local.csv")
    X, coords = table[["poverty_pct", "grdp_per_capita"]], table[["longitude", "latitude"]]
    expected = gwcore.fit(X, table["hdi"], coords, bandwidth=gwcore.Neighbours(20), distance="great-circle")
    assert ",".join(local).startswith("name,status,fitted,residual,group,coef_intercept,se_intercept,p_intercept,")
    assert local["name"].tolist() == table["regency"].tolist()
    np.testing.assert_allclose(local.filter(regex="^coef_"), expected.coef, rtol=1e-12)
    np.testing.assert_allclose(local["fitted"] + local["residual"], table["hdi"])
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert (summary["family"], summary["n"], summary["bandwidth"]) == ("gaussian", 24, 20)
    assert (summary["trace_s"], summary["aicc"]) == pytest.approx((expected.trace_s, expected.aicc))


def test_the_textbook_preset_finds_the_published_bandwidth(tmp_path):
    flags = ["--preset", "textbook", "--bandwidth-type", "fraction", "--criterion", "cv"]
    assert fit(tmp_path, *MODEL, *COORDS, *flags) == 0
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert summary["bandwidth"] == pytest.approx(0.916608, abs=1e-3)
    assert (summary["distance"], summary["settings"]["alpha"]) == ("euclidean", 0.1)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--response", "hdl", "--predictors", "poverty_pct"], "“hdl”"),
        (["--response", "hdl", "--predictors", "poverty_pct", "--language", "id"], "Tidak ada kolom “hdl”"),
        ([*MODEL, "--family", "poisson"], "row 2 (Selayar)"),
        ([*MODEL, "--bandwidth", "2 km"], "“2 km”"),
        ([*MODEL, "--bandwidth", "-4"], "whole number"),
        ([*MODEL, "--kernel", "round"], "bisquare"),
        ([*MODEL, "--coords", "lon", "latitude"], "“lon”"),
        ([*MODEL, "--label", "nothing", "Nothing"], "“nothing”"),
        (["--response", "hdi"], "--predictors"),
    ],
)
def test_bad_input_is_one_message_status_2_and_no_output(tmp_path, capsys, flags, said):
    assert fit(tmp_path / "out", *flags) == 2
    printed = capsys.readouterr()
    assert said in printed.err and len(printed.err.splitlines()) == 1
    assert not printed.out and not (tmp_path / "out").exists()


def test_a_file_that_cannot_be_written_leaves_earlier_results_whole(tmp_path, capsys):
    (tmp_path / "local.csv").write_text("earlier")
    (tmp_path / "summary.json").mkdir()
    assert fit(tmp_path, *MODEL) == 2
    assert "summary.json" in capsys.readouterr().err
    assert (tmp_path / "local.csv").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["local.csv", "summary.json"]


def test_a_blank_cell_is_reported_and_its_row_kept_in_the_output(tmp_path, capsys):
    table = pd.read_csv(HDI)
    table.loc[2, "poverty_pct"] = np.nan
    table.to_csv(tmp_path / "gaps.csv", index=False)
    assert fit(tmp_path, *MODEL, file=tmp_path / "gaps.csv") == 0
    assert "a blank in “poverty_pct”: row 4 (Bantaeng)" in capsys.readouterr().err
    assert pd.read_csv(tmp_path / "local.csv")["status"].tolist() == ["ok"] * 2 + ["excluded"] + ["ok"] * 21


def test_exports_are_written_with_the_labels_given(tmp_path):
    labels = ["--title", "IPM Sulsel", "--label", "hdi", "IPM", "--variable-unit", "poverty_pct", "%"]
    assert fit(tmp_path, *MODEL, *labels, "--language", "id", "--export", "html", "project") == 0
    assert "IPM Sulsel" in (tmp_path / "report.html").read_text(encoding="utf-8")
    reopened = open_project((tmp_path / "report.gwdash").read_bytes())
    assert (reopened.labels.variable("hdi"), reopened.labels.unit("poverty_pct")) == ("IPM", "%")
    assert_same_numbers(pd.read_csv(tmp_path / "local.csv"), local_frame(reopened))


@pytest.mark.parametrize(
    ("key", "recommended", "changes"),
    [
        ("tuberculosis", False, {}),
        ("tuberculosis", True, {"dispersion": "shared", "allow_global": False, "alpha": 0.2}),
        ("poverty", True, {"stabilise": True, "bandwidth": 30}),
        ("hdi", False, {}),
        ("hdi", True, {"global_predictors": ("poverty_pct",)}),
        ("hdi", True, {"multiscale": True}),
        ("tetanus", False, {"zero_predictors": ()}),
    ],
)
def test_the_command_and_the_python_shown_repeat_the_analysis(tmp_path, monkeypatch, key, recommended, changes):
    study = STUDIES[key]
    dataset = study.dataset(recommended=recommended)
    shown = analyse(dataset, replace(study.recommended if recommended else study.published, **changes))
    (tmp_path / dataset.recipe.file).write_bytes((EXAMPLES / dataset.recipe.file).read_bytes())
    monkeypatch.chdir(tmp_path)

    assert main(shlex.split(repeat_command(shown))[1:]) == 0
    assert_same_numbers(pd.read_csv("results/local.csv"), local_frame(shown))
    names = {}
    exec(repeat_python(shown), names)
    assert_same_numbers(names["result"].local, local_frame(shown))


def test_awkward_names_survive_being_repeated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"hdi": 'IPM "2014" $HOME', "poverty_pct": "-miskin (%)", "grdp_per_capita": "2014"}
    pd.read_csv(HDI).rename(columns=names).to_csv("data saya's.csv", index=False)
    response, *predictors = names.values()
    coords = ["longitude", "latitude"]
    first = gwdash.fit("data saya's.csv", response=response, predictors=predictors, coords=coords, stabilise=False)
    first.export("project", "saved.gwdash")
    shown = open_project(Path("saved.gwdash").read_bytes())
    assert main(shlex.split(repeat_command(shown))[1:]) == 0
    assert_same_numbers(pd.read_csv("results/local.csv"), first.local)
    again = {}
    exec(repeat_python(shown), again)
    assert again["result"].summary == first.summary


def test_keywords_and_flags_are_each_others_inverse():
    flags = ["--coords", "x", "y", "--alpha", "0.10", "--stabilise", "--derive", "a", "-1", "--derive", "b", "2.5"]
    keywords = {"coords": ["x", "y"], "alpha": "0.10", "stabilise": True, "derive": [["a", -1], ["b", 2.5]]}
    assert (as_keywords(flags), as_flags(keywords)) == (keywords, flags)


def test_python_refuses_with_a_value_error():
    with pytest.raises(ValueError, match="no column “hdl”"):
        gwdash.fit(HDI, response="hdl", predictors=["poverty_pct"])
    with pytest.raises(ValueError, match="kernell"):
        gwdash.fit(HDI, response="hdi", predictors=["poverty_pct"], kernell="gaussian")


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_progress_bar_is_for_terminals_only(monkeypatch, is_terminal):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(running, "_QUIET_SECONDS", 0)
    with running.progress_bar("Fitting") as report:
        report(1, 2)
    assert ("Fitting" in stream.getvalue()) == is_terminal


def test_a_dask_scheduler_gives_the_same_numbers(tmp_path):
    from distributed import Client, LocalCluster, get_task_stream

    options = {"n_workers": 1, "threads_per_worker": 2, "processes": False, "dashboard_address": None}
    with (
        LocalCluster(host="127.0.0.1", protocol="tcp", **options) as cluster,
        Client(cluster) as client,
        get_task_stream(client) as tasks,
    ):
        assert fit(tmp_path / "far", *MODEL, "--scheduler", cluster.scheduler_address) == 0
    assert tasks.data
    assert fit(tmp_path / "near", *MODEL) == 0
    assert (tmp_path / "far" / "local.csv").read_text() == (tmp_path / "near" / "local.csv").read_text()


@pytest.mark.parametrize("language", ["en", "id"])
@pytest.mark.parametrize("command", ["serve", "table", "fit"])
def test_help_is_in_both_languages(capsys, command, language):
    with pytest.raises(SystemExit) as stop:
        main([command, "--language", language, "--help"])
    assert stop.value.code == 0
    assert ("bawaan" in capsys.readouterr().out) == (language == "id")


def test_files_left_by_an_earlier_run_are_named(tmp_path, capsys):
    assert fit(tmp_path, *MODEL, *COORDS, "--export", "project") == 0
    assert "earlier run" not in capsys.readouterr().err
    assert fit(tmp_path, *MODEL[:-1], *COORDS) == 0
    assert "report.gwdash from an earlier run" in capsys.readouterr().err


def test_a_total_regressed_on_its_parts_is_called_out(tmp_path, capsys):
    table = pd.read_csv(HDI)
    table.assign(hdi=table["poverty_pct"] + 2 * table["grdp_per_capita"]).to_csv(tmp_path / "sum.csv", index=False)
    assert fit(tmp_path, *MODEL, *COORDS, "--bandwidth", "20", file=tmp_path / "sum.csv") == 0
    said = capsys.readouterr()
    assert "give the response exactly" in said.err and "local variation" not in said.out


def test_false_turns_off_what_is_off_anyway():
    options = {"response": "hdi", "predictors": ["poverty_pct"]}
    assert gwdash.fit(HDI, bootstrap=False, block_cv=False, **options).summary == gwdash.fit(HDI, **options).summary
    with pytest.raises(ValueError, match="bootstarp"):
        gwdash.fit(HDI, bootstarp=False, **options)


def test_a_selection_keeps_the_bandwidths_asked_for_its_chosen_terms():
    model = {"response": "hdi", "predictors": ["poverty_pct", "grdp_per_capita"], "multiscale": True}
    wishes = ["poverty_pct=20", "grdp_per_capita=21"]
    settings = gwdash.fit(HDI, select="forward", term_bandwidth=wishes, **model).summary["settings"]
    assert [wish["term"] for wish in settings["term_bandwidths"]] == list(settings["predictors"])


def test_a_scenario_counts_only_the_places_that_have_a_number(tmp_path, capsys):
    rng = np.random.default_rng(0)
    east, north, x = rng.random((3, 120))
    table = pd.DataFrame(
        {"lon": 110 + east, "lat": north - 7, "x": x, "y": rng.poisson(np.exp(3 + (4 * east - 2) * x))}
    )
    table.to_csv(tmp_path / "counts.csv", index=False)
    flags = ["--response", "y", "--predictors", "x", "--family", "poisson", "--scenario", "x+=100000"]
    assert fit(tmp_path, *flags, file=tmp_path / "counts.csv") == 0
    known, said = pd.read_csv(tmp_path / "local.csv")["scenario_difference"].count(), capsys.readouterr().err
    significant, total = map(int, re.search(r"significant at (\d+) of (\d+)", said).groups())
    assert significant <= total == known < 120
    assert f"too large to give a number at {120 - known} of" in said


def test_a_joined_table_with_several_rows_a_place_says_so(tmp_path, capsys):
    names = pd.read_csv(HDI)["regency"].repeat(2)
    pd.DataFrame({"regency": names, "sex": ["L", "P"] * 24, "z": np.arange(48) % 7}).to_csv(
        tmp_path / "z.csv", index=False
    )
    assert fit(tmp_path, *MODEL, *COORDS, "--join", str(tmp_path / "z.csv")) == 0
    assert "z.csv has more than one row that fits" in capsys.readouterr().err
