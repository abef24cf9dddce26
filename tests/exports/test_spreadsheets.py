import csv
import io
import sqlite3
from contextlib import closing
from dataclasses import replace

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gwdash.exports import EXPORTS, csv_bytes, local_csv
from tests.exports.helpers import EN, FAR_ROW, FORMULA, GAP_ROW, ID, KINDS, ODD_NAMES, UNPLACED_ROW, analysis_of


def book_of(kind, t=EN):
    return openpyxl.load_workbook(io.BytesIO(EXPORTS["xlsx"].write(analysis_of(kind), t)))


def coefficients(frame, analysis):
    return frame[[f"coef_{term.name}" for term in analysis.design.terms]].to_numpy(float)


@pytest.mark.parametrize(("t", "separator", "decimal"), [(None, ",", "."), (EN, ",", "."), (ID, ";", ",")])
def test_csv_keeps_every_digit_in_the_marks_of_its_language(t, separator, decimal):
    analysis = analysis_of("awkward")
    content = local_csv(analysis, t)
    assert content.startswith(b"\xef\xbb\xbfname" if t else b"name")
    frame = pd.read_csv(io.BytesIO(content), sep=separator, decimal=decimal)
    np.testing.assert_array_equal(coefficients(frame, analysis), analysis.spread(analysis.local.coef))
    assert list(frame["status"][[GAP_ROW, UNPLACED_ROW, FAR_ROW]]) == ["excluded", "excluded", "too_few_neighbours"]
    assert list(frame["name"][:4]) == ["'=1+1", "'@SUM(A1)", "'-2+3", ODD_NAMES[3]]


@given(st.text("=+-@\t\r\n ;,\"'a1\x00\x1b", min_size=1), st.sampled_from([None, EN, ID]))
def test_no_header_or_cell_of_a_csv_starts_a_formula(text, t):
    content = csv_bytes(pd.DataFrame({text: [text], "number": [-1.5]}), t).decode("utf-8-sig")
    (header, _), (cell, number) = csv.reader(io.StringIO(content, newline=""), delimiter=";" if t is ID else ",")
    assert header == cell
    assert not cell.lstrip().startswith(tuple("=+-@"))
    assert not {"\x00", "\x1b"} & set(cell)
    assert number == ("-1,5" if t is ID else "-1.5")


@pytest.mark.parametrize("kind", KINDS)
def test_the_workbook_holds_the_results_as_numbers(kind):
    analysis = analysis_of(kind)
    header, *rows = book_of(kind, ID)["Hasil lokal"].values
    frame = pd.DataFrame(rows, columns=header, dtype=object)
    assert not any(isinstance(cell, str) for cell in frame["coef_intercept"])
    np.testing.assert_allclose(coefficients(frame, analysis), analysis.spread(analysis.local.coef), rtol=1e-15)


def test_estimates_and_intervals_of_report_tables_are_numbers_too():
    fit = analysis_of("poisson").global_fit
    row = next(row for row in book_of("poisson")["Global model"].values if row[0] == "rainfall")
    ends = np.exp(fit.coef[1] + np.array([-1, 1]) * 1.959963985 * fit.se[1])
    assert row[1:8] == pytest.approx(
        [fit.coef[1], fit.se[1], fit.statistic[1], fit.p_values[1], np.exp(fit.coef[1]), *ends]
    )


def test_users_text_stays_text_in_the_workbook():
    book = book_of("awkward")
    assert not [cell for sheet in book for row in sheet.rows for cell in row if cell.data_type == "f" or cell.hyperlink]
    names = [cell.value for cell in book["Local results"]["A"][1 : len(ODD_NAMES) + 1]]
    assert names == [name.replace("\x07\x00", "\ufffd\ufffd") for name in ODD_NAMES]
    assert FORMULA in next(book["Data"].values)


@pytest.fixture
def written(tmp_path):
    def write(kind):
        path = tmp_path / "report.gpkg"
        path.write_bytes(EXPORTS["gpkg"].write(analysis_of(kind), EN))
        return path

    return write


@pytest.mark.parametrize("kind", ["zip", "multiscale", "nothing-fitted"])
def test_the_geopackage_carries_shapes_crs_and_results(written, kind):
    analysis, path = analysis_of(kind), written(kind)
    layer = gpd.read_file(path)
    assert layer.crs.to_epsg() == 4326
    assert layer.geometry.geom_equals(analysis.dataset.shapes).all()
    np.testing.assert_array_equal(coefficients(layer, analysis), analysis.local.coef)
    with closing(sqlite3.connect(path)) as database:
        assert analysis.dataset.credit in database.execute("select description from gpkg_contents").fetchone()[0]


def test_the_geopackage_invents_no_crs_and_keeps_clashing_names_apart(written):
    dataset, layer = analysis_of("awkward").dataset, gpd.read_file(written("awkward"))
    assert layer.crs is None
    assert list(np.flatnonzero(layer.geometry.isna())) == [UNPLACED_ROW]
    assert list(layer["Name_2"]) == list(dataset.frame["Name"])
    assert list(layer["FID_2"]) == list(dataset.frame["FID"])
    assert layer["name"][0] == "=1+1"


def test_points_among_areas_get_a_layer_of_their_own(tmp_path):
    analysis, path = analysis_of("zip"), tmp_path / "report.gpkg"
    shapes = analysis.dataset.shapes.copy()
    shapes.iloc[3] = shapes.iloc[3].centroid
    path.write_bytes(EXPORTS["gpkg"].write(replace(analysis, dataset=replace(analysis.dataset, shapes=shapes)), EN))
    areas, points = (gpd.read_file(path, layer=name) for name in ("local", "local_points"))
    assert list(points["name"]) == [analysis.dataset.names[3]]
    assert len(areas) == len(shapes) - 1 and "Point" not in set(areas.geom_type)


def test_the_indonesian_workbook_has_labels_under_the_released_names():
    book = book_of("poisson", ID)
    names, labels, first = list(book[ID("columns.sheet")].values)[:3]
    released, *rows = book[ID("export.sheet_results")].values
    assert names == released and not {"name", "fitted", "coef_intercept"} & set(labels)
    assert first[names.index("fitted")] == rows[0][names.index("fitted")]
