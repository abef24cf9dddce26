"""A study that takes another round equals a fresh one on the whole table."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gwdash.dataset import updating
from gwdash.dataset.derived import Derived
from gwdash.dataset.file_periods import time_columns
from gwdash.dataset.panel import PanelChoice
from gwdash.dataset.prepare import Preparation
from gwdash.dataset.recipe import Revision
from gwdash.dataset.reopening import reopened
from gwdash.project import read_project
from gwdash.regions import Match
from gwdash.texts import UserError
from tests.rounds.helpers import NAMES, as_project, assert_same, files, keys, opened, rounds, updated, villages

ALL = rounds()
OLD, NEW = ALL[ALL.Tahun < 2024], ALL[ALL.Tahun == 2024]
either_way = pytest.mark.parametrize(
    "stored", [pytest.param(lambda study: study, marks=pytest.mark.slow), as_project], ids=["open", "project"]
)


def across(recipe):
    return replace(recipe, reading=replace(recipe.reading, periods_across=True))


def wide(frame, header="Stunting {}"):
    table = frame.pivot(index="Kabupaten", columns="Tahun", values="Stunting").loc[NAMES]
    return table.rename(columns=header.format).reset_index()


def refusal(work):
    with pytest.raises(UserError) as caught:
        work()
    return caught.value.message.key


@either_way
@pytest.mark.parametrize(
    "new",
    [
        {"baru": NEW},
        {"semua": ALL},
        {"stunting_2024": NEW.drop(columns="Tahun")},
        {"baru": NEW.rename(columns=str.upper).iloc[:, ::-1]},
        {"baru": NEW.assign(Kabupaten=NEW.Kabupaten.str.replace("Kabupaten", "Kab."))},
    ],
    ids=["one period", "whole table", "period in the name", "other headers", "other spelling"],
)
def test_adding_a_period_equals_a_fresh_run(stored, new):
    dataset, _, _ = updated(stored(opened(lama=OLD)), **new)
    assert_same(dataset, opened(semua=ALL)[0])
    changes = dataset.recipe.changes
    assert (changes.added, changes.revised, changes.new_places, changes.absent_places) == (("2024",), 0, (), ())


@either_way
def test_round_after_round_from_files_that_only_their_names_date(stored):
    months = rounds(periods=("2023-11", "2023-12", "2024-01")).rename(columns={"Tahun": "Periode"})
    first, second, third = (part.drop(columns="Periode") for _, part in months.groupby("Periode"))
    study = updated(stored(opened(**{"gizi November 2023": first})), **{"gizi 2023-12": second})
    assert (study[0].recipe.changes.added, study[0].recipe.changes.revised) == (("2023-12",), 0)
    assert_same(updated(stored(study), gizi_jan_2024=third)[0], opened(semua=months)[0])


def test_the_years_of_monthly_files_come_from_their_names():
    months = rounds(periods=("Jan", "Feb", "Mar")).rename(columns={"Tahun": "Bulan"})
    dataset, _, _ = updated(opened(dbd_2023=months), dbd_2024=months)
    assert dataset.timeline.labels == ("2023-01", "2023-02", "2023-03", "2024-01", "2024-02", "2024-03")
    assert dataset.recipe.changes.revised == 0


def test_a_named_month_is_written_as_the_old_rows_write_theirs():
    old = rounds(periods=(1, 2)).rename(columns={"Tahun": "Bulan"}).assign(Tahun=2024)
    dated = rounds(periods=("2024-01-01", "2024-02-01")).rename(columns={"Tahun": "Tanggal"})
    for table in (old, dated):
        dataset, _, _ = updated(opened(lama=table), maret_2024=NEW.drop(columns="Tahun"))
        assert dataset.timeline.labels == ("2024-01", "2024-02", "2024-03")


@either_way
@pytest.mark.parametrize("new", [NEW, ALL], ids=["one column", "every column"])
def test_a_wide_table_takes_its_next_column(stored, new):
    dataset, _, _ = updated(stored(opened(across, lama=wide(OLD))), baru=wide(new))
    assert_same(dataset, opened(across, semua=wide(ALL))[0])


def test_bare_years_keep_the_name_that_the_first_file_gave_them():
    dataset, _, _ = updated(opened(across, kasus=wide(OLD, "{}")), ["kasus"], unduhan=wide(NEW, "{}"))
    np.testing.assert_array_equal(dataset.places.periods[-1].values("kasus"), NEW.Stunting)


@either_way
def test_a_column_loses_its_year_when_the_next_year_comes(stored):
    study = stored(opened(lama=wide(ALL[ALL.Tahun == 2023])))
    result = updating.carry_out(updating.propose(*study, files(baru=wide(NEW))), ["Stunting 2023"])
    assert result.renamed == {"Stunting 2023": "Stunting"}
    assert (result.recipe.changes.added, result.recipe.changes.revised) == (("2024",), 0)
    assert_same(result.loaded.dataset, opened(across, semua=wide(ALL[ALL.Tahun > 2022]))[0])


@either_way
def test_revised_figures_are_listed_whether_or_not_they_are_taken(stored):
    revised = ALL.copy()
    revised.loc[40, "Stunting"] += 7
    was = float(ALL.Stunting[40])
    listed = (Revision(NAMES[2], "2022", "Stunting", was, was + 7),)
    update = updating.propose(*stored(opened(lama=OLD)), files(baru=revised.iloc[[40, *NEW.index]]))
    taken = updating.carry_out(update)
    assert taken.recipe.changes.revisions == listed
    assert_same(taken.loaded.dataset, opened(semua=revised)[0])

    (arrival,) = update.arrivals
    kept = updating.carry_out(
        replace(update, arrivals=(replace(arrival, round=replace(arrival.round, keeps_old=True)),))
    )
    assert (kept.recipe.changes.revisions, kept.recipe.changes.kept_old) == (listed, True)
    assert_same(kept.loaded.dataset, opened(semua=ALL)[0])


@either_way
def test_replacing_keeps_the_choices_and_lists_what_differs(stored):
    def chosen(recipe):
        placement = replace(recipe.placement, matches=(Match(NAMES[0], "KB"),))
        return replace(recipe, placement=placement, preparation=Preparation(derived=(Derived("log", "Air"),)))

    whole = ALL.replace({NAMES[0]: "KB"})
    later = whole[whole.Tahun > 2021].drop(index=[38 + 3, 114 + 4])
    dataset, _, _ = updated(stored(opened(chosen, lama=whole[whole.Tahun < 2024])), replaces=True, baru=later)
    assert_same(dataset, opened(chosen, baru=later)[0])
    changes = dataset.recipe.changes
    assert (changes.added, changes.removed, changes.absent_places) == (("2024",), ("2021",), (NAMES[4],))
    assert {(one.place, one.period) for one in changes.revisions} == {(NAMES[3], "2022")}


@either_way
def test_a_joined_table_takes_its_own_next_round(stored):
    def parts(frame):
        return frame.drop(columns="Balita Diukur"), frame[["Kabupaten", "Tahun", "Balita Diukur"]]

    study, (cases, people) = stored(opened(kasus=parts(OLD)[0], balita=parts(OLD)[1])), parts(NEW)
    assert refusal(lambda: updated(study, ["Balita Diukur"], a=cases)) == "rounds.lacks_needed_joined"
    assert_same(updated(study, b=people, a=cases)[0], opened(kasus=parts(ALL)[0], balita=parts(ALL)[1])[0])


@either_way
@pytest.mark.parametrize("mode", ["aggregate", "period"])
def test_merged_or_chosen_periods_take_in_the_new_one(stored, mode):
    def chosen(period):
        choice = PanelChoice(mode, "Tahun", ("Kabupaten",), period * (mode == "period"), ("Stunting",))
        return lambda recipe: replace(recipe, preparation=Preparation(choice))

    dataset, _, _ = updated(stored(opened(chosen("2023"), lama=OLD)), baru=NEW)
    assert_same(dataset, opened(chosen("2024"), semua=ALL)[0])
    assert (dataset.recipe.changes.added, dataset.recipe.changes.revised) == (("2024",), 0)


@either_way
def test_own_boundaries_are_not_asked_for_again(stored):
    shapes = villages()
    whole = rounds(list(shapes.Desa)).rename(columns={"Kabupaten": "Desa"})
    study = stored(opened(lama=whole[whole.Tahun < 2024], batas=shapes))
    assert_same(updated(study, baru=whole[whole.Tahun == 2024])[0], opened(semua=whole, batas=shapes)[0])


@either_way
def test_a_file_of_shapes_takes_a_plain_table(stored):
    first = villages().assign(Kasus=np.arange(24.0))
    new = pd.DataFrame(first[["Desa"]]).assign(Kasus=np.arange(24.0) + 100).iloc[::-1]
    dataset, _, _ = updated(stored(opened(kasus_2023=first)), kasus_2024=new)
    np.testing.assert_array_equal(dataset.places.by_period("Kasus"), np.arange(24.0)[:, None] + [0, 100])
    assert dataset.placed.all() and list(dataset.frame.Kecamatan[24:]) == list(first.Kecamatan[::-1])


@either_way
def test_what_was_said_of_a_row_follows_it_to_its_new_number(stored):
    whole = ALL.replace({NAMES[1]: "?"})
    old = pd.concat([whole[whole.Tahun == 2023], whole.iloc[[0]].assign(Kabupaten="Luar Daerah", Tahun=2023)])

    def chosen(recipe):
        placement = replace(recipe.placement, matches=(Match(NAMES[1], row=3),))
        return replace(recipe, placement=placement, reading=replace(recipe.reading, drop_rows=(40,)))

    dataset, _, _ = updated(stored(opened(chosen, lama=old)), baru=old.assign(Tahun=2024, Stunting=5).iloc[::-1])
    assert dataset.placed.all() and dataset.places.grid.shape == (38, 2) and len(dataset) == 76


def test_a_stray_word_blanks_its_cell_and_not_the_column():
    new = NEW.astype({"Stunting": object})
    new.iloc[3:9, 2] = "belum lapor"
    dataset, _, _ = updated(opened(lama=OLD), baru=new)
    assert dataset.frame.Stunting.isna().sum() == 6


@pytest.mark.parametrize(
    ("new", "key"),
    [
        ({"lagi": OLD}, "rounds.nothing_new"),
        ({"baru": NEW.drop(columns="Tahun")}, "rounds.which_period"),
        ({"baru": NEW.assign(Tahun="2024-02")}, "rounds.other_periods"),
        ({"baru": NEW.rename(columns={"Stunting": "Pendek"})}, "rounds.lacks_needed"),
        ({"baru": pd.DataFrame({"a": [1, 2], "b": [3, 4]})}, "rounds.lacks_columns"),
    ],
)
def test_what_cannot_be_added_is_refused(new, key):
    assert refusal(lambda: updated(opened(lama=OLD), ["Stunting"], **new)) == key


def test_two_files_with_the_same_columns_and_other_periods_are_stacked():
    last_two = ALL[ALL.Tahun > 2022]
    first, second = (part.drop(columns="Tahun") for _, part in last_two.groupby("Tahun"))
    assert_same(opened(a=OLD, b=NEW)[0], opened(semua=ALL)[0])
    assert_same(opened(gizi_2023=first, gizi_2024=second)[0], opened(semua=last_two)[0])
    assert opened(a=wide(ALL[ALL.Tahun == 2023]), b=wide(NEW))[0].timeline.labels == ("2023", "2024")
    for others in ({"ipm_2023": first, "miskin_2024": second}, {"a": NEW, "b": NEW}):
        assert "places.joined" in keys(opened(**others)[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    "sample", sorted((Path(__file__).parents[1] / "project/data").glob("*.gwdash")), ids=lambda path: path.stem
)
def test_a_project_of_an_older_version_takes_a_period(sample):
    before = read_project(sample).dataset
    table = before.frame.drop(columns=[step.new_name for step in before.recipe.preparation.derived])
    if time := time_columns(table):
        table = table.iloc[before.places.periods[-1].rows].drop(columns=list(time))
    update = updating.propose(before, *reopened(before), files(tahun_2031=table))
    arrivals = tuple(replace(one, old_period="2030") for one in update.arrivals)
    after = updating.carry_out(replace(update, arrivals=arrivals)).loaded.dataset
    assert (after.recipe.changes.added, after.recipe.changes.revised) == (("2031",), 0)
    assert after.places.names == before.places.names
    np.testing.assert_allclose(after.places.drawn.coords, before.places.drawn.coords)
