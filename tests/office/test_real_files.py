"""Every sentence of four real briefings, against pandas on the raw files."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gwdash.analysis.report.briefing import Briefing, Wording, card_of, three_things
from gwdash.analysis.report.priorities import priority_frame, priority_notes, reasons_in_words, tally
from tests.office.helpers import EN, study_of


def three(value):
    return EN.number(float(f"{value:.3g}"))


def said(briefing):
    return [" ".join(map(EN, (point.title, *point.sentences))) for point in three_things(Wording(briefing))]


def phrases(briefing, reason):
    found, names = briefing.priorities, briefing.outcome.places.names
    pairs = ((names[place], each) for place in found.listed for each in reasons_in_words(found, place))
    return {name: EN(phrase) for name, (key, phrase) in pairs if key == reason}


def cards(briefing):
    wording = Wording(briefing)
    for card in (card_of(wording, place) for place in range(len(briefing.outcome.places))):
        yield card.name, " ".join(map(EN, (*card.about_figure, *(card.trend or ()))))


def holding_half(cases):
    falling = cases.sort_values(ascending=False)
    return falling[(falling.cumsum() - falling < falling.sum() / 2) | (falling >= falling.sum() / 5)]


def persistent(table, worst):
    """In four of five years, and in the worse half now."""
    ranks = table.rank(ascending=False, method="max")
    times = (ranks <= worst).sum(axis=1)
    times = times[(times >= 4) & (ranks.iloc[:, -1] <= len(table) / 2)]
    return {name: f"among the highest {worst} in {count} of 5 periods" for name, count in times.items()}


def check_title(briefing, state):
    first, second, third = priority_frame(briefing.priorities).name[:3]
    assert EN(briefing.title) == f"{state}; begin with {first}, {second} and {third}"


def test_tuberculosis_in_north_sumatra_has_counts_and_one_period(real_files):
    file = real_files / "11_bps_sumut_diseases.csv"
    raw = pd.read_csv(file, header=None, skiprows=4, dtype=str)
    cases = raw[raw[0].str.match(r"\d", na=False)][2].str.replace(r"\s", "", regex=True).astype(int)
    briefing, total = Briefing(study_of(file, "--response", "TB Paru")), cases.sum()
    many = holding_half(cases)
    check_title(briefing, f"TB Paru: {total:,} in all")
    assert list(priority_frame(briefing.priorities).cases) == sorted(cases, reverse=True)
    assert list(phrases(briefing, "many").values()) == [f"{one:,} cases, {one / total:.0%} of all" for one in many]
    assert list(map(EN, tally(briefing.priorities))) == [
        f"There is a signal in {len(many)} of the {len(cases)} places."
    ]
    assert said(briefing) == [
        f"TB Paru: {total:,} in all {EN('plain.not_ranked')}",
        f"{EN('plain.trend_short')} {EN('plain.one_period')}",
    ]
    assert all(text.startswith(f"The whole area has {total:,}.") for _, text in cards(briefing))


def test_dengue_in_central_java_is_out_of_a_population_in_thousands(real_files):
    dengue, people = (real_files / f"18_jateng_{name}.csv" for name in ("dengue", "population"))
    rows, second = pd.read_csv(dengue), pd.read_csv(people)
    rows["key"] = rows.kab_kota.str.replace(r"^Kab\.|\W", "", regex=True)
    second["key"] = second["Kabupaten/Kota"].str.replace(r"\W", "", regex=True)
    rows = rows.merge(second, left_on=["key", "tahun_data"], right_on=["key", "Tahun"], validate="1:1")
    cases, base = (rows.pivot(index="kab_kota", columns="Tahun", values=each) for each in ("jumlah", second.columns[2]))
    rates, area = 100 * cases / base, 100 * cases.sum() / base.sum()
    flags = ("--join", people, "--response", "jumlah", "--exposure", second.columns[2], "--target", 10)
    briefing, now, expected = Briefing(study_of(dengue, *flags)), rates[2023], base[2023] / 10
    check_title(briefing, f"jumlah at {three(area[2023])} per 100,000 people in 2023")

    chances = pd.Series(stats.poisson.sf(cases[2023] - 1, expected), now.index)
    high = now.index[(chances <= 0.025) & (stats.false_discovery_control(chances) <= 0.05)]
    assert phrases(briefing, "high") == dict.fromkeys(high, "above the target (10 per 100,000 people)")
    many = holding_half((cases[2023] - expected).clip(lower=0))
    assert phrases(briefing, "many") == {name: f"{one:.0f} cases above the target" for name, one in many.items()}
    assert phrases(briefing, "persistent") == persistent(rates, 7)
    moves, worse, checked = (now / rates[2022]).sort_values(), phrases(briefing, "worse"), phrases(briefing, "check")
    assert worse == {name: f"up from {three(rates[2022][name])} in 2022" for name in moves.index[-len(worse) :]}
    jump = "an unusual jump, from {} in 2022 to {}"
    assert checked == {name: jump.format(three(rates[2022][name]), three(now[name])) for name in moves.index[:1]}
    assert list(map(EN, tally(briefing.priorities))) == [
        f"There is a signal in {len({*high, *many.index, *worse, *persistent(rates, 7)})} of the 35 places.",
        "The figures need checking in 1 place.",
        f"The target, 10 per 100,000 people, is missed in {(now > 10).sum()} of the 35 places with a figure.",
    ]

    where, trend = said(briefing)
    top = [f"{name} ({three(rate)})" for name, rate in now.sort_values(ascending=False).items()]
    assert where == (
        f"2023: Highest in {now.idxmax()} jumlah: {three(now.max())} per 100,000 people, against {three(area[2023])} "
        f"for the whole area. Then {top[1]}, {top[2]}. The lowest is {top[-1]}."
    )
    assert f"{three(area[2019])} per 100,000 people in 2019, and {three(area[2023])} in 2023" in trend
    assert trend.startswith("No steady") == (stats.linregress(area.index, area).pvalue > 0.05)
    for name, text in cards(briefing):
        count, people_there = cases[2023][name], base[2023][name]
        assert f"jumlah: {count:,}; Jumlah Penduduk (Ribu): {EN.number(people_there)}." in text
        assert f"{three(rates[2019][name])} per 100,000 people in 2019, and {three(now[name])} in 2023" in text
        if "drawn towards" not in text:
            low, high = stats.chi2.ppf([0.025, 0.975], [2 * count, 2 * count + 2]) * 50 / people_there
            assert f"It ranks {now.rank(ascending=False)[name]:.0f} of 35" in text
            assert f"(95% interval: {three(low)} to {three(high)})" in text
            assert ("is above" in text, "is below" in text) == (low > area[2023], high < area[2023])


def test_stunting_in_east_java_is_a_prevalence_with_no_counts(real_files):
    file = real_files / "20_jatim_stunting_panel.csv"
    table = pd.read_csv(file).pivot(index="kabupaten/kota", columns="tahun", values="stunting_(%)")
    briefing, now = Briefing(study_of(file, "--response", "stunting_(%)", "--target", 14)), table[2024]
    check_title(briefing, f"stunting_(%) at {now.median():.4g}% in the middle place in 2024")
    high = phrases(briefing, "high")
    # An ordinary move, from the raw changes: the list's own estimate discounts the wildest.
    ordinary = table.diff(axis=1).stack().std() / np.sqrt(2)
    assert set(now.index[now > 14 + 3 * ordinary]) <= set(high) <= set(now.index[now > 14 + ordinary])
    assert set(high.values()) == {"above the target (14%)"}
    assert phrases(briefing, "persistent") == persistent(table, 8)
    assert list(map(EN, tally(briefing.priorities))) == [
        f"There is a signal in {len({*high, *persistent(table, 8)})} of the 38 places.",
        f"The target, 14%, is missed in {(now > 14).sum()} of the 38 places with a figure.",
    ]
    assert priority_frame(briefing.priorities)[["cases", "above_target"]].isna().all(axis=None)
    where, trend = said(briefing)
    top = [f"{name} ({value:g}%)" for name, value in now.sort_values(ascending=False).items()]
    assert where.startswith(
        f"2024: Highest in {now.idxmax()} stunting_(%): {now.max():g}%, against {now.median():.4g}% in the middle "
        f"place. Then {top[1]}, {top[2]}. The lowest is {top[-1]}."
    )
    assert f"{table[2020].mean():.4g}% in 2020, and {now.mean():.4g}% in 2024" in trend
    assert trend.startswith("No steady") == (stats.linregress(table.columns, table.mean()).pvalue > 0.05)
    for name, text in cards(briefing):
        assert f"It ranks {now.rank(ascending=False, method='min')[name]:.0f} of 38" in text
        assert f"{table[2020][name]:g}% in 2020, and {now[name]:g}% in 2024" in text


@pytest.mark.slow
def test_dengue_by_province_and_month_has_seasons_and_gaps(real_files):
    file = real_files / "21_dengue_province_months.csv"
    table = pd.read_csv(file).pivot(index="adm_1_name", columns="calendar_start_date", values="dengue_total")
    briefing, now = Briefing(study_of(file, "--response", "dengue_total")), table["2024-07-01"].dropna()
    total, then = int(now.sum()), table["2004-07-01"].dropna()
    check_title(briefing, f"dengue_total: {total:,} in all in July 2024")
    many = {name: f"{one:,.0f} cases, {one / total:.0%} of all" for name, one in holding_half(now).items()}
    assert phrases(briefing, "many") == many
    lately = table[["2023-07-01", *table.columns[-4:-1]]].notna().any(axis=1)
    missing = table.index[lately].difference(now.index)
    assert phrases(briefing, "check") == dict.fromkeys(missing, "the report is missing or incomplete")
    assert f"The figures need checking in {len(missing)} places." in map(EN, tally(briefing.priorities))
    assert "Change is since July 2023" in " ".join(map(EN, priority_notes(briefing.priorities)))
    where, trend = said(briefing)
    assert where.startswith(
        f"July 2024: dengue_total: {total:,} in all {(now > 0).sum()} of the {len(now)} places have"
    )
    assert f"{then.sum():,.0f} in July 2004, and {total:,} in July 2024. Over {table.shape[1]} periods" in trend
    assert trend.endswith(f"{len(then)} then, and {len(now)} now.")
    west = table.loc["JAWA BARAT"].dropna()
    figures = f"{west['2004-07-01']:,.0f} in July 2004, and {west.iloc[-1]:,.0f} in July 2024. Over {len(west)} periods"
    assert figures in dict(cards(briefing))["JAWA BARAT"]
    assert "D.I YOGYA" in EN(briefing.reliability.of_data[0].message)
