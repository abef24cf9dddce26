"""Unusable input is refused with its place and a code."""

import pickle

import numpy as np
import pytest

import gwcore
from tests.gwcore.helpers import simulate

X, y, coords = simulate("poisson", 30)


def with_cell(values, at, value):
    changed = np.array(values)
    changed[at] = value
    return changed


@pytest.mark.parametrize(
    ("change", "code", "argument", "columns", "rows"),
    [
        ({"X": with_cell(X, (4, 1), np.nan)}, "not_finite", "X", (1,), (4,)),
        ({"X": np.ma.masked_equal(X, X[4, 1])}, "not_finite", "X", (1,), (4,)),
        ({"y": with_cell(y, 2, np.inf)}, "not_finite", "y", (), (2,)),
        ({"coords": with_cell(coords, (3, 0), np.nan)}, "not_finite", "coords", (0,), (3,)),
        ({"X": [["a", "b"]] * 30}, "shape", "X", (), ()),
        ({"X": X[:29]}, "shape", "X", (), ()),
        ({"coords": coords[:, 0]}, "shape", "coords", (), ()),
        ({"y": with_cell(y, [5, 6], -1)}, "out_of_range", "y", (), (5, 6)),
        ({"y": with_cell(y, 5, 2.5)}, "out_of_range", "y", (), (5,)),
        ({"y": with_cell(1.0 * (y > 2), 8, 2), "family": "binomial"}, "out_of_range", "y", (), (8,)),
        ({"exposure": with_cell(np.ones(30), 9, 0)}, "out_of_range", "exposure", (), (9,)),
        ({"coords": with_cell(coords, (1, 1), 112), "distance": "great-circle"}, "out_of_range", "coords", (1,), (1,)),
        ({"y": np.ones(30), "family": "binomial"}, "constant", "y", (), ()),
        ({"y": np.zeros(30), "exposure": np.ones(30)}, "constant", "y", (), ()),
        ({"X": np.column_stack([X, np.ones(30)])}, "constant", "X", (2,), ()),
        ({"X_zero": np.ones(30), "family": "zip"}, "constant", "X_zero", (0,), ()),
        ({"coords": np.ones((30, 2))}, "constant", "coords", (), ()),
        ({"X": np.column_stack([X, 3 + X @ [1, -2]])}, "collinear", "X", (0, 1, 2), ()),
        ({"X": X[:3], "y": y[:3], "coords": coords[:3]}, "too_few_rows", "X", (), ()),
        ({"X": X[:0], "y": y[:0], "coords": coords[:0]}, "too_few_rows", "X", (), ()),
        ({"bandwidth": 20}, "bandwidth", "bandwidth", (), ()),
        ({"bandwidth": gwcore.PerLocation([1, 2])}, "bandwidth", "bandwidth", (), ()),
        ({"exposure": np.ones(30), "family": "gaussian"}, "option", "exposure", (), ()),
        ({"X_zero": X}, "option", "X_zero", (), ()),
        *(
            ({name: "other"}, "option", name, (), ())
            for name in ("family", "kernel", "distance", "kind", "criterion", "standard_errors", "dispersion")
        ),
    ],
)
def test_refusals(change, code, argument, columns, rows):
    with pytest.raises(gwcore.InputError) as caught:
        gwcore.fit(**{"X": X, "y": y, "coords": coords, "family": "poisson"} | change)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, error.argument, error.columns, error.rows) == (code, argument, columns, rows)


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        *((gwcore.Neighbours, value) for value in (0, 2.5, np.nan, np.inf, "9")),
        *((gwcore.Distance, value) for value in (0, -1, np.nan, None)),
        *((gwcore.Fraction, value) for value in (0, 1.5)),
        *((gwcore.PerLocation, value) for value in ([1, np.nan], [1, 0], 3, ["a"])),
    ],
)
def test_impossible_bandwidths(kind, value):
    with pytest.raises(gwcore.InputError, match="Give"):
        kind(value)


def test_prediction_checks_its_input():
    fit = gwcore.fit(X, y, coords, family="poisson", exposure=np.full(30, 2), bandwidth=gwcore.Neighbours(25))
    with pytest.raises(gwcore.InputError, match="exposure"):
        fit.predict(X, coords)
    with pytest.raises(gwcore.InputError, match="2 columns"):
        fit.predict(X[:, :1], coords, np.ones(30))
