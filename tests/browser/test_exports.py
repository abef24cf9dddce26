import io
import re
import zipfile

import pytest
from playwright.sync_api import expect

from gwdash.exports import EXPORTS, briefing, local_csv
from gwdash.project.file import open_project, save_project
from tests.analysis.helpers import cards_of, example_analysis
from tests.browser.helpers import LAPTOP
from tests.exports.helpers import EN, FAMILIES, FAR_ROW, GAP_ROW, ID, MARKUP, ODD_NAMES, analysis_of

PHONE = {"width": 360, "height": 700}


@pytest.fixture
def from_disk(browser, tmp_path):
    """Opens an analysis's briefing with no network. It may ask for nothing but itself, and raise no error."""
    context, troubles, path = browser.new_context(offline=True), [], tmp_path / "briefing.html"

    def show(analysis, t=EN, viewport=LAPTOP):
        path.write_bytes(EXPORTS["html"].write(analysis, t))
        page = context.new_page()
        page.set_viewport_size(viewport)
        page.on("request", lambda request: request.url.startswith(path.as_uri()) or troubles.append(request.url))
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("console", lambda message: troubles.append(message.text))
        page.goto(path.as_uri())
        return page

    yield show
    context.close()
    assert troubles == []


def fills(page):
    return page.locator("#map path.gw-place").evaluate_all("paths => paths.map(path => path.getAttribute('fill'))")


def download(visitor, name):
    with visitor.page.expect_download() as started:
        visitor.widget(f"download_{name}").locator("button:visible").click()
    return started.value


@pytest.mark.parametrize(("viewport", "t"), [(PHONE, ID), (LAPTOP, EN)], ids=["phone", "desktop"])
def test_the_briefing_works_from_disk(from_disk, viewport, t):
    analysis = example_analysis("simulated")
    page, cards = from_disk(analysis, t, viewport), cards_of(analysis)
    expect(page.locator("#map path.gw-place")).to_have_count(119)
    for row in (0, 60, 118):
        card = cards[row]
        page.select_option("#place", label=card.name)
        shown = page.locator("#reading").inner_text()
        for sentence in (card.headline, *card.about_figure, *(each for item in card.items for each in item.sentences)):
            assert t.sentence(sentence) in shown
    expect(page.locator("#reading h2")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]

    before, last_factor = fills(page), page.locator("#layers button").last
    last_factor.click()
    expect(last_factor).to_have_attribute("aria-pressed", "true")
    assert fills(page) != before

    jember = [card.name for card in cards].index("Kabupaten Jember")
    page.locator(f'#map path.gw-place[data-row="{jember}"]').click(force=True)
    page.reload()
    expect(page.locator("#reading h2")).to_have_text("Kabupaten Jember")


def test_the_briefing_prints_on_a_few_pages_and_a_card_on_one(from_disk):
    page = from_disk(example_analysis("simulated"))
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 7
    assert page.locator(".printed-map path.gw-place").count() == 119 * (page.locator("#layers button").count() - 1)
    page.fill("#search", "jember")
    expect(page.locator("#reading h2")).to_have_text("Kabupaten Jember")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1


def test_the_briefing_shows_names_as_typed_and_says_where_it_has_no_result(from_disk):
    page = from_disk(analysis_of("awkward"), viewport=PHONE)
    page.select_option("#place", str(ODD_NAMES.index(MARKUP)))
    expect(page.locator("#reading h2")).to_have_text(MARKUP)
    assert page.locator("h1").inner_text().startswith(MARKUP)
    for row, words in ((GAP_ROW, "was left out"), (FAR_ROW, "There is no result")):
        page.select_option("#place", str(row))
        expect(page.locator("#reading")).to_contain_text(words)
        expect(page.locator("#reading .gb-factor")).to_have_count(0)


def test_with_very_many_places_the_briefing_gives_directions_and_says_so(from_disk, monkeypatch):
    monkeypatch.setattr(briefing, "MOST_BRIEFED", 50)
    page = from_disk(analysis_of("poisson"))
    page.select_option("#place", label="Desa 8")
    expect(page.locator("#reading h3")).to_have_count(page.locator("#layers button").count())
    expect(page.locator("#reading")).to_contain_text("With more than 50 places")


@pytest.mark.parametrize("kind", [*FAMILIES, "multiscale"])
def test_a_project_is_saved_and_reopens_to_the_same_screen(visit, tmp_path, kind):
    def results_from(path):
        visitor = visit().open().upload(path).go("results")
        expect(visitor.shapes("results_map")).to_have_count(64)
        return visitor.settle()

    given, saved = tmp_path / "given.gwdash", tmp_path / "saved.gwdash"
    given.write_bytes(save_project(analysis_of(kind)))
    author = results_from(given)
    screen = author.text
    download(author.go("export"), "project").save_as(saved)
    assert results_from(saved).text == screen
    assert local_csv(open_project(saved.read_bytes())) == local_csv(analysis_of(kind))


def test_every_file_downloads_in_the_language_on_screen(visit):
    visitor = visit(language="id").open("/?example=hdi").go("export")
    files = {name: download(visitor, name) for name in EXPORTS}
    assert [file.suggested_filename for file in files.values()] == [
        f"hdi-gaussian.{export.extension}" for export in EXPORTS.values()
    ]
    contents = {name: file.path().read_bytes() for name, file in files.items()}
    assert contents["csv"].startswith(b"\xef\xbb\xbfname;status")
    assert b"Statistika deskriptif" in zipfile.ZipFile(io.BytesIO(contents["docx"])).read("word/document.xml")
    assert open_project(contents["project"]).example == "hdi"
    expect(visitor.widget("repeat_command")).to_contain_text("gwdash fit")


def test_a_slow_download_shows_its_progress_and_can_be_cancelled(visit, server):
    visitor = visit().open("/?example=simulated").go("export")
    page, delivered = visitor.page, []
    page.on("download", lambda file: delivered.append(file.suggested_filename))
    visitor.widget("download_png").locator("button:visible").click()
    expect(visitor.widget("downloads").get_by_role("progressbar")).to_be_in_viewport()
    visitor.widget("downloads").get_by_role("button", name=EN("shell.cancel")).click()
    expect(visitor.widget("downloads")).to_contain_text(EN("export.cancelled"))
    expect(page.get_by_test_id("stDownloadButtonError")).to_be_hidden()
    assert download(visitor, "csv").suggested_filename.endswith(".csv")
    assert len(delivered) == 1 and "CancelledError" not in server.log
    with page.expect_download() as started:  # the progress says that other pages can be opened meanwhile
        visitor.widget("download_docx").locator("button:visible").click()
        visitor.go("data")
    assert zipfile.is_zipfile(started.value.path())
