"""GWR4's own output, as shipped with libpysal. It prints six decimals."""

import re
from pathlib import Path

import libpysal
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gwcore

EXAMPLES = Path(libpysal.__file__).parent / "examples"


def gwr4(run):
    """The listwise table, and a reader of the local model's summary."""
    folder = EXAMPLES / run.split("_")[0]
    summary = (folder / f"{run}_summary.txt").read_text(encoding="latin-1").split("weighted regression) result")[1]

    def figure(label):
        return float(re.search(re.escape(label) + r":?\s+([\d.]+)", summary)[1])

    return pd.read_csv(folder / f"{run}_listwise.csv", skipinitialspace=True), figure


def settings(run, figure):
    size = figure("Bandwidth size")
    bandwidth = gwcore.Neighbours(int(size)) if "_NN" in run else gwcore.Distance(size)
    return {"kernel": "bisquare" if "_BS" in run else "gaussian", "bandwidth": bandwidth}


@pytest.mark.parametrize("run", ["georgia_BS_F", "georgia_BS_NN", "georgia_GS_F", "georgia_GS_NN"])
def test_georgia(run):
    table, figure = gwr4(run)
    data = pd.read_csv(EXAMPLES / "georgia" / "GData_utm.csv")
    arguments = data[["PctRural", "PctPov", "PctBlack"]], data["PctBach"], data[["X", "Y"]]
    fit = gwcore.fit(*arguments, **settings(run, figure))

    assert_allclose(fit.coef, table.filter(like="est_"), rtol=0, atol=1e-5)
    # GWR4 divides the RSS by n - 2 tr S + tr S'S where we divide by n - tr S.
    rescale = np.sqrt(fit.residual_df / (fit.n - 2 * fit.trace_s + fit.trace_sts))
    assert_allclose(fit.se * rescale, table.filter(like="se_"), rtol=0, atol=1e-5)
    assert_allclose(fit.fitted, table["yhat"], rtol=0, atol=1e-5)
    assert_allclose(fit.influence, table["influence"], rtol=0, atol=1e-5)
    assert_allclose(fit.local_fit, table["localR2"], rtol=0, atol=1e-5)
    ours = [fit.trace_s, fit.trace_sts, fit.aic, fit.aicc, fit.aicc_gwr4, fit.bic, fit.explained]
    labels = ["model: trace(S))", "trace(S'S))", "Classic AIC", "AICc", "AICc", "BIC/MDL", "R square"]
    assert_allclose(ours, [figure(label) for label in labels], rtol=0, atol=2e-5)
    assert gwcore.cross_validation(*arguments, **settings(run, figure)) / fit.n == pytest.approx(figure("CV"), abs=1e-5)


@pytest.mark.parametrize("run", ["tokyo_BS_F", "tokyo_BS_NN", "tokyo_BS_NN_OFF", "tokyo_GS_F", "tokyo_GS_NN"])
def test_tokyo(run):
    table, figure = gwr4(run)
    data = pd.read_csv(EXAMPLES / "tokyo" / "Tokyomortality.csv")
    fit = gwcore.fit(
        data[["OCC_TEC", "OWNH", "POP65", "UNEMP"]],
        data["db2564"],
        data[["X_CENTROID", "Y_CENTROID"]],
        family="poisson",
        exposure=data["eb2564"] if run.endswith("OFF") else None,
        **settings(run, figure),
    )

    assert_allclose(fit.coef, table.filter(like="est_"), rtol=0, atol=1e-5)
    assert_allclose(fit.se, table.filter(like="se_"), rtol=0, atol=1e-5)
    assert_allclose(fit.fitted, table["yhat"], rtol=1e-6)
    assert_allclose(fit.influence, table["Ginfluence"], rtol=0, atol=1e-5)
    assert_allclose(fit.local_fit, table["localpdev"], rtol=0, atol=1e-5)
    ours = [fit.trace_s, fit.deviance, fit.aicc_gwr4, fit.explained]
    labels = ["model: trace(S))", "Deviance", "AICc", "Percent deviance explained"]
    assert_allclose(ours, [figure(label) for label in labels], rtol=1e-6)
