"""False patches, power and coverage of the placebo test and the classical one, on real geography.

python benchmarks/placebo.py [38] [119] [514] [predictors] [models] [remedies] [time] [variation]
python benchmarks/placebo.py real FILE RESPONSE PREDICTOR...
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from geography import ERRORS, errors_of, fields_in_time, geography, response_of, western_zero
from harness import print_header, print_row
from scipy import stats
from scipy.spatial.distance import cdist

import gwcore
from gwcore import diagnostics
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Serial, one_blas_thread
from gwdash.analysis.fitting.time_models import slope_tests
from gwdash.analysis.spec.build import build_design
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset, Sources, load, suggest
from gwdash.reading import Upload

RUNS, DRAWS, ALPHA, YEARS = 200, 399, 0.05, 5
Record = dict[str, Any]
Study = Callable[[np.random.Generator], Record]
COLUMNS = ("false", "false, classical", "found", "found, classical", "covered", "covered, classical")


def measured(fit: gwcore.Fit, coords: Floats, slope: Floats, scale: float = 1.0) -> Record:
    """The first predictor has this `slope`, and the next two are idle."""
    test, strong = gwcore.placebo_test(fit, draws=DRAWS, executor=Serial()), slope > 1
    classical = gwcore.significant(fit.p_values, ALPHA, term_parameters=fit.term_parameters)
    clear, (low, high) = test.grades(ALPHA) == "clear", test.interval(ALPHA)
    weights = np.square(np.clip(1 - np.square(cdist(coords, coords) / fit.radius[:, None]), 0, None))
    average = scale * weights @ slope / weights.sum(axis=1)
    margin = stats.t.isf(ALPHA / 2, fit.residual_df) * fit.se[:, 1]
    return {
        "false": clear[:, 2:4].any(axis=0).mean(),
        "false, classical": classical[:, 2:4].any(axis=0).mean(),
        "found": clear[strong, 1].mean(),
        "found, classical": classical[strong, 1].mean(),
        "covered": np.mean((low[:, 1] <= average) & (average <= high[:, 1])),
        "covered, classical": np.mean(np.abs(fit.coef[:, 1] - average) <= margin),
        "error": np.nanmean(np.square(fit.coef[:, 1:4] - scale * slope[:, None] * [1, 0, 0])),
    }


def one_period(
    rng: np.random.Generator, family: str, n: int, errors: str, shape: str = "normal", **options: Any
) -> Record:
    coords, root = geography(n)
    X, slope = root @ rng.normal(size=(n, 3)), western_zero(coords)
    X = {
        "normal": X,
        "skewed": np.exp(X) / 2,
        "0/1": 2.0 * (X > 0.5),
        "categories": np.c_[X[:, 0], X[:, 1] > 0.4, X[:, 1] < -0.4],
        "collinear": 0.97 * X[:, :1] + np.c_[np.zeros(n), 0.24 * X[:, 1:]],
    }[shape]
    noise = errors_of(errors, n, rng)
    if errors == "outliers":
        noise += 15 * (rng.random(n) < 0.05) * rng.choice([-1, 1], n)
    arguments = response_of(family, slope * X[:, 0] + noise, rng) | options
    fitter: Any = gwcore.fit_multiscale if arguments.pop("multiscale", False) else gwcore.fit
    fit = fitter(X, coords=coords, executor=Serial(), **arguments)
    return measured(fit, coords, slope, 1.0 if family in ("gaussian", "binomial") else 0.3)


def several_years(rng: np.random.Generator, family: str, n: int, model: str, drift: float = 0.0) -> Record:
    points, data = geography(n)[0], fields_in_time(n, YEARS, 4, rng)
    years, places = np.divmod(np.arange(n * YEARS), n)
    X, coords, slope = data[:, :3], points[places], western_zero(points)[places]
    arguments: Any = response_of(family, (slope + drift * (years - 2)) * X[:, 0] + data[:, 3], rng)
    if model == "drift":
        return {"drift": diagnostics.slope_drift(gwcore.fit_global(X, **arguments), coords, years).overall.rejects()}
    if model == "panel":
        arguments.pop("X_zero", None)
        fit: gwcore.Fit = gwcore.fit_panel(X, coords=coords, places=places, times=years, **arguments)
    else:
        fit = gwcore.fit(X, coords=coords, times=years, **arguments)
    return measured(fit, coords, slope, 1.0 if family == "gaussian" else 0.3)


def varying_in_panel(rng: np.random.Generator, family: str, n: int, varies: bool) -> Record:
    """The test of varying slopes, as the verdict of each model of time runs it."""
    (years, places), data = np.divmod(np.arange(n * YEARS), n), fields_in_time(n, YEARS, 4, rng)
    points = geography(n)[0]
    latent = (0.7 + varies * western_zero(points)[places]) * data[:, 0] + data[:, 3]
    response: Any = response_of(family, latent, rng)
    columns = {"place": places, "year": 2020 + years, "y": response["y"], "people": response.get("exposure", 1.0)}
    columns |= dict(zip(("lon", "lat", "a", "b", "c"), (*points[places].T, *data[:, :3].T), strict=True))
    sources = Sources({"a.csv": [Upload("a.csv", pd.DataFrame(columns).to_csv(index=False).encode())]})
    dataset, record = load(sources, suggest(sources, "a.csv")), {}
    for model in ("panel", "space-time"):
        options: Any = {"family": family, "exposure": "people" if family == "poisson" else None, "time_model": model}
        settings = Settings("y", ("a", "b", "c"), **options)
        record[model] = slope_tests(build_design(dataset, settings), settings, 199, 0).overall.rejects()
    return record


def real_file(rng: np.random.Generator, dataset: Dataset, columns: tuple[str, ...], clustered: bool) -> Record:
    """The response and predictors in `columns`, and one random column."""
    table = dataset.frame[list(columns)].to_numpy(float)
    used = dataset.placed & np.isfinite(table).all(axis=1)
    table, coords, noise = table[used], dataset.coords[used], rng.normal(size=used.sum())
    if clustered:
        distances = cdist(coords, coords)
        reach = np.median(np.sort(distances, axis=1)[:, max(8, len(coords) // 25)])
        noise = np.linalg.cholesky(0.7 * np.exp(-distances / reach) + 0.3 * np.eye(len(coords))) @ noise
    fit = gwcore.fit(np.c_[noise, table[:, 1:]], table[:, 0], coords, distance="great-circle")
    classical = gwcore.significant(fit.p_values, ALPHA, term_parameters=fit.term_parameters)
    clear = gwcore.placebo_test(fit, draws=DRAWS).grades(ALPHA) == "clear"
    return {"false": clear[:, 1].any(), "false, classical": classical[:, 1].any()}


def table(studies: Iterable[tuple[str, Study]], columns: tuple[str, ...] = COLUMNS, runs: int = RUNS) -> None:
    """Percentages, but for the mean squared error of the slopes. A data set with no fit is not a run."""
    print_header("Study", "Runs", *columns, "CPU s")
    for name, study in studies:
        start, records = time.process_time(), []
        for seed in range(runs):
            try:
                records.append(study(np.random.default_rng([seed, *name.split(";")[0].encode()])))
            except gwcore.InputError:
                continue
        means = {column: np.mean([record[column] for record in records]) for column in columns}
        cells = (f"{value:.3f}" if column == "error" else f"{100 * value:.1f}" for column, value in means.items())
        print_row(name, len(records), *cells, round(time.process_time() - start))


def main(parts: list[str]) -> None:
    for n in (int(part) for part in parts if part.isdigit()):
        families = [part for part in parts if part in gwcore.FAMILIES] or gwcore.FAMILIES
        table((f"{n} {f} {e}", partial(one_period, family=f, n=n, errors=e)) for f in families for e in ERRORS)
    java = partial(one_period, family="gaussian", n=119, errors="clustered")
    if "predictors" in parts:
        table((shape, partial(java, shape=shape)) for shape in ("skewed", "0/1", "categories", "collinear"))
    if "models" in parts:
        models: dict[str, Record] = {"mixed": {"global_terms": [2]}, "multiscale": {"multiscale": True}}
        models["trials"] = {"family": "trials"}
        table(((name, partial(java, **options)) for name, options in models.items()), COLUMNS[:4])
    if "remedies" in parts:
        studies = [(f"collinear; {p}", partial(java, shape="collinear", penalty=p)) for p in (None, "ridge", "lasso")]
        studies += [(f"outliers; {r}", partial(java, errors="outliers", robust=r)) for r in (None, "huber", "lad")]
        table(studies, ("false", "found", "error"))
    if "time" in parts:
        cases = [(n, family) for n in (38, 119) for family in ("gaussian", "poisson")]
        models_in_time = [(n, f, model) for n, f in cases for model in ("panel", "space-time")]
        table((f"{n} {f} {m}", partial(several_years, family=f, n=n, model=m)) for n, f, m in models_in_time)
        drifts = [(n, f, drift) for n, f in cases for drift in (0.0, 0.25)]
        test = partial(several_years, model="drift")
        table(((f"{n} {f} {d}", partial(test, family=f, n=n, drift=d)) for n, f, d in drifts), ("drift",))
    if "variation" in parts:
        truths = [(n, f, varies) for n in (38, 119) for f in ("gaussian", "poisson") for varies in (False, True)]
        panels = ((f"{n} {f} {v}", partial(varying_in_panel, family=f, n=n, varies=v)) for n, f, v in truths)
        table(panels, ("panel", "space-time"))
    if "real" in parts:
        path, *columns = parts[parts.index("real") + 1 :]
        sources = Sources({path: [Upload(Path(path).name, Path(path).read_bytes())]})
        trial = partial(real_file, dataset=load(sources, suggest(sources, path)), columns=tuple(columns))
        table(
            [("white noise", partial(trial, clustered=False)), ("clustered", partial(trial, clustered=True))],
            COLUMNS[:2],
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", gwcore.FragileFitWarning)
    with one_blas_thread:
        main(sys.argv[1:] or ["38", "119", "514", "predictors", "models", "remedies", "time", "variation"])
