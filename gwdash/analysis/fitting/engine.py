"""Between the analysis and `gwcore`: settings as its arguments, and its refusals as messages."""

import math
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

import numpy as np

import gwcore
from gwdash.analysis.results.estimates import Curve
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.rules import criterion_for, is_pooled_by_place
from gwdash.analysis.spec.settings import BandwidthType, Settings
from gwdash.arrays import Floats
from gwdash.cancelling import Progress
from gwdash.texts import Message, UserError

# The verdict says this, by name and in the user's language.
warnings.filterwarnings("ignore", category=gwcore.FragileFitWarning, module=r"gwdash\.")

"""Is told the work done and the total. It cancels the work by raising."""

_BANDWIDTHS: dict[str, Callable[[Any], Any]] = {
    "neighbours": gwcore.Neighbours,
    "distance": gwcore.Distance,
    "fraction": gwcore.Fraction,
    "per-location": gwcore.PerLocation,
}


def global_arguments(design: Design, settings: Settings) -> dict[str, Any]:
    """What every fit takes beside X and y."""
    return {
        "family": settings.family,
        "exposure": design.exposure,
        "trials": design.trials,
        "X_zero": design.X_zero,
        "stabilise": settings.stabilise,
    }


def local_arguments(design: Design, settings: Settings) -> dict[str, Any]:
    """What a search and a local fit both take beside X, y and the coordinates."""
    neighbourhood = {"kernel": settings.kernel, "distance": design.distance, "dispersion": settings.dispersion}
    return global_arguments(design, settings) | neighbourhood


def _variant_arguments(design: Design, settings: Settings) -> dict[str, Any]:
    """The criterion, and what a pooled, space-time, penalised or robust model adds."""
    chosen = {name: getattr(settings, name) for name in ("penalty", "strength", "robust", "time_bandwidth")}
    arguments = {name: value for name, value in chosen.items() if value != "none"}
    if settings.combined_distance:
        arguments["tau"] = "search" if settings.tau is None else settings.tau
    if is_pooled_by_place(design, settings):
        return arguments | {"times": design.times, "time_bandwidth": math.inf, "criterion": "place-cv"}
    times = design.times if settings.is_timed else None
    return arguments | {"times": times, "past_only": settings.past_only, "criterion": settings.criterion}


def _panel(
    design: Design, settings: Settings, bandwidth: Any, progress: Progress | None, executor: Executor | None
) -> gwcore.PanelFit:
    assert design.places is not None and design.times is not None
    return gwcore.fit_panel(
        design.X,
        design.y,
        design.coords,
        places=design.places,
        times=design.times,
        effects=settings.effects,
        family=settings.family,
        kernel=settings.kernel,
        bandwidth=bandwidth,
        exposure=design.exposure,
        distance=design.distance,
        standard_errors=settings.panel_errors,
        kind=settings.bandwidth_type,
        criterion=settings.criterion,
        progress=progress,
        executor=executor,
    )


def engine_bandwidth(value: float | Floats, bandwidth_type: BandwidthType) -> Any:
    """A number, or one for each place, as the engine's kind of bandwidth."""
    return gwcore.Global() if np.ndim(value) == 0 and math.isinf(value) else _BANDWIDTHS[bandwidth_type](value)


def fit_panel(
    design: Design, settings: Settings, bandwidth: float | Floats, progress: Progress | None, executor: Executor | None
) -> gwcore.PanelFit:
    return _panel(design, settings, engine_bandwidth(bandwidth, settings.bandwidth_type), progress, executor)


def search_panel(design: Design, settings: Settings, progress: Progress | None, executor: Executor | None) -> Curve:
    found = _panel(design, settings, None, progress, executor).search
    assert found is not None
    return _as_curve(found, design, settings)


def search_windows(design: Design, settings: Settings, progress: Progress | None, executor: Executor | None) -> Curve:
    found = gwcore.search_bandwidth(
        design.X,
        design.y,
        design.coords,
        kind=settings.bandwidth_type,
        global_terms=design.terms_of(settings.global_predictors),
        progress=progress,
        executor=executor,
        **local_arguments(design, settings),
        **_variant_arguments(design, settings),
    )
    return _as_curve(found, design, settings)


def _as_curve(found: gwcore.Search, design: Design, settings: Settings) -> Curve:
    return Curve(
        bandwidth_type=settings.bandwidth_type,
        criterion=criterion_for(design, settings),
        candidates=np.asarray(found.candidates, dtype=float),
        scores=np.asarray(found.scores, dtype=float),
        global_score=float(np.sum(found.global_score)),
        best=_as_numbers(found.best),
        best_local=_as_numbers(found.best_local),
        time_bandwidth=found.time_bandwidth,
        tau=found.tau,
        surface=found.surface,
    )


def fit_windows(
    design: Design, settings: Settings, bandwidth: float | Floats, progress: Progress | None, executor: Executor | None
) -> gwcore.Fit:
    return gwcore.fit(
        design.X,
        design.y,
        design.coords,
        bandwidth=engine_bandwidth(bandwidth, settings.bandwidth_type),
        global_terms=design.terms_of(settings.global_predictors),
        leave_out=settings.leave_out,
        standard_errors=settings.standard_errors,
        progress=progress,
        executor=executor,
        **local_arguments(design, settings),
        **_variant_arguments(design, settings),
    )


def stage(progress: Progress | None, start: float, end: float) -> Progress | None:
    """Reports a piece of the work as the share of the whole from `start` to `end`."""
    if progress is None:
        return None
    return lambda done, total: progress(start + (end - start) * done / max(total, 1e-300), 1.0)


@contextmanager
def refusals_in_words(design: Design, settings: Settings) -> Iterator[None]:
    """`build_design` words the common faults. These are the ones that only the engine can find."""
    try:
        yield
    except gwcore.InputError as error:
        raise UserError(_refusal(error, design, settings)) from error


def _refusal(error: gwcore.InputError, design: Design, settings: Settings) -> Message:
    if error.code == "no_feasible_bandwidth":
        return Message("input.no_feasible_bandwidth" + ("_stabilised" if settings.stabilise else ""))
    if error.argument == "coords":
        return Message(f"input.coords_{'constant' if error.code == 'constant' else 'impossible'}")
    if error.code == "time_invariant" and error.argument == "y":
        return Message("time.response_invariant", column=settings.response)
    if error.code in ("time_invariant", "place_invariant"):
        return Message(f"time.{error.code}", columns=[design.terms[at + 1].name for at in error.columns])
    if error.code in ("one_period", "too_few_periods", "no_period_effects"):
        return Message(f"time.{error.code}")
    if error.code in ("collinear", "constant") and error.columns:
        slopes = design.slopes("zero" if error.argument == "X_zero" else "main")
        return Message("input.nearly_dependent", columns=[design.terms[slopes[at]].name for at in error.columns])
    if error.code == "too_few_rows":
        return Message("input.too_few_for_engine", rows=len(design), terms=len(design.terms))
    return Message("input.engine_refused", reason=str(error))


def _as_numbers(bandwidth: Any) -> float | Floats:
    if bandwidth is None:
        return math.nan
    return np.array(bandwidth.distances) if isinstance(bandwidth, gwcore.PerLocation) else float(bandwidth)
