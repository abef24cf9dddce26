"""For every kind and family, with one period and several: cards, legends, tables and exports against plain pandas."""

import html
import io
import json
import re
import zipfile
from dataclasses import replace
from functools import cache
from itertools import product

import docx
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from gwdash import maps
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.briefing import Briefing, Wording, card_of
from gwdash.analysis.report.evidence import evidence_table
from gwdash.analysis.report.model_tables import spread_table
from gwdash.analysis.report.place_tables import group_table, place_equations, place_table
from gwdash.analysis.report.records import local_frame, summary
from gwdash.analysis.spec.families import FAMILIES
from gwdash.analysis.spec.kinds import KINDS
from gwdash.analysis.spec.rules import of_kind
from gwdash.analysis.spec.settings import Settings
from gwdash.exports.briefing_parts import Parts
from gwdash.exports.registry import EXPORTS
from gwdash.maps.briefing import briefing_layers
from gwdash.maps.printing import map_sheet
from gwdash.project import open_project
from gwdash.texts import Message, Translator
from tests.analysis.helpers import loaded, panel_frame

pytestmark = pytest.mark.filterwarnings("ignore:.*non conformant file extension")

EN = Translator("en")
PLACES = 48
RESPONSES = {
    "gaussian": {"response": "level"},
    "poisson": {"response": "cases", "exposure": "people"},
    "negbin": {"response": "cases", "exposure": "people"},
    "zip": {"response": "sparse", "exposure": "people", "zero_predictors": ("b",)},
    "binomial": {"response": "event"},
    "trials": {"response": "cases", "trials": "people", "family": "binomial"},
}
VARIANTS = {
    "mixed": [{"global_predictors": ("b",)}],
    "panel": [{}, {"effects": "place-and-period"}],
    "space-time": [{"time_bandwidth": 2.0}],
    "penalised": [{"penalty": "ridge"}, {"penalty": "lasso"}],
}
QUICK = {"gw-gaussian-one", "space-time-poisson-several-2.0", "panel-gaussian-several-place-and-period"}


@cache
def data(periods):
    """With a blank, and with several periods also an absent place and a predictor that rises."""
    frame, random = panel_frame(PLACES, 3 if periods == "several" else 1), np.random.default_rng(1)
    frame["event"] = 1 * (random.random(len(frame)) < expit(frame["level"]))
    frame["sparse"] = frame["cases"] * (random.random(len(frame)) > 0.3)
    frame["b"] += 0.5 * (frame["year"] - 2020)
    frame.loc[len(frame) - 3, "a"] = np.nan
    frame = frame.drop(index=len(frame) - 5) if periods == "several" else frame.drop(columns="year")
    return frame.reset_index(drop=True).round(6)


def cases():
    for kind, family, periods in product(KINDS.values(), RESPONSES, ("one", "several")):
        plain = Settings(predictors=("a", "b"), **{"family": family} | RESPONSES[family])
        for variant in VARIANTS.get(kind.name, [{}]):
            settings = of_kind(plain, kind.name, **variant)
            if settings is None or (kind.is_timed and periods == "one"):
                continue
            name = "-".join([kind.name, family, periods, *(str(v) for v in variant.values() if kind.name != "mixed")])
            if kind.bandwidths == "one":
                by_place = periods == "one" or kind.is_timed or kind.pools_by_place
                settings = replace(settings, bandwidth=40 if by_place else 110)
            yield pytest.param(settings, periods, id=name, marks=() if name in QUICK else pytest.mark.slow)


def test_the_grid_has_every_kind_and_family():
    grid = [case.values[0] for case in cases()]
    assert ({one.kind.name for one in grid}, {one.family for one in grid}) == (set(KINDS), set(FAMILIES))
    assert {case.id for case in cases()} >= QUICK


@pytest.mark.parametrize(("settings", "periods"), list(cases()))
def test_every_view_of_a_fit_gives_the_same_numbers(settings, periods):
    analysis = analyse(loaded(data(periods)), settings)
    exported = pd.read_csv(io.BytesIO(EXPORTS["csv"].write(analysis, EN)), dtype={"period": str})
    rows = pd.concat([data(periods), exported], axis=1).assign(period=exported.get("period", ""))
    check_equations(analysis, rows)
    for period in analysis.dataset.places.periods:
        own = rows[rows["period"] == period.label].set_index("site")
        check_counts(analysis, period, own)
        check_cards(Briefing(analysis).in_period(period), own)
    check_spreadsheets(analysis, exported)
    check_html(analysis)
    check_paper(analysis, rows[rows["period"] == rows["period"].max()])


@pytest.mark.slow
@pytest.mark.parametrize("settings", [case.values[0] for case in cases() if case.id in QUICK])
def test_word_has_the_same_groups_and_equations(settings):
    analysis = analyse(loaded(data("several")), settings)
    report = docx.Document(io.BytesIO(EXPORTS["docx"].write(analysis, EN)))
    # A long list of names goes under its line, after its header, in one cell that spans the table.
    lines = [[cell.text for cell in row.cells] for table in report.tables for row in table.rows]
    in_order = "|".join(
        cell for line in lines for cell in (line if len(set(line)) > 1 else [line[0].partition(": ")[2]])
    )
    for line in zip(*(column.written(EN) for column in group_table(analysis).columns), strict=True):
        assert f"|{'|'.join(line)}|" in in_order
    assert EN(place_equations(analysis, 0)[0]) in in_order
    pictures = zipfile.ZipFile(io.BytesIO(EXPORTS["svg"].write(analysis, EN))).namelist()
    assert any("groups" in name for name in pictures)


def linear_of(written, row):
    """What a reader gets who puts a row into an equation."""
    if not isinstance(written, Message):
        return written
    symbol, sign = written.values["symbol"], 1 if written.key == "table.plus" else -1
    value = 1.0 if isinstance(symbol, Message) else row[{"X1": "a", "X2": "b", "Z1": "b"}[symbol]]
    return linear_of(written.values["before"], row) + sign * written.values["size"] * value


def mean_of(settings, row, linear, zero):
    link = {"identity": lambda value: value, "log": np.exp, "logit": expit}[settings.traits.link]
    return link(linear) * (row["people"] if settings.exposure or settings.trials else 1) * (1 - expit(zero))


def check_equations(analysis, rows):
    settings, rows = analysis.settings, rows.iloc[analysis.design.rows].reset_index(drop=True)
    assert rows["fitted"].notna().mean() > 0.5
    np.testing.assert_allclose(rows["observed"], rows[settings.response])
    linear = rows["coef_intercept"] + rows.get("period_effect", 0) + rows.eval("coef_a * a + coef_b * b")
    zero = rows.eval("coef_zero_intercept + coef_zero_b * b") if settings.traits.has_zero_part else -np.inf
    np.testing.assert_allclose(mean_of(settings, rows, linear, zero), rows["fitted"], rtol=1e-6, atol=1e-9)
    for position, row in rows.dropna(subset="fitted")[::7].iterrows():
        parts = [linear_of(each.values["linear"], row) for each in place_equations(analysis, position)]
        assert mean_of(settings, row, *[*parts, -np.inf][:2]) == pytest.approx(row["fitted"], rel=1e-6, abs=1e-9)
        np.testing.assert_allclose(
            place_table(analysis, position).columns[1].cells[1:3], row[["coef_a", "coef_b"]].astype(float)
        )


def cells_of(table, key):
    return list(next(column.cells for column in table.columns if getattr(column.header, "key", "") == key))


def check_counts(analysis, period, own):
    names = ["+".join(analysis.design.terms[term].name for term in g.terms) or "(none)" for g in analysis.groups()]
    members = [set(own.index[own["group"] == name]) for name in names]
    layer = maps.offered(analysis)[0].build().in_period(period)
    table = group_table(analysis, period=period)
    assert sum(map(len, members)) == own["fitted"].notna().sum()
    for index, places in enumerate(members):
        painted = {period.places.names[place] for place in np.flatnonzero(layer.entry_of == index)}
        assert (painted, layer.entries[index].label.values["places"]) == (places, len(places))
        assert cells_of(table, "table.place_count")[index] == len(places)
    evidence, spread = evidence_table(analysis, period), spread_table(analysis, period)
    for term, name in enumerate("ab", 1):
        grades, slopes = own[f"evidence_{name}"], own[f"coef_{name}"]
        for grade in ("clear", "suggestive"):
            assert cells_of(evidence, f"placebo.{grade}")[term - 1] == (grades == grade).sum()
        assert cells_of(spread, "table.median")[term] == pytest.approx(slopes.median())
        assert cells_of(spread, "table.significant_positive")[term] == ((grades == "clear") & (slopes > 0)).sum()


def check_cards(briefing, own):
    outcome, wording, settings = briefing.outcome, Wording(briefing), briefing.analysis.settings
    names, recorded = outcome.places.names, own[settings.response]
    mapped = briefing_layers(briefing)[0][1]
    if outcome.rates:
        assert outcome.overall == pytest.approx(100 * recorded.sum() / own["people"].sum())
        np.testing.assert_allclose(outcome.rates.recorded, (recorded / own["people"]).reindex(names))
    else:
        assert outcome.overall == pytest.approx(recorded.median())
        np.testing.assert_allclose(outcome.values, recorded.reindex(names))
    for place, name in enumerate(names):
        card = card_of(wording, place)
        assert (card.figure is None) == (name not in own.index)
        if card.figure is not None and outcome.kind != "binary":
            figure = card.figure.values["value"] if isinstance(card.figure, Message) else card.figure
            assert figure == pytest.approx(mapped.details[0].cells[place], rel=5e-3)
        for item in card.items if name in own.index else ():
            here, grade = own.loc[name, item.label], own.loc[name, f"evidence_{item.label}"]
            if np.isnan(here):
                assert item.level.key == "period.earlier_level"
                continue
            assert (item.level.values["here"], item.level.values["middle"]) == pytest.approx(
                (here, own[item.label].median())
            )
            if (
                item.grade == "clear"
                and isinstance(grade, str)
                and not (settings.traits.has_zero_part and item.label == "b")
            ):
                assert (grade, item.sign) == ("clear", np.sign(own.loc[name, f"coef_{item.label}"]))


def check_spreadsheets(analysis, exported):
    numbers = exported.select_dtypes("number").dropna(axis=1, how="all").replace([np.inf, -np.inf], np.nan)
    book = pd.read_excel(io.BytesIO(EXPORTS["xlsx"].write(analysis, EN)), EN("export.sheet_results"), engine="openpyxl")
    layer = gpd.read_file(io.BytesIO(EXPORTS["gpkg"].write(analysis, EN)))
    reopened = local_frame(open_project(EXPORTS["project"].write(analysis, EN)))
    for other in (book, layer, reopened):
        found = other[numbers.columns].apply(pd.to_numeric, errors="coerce").replace([np.inf, -np.inf], np.nan)
        np.testing.assert_allclose(found, numbers, rtol=1e-9)
        assert other["group"].fillna("").tolist() == exported["group"].fillna("").tolist()
    record, used = summary(analysis, EN), exported[exported["status"] != "excluded"]
    assert (record["n"], record["places"]) == (len(used), used.get("place", used["name"]).nunique())


def check_html(analysis):
    page, latest = EXPORTS["html"].write(analysis, EN).decode(), Briefing(analysis)
    shipped = json.loads(json.loads(re.search(r"new Briefing\(JSON\.parse\((.*)\)\);", page)[1]))
    for period, view in zip(analysis.dataset.places.periods, [*shipped["earlier"], shipped], strict=True):
        parts = Parts(latest.in_period(period), EN)
        lines = [[line] if isinstance(line, int) else line for line in view["cards"][5]]
        pieces = [zip(shipped["wordings"][at], [*figures, ""], strict=True) for at, *figures in lines]
        assert "".join(words + figure for line in pieces for words, figure in line) == parts.card(5).replace("\n", "")
        assert view["layers"][0]["entryOf"] == briefing_layers(parts.briefing)[0][1].entry_of.tolist()
        assert parts.places() in (view["parts"]["details"] if "parts" in view else page)
        assert period.label in html.unescape(view["layers"][0]["subtitle"])


def check_paper(analysis, latest):
    """A printed legend counts the latest period, and says so."""
    sheet = map_sheet(analysis.dataset, maps.offered(analysis)[0].build(), EN)
    written = " ".join(" ".join(text.get_text().split()) for text in sheet.axes.texts)
    period = f" in {label}" if (label := latest["period"].iloc[0]) else ""
    counts = sorted(filter(None, map(int, re.findall(rf"\((\d+){period}\)", written))))
    assert counts == sorted(latest["group"].value_counts())
