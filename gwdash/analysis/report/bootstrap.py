"""The table of the bootstrap tests."""

import math

from gwcore.diagnostics import SlopeTests
from gwdash.analysis.report.check_tables import slope_table
from gwdash.analysis.report.hypotheses import NamedTest, tests_table
from gwdash.analysis.report.table import ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import Bootstrap
from gwdash.texts import Message


def bootstrap_table(analysis: Analysis) -> ResultTable:
    """It has no rows until the tests have been run."""
    found, title = analysis.bootstrap, Message("inference.bootstrap_title")
    if found is None:
        return tests_table(title, [], analysis.settings)
    if analysis.design.times is not None:
        return slope_table(analysis, SlopeTests(found.overall, found.terms))
    by_term = [NamedTest("bootstrap_term", test, analysis.term_label(term)) for term, test in enumerate(found.terms)]
    return tests_table(
        title, [NamedTest("bootstrap", found.overall), *by_term], analysis.settings, _notes(analysis, found)
    )


def _notes(analysis: Analysis, found: Bootstrap) -> list[Message]:
    settings, overall = analysis.settings, found.overall
    dispersion = analysis.baseline.checks.get("dispersion_pearson")
    applies = {
        "overdispersed": settings.traits.assumes_dispersion and dispersion and dispersion.rejects(),
        "too_few_draws": math.isinf(overall.critical_value(settings.alpha)),
        "bootstrap_note": True,
        "small_gain": overall.rejects(settings.alpha) and overall.statistic < 0,
        "terms_note": found.terms,
        "redrawn": overall.redrawn,
        "tests_ordinary": settings.ordinary() != settings,
    }
    values = {"seed": found.seed, "draws": len(overall.draws), "count": overall.redrawn, "alpha": settings.alpha}
    notes = [Message(f"inference.{name}", **values) for name, shown in applies.items() if shown]
    if found.terms and analysis.baseline.checks.is_clustered(settings.alpha):
        notes.append(Message("checks.clustered"))
    return notes
