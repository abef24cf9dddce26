import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.priorities import WORLDS, shares
from gwdash.analysis.report.briefing import Briefing, Wording, card_of, three_things
from gwdash.analysis.report.priorities import all_reasons, priority_frame, priority_notes, tally
from gwdash.exports.trend_plot import trend_plot
from gwdash.maps.breaks import classify, with_break
from gwdash.maps.outcome import outcome_layer
from tests.office.helpers import EN, ID, STUNTING, rounds, study_of, written


@pytest.fixture
def brief(tmp_path):
    return lambda frame, *flags: Briefing(study_of(written(frame, tmp_path), *flags))


def listed(briefing):
    return priority_frame(briefing.priorities).set_index("name")


def latest(frame):
    return frame.query("Tahun == 2024 and Bulan == 'Agustus'").set_index("Nama")


def test_the_lasting_the_doubled_and_the_large_place_lead_each_for_its_own_reason(brief):
    frame = rounds()
    briefing, now = brief(frame, *STUNTING, "--target", 14), latest(frame)
    found = listed(briefing)
    assert set(found.index[:3]) == {"Pos 0", "Pos 1", "Pos 2"}
    assert found.reasons["Pos 0"].startswith("high+persistent")
    assert "worse" in found.reasons["Pos 1"]
    assert list(found.index[found.reasons.str.contains("many")]) == ["Pos 2"]
    now = now.loc[found.index]
    np.testing.assert_allclose(found.value, 100 * now.Stunting / now["Balita Diukur"])
    np.testing.assert_allclose(found.above_target, (now.Stunting - 0.14 * now["Balita Diukur"]).clip(lower=0))
    chances = stats.binom.sf(now.Stunting - 1, now["Balita Diukur"], 0.14)
    high = (stats.false_discovery_control(chances) <= 0.05) & (chances <= 0.025)
    assert list(found.reasons.str.contains("high")) == list(high)
    keys = [(len(set(row.reasons.split("+")) - {"check", ""}), row.above_target) for row in found.itertuples()]
    assert keys == sorted(keys, reverse=True)


def test_the_words_are_an_offices(brief):
    frame = rounds()
    briefing, now = brief(frame, *STUNTING), latest(frame)
    overall = ID.number(float(f"{100 * now.Stunting.sum() / now['Balita Diukur'].sum():.3g}"))
    assert ID.text(briefing.title).startswith(f"Stunting {overall}% pada Agustus 2024; dahulukan Pos ")
    assert ID(briefing.outcome.title) == "Stunting (% balita diukur)"
    assert "pada Agustus 2023" in ID(all_reasons(briefing.priorities, 1))
    assert "pada Agustus 2020, dan" in ID(three_things(Wording(briefing))[1].sentences[0])
    assert "bukan naik-turun biasa" in ID(card_of(Wording(briefing), 1).trend[1])


def test_a_place_with_a_season_of_its_own_is_compared_with_that_season(brief):
    frame = rounds()
    frame.loc[(frame.Nama == "Pos 5") & (frame.Bulan == "Agustus"), "Stunting"] *= 2
    assert "worse" not in listed(brief(frame, *STUNTING)).reasons["Pos 5"]
    one_year = brief(frame[frame.Tahun == 2024], *STUNTING)
    assert "no earlier period of the same season" in " ".join(map(EN, priority_notes(one_year.priorities)))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"Stunting": 15}, "an unusual jump"),
        ({"Stunting": 400, "Balita Diukur": 3000}, "in August 2023 to 3,000"),
        ({"Stunting": np.nan}, "the report is missing"),
        ({"Stunting": 5000}, "is not possible"),
        ({"Persen": 3.3}, "Persen says 3.3, but the counts give"),
        (None, "the report is missing"),
    ],
)
def test_figures_to_check(brief, change, said):
    frame = rounds()
    row = frame.index[frame.Nama == "Pos 7"][-1]
    for column, value in (change or {}).items():
        frame.loc[row, column] = value
    stated = (100 * frame.Stunting / frame["Balita Diukur"]).round(1)
    frame["Persen"] = frame.Persen.fillna(stated) if "Persen" in frame else stated
    briefing = brief(frame if change else frame.drop(row), *STUNTING)
    assert said in EN(all_reasons(briefing.priorities, 7))
    assert set(np.flatnonzero(briefing.priorities.marks["check"])) - {1} == {7}
    assert briefing.outcome.overall < 18


def test_higher_is_better_mirrors_the_list(brief):
    frame = rounds()
    bad = listed(brief(frame, *STUNTING, "--target", 14))
    frame["Stunting"] = frame["Balita Diukur"] - frame.Stunting
    briefing = brief(frame, *STUNTING, "--target", 86, "--higher-is-better")
    good = listed(briefing)
    assert list(good.index[:3]) == list(bad.index[:3])
    assert list(good.reasons[:3].str.removesuffix("+check")) == list(bad.reasons[:3].str.removesuffix("+check"))
    np.testing.assert_allclose(good.above_target[bad.index], bad.above_target, atol=1e-6)
    assert "Lowest in Pos" in EN(three_things(Wording(briefing))[0].title)


def test_an_earlier_period_knows_nothing_of_later_ones(brief):
    frame = rounds()
    whole = brief(frame, *STUNTING)
    then = whole.in_period(whole.outcome.periods[7])
    pd.testing.assert_frame_equal(listed(then), listed(brief(frame[frame.Tahun < 2024], *STUNTING)))


def test_the_target_is_a_class_break_and_a_line_on_the_axis(brief):
    briefing = brief(rounds(), *STUNTING, "--target", 13.3)
    values, classes = briefing.outcome.values, outcome_layer(briefing.outcome).entry_of
    assert not set(classes[values < 13.3]) & set(classes[values >= 13.3])
    assert list(classify(np.array([11.0, 11.2]), with_break(np.array([0.0, 5, 10, 15]), 11.1))) == [1, 2]
    series = briefing.trends.series(0)
    plot = trend_plot(series)

    def read(points):
        downs = np.array([float(point.split(",")[1]) for point in points.split()])
        return plot.ticks[0] - downs / 100 * (plot.ticks[0] - plot.ticks[-1])

    np.testing.assert_allclose(read(plot.line), series.values, atol=0.2)
    np.testing.assert_allclose(read(plot.target), 13.3, atol=0.2)
    missing = (latest(rounds()).eval("Stunting / `Balita Diukur`") > 0.133).sum()
    assert f"13.3%, is missed in {missing} of the 20" in EN(tally(briefing.priorities)[-1])


def test_equal_places_give_no_signal(brief):
    frame = rounds().assign(Stunting=100, **{"Balita Diukur": 1000})
    for flags in (STUNTING, ("--response", "Balita Diukur")):
        briefing = brief(frame, *flags)
        assert set(listed(briefing).reasons) == {""}
        assert EN(briefing.title).endswith("no place stands out")


@pytest.mark.parametrize("world", [WORLDS[0], WORLDS[2], WORLDS[6], WORLDS[7], WORLDS[9]], ids=lambda world: world.name)
def test_at_most_one_place_in_twenty_is_marked_for_nothing(world):
    *_, marked, lasting, doubled, _ = shares(world, 20)
    assert marked <= 0.05
    assert world.noise > 0.2 or (lasting > 0.9 and doubled > 0.5)
