"""The tests, the selection and the comparison for other programs to read."""

from dataclasses import asdict
from typing import Any

from gwcore.diagnostics import HypothesisTest, SlopeTests
from gwdash.analysis.report.evidence import is_borderline
from gwdash.analysis.report.hypotheses import NamedTest
from gwdash.analysis.report.time_tables import PANEL_MODELS, PANEL_TESTS
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import Checks, ComparisonRow
from gwdash.texts import Message, Translator


def evidence_record(analysis: Analysis, t: Translator) -> dict[str, Any]:
    """What was not asked for is None."""
    settings, found, selection = analysis.settings, analysis.bootstrap, analysis.selection

    def test_record(name: str, test: HypothesisTest) -> dict[str, Any]:
        warning = NamedTest(name, test).wording(settings).warning
        return {
            **{field: getattr(test, field) for field in ("statistic", "distribution", "df", "tail", "estimate")},
            "critical_value": test.critical_value(settings.alpha),
            "p_value": test.p_value,
            "warning": warning and t.sentence(Message(f"test.warning_{warning}")),
        }

    def by_term(name: str, tests: tuple[HypothesisTest, ...]) -> dict[str, Any]:
        return {term.name: test_record(name, test) for term, test in zip(analysis.design.terms, tests, strict=False)}

    def checks_record(checks: Checks) -> dict[str, Any]:
        return {name: test_record(name, test) for name, test in checks.tests.items()} | {
            "leung_f3": by_term("leung_f3", checks.variation) or None,
            "mcfadden": checks.mcfadden,
            "classification": checks.classification and asdict(checks.classification),
        }

    def slopes_record(name: str, tests: SlopeTests | None) -> dict[str, Any] | None:
        return test_record(name, tests.overall) | {"terms": by_term(name, tests.terms)} if tests else None

    before = analysis.baseline.checks
    panel = before.panel and {
        **{name: asdict(getattr(before.panel, name)) for name in PANEL_MODELS},
        **{field: test_record(name, getattr(before.panel, field)) for name, field in PANEL_TESTS.items()},
        "preferred": before.panel.preferred(settings.alpha),
    }
    return {
        "tests": {
            "global": checks_record(before) | {"vif": before.vif, "model_vif": before.model_vif},
            "local": checks_record(analysis.checks),
        },
        "placebo": _placebo_record(analysis),
        "slope_variation": slopes_record("slopes", before.slopes),
        "slope_drift": slopes_record("drift", before.drift),
        "panel": panel,
        "bootstrap": found
        and {
            **test_record("bootstrap", found.overall),
            "draws": len(found.overall.draws),
            "redrawn": found.overall.redrawn,
            "seed": found.seed,
            "terms": by_term("bootstrap_term", found.terms) or None,
        },
        "selection": selection
        and {
            **{name: getattr(selection, name) for name in ("method", "rule", "held", "chosen")},
            "steps": [vars(row) | {"test": row.test and test_record("leung_f1", row.test)} for row in selection.rows],
        },
        "comparison": [_model_record(row) for row in analysis.comparison] or None,
    }


def _placebo_record(analysis: Analysis) -> dict[str, Any] | None:
    if (placebo := analysis.graded_by) is None:
        return None
    terms = {
        term.name: {"p_overall": analysis.overall_p(index), "matters": analysis.matters(index)}
        | {"borderline": is_borderline(analysis, index)}
        | {"draws": placebo.draws if placebo.term_draws is None else placebo.term_draws[index]}
        | {grade: int((analysis.grades[:, index] == grade).sum()) for grade in ("clear", "suggestive")}
        for index, term in enumerate(analysis.design.terms)
        if term.variable is not None
    }
    return {"draws": placebo.draws, "seed": placebo.seed, "least_p": placebo.least_p, "terms": terms}


def _model_record(row: ComparisonRow) -> dict[str, Any]:
    settings, figures = row.settings, {name: value for name, value in vars(row).items() if name != "settings"}
    local = {name: getattr(settings, name) if settings.searches else None for name in ("kernel", "bandwidth_type")}
    return {"family": settings.family, "is_global": not settings.searches, **local, **figures}
