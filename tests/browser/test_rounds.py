"""From a table to a briefing, and on to the next period."""

from pathlib import Path

from playwright.sync_api import expect

from tests.rounds.helpers import centres, rounds, villages, write

ALL = rounds()


def to_briefing(visitor, *files):
    visitor.open().upload(*files).go("briefing")
    visitor.map("briefing_map")
    return visitor


def set_target(visitor):
    box = visitor.widget("briefing_target").locator("input")
    box.fill("14")
    box.press("Enter")
    return visitor.settle()


def add_period(visitor, file):
    """Two clicks: the button, and the one that picks the file."""
    visitor.click(visitor.t("rounds.add"))
    with visitor.page.expect_file_chooser() as chooser:
        visitor.widget("round_add").locator("button:visible").first.click()
    chooser.value.set_files(file)
    expect(visitor.widget("changes")).to_be_in_viewport()
    return visitor.settle(1000)


def shown(visitor):
    colours = visitor.shapes("briefing_map").evaluate_all("paths => paths.map(path => path.getAttribute('fill'))")
    words = [visitor.page.locator(part).inner_text() for part in ("h1", ".gb-priorities", ".gb-things")]
    return words, colours


def test_a_period_is_added_in_two_clicks_and_equals_a_fresh_run(visit, tmp_path):
    new = ALL[ALL.Tahun == 2024].drop(columns="Tahun")
    old, new, whole = map(Path, write(tmp_path, gizi=ALL[ALL.Tahun < 2024], gizi_2024=new, semua=ALL))
    visitor = set_target(to_briefing(visit(language="id"), old))
    before = shown(visitor)
    after = shown(add_period(visitor, new))
    assert "Ditambahkan dari gizi_2024.csv: 2024" in visitor.widget("changes").inner_text()
    # The map keeps the earlier classes, which a fresh run does not know.
    assert before[0] != after[0] == shown(set_target(to_briefing(visit(language="id"), whole)))[0]
    assert shown(visitor.click(visitor.t("rounds.undo"))) == before


def test_the_map_of_health_centres_shows_their_districts(visit, tmp_path):
    visitor = to_briefing(visit(language="id"), *write(tmp_path, gizi=centres(), batas=villages()))
    expect(visitor.shapes("briefing_map")).to_have_count(6)
    assert "Cepumulyo" in visitor.widget("briefing_top").inner_text()
    visitor.shapes("briefing_map").first.hover(force=True)
    expect(visitor.map("briefing_map").locator(".gw-name")).to_have_text("Ampel")
    expect(visitor.map("briefing_map").locator(".gw-lines")).to_contain_text("Ampelsari · Ampelmulyo")
