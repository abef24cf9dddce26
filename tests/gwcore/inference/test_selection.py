from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx

import gwcore
from tests.gwcore.helpers import simulate

WIDE = gwcore.Neighbours(90)


def with_noise(family, n=120):
    """The first two columns matter, and the third is noise."""
    X, y, coords = simulate(family, n, seed=4, variation=0.3)
    return np.column_stack([X, np.random.default_rng(5).normal(size=n)]), y, coords


def moves(selection):
    return [(one.added, one.dropped) for one in selection.candidates[1:] if one.taken]


@pytest.mark.parametrize("family", gwcore.FAMILIES)
def test_every_family_leaves_the_noise_out_and_ends_with_a_search(family):
    X, y, coords = with_noise(family)
    found = gwcore.select_variables(X, y, coords, family=family, bandwidth=WIDE, method="backward")
    assert found.chosen == (0, 1)
    assert {one.bandwidth for one in found.candidates} == {WIDE}
    taken = [one for one in found.candidates if one.taken][-1]
    assert taken.aicc == approx(gwcore.fit(X[:, :2], y, coords, family=family, bandwidth=WIDE).aicc)
    assert found.search.best == gwcore.search_bandwidth(X[:, :2], y, coords, family=family).best


@pytest.mark.parametrize("rule", ["aicc", "leung"])
def test_stepwise_drops_a_proxy_that_forward_keeps(rule):
    rng = np.random.default_rng(0)
    coords, X = rng.random((120, 2)), rng.normal(size=(120, 3))
    X[:, 2] = X[:, 0] + X[:, 1] + 0.9 * X[:, 2]
    y = 1.2 * X[:, 0] + X[:, 1] + rng.normal(0, 0.2, 120)
    forward, stepwise = (
        gwcore.select_variables(X, y, coords, method=method, rule=rule, alpha=0.2, bandwidth=WIDE)
        for method in ("forward", "stepwise")
    )
    assert forward.chosen == (0, 1, 2)
    assert moves(stepwise) == [(2, None), (0, None), (1, None), (None, 2)]


def test_a_categorys_dummies_move_together():
    X, y, coords = with_noise("gaussian")
    dummies = np.arange(120)[:, None] % 3 == [1, 2]
    X, y = np.column_stack([dummies[:, 0], X, dummies[:, 1]]), y + dummies[:, 0]
    found = gwcore.select_variables(X, y, coords, groups=[[1], [2], [3], [0, 4]], bandwidth=WIDE)
    assert found.chosen == (0, 1, 3)
    assert found.search.score == approx(gwcore.search_bandwidth(X[:, [0, 1, 2, 4]], y, coords).score)


def test_backward_steps_down_from_a_model_with_no_fit():
    X, y, coords = with_noise("gaussian")
    X = np.column_stack([X[:, :2], coords[:, 0] > 0.5])
    found = gwcore.select_variables(X, y, coords, method="backward", bandwidth=gwcore.Neighbours(25))
    assert found.candidates[0].aicc == np.inf
    assert found.chosen == (0, 1)


def test_an_executor_changes_nothing_and_progress_rises():
    data, seen = with_noise("gaussian", 40), []
    alone = gwcore.select_variables(*data, progress=lambda done, total: seen.append(done / total))
    with ThreadPoolExecutor(2) as executor:
        assert gwcore.select_variables(*data, executor=executor).candidates == alone.candidates
    assert seen == sorted(seen)
    assert seen[-1] == 1


@pytest.mark.parametrize(
    ("argument", "value"),
    [("rule", "leung"), ("method", "best"), ("groups", [[0], [0, 1]]), ("kind", "per-location"), ("alpha", 5)],
)
def test_unusable_options_are_named(argument, value):
    with pytest.raises(gwcore.InputError) as caught:
        gwcore.select_variables(*with_noise("poisson", 30), family="poisson", **{argument: value})
    assert caught.value.argument == argument
