"""`gwdash fit` as a function."""

import sys
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from functools import partial
from os import PathLike
from typing import Any, Literal

import pandas as pd

from gwdash.analysis.spec.families import Family
from gwdash.analysis.spec.settings import BandwidthType, Criterion, Kernel, Preset, TimeModel
from gwdash.cli.running import progress_bar
from gwdash.flags.fitting import carry_out
from gwdash.flags.inference import Watch
from gwdash.notebook.arguments import analysis_parser, request
from gwdash.notebook.messages import notices, refusals_in, warn_of
from gwdash.notebook.result import Result
from gwdash.texts import LANGUAGES, Language, Translator

__all__ = ["Result", "fit"]


def fit(
    file: pd.DataFrame | str | PathLike[str],
    formula: str | None = None,
    *,
    response: str | None = None,
    predictors: Sequence[str] | None = None,
    categorical: Sequence[str] | None = None,
    family: Family | None = None,
    exposure: str | None = None,
    trials: str | None = None,
    coords: Sequence[str] | None = None,
    crs: str | int | None = None,
    region: str | None = None,
    boundaries: pd.DataFrame | str | PathLike[str] | None = None,
    kernel: Kernel | None = None,
    bandwidth: float | Literal["global"] | None = None,
    bandwidth_type: BandwidthType | None = None,
    criterion: Criterion | None = None,
    global_predictors: Sequence[str] | None = None,
    multiscale: bool = False,
    time_model: TimeModel | None = None,
    preset: Preset = "recommended",
    alpha: float | None = None,
    conclude: bool = False,
    language: Language = "en",
    progress: bool | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> Result:
    """Fit a geographically weighted regression, and judge it.

    Parameters
    ----------
    file : DataFrame, GeoDataFrame or path
        A row a place, or a place and period. The rows are placed by their shapes, or else by columns of coordinates,
        or else by the names or codes of Indonesia's regions.
    formula : str
        Such as ``"y ~ a + log(b) + C(c)"``. It may also hold ``log1p``, ``sqrt``, ``scale``, ``I(a**2)``,
        ``I(a > 5)``, ``a:b`` and ``offset(log(population))``. Put a name with spaces between backticks.
    response, predictors, categorical
        Columns, in place of a formula. `categorical` are predictors whose numbers are codes; text always is.
    family : {"gaussian", "poisson", "negbin", "zip", "binomial"}
        By default the one that suits the response, with a warning unless that is Gaussian.
    exposure, trials : str
        The column that counts are out of: a population for a model of counts, or the trials for a binomial one.
    coords, crs
        The columns of x and y, longitude first, and their system, such as ``"EPSG:32749"``. Found if not given.
    region, boundaries
        The column of regions' names or codes, and shapes of your own to match it with: a GeoDataFrame or a path.
    kernel : {"bisquare", "gaussian", "tricube", "exponential", "boxcar"}
        Bisquare by default.
    bandwidth : float or "global"
        By default it is searched for, and the answer may be that the global model is best.
    bandwidth_type : {"neighbours", "distance", "fraction", "per-location"}
        Neighbours, an adaptive kernel, by default. A distance between longitudes and latitudes is in km.
    criterion : str
        What the search makes smallest: ``"aicc"`` by default, or for instance ``"cv"``.
    global_predictors : list of str
        Held constant over space, which makes the model mixed.
    multiscale : bool
        Give each term a bandwidth of its own (MGWR).
    time_model : {"none", "panel", "space-time"}
        For several periods. By default their rows are pooled, with a warning.
    preset : {"recommended", "textbook"}
        The textbook's tests are uncorrected, at an `alpha` of 0.10, and it takes degrees for a plane.
    alpha : float
        The level of the tests: 0.05 in the recommended preset.
    conclude : bool
        Also fit the rival models, recommend one, and answer for each predictor.
    language : {"en", "id"}
        Of the summary, the maps, the exports, the warnings and the errors.
    progress : bool
        Whether long work shows a bar. By default it does in a notebook or a terminal.
    executor : concurrent.futures.Executor
        Where the work runs. By default on this machine's threads.
    **options
        Any other flag of ``gwdash fit``: ``block_cv=True`` for ``--block-cv``, and a list for several values.

    Returns
    -------
    Result

    Raises
    ------
    ValueError
        For unusable input. It says what to do, and counts rows from 1.

    Warns
    -----
    DataWarning
        For whatever was dropped, repaired or guessed.
    """
    if language not in LANGUAGES:
        raise ValueError(f"There is no language {language!r}. Choose one of: {', '.join(LANGUAGES)}.")
    named = {
        **{"response": response, "predictors": predictors, "categorical": categorical, "family": family},
        **{"exposure": exposure, "trials": trials, "preset": preset, "alpha": alpha, "conclude": conclude},
        **{"coords": coords, "crs": crs, "region": region, "boundaries": boundaries},
        **{"kernel": kernel, "bandwidth": bandwidth, "bandwidth_type": bandwidth_type, "criterion": criterion},
        **{"global_predictors": global_predictors, "multiscale": multiscale, "time_model": time_model},
    }
    t = Translator(language)
    watch = _watch(progress, t)
    with refusals_in(t):
        arguments = request(analysis_parser(t), file, formula, named, options)
        outcome = carry_out(arguments, watch, executor)
    warn_of(notices(outcome), t)
    return Result(outcome, t, arguments.file, watch)


def _watch(progress: bool | None, t: Translator) -> Watch:
    if progress is False:
        return nullcontext
    # A notebook is no terminal, and paints its stderr as an error.
    in_notebook = "ipykernel" in sys.modules
    return partial(progress_bar, t("command.fitting"), always=bool(progress) or in_notebook, on_stdout=in_notebook)
