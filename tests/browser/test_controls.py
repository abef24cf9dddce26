"""Controls that are out of sight while the page runs: in a closed popover or fold."""

from playwright.sync_api import expect


def close_popover(visitor):
    visitor.page.keyboard.press("Escape")
    expect(visitor.page.get_by_test_id("stPopoverBody")).to_have_count(0)


def test_a_correction_chosen_after_another_tab_leaves_alpha_alone(visitor):
    t = visitor.t
    visitor.open("/?example=hdi&analysis=recommended").click(t("results.tab_tests"))
    visitor.widget("significance").locator("button").first.click()
    expect(visitor.widget("other_alpha").locator("input")).to_have_value("0.05")
    visitor.widget("correction").get_by_text("Bonferroni").click()
    visitor.settle().assert_sound()
    button = visitor.reload().widget("significance")
    assert "0.05" in button.inner_text() and "Bonferroni" in button.inner_text()


def test_a_title_typed_after_picking_a_place_leaves_the_labels_alone(visitor):
    visitor.open("/briefing?example=tuberculosis&analysis=recommended").choose("briefing_place", "Papua")
    before = visitor.text
    visitor.click(visitor.t("briefing.edit"))
    fields = visitor.page.get_by_test_id("stPopoverBody").locator("input")
    expect(fields).to_have_count(13)
    title, *labels = [field.input_value() for field in fields.all()]
    assert "thousand" in labels and "364" in before
    fields.first.fill("My title")
    fields.first.press("Enter")
    visitor.settle()
    assert [field.input_value() for field in fields.all()] == ["My title", *labels]
    close_popover(visitor)
    assert visitor.text.lower() == before.lower().replace(title.lower(), "my title")


def test_a_popover_that_was_opened_before_follows_a_change_made_elsewhere(visitor):
    t = visitor.t
    visitor.open("/briefing?example=tuberculosis&analysis=recommended").click(t("briefing.edit"))
    field = visitor.widget("title").locator("input")
    english = field.input_value()
    close_popover(visitor)
    visitor.click("Indonesia").choose("briefing_place", "Papua")
    visitor.widget("labels").locator("button").first.click()
    assert field.input_value() not in ("", english)
    assert "example=tuberculosis" in visitor.page.url  # which only an untouched example has


def test_the_label_editors_fields_have_plain_names(visitor):
    visitor.open("/briefing?example=tuberculosis&analysis=recommended").click(visitor.t("briefing.edit"))
    fields = visitor.page.get_by_test_id("stPopoverBody").locator("input")
    expect(fields).to_have_count(13)
    assert not any("\\" in field.get_attribute("aria-label") for field in fields.all())


def test_on_a_phone_a_place_is_found_by_another_spelling_and_its_card_comes_into_sight(visit):
    visitor = visit(viewport={"width": 390, "height": 700}).open("/briefing?example=tetanus")
    box = visitor.settle().widget("briefing_place").locator("input")
    box.click()
    box.fill("Kab. Banyu Wangi")
    box.press("Enter")
    expect(visitor.widget("card")).to_contain_text("Banyuwangi")
    visitor.page.wait_for_function("document.querySelector('.st-key-card').getBoundingClientRect().top < 200")


def test_the_server_sets_the_key_to_the_saved_studies(visitor):
    with visitor.page.expect_response("**/keep-key") as answered:
        visitor.open("/learn")
    key = next(cookie["value"] for cookie in visitor.context.cookies() if cookie["name"] == "gwdash_browser")
    sent = answered.value.header_value("set-cookie")
    assert sent.startswith(f"gwdash_browser={key};") and "Max-Age=31536000" in sent
