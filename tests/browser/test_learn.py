"""The Learn page, with nothing loaded."""

from playwright.sync_api import expect

from gwdash.learn.bandwidth_grid import simulated_grid
from gwdash.learn.chance import false_alarms, fit_null
from tests.browser.helpers import Visitor

FILLS = "paths => paths.map(path => path.getAttribute('fill'))"


def panels(visitor):
    charts = (visitor.widget(key).locator(".sketch") for key in ("kernel", "local_fit", "curve"))
    shapes = (visitor.shapes(key) for key in ("weights_map", "slope_map"))
    return [*(chart.inner_html() for chart in charts), *(paths.evaluate_all(FILLS) for paths in shapes)]


def test_all_five_panels_follow_the_slider_before_it_is_let_go(visitor):
    page = visitor.open("/learn").page
    assert "The optimum." in visitor.text
    before, slider = panels(visitor), page.locator("input[type=range]")
    box = slider.bounding_box()
    page.mouse.move(box["x"] + 0.68 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + box["height"] / 2, steps=12)
    step = simulated_grid("gaussian", "bisquare").bandwidths[int(slider.input_value())]
    expect(
        visitor.shapes("weights_map").and_(visitor.map("weights_map").locator(':not([fill="#ffffff"])'))
    ).to_have_count(int(step) - 1)
    visitor.settle()
    assert "Narrower than the optimum." in visitor.text
    assert all(now != earlier for now, earlier in zip(panels(visitor), before, strict=True))
    page.mouse.up()

    visitor.map("slope_map").locator('path[data-row="0"]').click()
    expect(visitor.map("weights_map").locator(".gw-title")).to_have_text("Weights around A1")
    slider.press("End")
    expect(page.get_by_text("The global model.")).to_be_visible()
    visitor.settle()
    assert len(set(visitor.shapes("slope_map").evaluate_all(FILLS))) == 1


def test_the_other_lessons_in_indonesian(visit):
    visitor = visit(language="id").open("/learn").click("Bias dan ragam")
    truth, sample = (visitor.shapes(key).evaluate_all(FILLS) for key in ("true_map", "sample_map"))
    visitor.click("Sampel baru")
    expect(visitor.map("sample_map").locator(".gw-title")).to_have_text("Dugaan dari sampel 2")
    assert visitor.shapes("true_map").evaluate_all(FILLS) == truth
    assert visitor.shapes("sample_map").evaluate_all(FILLS) != sample

    visitor.click("Pola semu")
    alarms = false_alarms(fit_null("alike", 1, 26), "none").sum()
    expect(visitor.map("uncorrected_map").locator(".gw-subtitle")).to_have_text(f"{alarms} lokasi signifikan semu")

    visitor.click("Langkah demi langkah").click("Langkah 2")
    expect(visitor.widget("weights_table").locator("tbody tr").first).to_contain_text("1,0000")
    visitor.click("Langkah 3")
    assert visitor.widget("newton_table").locator("tbody tr").count() > 3
    visitor.click("Langkah 4")
    expect(visitor.widget("wald_table")).to_contain_text("Rasio laju")


def test_each_lesson_fits_a_projector(browser, server):
    visitor = Visitor(browser, server.url, "id", {"width": 1024, "height": 768})
    for address, last in (
        ("", "curve"),
        ("?lesson=accuracy", "errors"),
        ("?lesson=chance&shown=placebos", "panel_repeats"),
    ):
        visitor.open(f"/learn{address}")
        for key in (last, "panel_reading"):
            box = visitor.widget(key).bounding_box()
            assert box["y"] + box["height"] <= 768, (address, key)
    real, first, second = (visitor.shapes(key).evaluate_all(FILLS) for key in ("real_x", "placebo_1", "placebo_2"))
    assert len(real) == 204 and real != first != second
    visitor.assert_sound()
    visitor.context.close()


def test_the_steps_the_table_of_repeats_and_a_model_with_no_curve_fit_a_projector(visit):
    visitor = visit(language="id", viewport={"width": 1024, "height": 768})

    def bottom(key):
        box = visitor.widget(key).bounding_box()
        return box["y"] + box["height"]

    visitor.open("/learn?lesson=steps")
    for number in range(1, 5):
        visitor.click(f"Langkah {number}")
        assert bottom("step") <= 768, number
    visitor.click("Pola semu").click("Ulangi")
    expect(visitor.widget("panel_repeats").locator("tbody tr")).to_have_count(5)
    assert bottom("panel_repeats") <= 768

    visitor.open("/learn?example=tetanus&row=3&term=2")
    expect(visitor.widget("kernel")).to_contain_text("Jarak (km)")
    assert "Tidak ada kurva" in visitor.text and "Terlalu sempit" not in visitor.text
    assert "row=3" in visitor.page.url and "Tulungagung" in visitor.text
    assert bottom("panel_reading") <= 768
    assert bottom("lesson") <= 768
    place = visitor.widget("learn.own_place").locator("input")
    assert place.evaluate("box => box.scrollWidth <= box.clientWidth")

    visitor.open("/learn?example=simulated")
    assert "wilayah simulasi" in visitor.text and bottom("lesson") <= 768
    assert visitor.widget("curve").locator("text.spare").count() == 2
    assert visitor.widget("curve").locator("text.spare:visible").count() == 0
