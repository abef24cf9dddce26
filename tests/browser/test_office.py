from playwright.sync_api import expect

from gwdash.exports import EXPORTS
from tests.office.helpers import ID, STUNTING, rounds, study_of, written


def test_one_click_leads_from_a_table_to_its_priorities(visit, tmp_path):
    officer = visit(language="id").open("/?lang=id").upload(written(rounds(), tmp_path))
    officer.page.get_by_text(ID("priority.to_briefing")).click()
    expect(officer.page.locator("h1")).to_contain_text("pada Agustus 2024; dahulukan Pos")
    target = officer.settle().widget("briefing_target").locator("input")
    target.fill("14")
    target.press("Enter")
    expect(officer.page.locator(".gb-priorities")).to_contain_text("di atas target (14%)")
    expect(officer.map("briefing_map").locator(".gw-subtitle")).to_contain_text("target: 14%")
    expect(officer.page.locator(".gb-priorities li").nth(2)).to_be_in_viewport()
    expect(officer.reload().page.locator(".gb-priorities")).to_contain_text("di atas target (14%)")


def test_the_file_needs_no_map_and_fits_a_phone(browser, tmp_path):
    study = study_of(written(rounds().drop(columns=["lon", "lat"]), tmp_path), *STUNTING)
    (tmp_path / "briefing.html").write_bytes(EXPORTS["html"].write(study, ID))
    with browser.new_context(offline=True, viewport={"width": 360, "height": 740}) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", errors.append)
        page.goto((tmp_path / "briefing.html").as_uri())
        page.locator('.gb-priorities li[data-place="1"]').click()
        expect(page.locator("#reading")).to_contain_text("Memburuk")
        page.select_option("#period", label="Februari 2024")
        expect(page.locator("h1")).to_contain_text("Februari 2024")
        expect(page.locator("#priorities")).not_to_contain_text("Agustus")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        assert page.pdf()
        assert not errors
