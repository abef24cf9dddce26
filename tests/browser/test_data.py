"""The Data page in a browser."""

from playwright.sync_api import expect

from tests.regions.helpers import csv, squares

MARKUP = "<b>x</b> **y** $z$ {{w}}"


def written(folder, name, content):
    (folder / name).write_bytes(content)
    return folder / name


def test_an_example_opens_in_one_click_and_its_stray_points_can_be_replaced(visitor):
    visitor.open().widget("example_poverty").locator("button:visible").click()
    expect(visitor.shapes("data_map")).to_have_count(38 + 33)
    visitor.click(visitor.t("data.use_interior"))
    expect(visitor.shapes("data_map")).to_have_count(38)
    visitor.widget("data_ready").locator("a").filter(has_text=visitor.t("shell.explore")).click()
    expect(visitor.page.locator("h1")).to_have_text(visitor.t("shell.explore"))


def test_names_are_fixed_and_survive_a_bad_upload_and_a_reload(visit, tmp_path):
    visitor = visit(language="id")
    table = csv(kab=["Pacitan", "Tubann", MARKUP, "Jember", "Gresik", "Ngawi"], y=range(6))
    visitor.open().upload(written(tmp_path, "jatim.csv", table))
    expect(visitor.shapes("data_map")).to_have_count(4)
    assert MARKUP in visitor.widget("data_unmatched").inner_text().replace("\u2060", "")
    visitor.click("Kabupaten Tuban").widget("data_row_4").locator("input").press_sequentially("Kota Batu")
    visitor.page.get_by_role("option", name="Kota Batu", exact=True).click()
    expect(visitor.shapes("data_map")).to_have_count(6)
    visitor.upload(written(tmp_path, "broken.xlsx", b"PK\x03\x04 broken"))
    expect(visitor.widget("data_upload")).to_contain_text("tidak berubah")
    expect(visitor.reload().shapes("data_map")).to_have_count(6)


def test_a_table_and_its_boundaries_are_uploaded_together(visitor, tmp_path):
    table = written(tmp_path, "counties.csv", csv(county=["baker", "appling", "Bacon County"], y=[1, 2, 3]))
    shapes = written(tmp_path, "counties.geojson", squares(NAME=["Appling", "Atkinson", "Bacon", "Baker"]))
    visitor.open().upload(table, shapes)
    expect(visitor.shapes("data_map")).to_have_count(3)
    assert "has no row in the table: Atkinson" in visitor.text


def test_pasted_cells_are_drawn_as_points(visitor):
    visitor.open().page.get_by_text(visitor.t("data.paste")).click()
    visitor.page.locator("textarea").fill("desa\tlon\tlat\nAa\t112,1\t-7,1\nBb\t112,2\t-7,25\nCc\t112,3\t-7,3")
    visitor.click(visitor.t("data.paste_use"))
    expect(visitor.shapes("data_map")).to_have_count(3)
