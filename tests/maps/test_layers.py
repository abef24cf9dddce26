import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gwdash import maps
from gwdash.maps import colours
from gwdash.texts import Translator
from tests.maps.helpers import colours_of, dataset_of, squares

EN, ID = Translator("en"), Translator("id")

samples = st.builds(
    lambda values, power, shift: (values + shift) * 10.0**power,
    arrays(float, st.integers(1, 60), elements=st.floats(-9, 9).map(lambda value: round(value**3, 3))),
    st.integers(-9, 9),
    st.sampled_from([0.0, 1e3, -1e3, 1e7]),
)


def channels(colour):
    return np.array(list(bytes.fromhex(colour[1:])))


@pytest.mark.parametrize("build", [maps.sequential, maps.diverging])
@given(values=samples)
def test_every_value_lies_in_the_class_that_the_legend_gives_it(build, values):
    layer = build("v", values)
    if layer.scale is None:
        named = [layer.entries[entry].label.values["value"] for entry in layer.entry_of]
        assert named == pytest.approx(values, rel=1e-8)
        return
    breaks, slack = np.array(layer.scale.breaks), 1e-8 * np.abs(values).max()
    assert (breaks[layer.entry_of] - slack <= values).all()
    assert (values <= breaks[layer.entry_of + 1] + slack).all()
    assert 1 <= len(breaks) - 1 <= 10
    assert len(set(layer.scale.ticks(EN))) == len(breaks)


@given(values=samples)
def test_a_diverging_map_is_red_above_zero_and_blue_below(values):
    for value, colour in zip(values, colours_of(maps.diverging("v", values)), strict=True):
        red, _, blue = channels(colour)
        assert value == 0 or (red > blue) == (value > 0)


def test_a_far_outlier_of_the_other_sign_keeps_its_own_colour():
    red, _, blue = channels(colours_of(maps.diverging("v", np.r_[np.linspace(50, 60, 40), -500]))[-1])
    assert blue > red


def test_skewed_values_are_spread_over_the_classes():
    layer = maps.sequential("v", np.random.default_rng(1).lognormal(0, 2, 300))
    assert np.bincount(layer.entry_of).max() < 75


def test_insignificant_places_are_paler_than_every_significant_one_of_their_class():
    values = np.tile(np.linspace(-3, 3, 12), 2)
    layer = maps.diverging("v", values, significant=np.arange(24) < 12)
    lightness = np.array([channels(colour).sum() for colour in colours_of(layer)])
    assert (lightness[12:] > lightness[:12] + 40).all()
    assert [layer.entries[entry].outlined for entry in layer.entry_of] == [True] * 12 + [False] * 12


@pytest.mark.parametrize("build", [maps.sequential, maps.diverging])
@pytest.mark.parametrize("values", [[np.nan, np.nan], [np.nan, 2.0], [np.nan, 1, 2, 3, 4, 5, 6, np.inf]])
def test_gaps_are_grey_and_listed(build, values):
    layer = build("v", values)
    assert layer.entries[layer.entry_of[0]] == maps.NO_VALUE
    assert layer.entry_of[0] in layer.swatches
    assert [colour == colours.GREY for colour in colours_of(layer)] == list(np.isnan(values))


def test_ticks_have_decimal_commas_in_indonesian():
    scale = maps.sequential("v", np.linspace(0, 1.2, 30)).scale
    assert scale.ticks(ID) == ["0,0", "0,2", "0,4", "0,6", "0,8", "1,0", "1,2"]


def test_categories_past_the_palette_are_gathered_and_still_named_in_the_tooltip():
    values = [f"kind {index}" for index in range(30)] + [None]
    layer = maps.categories("v", values)
    styles = {(entry.colour, entry.pattern) for entry in layer.entries}
    assert len(styles) == len(layer.entries) == 22
    assert layer.details[0].cells[29] == "kind 29"
    assert layer.entries[layer.entry_of[30]] == maps.NO_VALUE


def test_zero_weight_is_not_the_lowest_class():
    layer = maps.weights(dataset_of(squares(2)), 0, [1, 1e-6, 0, np.nan], radius=30)
    assert len(set(colours_of(layer))) == 4
    assert layer.centre == 0


# Machado, Oliveira and Fernandes (2009), full severity, on linear RGB.
VISIONS = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}


def seen(colour, vision):
    """CIE L*a*b*."""
    linear = np.clip(np.array(VISIONS[vision]) @ ((channels(colour) / 255) ** 2.2), 0, 1)
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    x, y, z = np.cbrt(to_xyz @ linear / to_xyz.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS)
def test_the_colours_of_groups_stay_apart_for_colour_blind_readers(vision):
    palette = [*colours.CATEGORIES, colours.NOTHING, colours.GREY]
    closest = min((np.linalg.norm(seen(a, vision) - seen(b, vision)), a, b) for a in palette for b in palette if a < b)
    assert closest[0] > 12
