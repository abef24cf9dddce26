"""The classes, colours and titles that an analyst chooses."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gwdash import maps
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.map_style import MapStyle, read_breaks, written_breaks
from gwdash.maps import colours
from gwdash.maps.classes import natural_starts
from gwdash.texts import Translator, UserError
from tests.maps.helpers import colours_of
from tests.maps.test_layers import VISIONS, channels, samples, seen

EN = Translator("en")
METHODS = ("quantiles", "equal", "natural")
SKEWED = np.random.default_rng(0).lognormal(3, 1, 120)


def styled(layer, **style):
    return maps.styled(layer, Labels(maps={"v:values": MapStyle(**style)}), "v:values")


@settings(max_examples=150, derandomize=True)
@given(samples, st.sampled_from(METHODS), st.integers(2, 9), st.booleans())
def test_every_value_lies_in_its_class_and_has_the_colour_of_its_sign(values, method, count, signed):
    layer = styled((maps.diverging if signed else maps.sequential)("v", values), classes=method, count=count)
    if layer.scale is None:
        assert np.ptp(values) <= 1e-9 * np.abs(values).max()
        return
    breaks, slack = np.array(layer.scale.breaks), 1e-8 * np.abs(values).max()
    assert 2 <= len(breaks) - 1 <= count
    assert len(set(layer.scale.ticks(EN))) == len(breaks)
    assert (breaks[layer.entry_of] - slack <= values).all()
    assert (values <= breaks[layer.entry_of + 1] + slack).all()
    for value, (red, _, blue) in zip(values, map(channels, colours_of(layer)), strict=True):
        assert not signed or value == 0 or (red > blue) == (value > 0)


def test_quantiles_hold_equally_many_places_and_equal_steps_are_equal():
    assert np.bincount(styled(maps.sequential("v", SKEWED), classes="quantiles", count=6).entry_of).tolist() == [20] * 6
    steps = np.diff(styled(maps.sequential("v", SKEWED), classes="equal", count=4).scale.breaks)
    assert steps == pytest.approx([steps[0]] * 4)
    assert steps[0] == pytest.approx(np.ptp(SKEWED) / 4, rel=0.15)


@pytest.mark.parametrize("seed", range(4))
def test_natural_breaks_are_the_best_of_all_splits(seed):
    values = np.sort(np.random.default_rng(seed).lognormal(size=13).round(1))

    def within(starts):
        return sum(len(part) * part.var() for part in np.split(values, starts))

    assert within(natural_starts(values, 4)) == pytest.approx(min(map(within, combinations(range(1, 13), 3))))


def test_natural_breaks_find_a_small_far_cluster_among_thousands():
    values = np.repeat([0, 30, 900], [4000, 1000, 3]) + np.random.default_rng(0).random(5003)
    layer = styled(maps.sequential("v", values), classes="natural", count=3)
    assert np.bincount(layer.entry_of).tolist() == [4000, 1000, 3]


@pytest.mark.parametrize("method", [*METHODS, "typed", "auto"])
def test_a_target_stays_a_break(method):
    layer = styled(maps.sequential("v", SKEWED, target=18.8), classes=method, breaks=(10, 50), palette="blues")
    assert not set(layer.entry_of[SKEWED < 18.8]) & set(layer.entry_of[SKEWED >= 18.8])
    assert 18.8 in layer.scale.breaks
    assert method not in METHODS or len(layer.scale.breaks) == 6


def test_two_editions_with_typed_breaks_have_one_legend():
    editions = ([12, 12, 15], [0.5, 12, 33, 60, 410, 7000])
    one, other = (styled(maps.sequential("v", each), classes="typed", breaks=(10, 20, 50)) for each in editions)
    assert one.entries == other.entries
    assert one.scale.ticks(EN) == other.scale.ticks(EN) == ["", "10", "20", "50", ""]
    assert other.entry_of.tolist() == [0, 1, 2, 3, 3, 3]


def test_new_classes_keep_the_grades_and_the_places_with_no_fit():
    values, clear = np.linspace(-2, 5, 30), np.arange(30) > 20
    layer = maps.diverging("v", values, significant=clear).painted(np.arange(30) == 3, maps.NO_FIT)
    layer = styled(layer, classes="quantiles", count=3, palette="green-brown", title="Mine")
    entries = [layer.entries[entry] for entry in layer.entry_of]
    assert (layer.title, entries[3], len(layer.scale.bars[0][1])) == ("Mine", maps.NO_FIT, 3)
    assert [entry.outlined for entry in entries] == clear.tolist()
    assert entries[-1].colour == colours.SIGNED_RAMPS["green-brown"][1][-1]


@pytest.mark.parametrize("vision", VISIONS)
def test_every_palette_suits_colour_blind_readers(vision):
    for ramp in colours.RAMPS.values():
        assert (np.diff([seen(colour, vision)[0] for colour in colours.along(ramp, np.linspace(0, 1, 9))]) < -1).all()
    for below, above in colours.SIGNED_RAMPS.values():
        assert min(np.linalg.norm(seen(a, vision) - seen(b, vision)) for a in below for b in above) > 12


def test_typed_breaks_are_read_in_either_language_and_never_guessed():
    assert read_breaks("20, 2.5 ,  −1") == read_breaks("-1;2,5; 20", decimal_comma=True) == (-1, 2.5, 20)
    for comma in (False, True):
        assert read_breaks(written_breaks((0.125, 1.125, 1e4), decimal_comma=comma), decimal_comma=comma)[1] == 1.125
    for typed, comma in (("1.000", True), ("1,000", False), ("1,2,3", False), ("nan", False), ("", False)):
        with pytest.raises(UserError):
            read_breaks(typed, decimal_comma=comma)
