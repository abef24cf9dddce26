import re

from playwright.sync_api import expect

from gwdash.analysis.report.briefing import Briefing, Wording, card_of
from gwdash.analysis.report.records import local_frame
from tests.analysis.helpers import example_analysis
from tests.browser.test_exports import fills, from_disk  # noqa: F401
from tests.exports.helpers import EN


def test_the_legend_and_the_table_beside_it_follow_the_slider(visitor):
    rows = local_frame(example_analysis("simulated"))
    drawn = visitor.open("/results?example=simulated").map("results_map")
    for period in ("2023", "2022"):
        drawn.get_by_role("slider").press("ArrowLeft")
        expect(visitor.page.get_by_text(f"The places are those of {period}.")).to_be_visible()
        visitor.settle()
        expect(drawn.locator("output")).to_have_text(period)
        counts = re.findall(rf"\((\d+) in {period}\)", drawn.locator(".gw-legend").inner_text())
        assert sorted(filter(None, map(int, counts))) == sorted(rows[rows["period"] == period]["group"].value_counts())


def test_the_briefing_and_the_hot_spots_have_a_choice_of_period(visitor):
    visitor.open("/briefing?example=simulated").choose("briefing_period", "2020")
    expect(visitor.map("briefing_map").locator(".gw-subtitle")).to_contain_text("2020")
    assert "2020: " in visitor.text
    visitor.go("explore").click(visitor.t("explore.tab_spots")).choose("explore.period", "2021")
    expect(visitor.map("spots_map").locator(".gw-subtitle")).to_contain_text("2021")


def test_so_has_the_briefings_file(from_disk):  # noqa: F811
    latest = Briefing(example_analysis("simulated"))
    page, earlier = from_disk(latest.analysis), latest.in_period(latest.outcome.periods[1])
    page.locator("[data-place='7']").click()
    before = fills(page), page.locator("#reading").inner_text(), page.locator("#details").inner_text()
    page.select_option("#period", label="2020")
    assert fills(page) != before[0] and "2020" in page.locator("#details").inner_text()
    for item in card_of(Wording(earlier), 7).items:
        expect(page.locator("#reading")).to_contain_text(EN.sentence(item.level))
    page.select_option("#period", label="2024")
    assert (fills(page), page.locator("#reading").inner_text(), page.locator("#details").inner_text()) == before
