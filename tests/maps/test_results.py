"""The maps of an analysis."""

import json
import re
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

from gwdash import maps
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.studies import STUDIES
from gwdash.maps import web
from gwdash.texts import Translator
from tests.analysis.helpers import example_analysis, simulated
from tests.maps.helpers import troubled_study

EN = Translator("en")


@cache
def study(key):
    return troubled_study() if key == "troubled" else example_analysis(key)


def entry_at(layer, row):
    return layer.entries[layer.entry_of[row]]


@pytest.mark.parametrize("key", [*STUDIES, "troubled"])
def test_every_offered_map_can_be_drawn_in_both_languages(key):
    analysis = study(key)
    offers, geometry = maps.offered(analysis), maps.display_geometry(analysis.dataset)
    assert offers[0].key == "groups"
    assert len({offer.key for offer in offers}) == len(offers)
    assert sorted(offer.term for offer in offers if offer.term is not None) == list(range(len(analysis.design.terms)))
    for offer in offers:
        assert re.fullmatch("[a-z0-9-]+", offer.key)
        layer = offer.build()
        for language in ("en", "id"):
            data = web.layer_data(layer, geometry, Translator(language))
            assert len(data["entryOf"]) == len(analysis.dataset)
            assert not re.search(r"\b(nan|NaN|inf)\b", json.dumps(data))


@pytest.mark.parametrize(
    ("settings", "wanted", "unwanted"),
    [
        (Settings("y", ("a", "b"), bandwidth=30), {"local-fit", "bandwidth", "vif-1", "influence"}, {"dispersion"}),
        (Settings("count", ("a",), "negbin", bandwidth=40), {"dispersion", "condition-number"}, {"zero-probability"}),
        (Settings("y", ("a",), bandwidth_type="distance", bandwidth=200), {"residuals", "status"}, {"bandwidth"}),
        (Settings("y", ("a",), bandwidth=np.inf), {"fitted"}, {"bandwidth"}),
    ],
)
def test_a_model_offers_the_maps_that_mean_something_for_it(settings, wanted, unwanted):
    offers = {offer.key: offer.build() for offer in maps.offered(analyse(simulated(), settings))}
    assert wanted <= offers.keys()
    assert not unwanted & offers.keys()


def test_a_zero_inflated_model_has_groups_for_each_part():
    assert {"groups", "groups-zero", "zero-probability"} <= {offer.key for offer in maps.offered(study("tetanus"))}


def test_no_fit_left_out_and_nothing_significant_look_different_on_every_map():
    analysis = study("troubled")
    unfitted = analysis.design.rows[~analysis.local.has_fit]
    assert 0 < len(unfitted) < 40
    for offer in maps.offered(analysis):
        layer = offer.build()
        assert entry_at(layer, 9) == maps.LEFT_OUT, offer.key
        hatched = [row for row in range(64) if entry_at(layer, row).pattern == "hatched"]
        assert hatched == unfitted.tolist(), offer.key
    (nothing,) = (entry for entry in maps.group_entries(analysis) if entry.mark == "0")
    assert len({nothing.colour, maps.LEFT_OUT.colour, maps.NO_FIT.colour}) == 3


def test_each_place_is_marked_with_the_predictors_significant_there():
    analysis = study("tuberculosis")
    layer = maps.group_layer(analysis)
    for row, p_values in enumerate(analysis.local.p_values):
        expected = "+".join(str(term) for term in range(1, 5) if p_values[term] < analysis.settings.alpha)
        assert entry_at(layer, row).mark == (expected or "0")


@pytest.mark.parametrize("key", STUDIES)
def test_a_group_keeps_its_colour_at_every_alpha_and_shares_it_with_none_on_the_same_map(key):
    analysis, seen = study(key), {}
    for alpha, correction in product((0.2, 0.1, 0.05, 0.01), ("bonferroni", "none", "da-silva")):
        # A copy of the estimates, as after reopening a project, has no memory of earlier maps.
        settings = replace(analysis.settings, alpha=alpha, correction=correction)
        entries = maps.group_entries(replace(analysis, settings=settings, local=replace(analysis.local)))
        assert len({(entry.colour, entry.pattern) for entry in entries}) == len(entries)
        for entry in entries:
            assert seen.setdefault(entry.mark, (entry.colour, entry.pattern)) == (entry.colour, entry.pattern)
    assert len(seen) > 1


def test_a_coefficient_map_outlines_exactly_the_significant_places():
    analysis = study("poverty")
    layer = maps.coefficient_layer(analysis, 4)
    outlined = [entry_at(layer, row).outlined for row in range(38)]
    assert outlined == (analysis.local.p_values[:, 4] < 0.1).tolist()
    assert 0 < sum(outlined) < 38


def test_the_weights_map_shows_the_bisquare_of_the_distances():
    analysis = study("troubled")
    layer = maps.weights_layer(analysis, 20)
    weights, distances = (column.cells for column in layer.details)
    bandwidth = np.sort(distances)[15]
    assert weights == pytest.approx((1 - np.minimum(distances / bandwidth, 1) ** 2) ** 2, abs=1e-6, nan_ok=True)
    assert distances[28] == pytest.approx(27.8, abs=0.05)
    assert maps.weights_layer(analysis, 9) is None
