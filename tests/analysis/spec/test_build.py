from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gwdash.analysis.spec.build import build_design
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.suggested_family import suggest_family
from gwdash.dataset.measures import Measure, measure_columns
from gwdash.texts import Translator, UserError
from tests.analysis.helpers import simulated

ROWS = 30
BASE = simulated(ROWS).frame


def changed(column, **cells):
    values = BASE[column].tolist()
    for name, value in cells.items():
        values[int(name[1:])] = value
    return values


@pytest.mark.parametrize(
    ("columns", "settings", "said"),
    [
        ({}, Settings("y", ("peple",)), ["“peple”", "such as: people"]),
        ({"a": [*map(str, range(ROWS - 1)), "n/a?"]}, Settings("y", ("a",)), ["“a”", "n/a?", "row 31 (P29)"]),
        ({"a": [np.nan] * ROWS}, Settings("y", ("a",)), ["“a”", "empty"]),
        ({"a": changed("a", r3=np.inf)}, Settings("y", ("a",)), ["“a”", "row 5 (P3)"]),
        ({"a": [7] * ROWS}, Settings("y", ("b", "a")), ["“a”", "constant", "7"]),
        ({"c": 1e6 * BASE["a"] + 3}, Settings("y", ("a", "b", "c")), ["“c” repeats “a”"]),
        ({"c": 100 - BASE["a"] - BASE["b"]}, Settings("y", ("a", "noise", "b", "c")), ["“c”", "from a, b,"]),
        ({}, Settings("y", ("a", "a")), ["“a”", "repeated"]),
        ({}, Settings("y", ("a", "y")), ["“y” is the response"]),
        ({}, Settings("y", ()), ["at least one predictor"]),
        ({"count": changed("count", r0=-1, r9=-4)}, Settings("count", ("a",), "poisson"), ["row 2 (P0), row 11 (P9)"]),
        ({"count": changed("count", r4=2.5)}, Settings("count", ("a",), "negbin"), ["whole", "row 6 (P4)"]),
        ({"count": BASE["count"] + 1}, Settings("count", ("a",), "zip"), ["“count” has no zeros"]),
        ({"yes": [1] * ROWS}, Settings("yes", ("a",), "binomial"), ["“yes”", "one class"]),
        ({"yes": changed("yes", r2=2)}, Settings("yes", ("a",), "binomial"), ["“yes”", "row 4 (P2)"]),
        ({"people": changed("people", r1=0)}, Settings("count", ("a",), "poisson", "people"), ["“people”", "row 3"]),
        ({}, Settings("y", ("a",), exposure="people"), ["“people”", "counts"]),
        ({"a": [1, 2, 4] + [np.nan] * 27}, Settings("y", ("a", "b")), ["3 usable rows", "a blank in “a”"]),
        ({"c": [f"k{row}" for row in range(ROWS)]}, Settings("y", ("c",)), ["“c” has 30 categories"]),
        ({"intercept": BASE["a"]}, Settings("y", ("intercept",)), ["“intercept”", "Rename"]),
    ],
)
def test_bad_input_is_refused_by_column_and_row(columns, settings, said):
    with pytest.raises(UserError) as refusal:
        build_design(simulated(ROWS, **columns), settings)
    for words in said:
        assert words in str(refusal.value)
    assert Translator("id")(refusal.value.message) != str(refusal.value)


def test_rows_with_a_gap_or_no_place_drop_out_and_are_named():
    dataset = simulated(ROWS, a=changed("a", r3=np.nan), noise=changed("noise", r5=np.nan))
    coords = dataset.coords.copy()
    coords[7] = np.nan
    design = build_design(replace(dataset, coords=coords), Settings("y", ("a", "b")))
    assert sorted(set(range(ROWS)) - set(design.rows)) == [3, 7]
    assert (design.position(3), design.position(4)) == (None, 3)
    gap, place = (Translator("en")(notice.message) for notice in design.notices)
    assert "“a”" in gap and "row 5 (P3)" in gap
    assert "row 9 (P7)" in place


def test_categories_become_dummies_against_the_commonest():
    island = ["Java"] * 15 + ["Bali"] * 10 + ["Madura"] * 5
    dataset = simulated(ROWS, island=island, zone=[1, 2, 2] * 10)
    design = build_design(dataset, Settings("y", ("island", "zone"), categorical=("zone",)))
    assert [term.name for term in design.terms] == ["intercept", "island=Bali", "island=Madura", "zone=1"]
    np.testing.assert_array_equal(design.X[:, :2], pd.get_dummies(island)[["Bali", "Madura"]])


def test_the_zero_part_has_its_own_predictors():
    dataset = simulated(ROWS, count=changed("count", r0=0, r1=0))
    design = build_design(dataset, Settings("count", ("a", "b"), "zip", zero_predictors=("noise",)))
    assert [term.name for term in design.terms] == ["intercept", "a", "b", "zero_intercept", "zero_noise"]
    np.testing.assert_array_equal(design.values(4), BASE["noise"])


def test_a_response_in_words_counts_the_affirmative_as_one():
    words = np.where(BASE["yes"] == 1, "Miskin", "Tidak miskin")
    design = build_design(simulated(ROWS, poor=words), Settings("poor", ("a",), "binomial"))
    np.testing.assert_array_equal(design.y, BASE["yes"])


@pytest.mark.parametrize(
    ("values", "family"),
    [
        ([0, 1, 1, np.nan], "binomial"),
        (["ya", "tidak", "ya"], "binomial"),
        ([1.5, 2, 3], "gaussian"),
        ([-1, 2, 3], "gaussian"),
        ([3, 4, 0, 6, 5], "poisson"),
        ([0, 0, 0, 0, 5, 7], "zip"),
    ],
)
def test_the_family_is_suggested_from_the_response(values, family):
    frame = pd.DataFrame({"y": values})
    assert suggest_family(frame["y"], measure_columns(frame).get("y", Measure())).family == family
