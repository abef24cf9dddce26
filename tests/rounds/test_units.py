"""Health centres in districts, their service areas, and adding rows up to areas."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.results.outcome_study import OutcomeStudy
from gwdash.analysis.spec.indicator import Indicator
from gwdash.cli import main
from gwdash.dataset.prepare import Preparation
from gwdash.maps.outcome import outcome_layer, outcome_map
from gwdash.texts import UserError
from tests.atlas import helpers as atlas_helpers
from tests.rounds.helpers import (
    DISTRICTS,
    as_project,
    assert_same,
    centres,
    keys,
    opened,
    rounds,
    updated,
    villages,
    villages_by_centre,
    write,
)

ALL = centres()


def by_area(column):
    return lambda recipe: replace(recipe, preparation=Preparation(area=column))


def test_centres_keep_their_rows_and_are_drawn_as_their_districts():
    dataset, _, _ = opened(gizi=ALL, batas=villages())
    assert dataset.places.names == tuple(ALL.Puskesmas[:12]) and dataset.areas == tuple(ALL.Kecamatan)
    np.testing.assert_allclose(shapely.area(dataset.shapes.to_numpy()), 0.04)
    assert keys(dataset).isdisjoint({"places.same_region", "prepare.repeats"})


def test_the_map_shows_the_district_and_the_list_its_worst_centre():
    dataset, _, _ = opened(gizi=ALL, batas=villages())
    briefing = Briefing(OutcomeStudy(dataset, Indicator("Stunting", "Balita Diukur", trials=True)))
    assert dataset.places.names[briefing.priorities.order[0]] == "Cepumulyo"
    sums = ALL.groupby(["Tahun", "Kecamatan"])[["Stunting", "Balita Diukur"]].transform("sum")
    rates = (100 * sums.Stunting / sums["Balita Diukur"]).to_numpy()
    np.testing.assert_allclose(outcome_layer(briefing.outcome).details[0].cells, rates[-12:])
    np.testing.assert_allclose(outcome_map(briefing.outcome)[1].details[0].cells, rates)


def test_a_centre_that_closes_is_not_taken_for_one_that_opens():
    changed = ALL.assign(Puskesmas=ALL.Puskesmas.mask((ALL.Puskesmas == "Bulusari") & (ALL.Tahun > 2022), "Baru"))
    assert len(opened(gizi=changed, batas=villages())[0].places) == 13


def test_centres_are_not_matched_to_villages_of_their_names():
    with pytest.raises(UserError) as caught:
        opened(gizi=ALL.drop(columns="Kecamatan"), batas=villages())
    assert caught.value.message.key == "units.not_villages"


def test_a_list_of_villages_gives_service_areas():
    listed, shapes = villages_by_centre(), villages()
    dataset, _, _ = opened(gizi=ALL, desa=listed, batas=shapes)
    for name, drawn in zip(dataset.places.names, dataset.places.drawn.shapes, strict=True):
        assert drawn.equals(shapes[listed.Puskesmas == name].union_all())
    assert not dataset.areas and "units.villages_unmatched" not in keys(dataset)
    assert "units.villages_unmatched" in keys(
        opened(gizi=ALL, desa=listed.replace({"Bulurejo": "Entah"}), batas=shapes)[0]
    )


def test_namesakes_in_two_districts_keep_their_own_service_areas():
    shapes, same = villages(), {"Puskesmas": {"Ampelsari": "Perhutani", "Gabussari": "Perhutani"}}
    listed = villages_by_centre().assign(Kecamatan=shapes.Kecamatan)
    # One centre also serves a village across the district's border.
    listed.loc[listed.Desa == "Bulurejo", "Puskesmas"] = "Cepusari"
    dataset, _, _ = opened(gizi=ALL.replace(same), desa=listed.replace(same), batas=shapes)
    assert dataset.placed.all() and len(dataset.places) == 12
    for name, drawn in zip(ALL.Puskesmas[:12], dataset.places.drawn.shapes, strict=True):
        assert drawn.equals(shapes[listed.Puskesmas == name].union_all())


@pytest.mark.parametrize("others", [{}, {"desa": villages_by_centre()}], ids=["districts", "service areas"])
def test_a_project_of_centres_takes_its_next_round(others):
    study = as_project(opened(lama=ALL[ALL.Tahun < 2024], **others, batas=villages()))
    assert_same(updated(study, baru=ALL[ALL.Tahun == 2024])[0], opened(gizi=ALL, **others, batas=villages())[0])


@pytest.mark.parametrize("table", [ALL, ALL[ALL.Tahun == 2024].drop(columns="Tahun")], ids=["panel", "one period"])
def test_adding_up_to_districts_agrees_with_pandas(table):
    table = table.assign(**{"Persen Stunting": (100 * table.Stunting / table["Balita Diukur"]).round(2)})
    dataset, _, _ = opened(by_area("Kecamatan"), gizi=table, batas=villages())
    sums = table.groupby([name for name in ("Tahun", "Kecamatan") if name in table])[
        ["Stunting", "Balita Diukur"]
    ].sum()
    assert dataset.places.names == tuple(DISTRICTS) and dataset.placed.all() and "Puskesmas" not in dataset.frame
    np.testing.assert_array_equal(dataset.frame[list(sums)], sums)
    np.testing.assert_allclose(dataset.frame["Persen Stunting"], 100 * sums.Stunting / sums["Balita Diukur"])


def test_villages_add_up_to_their_centres_service_areas():
    listed = villages_by_centre()
    table = rounds(list(listed.Desa)).rename(columns={"Kabupaten": "Desa"}).merge(listed)
    dataset, _, _ = opened(by_area("Puskesmas"), gizi=table, batas=villages())
    assert len(dataset.places) == 12 and dataset.frame.Stunting.sum() == table.Stunting.sum()
    np.testing.assert_allclose(shapely.area(dataset.shapes.to_numpy()), 0.02)


def test_an_area_with_a_missing_report_is_pointed_out():
    assert "units.fewer_parts" in keys(opened(by_area("Kecamatan"), gizi=ALL.drop(index=3), batas=villages())[0])


@pytest.mark.slow
def test_added_boundaries_draw_centres_as_districts_or_service_areas(tmp_path, monkeypatch):
    monkeypatch.setenv("GWDASH_DATA_DIR", str(tmp_path / "kept"))
    official = atlas_helpers.villages()
    assert main(["boundaries", "add", *write(tmp_path, desa=official)]) == 0
    listed = official[(official.ADM2_EN == "Madiun") & (official.ADM4_EN != "Sukamaju")]
    listed = pd.DataFrame(
        {"Kecamatan": listed.ADM3_EN, "Desa": listed.ADM4_EN, "PKM": listed.ADM4_EN.str.replace(" Lor", " Wetan")}
    )
    table = rounds(list(listed.PKM.unique())).rename(columns={"Kabupaten": "PKM"})
    with pytest.raises(UserError):
        opened(gizi=table)
    in_districts = opened(gizi=table.assign(Kecamatan=table.PKM.str.split().str[0]))[0]
    served = opened(gizi=table, desa=listed)[0]
    for dataset, squares in ((in_districts, [4] * 8), (served, [2, 1] * 4)):
        assert dataset.places.names == tuple(listed.PKM.unique())
        areas = shapely.area(dataset.places.drawn.shapes.to_numpy())
        np.testing.assert_allclose(areas / atlas_helpers.SIDE**2, squares, rtol=1e-3)
