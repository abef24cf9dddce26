"""The family suggested for a model: among those offered, and for counts judged from the global fit."""

from dataclasses import replace

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics import HypothesisTest
from gwdash.analysis.fitting import engine
from gwdash.analysis.spec.build import build_design
from gwdash.analysis.spec.families import FAMILIES, Family
from gwdash.analysis.spec.rules import conflicts, kind_label
from gwdash.analysis.spec.settings import PRESETS, Settings, choice_name
from gwdash.analysis.spec.suggested_family import FamilySuggestion, suggest_family
from gwdash.analysis.spec.terms import is_numeric
from gwdash.dataset import Dataset
from gwdash.texts import Message, UserError

# Below this ratio standard errors are within about a fifth of the truth, however significant the excess.
_HARMFUL_DISPERSION = 1.5


def is_harmful(test: HypothesisTest | None) -> bool:
    """Whether a test of overdispersion finds enough of it to matter."""
    return test is not None and test.rejects() and (test.estimate or 0) > _HARMFUL_DISPERSION


def suggest_for_model(dataset: Dataset, settings: Settings) -> FamilySuggestion:
    """The family in `settings` is ignored. Textbooks start from Poisson, and so does their preset."""
    if settings.trials:
        return FamilySuggestion("binomial", Message("measures.suggest_trials", column=settings.trials))
    response = dataset.frame[settings.response]
    suggestion = suggest_family(response, dataset.measure(settings.response), has_exposure=bool(settings.exposure))
    offered = _offered(settings)
    if FAMILIES[suggestion.family].response == "count" and not _is_textbook(settings):
        suggestion = _for_counts(dataset, settings, suggestion, offered)
    plainer = next((one for one in (FAMILIES[suggestion.family].extends, "gaussian") if one in offered), None)
    if suggestion.family in offered or plainer is None or not is_numeric(response):
        return suggestion
    names = {"family": choice_name("family", suggestion.family), "model": kind_label(settings)}
    return FamilySuggestion(plainer, Message("measures.suggest_instead", reason=suggestion.reason, **names))


def _offered(settings: Settings) -> list[Family]:
    """A conflict that every family has is none of theirs."""
    clashes = {family: len(list(conflicts(replace(settings, family=family)))) for family in FAMILIES}
    return [family for family, count in clashes.items() if count == min(clashes.values())]


def _is_textbook(settings: Settings) -> bool:
    """Or nearer to that than to the recommended preset."""
    kept = {name: sum(getattr(settings, key) == value for key, value in PRESETS[name].items()) for name in PRESETS}
    return kept["textbook"] > kept["recommended"]


def _for_counts(
    dataset: Dataset, settings: Settings, first: FamilySuggestion, offered: list[Family]
) -> FamilySuggestion:
    has_many_zeros = FAMILIES[first.family].has_zero_part
    if has_many_zeros and settings.zero_predictors is not None:
        return first
    plain = _global_fit(dataset, settings, "poisson")
    if plain is None:
        return first
    test = diagnostics.overdispersion(plain, "pearson")
    if not is_harmful(test):
        return first if has_many_zeros else FamilySuggestion("poisson", Message("measures.suggest_poisson"))
    if has_many_zeros and first.family in offered:
        zero_inflated, spread = (_global_fit(dataset, settings, family) for family in (first.family, "negbin"))
        if spread is None or (zero_inflated is not None and zero_inflated.aic <= spread.aic):
            return first
    return FamilySuggestion("negbin", Message("measures.suggest_negbin", ratio=test.estimate))


def _global_fit(dataset: Dataset, settings: Settings, family: Family) -> gwcore.GlobalFit | None:
    """None if there is none. The model's own fit will say why."""
    settings = settings.with_family(family)
    try:
        design = build_design(dataset, settings)
        fit = gwcore.fit_global(design.X, design.y, **engine.global_arguments(design, settings))
    except (UserError, gwcore.InputError):
        return None
    return fit if fit.status in ("ok", "stabilised") else None
