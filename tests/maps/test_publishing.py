"""Printed maps: their sizes, greys, outlines and names; and the choices on their way to every export."""

import io
import zipfile
from contextlib import nullcontext
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PIL import Image

from gwdash import maps
from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.results.outcome_study import OutcomeStudy
from gwdash.analysis.spec.indicator import Indicator
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.map_keys import is_about
from gwdash.analysis.spec.map_style import MapStyle
from gwdash.exports import EXPORTS
from gwdash.exports.repeat import repeat_command
from gwdash.flags.map_styles import check_model_maps, given_styles, written_styles
from gwdash.maps import colours
from gwdash.maps.briefing import briefing_layers
from gwdash.maps.greys import in_greys
from gwdash.maps.mentions import mentioned_in
from gwdash.maps.printed_areas import fill
from gwdash.maps.printing import Look, map_image, map_sheet
from gwdash.maps.rings import rings_of
from gwdash.maps.sheet import Sheet
from gwdash.maps.web import layer_data
from gwdash.project.file import open_project, save_project
from gwdash.sections.blocks import Map, Paragraph, Section
from gwdash.sections.outcome import outcome_blocks
from gwdash.sections.priorities import first_priorities
from gwdash.texts import Translator, UserError
from tests.maps.helpers import dataset_of, panel_of, squares, troubled_study

EN = Translator("en")
STYLES = {
    "y:values": MapStyle("typed", breaks=(-1.25, 3.75), title="-My outcome", names="none"),
    "y:coefficient:b": MapStyle("quantiles", 3, palette="purple-orange", title="My slope"),
}


@pytest.fixture(scope="module")
def study():
    return replace(troubled_study(), labels=Labels(maps=STYLES))


def test_choices_are_saved_and_reach_the_exports(study):
    opened = open_project(save_project(study))
    assert opened.labels.maps == STYLES
    (slope,) = (offer.build() for offer in maps.offered(opened) if offer.key.endswith("-b"))
    assert (slope.title, len(slope.scale.breaks)) == ("My slope", 4)
    page = EXPORTS["html"].write(opened, EN).decode()
    assert "-My outcome" in page
    assert r"\"ticks\":[\"\",\"-1.25\",\"3.75\",\"\"]" in page


@pytest.mark.slow
def test_choices_reach_word(study):
    written = zipfile.ZipFile(io.BytesIO(EXPORTS["docx"].write(study, EN))).read("word/document.xml").decode()
    assert "My slope" in written
    assert "-My outcome" in written


def test_two_editions_of_a_briefing_share_a_scale_even_when_cases_soar():
    labels = Labels(maps={"cases:per-100000:people": MapStyle("typed", breaks=(10, 50, 200))})
    layers = []
    for cases in ([3.0, 12, 25, 40], [900.0, 9000, 4000, 20]):
        dataset = dataset_of(squares(2), cases=cases, people=[1e5] * 4)
        layers.append(briefing_layers(Briefing(OutcomeStudy(dataset, Indicator("cases", "people"), labels)))[0][1])
    assert layers[0].entries == layers[1].entries
    assert [layer.entry_of.tolist() for layer in layers] == [[0, 1, 1, 1], [3, 3, 3, 1]]


def test_the_flag_repeats_the_choices_and_knows_every_map(study):
    assert given_styles(written_styles(STYLES, ["y"]), ["y"], "y") == STYLES
    assert all(is_about(offer.build().key, "y") for offer in maps.offered(study))
    for wrong in (("y:value", "count", "3"), ("y:values", "count", "30"), ("y:values", "colour", "blues")):
        with pytest.raises(UserError):
            given_styles([wrong], ["y"], "y")


def test_the_flag_takes_just_the_palettes_that_a_map_can_show(study):
    for layer in (offer.build() for offer in maps.offered(study)):
        ramps = {} if layer.classing is None else colours.SIGNED_RAMPS if layer.classing.below else colours.RAMPS
        for palette in (*colours.RAMPS, *colours.SIGNED_RAMPS):
            with nullcontext() if palette in ramps else pytest.raises(UserError, match="Choose one of"):
                given_styles([(layer.key, "palette", palette)], ["y"], "y")


def test_the_flag_refuses_a_term_that_the_model_lacks_and_the_repeat_line_has_none(study):
    model = study.dataset, study.settings, ["b", "dropped"]
    check_model_maps(["y:coefficient:intercept", "y:evidence:b", "y:coefficient:dropped=2", "b:values"], *model)
    for key, said in (("y:coefficient:bb", "no term “bb”.* west"), ("b:residuals", "y:residuals")):
        with pytest.raises(UserError, match=said):
            check_model_maps([key], *model)
        line = repeat_command(replace(study, labels=Labels(maps=STYLES | {key: MapStyle(title="Old")})), t=EN)
        assert "My slope" in line and key not in line


def test_each_grade_has_a_fill_of_its_own_in_colour_and_in_grey():
    grade = np.arange(24) % 3
    for sign in (1, -1):
        layer = maps.diverging("v", sign * np.linspace(1, 3, 24), significant=grade == 0, suggestive=grade == 1)
        for shown in (layer, in_greys(layer)):
            clear, suggestive, none = (fill(Sheet(), key) for key in shown.grade_keys)
            assert clear["hatch"] != suggestive["hatch"] != none["hatch"]


def test_a_crowded_coefficient_map_opens_with_its_extreme_clear_places():
    geometry, values = maps.display_geometry(dataset_of(squares(20))), np.arange(400.0)
    shown = layer_data(maps.diverging("v", values, significant=values < 100), geometry, EN)
    assert (shown["names"], shown["extremes"]) == ("mentioned", [[99, 0, 97, 2]])  # not their neighbours
    assert layer_data(maps.diverging("v", values, significant=values < 0), geometry, EN)["names"] == "none"


def test_a_reports_first_map_names_the_places_of_its_headline(study):
    named = mentioned_in(EN(first_priorities(study)[0]), study.dataset)
    assert named == ("Place 15", "Place 11")
    assert Section("outcome", outcome_blocks).blocks(study)[0].layer.mentioned == named


def test_the_clear_area_is_outlined_as_a_whole():
    rings = rings_of(maps.display_geometry(dataset_of(squares(4, size=1.0))))
    block = np.isin(np.arange(16), [0, 1, 2, 4, 5, 6])
    edges = np.flatnonzero(rings.around(block) & (rings.codes != 79))
    assert np.linalg.norm(rings.corners[edges + 1] - rings.corners[edges], axis=1).sum() == pytest.approx(2 * (3 + 2))


def test_in_grey_every_look_stays_its_own(study):
    values = np.tile(np.linspace(-3, 3, 12), 2)
    layers = [
        maps.diverging("v", np.r_[values, np.nan], significant=np.arange(25) < 12),
        maps.categories("v", [*range(20), None]),
        maps.group_layer(study),
    ]
    for layer in map(in_greys, layers):
        used = [layer.entries[index] for index in np.unique(layer.entry_of) if not layer.entries[index].veiled]
        assert all(entry.colour == colours.grey(entry.colour) for entry in used)
        for one, other in combinations(used, 2):
            apart = abs(colours.lightness(one.colour) - colours.lightness(other.colour))
            assert one.pattern != other.pattern or apart > 25
    svg = map_image(study.dataset, layers[-1], EN, "svg", look=Look(grey=True)).decode()
    assert all(found[:2] == found[2:4] == found[4:6] for found in svg.split(": #")[1:])


@pytest.mark.parametrize(("size", "width"), [("column", 8.5), ("page", 16), ("slide", 19.05)])
def test_a_picture_has_its_size_and_no_words_overprint(size, width, study):
    layer = replace(maps.group_layer(study), names="all")
    sheet = map_sheet(study.dataset, layer, EN, look=Look(size))
    assert 2.54 * sheet.figure.get_figwidth() == pytest.approx(width, abs=0.02)
    assert sum(text.startswith("Place") for text, _ in sheet.labels) > 5
    for (_, a), (_, b) in combinations(sheet.labels, 2):
        assert min(a[2], b[2]) <= max(a[0], b[0]) or min(a[3], b[3]) <= max(a[1], b[1])


def test_a_slide_shows_the_period_and_the_view_on_screen():
    dataset = panel_of([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12])
    layer, look = maps.variable(dataset, "value"), Look("slide", period=1, view=(0.55, 0.55, 1, 1))
    picture = Image.open(io.BytesIO(map_image(dataset, layer, EN, look=look)))
    assert picture.size == (1920, 1080)
    assert "#" + bytes(picture.getpixel((1100, 350))).hex() == layer.entries[layer.entry_of[7]].colour
    assert [text for text, _ in map_sheet(dataset, layer, EN, look=look).labels] == ["C", "D"]  # the upper row


def test_a_zoomed_map_stays_in_its_frame():
    dataset = dataset_of(squares(8))
    png = map_image(dataset, maps.variable(dataset, "value"), EN, dpi=100, look=Look(view=(0.4, 0.4, 0.6, 0.6)))
    pixels = np.asarray(Image.open(io.BytesIO(png)))
    assert (pixels[:, :3] == 255).all() and (pixels[:3] == 255).all()


def test_a_crowded_map_names_the_places_of_its_text(study):
    names = ["Bandung", "Bandung Barat", "Sukamaju", "Sukamaju", *(f"Desa {row}" for row in range(4, 400))]
    dataset, text = dataset_of(squares(20), names=names), "Highest in Desa 210, Sukamaju and Bandung Barat."
    assert mentioned_in(text, dataset) == ("Desa 210", "Bandung Barat")
    blocks = [Map(dataset, lambda: maps.variable(dataset, "value")), Paragraph(text, "text")]
    layer = Section("maps", lambda _: blocks).blocks(study)[0].layer
    assert [name for name, _ in map_sheet(dataset, layer, EN).labels] == ["Desa 210", "Bandung Barat"]
