"""Is a local model needed, and which coefficients vary? The bootstrap tests and their table."""

import math
from concurrent.futures import Executor

import gwcore
from gwcore.diagnostics import HypothesisTest
from gwdash.analysis import engine
from gwdash.analysis.analysis import Analysis
from gwdash.analysis.engine import Progress, refusals_in_words, stage
from gwdash.analysis.evidence import Bootstrap
from gwdash.analysis.settings import Settings
from gwdash.analysis.table import Table
from gwdash.analysis.wording import Stated, tests_table
from gwdash.texts import Message, UserError

USUAL_DRAWS = 199
FEWEST_DRAWS = 19


def bootstrap_key(settings: Settings) -> tuple[object, ...]:
    """All that the tests depend on. They choose their own bandwidth, so one given by hand is no part of it."""
    return (*settings.baseline_key, settings.kernel, settings.dispersion, settings.ordinary().bandwidth_type)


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


def bootstrap_table(analysis: Analysis) -> Table:
    """It has no rows until the tests have been run."""
    found, title = analysis.bootstrap, Message("inference.bootstrap_title")
    if found is None:
        return tests_table(title, [], analysis.settings)
    by_term = [Stated("bootstrap_term", test, analysis.term_label(term)) for term, test in enumerate(found.terms)]
    return tests_table(
        title, [Stated("bootstrap", found.overall), *by_term], analysis.settings, _notes(analysis, found)
    )


def _notes(analysis: Analysis, found: Bootstrap) -> list[Message]:
    settings, overall = analysis.settings, found.overall
    dispersion = analysis.baseline.checks.get("dispersion_pearson")
    applies = {
        "overdispersed": settings.family in ("poisson", "zip") and dispersion and dispersion.rejects(),
        "too_few_draws": math.isinf(overall.critical_value(settings.alpha)),
        "bootstrap_note": True,
        "small_gain": overall.rejects(settings.alpha) and overall.statistic < 0,
        "terms_note": found.terms,
        "redrawn": overall.redrawn,
        "tests_ordinary": settings.ordinary() != settings,
    }
    values = {"seed": found.seed, "draws": len(overall.draws), "count": overall.redrawn, "alpha": settings.alpha}
    return [Message(f"inference.{name}", **values) for name, shown in applies.items() if shown]
