import numpy as np
import pytest

import gwcore
from gwcore._time import search


@pytest.mark.parametrize(("over_space", "over_time"), [(0, 0), (1.5, 0), (0, 0.2), (1.5, 0.2)])
def test_following_the_slope_finds_what_the_whole_scan_does(monkeypatch, over_space, over_time):
    rng, (years, places) = np.random.default_rng(1), np.divmod(np.arange(320), 80)
    coords, X = rng.random((80, 2))[places], rng.normal(size=(320, 1))
    y = rng.poisson(np.exp(2 + (over_space * (coords[:, 0] - 0.5) + over_time * years) * X[:, 0]))
    whole = gwcore.fit(X, y, coords, times=years, family="poisson").search
    monkeypatch.setattr(search, "WHOLE_SURFACE_UP_TO", 0)
    followed = gwcore.fit(X, y, coords, times=years, family="poisson").search
    assert np.isnan(followed.surface.scores).any()
    assert followed.score == pytest.approx(whole.score, rel=0.005)
