"""The conclusion in summary.json."""

from dataclasses import asdict
from typing import Any

from gwdash.analysis.report.conclusion.sentences import answer_sentences, answers_of, cautions, recommendation
from gwdash.analysis.report.conclusion.sizes import conclusion_of, size_of
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Answer, Conclusion, Rival
from gwdash.texts import Translator


def conclusion_record(analysis: Analysis, t: Translator) -> dict[str, Any]:
    conclusion, answers = conclusion_of(analysis), answers_of(analysis)
    predictors = {}
    for variable in dict.fromkeys(answer.term.variable or "" for answer in answers):
        own = {answer.term.name: _answer(analysis, answer, t) for answer in answers if answer.term.variable == variable}
        predictors[variable] = own[conclusion.leading(variable).term.name] | ({"terms": own} if len(own) > 1 else {})
    tests = vars(conclusion.lagrange) if conclusion.lagrange else {}
    lagrange = {name: {"statistic": test.statistic, "p_value": test.p_value} for name, test in tests.items()}
    return {
        "recommended": conclusion.recommended,
        "family": conclusion.family,
        "chosen_by": "held_out_error" if conclusion.by_error else "aicc",
        "variation_p": conclusion.variation_p,
        "models": [_model(conclusion, rival) for rival in conclusion.rivals if not rival.left_out],
        "left_out": {rival.name: rival.left_out for rival in conclusion.rivals if rival.left_out},
        "predictors": predictors,
        "lagrange_multipliers": lagrange or None,
        "text": " ".join(map(t, [*recommendation(analysis), *cautions(analysis)])),
    }


def _model(conclusion: Conclusion, rival: Rival) -> dict[str, Any]:
    record = {name: getattr(rival, name) for name in ("aicc", "held_out_error", "parameters", "explained", "bandwidth")}
    record |= {"close": rival.is_close, "p_values": {name: test.p_value for name, test in rival.tests.items()}}
    if fit := rival.spatial:
        names = [term.name for term in conclusion.terms]
        record |= {name: dict(zip(names, getattr(fit, name), strict=True)) for name in ("coef", "se")}
        record |= {"rho": fit.rho, "rho_se": fit.rho_se, "at_limit": fit.at_limit}
        if fit.effects:
            record["effects"] = {key: dict(zip(names[1:], by, strict=True)) for key, by in asdict(fit.effects).items()}
    return {"kind": rival.name, **record}


def _answer(analysis: Analysis, answer: Answer, t: Translator) -> dict[str, Any]:
    size, is_tested = size_of(analysis, answer), answer.outcome != "untestable"
    realistic = {"step": size.step, "scale": size.scale, "effect": size.effect, "interval": [size.low, size.high]}
    plain = ("variation", "borderline", "placebo_p", "classical_p", "found_in", "missed_in", "depends_on", "obstacle")
    return {
        "answer": answer.outcome,
        "term": answer.term.name,
        "effect": answer.effect,
        "interval": [answer.low, answer.high] if is_tested else None,
        "detectable": answer.detectable,
        "realistic_change": realistic | {"detectable": size.detectable} if is_tested else None,
        **{name: getattr(answer, name) for name in (*plain, "within_p", "clear_places", "gap", "helps")},
        "masked_by": answer.masked_by and answer.masked_by.name,
        "text": " ".join(map(t, answer_sentences(analysis, answer))),
    }
