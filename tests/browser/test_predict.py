"""From an example to a multiscale model, a scenario, new places and the held-out error."""

import pandas as pd
from playwright.sync_api import expect

from gwdash.resources import APP_ROOT


def test_a_multiscale_model_is_explained_and_predicts(visitor, tmp_path):
    page = visitor.open("/?example=hdi").go("model").click("Multiscale").go("bandwidth").page
    expect(page.locator(".js-plotly-plot")).to_have_count(3)
    assert "Global: one value for all places." in visitor.text

    visitor.go("predict").choose("scenario_variables", "GRDP per head")
    expect(visitor.shapes("scenario_map")).to_have_count(24)
    expect(visitor.map("scenario_map").locator(".gw-legend")).to_contain_text("extrapolation")
    assert "association, not cause" in visitor.text

    new = pd.read_csv(APP_ROOT / "data" / "examples" / "hdi_south_sulawesi_2014.csv").head(4).drop(columns="hdi")
    new.to_csv(tmp_path / "new.csv", index=False)
    visitor.click("New places").upload(tmp_path / "new.csv")
    expect(visitor.shapes("places_map")).to_have_count(4)
    with page.expect_download() as download:
        visitor.click("Download as CSV")
    assert pd.read_csv(download.value.path())["predicted"].between(55, 80).sum() == 4

    visitor.click("How well it predicts").click("Cross-validate")
    expect(visitor.widget("held_out_table")).to_contain_text("Root mean squared error")
    assert "Predictions for new.csv" in visitor.reload().click("New places").text
    visitor.assert_sound()
