"""The table of kinds, and the one rule for what goes together."""

import itertools
import math
from dataclasses import replace

import pytest

from gwdash.analysis.spec.families import FAMILIES
from gwdash.analysis.spec.kinds import KINDS
from gwdash.analysis.spec.rules import check_settings, is_offered, kind_label, level_only, of_kind, revised, turned_off
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Translator, UserError

PLAIN = Settings("y", ("a", "b"))
ASKED = {
    "gw": {},
    "global": {"bandwidth": math.inf},
    "local-level": {"global_predictors": ("a", "b")},
    "mixed": {"global_predictors": ("a",)},
    "multiscale": {"multiscale": True},
    "panel": {"time_model": "panel", "criterion": "place-cv"},
    "space-time": {"time_model": "space-time", "criterion": "place-cv"},
    "penalised": {"penalty": "ridge"},
    "robust": {"robust": "huber"},
}
NOT_OFFERED = {
    "panel": {"binomial", "negbin", "zip"},
    "penalised": {"negbin", "zip"},
    "robust": {"poisson", "binomial", "negbin", "zip"},
    "multiscale": {"zip"},
}
CHOICES = [
    {"multiscale": True},
    {"global_predictors": ("a",)},
    {"time_model": "space-time"},
    {"bandwidth_type": "per-location"},
    {"stabilise": True},
    {"leave_out": True},
    {"criterion": "cv"},
    {"correction": "bonferroni"},
    {"bandwidth_type": "neighbours", "bandwidth": 30},
    *({"family": family} for family in FAMILIES),
]


def model(kind, **more):
    return replace(PLAIN, **ASKED[kind] | more)


def said(old, new):
    return [Translator("en")(message) for message in turned_off(old, new)]


def test_the_kind_follows_from_the_settings():
    assert {name: model(name).kind.name for name in ASKED} == {name: name for name in KINDS}
    assert model("panel", bandwidth=math.inf).kind.name == "panel"
    assert model("local-level", family="zip", zero_predictors=("c",)).kind.name == "mixed"
    assert [name for name, kind in KINDS.items() if not kind.has_bandwidth] == ["global"]
    assert all(Translator("id")(kind_label(model(name))) for name in KINDS)


@pytest.mark.parametrize(("start", "wanted"), list(itertools.product(KINDS, KINDS)))
def test_any_kind_leads_to_any_other_that_takes_its_family(start, wanted):
    held = {"global_predictors": ("a",)} if wanted == "mixed" else {}
    for family in FAMILIES.keys() - NOT_OFFERED.get(start, set()):
        found = of_kind(model(start, family=family), wanted, **held)
        assert found == (None if family in NOT_OFFERED.get(wanted, ()) else model(wanted, family=family))


def test_another_kind_keeps_the_conventions_and_drops_what_it_does_not_take():
    own = replace(PLAIN, kernel="gaussian", stabilise=True, leave_out=True, bandwidth=30, alpha=0.1)
    assert of_kind(own, "multiscale") == replace(own, multiscale=True, leave_out=False, bandwidth=None)
    assert of_kind(own, "panel", effects="place-and-period").effects == "place-and-period"
    assert of_kind(PLAIN, "mixed") is None


@pytest.mark.parametrize("kind", KINDS)
def test_the_latest_choice_always_stands_and_what_is_left_goes_together(kind):
    for first, second in itertools.product([{}, *CHOICES], CHOICES):
        old = revised(model(kind), **first)
        new = revised(old, **second)
        assert all(getattr(new, name) == value for name, value in second.items()), (first, second)
        if new.family == "zip" and "multiscale" in first | second and new.multiscale:
            assert "family" not in second or old.family == "zip"  # a kind never displaces the family
        else:
            check_settings(new, 50)


def test_whatever_a_choice_turns_off_is_said():
    ridge, panel = model("penalised", family="poisson", strength=2.0), model("panel", family="poisson")
    assert said(ridge, revised(ridge, family="negbin")) == ["Penalty: ridge", "Strength of the penalty (λ)"]
    assert revised(panel, family="negbin") == model("space-time", family="negbin")
    assert said(panel, revised(panel, family="negbin")) == ["Model of time: panel"]
    assert said(model("multiscale"), revised(model("multiscale"), penalty="lasso")) == ["Multiscale"]
    assert said(model("robust"), revised(model("robust"), multiscale=True)) == ["Robust fit: Huber's M-estimate"]


def test_what_the_user_turned_off_is_not_said_back():
    assert said(model("penalised"), PLAIN) == said(model("panel"), revised(model("panel"), time_model="none")) == []


def test_a_kind_never_displaces_the_family():
    new = revised(replace(PLAIN, family="binomial"), time_model="panel")
    assert new.family == "binomial" and not is_offered(new)
    assert said(replace(new, kernel="gaussian", allow_global=False), new) == []
    with pytest.raises(UserError, match="“panel” is not offered together with this family"):
        check_settings(new, 50)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_model_in_which_only_the_level_varies(kind):
    for family in FAMILIES.keys() - NOT_OFFERED.get(kind, set()):
        by_effects = KINDS[kind].is_timed and family not in NOT_OFFERED["panel"]
        expected = model("panel", bandwidth=math.inf) if by_effects else model("local-level")
        assert level_only(model(kind, family=family)) == replace(expected, family=family)
