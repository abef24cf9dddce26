"""Is a local model needed, and which coefficients vary? The bootstrap tests."""

import math
from concurrent.futures import Executor
from dataclasses import replace

import gwcore
from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.engine import Progress, refusals_in_words, stage
from gwdash.analysis.fitting.time_models import slope_tests
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import Bootstrap
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, UserError

USUAL_DRAWS = 199
FEWEST_DRAWS = 19


def bootstrap_key(settings: Settings) -> tuple[object, ...]:
    """All that the tests depend on. They choose the ordinary model's bandwidth for themselves, by AICc."""
    return replace(settings.ordinary(), criterion="aicc").key("search")


def run_bootstrap(
    analysis: Analysis,
    *,
    draws: int = USUAL_DRAWS,
    seed: int = 0,
    each_term: bool = False,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Bootstrap:
    if draws < FEWEST_DRAWS or seed < 0:
        raise UserError(Message("inference.bad_draws", draws=draws, seed=seed, fewest=FEWEST_DRAWS))
    design, settings = analysis.design, analysis.settings
    if design.times is not None:
        found = slope_tests(design, settings, draws, seed)
        if not found.overall.defined:
            raise UserError(Message("checks.slopes_untested"))
        return Bootstrap(seed, found.overall, found.terms if each_term else ())
    terms = [None, *(range(len(design.terms)) if each_term else ())]

    def test(done: int, term: int | None) -> HypothesisTest:
        try:
            return gwcore.nonstationarity_test(
                design.X,
                design.y,
                design.coords,
                draws=draws,
                seed=seed,
                term=term,
                kind=settings.ordinary().bandwidth_type,
                progress=stage(progress, done / len(terms), (done + 1) / len(terms)),
                executor=executor,
                **engine.local_arguments(design, settings),
            )
        except gwcore.InputError as error:
            if error.code != "no_feasible_bandwidth":
                raise
            if term is None:
                raise UserError(Message("inference.untestable")) from error
            return HypothesisTest(math.nan, "bootstrap")

    with refusals_in_words(design, settings):
        overall, *by_term = (test(done, term) for done, term in enumerate(terms))
    return Bootstrap(seed, overall, tuple(by_term))
