"""The model and its weights as formulas, and the works that they come from."""

import tomllib
from collections.abc import Iterator

from gwdash.analysis.report.conclusion import rule
from gwdash.analysis.report.describe import abbreviation, model_name
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.settings import Kernel, Settings, choice_name
from gwdash.resources import ASSETS
from gwdash.sections.blocks import Block, Formula, Paragraph, is_one_equation
from gwdash.sections.chapter import joined
from gwdash.texts import Message, PValue

_KERNELS: dict[Kernel, str] = {
    "bisquare": r"\paren{1 − z^2}^2 \rm{,   } z ≤ 1",
    "tricube": r"\paren{1 − z^3}^3 \rm{,   } z ≤ 1",
    "boxcar": r"1 \rm{,   } z ≤ 1",
    "gaussian": r"\rm{exp}\paren{−\frac{z^2}{2}}",
    "exponential": r"\rm{exp}\paren{−z}",
}
_LIKELIHOOD = r"\sum{j=1}{n}{w_{ij} ℓ_j\paren{\bf{β}}}"
_RESIDUAL = r"y_j − \bf{x}_j^T \bf{β}"
_ESTIMATES = {
    "squares": r"\paren{\bf{X}^T \bf{W}_i \bf{X}}^{−1} \bf{X}^T \bf{W}_i \bf{y}",
    "likelihood": rf"\rm{{arg max }} {_LIKELIHOOD}",
    "ridge": rf"\rm{{arg max }} \paren{{{_LIKELIHOOD} − \frac{{λ}}{{2}} \sum{{k=1}}{{p}}{{β_k^2}}}}",
    "lasso": rf"\rm{{arg max }} \paren{{{_LIKELIHOOD} − λ \sum{{k=1}}{{p}}{{\abs{{β_k}}}}}}",
    "huber": rf"\rm{{arg min }} \sum{{j=1}}{{n}}{{w_{{ij}} ρ\paren{{\frac{{{_RESIDUAL}}}{{s}}}}}}",
    "lad": rf"\rm{{arg min }} \sum{{j=1}}{{n}}{{w_{{ij}} \abs{{{_RESIDUAL}}}}}",
}


def method_blocks(analysis: Analysis) -> Iterator[Block]:
    settings, kind = analysis.settings, analysis.settings.kind
    lead = "model" if kind.has_local_slopes else "model_level" if kind.has_bandwidth else "model_whole"
    yield Paragraph(Message(f"method.{lead}", model=model_name(settings), short=abbreviation(settings)), "lead")
    yield from map(Formula, _model(settings))
    yield Paragraph(Message("method.symbols", more=_symbols(settings)), "text")
    if kind.has_bandwidth:
        weights = "combined" if settings.combined_distance else "product" if kind.varies_in_time else "space"
        yield Paragraph(Message(f"method.weights_{weights}", kernel=choice_name("kernel", settings.kernel)), "lead")
        yield Formula(_weight(weights) + rf"\rm{{,      }} K\paren{{z}} = {_KERNELS[settings.kernel]}")
    estimate = kind.estimator(settings)
    yield Paragraph(Message(f"method.estimate_{estimate}"), "lead" if estimate in _ESTIMATES else "text")
    if estimate in _ESTIMATES:
        yield Formula(rf"{{\hat{{\bf{{β}}}}}}_i = {_ESTIMATES[estimate]}")
    if kind.has_bandwidth and is_one_equation(analysis):
        yield Paragraph(Message("chapter.came_to_global"), "text")
    elif kind.has_place_effects and analysis.local.is_global:
        yield Paragraph(Message("chapter.slopes_came_to_global"), "text")
    yield from (Paragraph(joined(sentences), "text") for sentences in _tests(analysis))


def _tests(analysis: Analysis) -> Iterator[list[Message]]:
    """The placebo test and the rule in half a page, with one of the study's own predictors as the example."""
    if not analysis.graded_by:
        yield [Message("method.classical")]
    if analysis.graded_by or analysis.conclusion:
        yield [Message("chapter.why_placebos")]
        yield [Message("chapter.how_placebos"), *_example(analysis)]
    if analysis.conclusion:
        yield [Message("chapter.why_rivals"), rule(analysis.conclusion), Message("chapter.how_answers")]


def _example(analysis: Analysis) -> Iterator[Message]:
    """A dummy's p-value allows for its column's other dummies, and so is no plain share."""
    if (placebo := analysis.graded_by) is None:
        return
    design = analysis.design
    if tested := [
        term for term in design.slopes() if analysis.matters(term) is not None and not design.terms[term].level
    ]:
        term = min(tested, key=analysis.overall_p)
        p_value, draws = (
            analysis.overall_p(term),
            placebo.draws if placebo.term_draws is None else placebo.term_draws[term],
        )
        key = "chapter.example_beaten" if analysis.matters(term) else "chapter.example_unbeaten"
        label, alpha = analysis.term_label(term), analysis.settings.alpha
        yield Message(key, term=label, draws=int(draws), p=PValue(p_value), share=p_value, alpha=alpha)
    yield Message("chapter.grades")


def reference_blocks(analysis: Analysis) -> list[Block]:
    settings = analysis.settings
    kind = settings.kind
    topics = {"always", settings.family, settings.correction, *kind.references}
    if kind.variant:
        topics.add(getattr(settings, kind.variant))
    if conclusion := analysis.conclusion:
        topics |= {"placebo", "rivals", *(["lag-and-error"] if conclusion.lagrange else [])}
    works = tomllib.loads((ASSETS / "references.toml").read_text(encoding="utf-8"))
    return [Paragraph(work, "reference") for work in sorted({one for topic in topics for one in works.get(topic, ())})]


def _model(settings: Settings) -> Iterator[str]:
    traits, row, linear = settings.traits, settings.kind.row, settings.kind.formula(settings)
    if traits.link == "identity":
        yield f"y_{row} = {linear} + ε_{row}"
    elif traits.link == "logit":
        yield rf"\rm{{ln }} \frac{{π_i}}{{1 − π_i}} = {linear}"
    else:
        yield rf"\rm{{ln }} μ_{row} = " + rf"\rm{{ln }} E_{row} + " * bool(settings.exposure) + linear
    if traits.has_theta:
        yield r"\rm{Var}\paren{y_i} = μ_i + \frac{μ_i^2}{θ}"
    if traits.has_zero_part:
        yield rf"\rm{{ln }} \frac{{ω_i}}{{1 − ω_i}} = \bf{{z}}_i^T \bf{{γ}}{settings.kind.where}"


def _symbols(settings: Settings) -> list[Message]:
    used = dict.fromkeys(settings.kind.symbols, True) | {
        "mean": settings.traits.link == "log",
        "chance": settings.traits.link == "logit",
        "exposure": settings.exposure,
        "zero": settings.traits.has_zero_part,
        "global": settings.global_predictors,
    }
    return [Message(f"method.symbol_{name}") for name, applies in used.items() if applies]


def _weight(kind: str) -> str:
    if kind == "combined":
        return r"w_{ij} = K\paren{\frac{\sqrt{d_{ij}^2 + τ \paren{t_i − t_j}^2}}{h_i}}"
    return r"w_{ij} = K\paren{\frac{d_{ij}}{h_i}}" + r" K\paren{\frac{\abs{t_i − t_j}}{g}}" * (kind == "product")
