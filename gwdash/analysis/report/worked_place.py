"""One place's calculation from its weights to its fitted value, and its coefficients in words."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from gwdash.analysis.report.conclusion.sentences import link_words
from gwdash.analysis.report.describe import symbol
from gwdash.analysis.report.evidence import outlying_estimates
from gwdash.analysis.report.reconciling import borne_out
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Answer
from gwdash.arrays import Floats
from gwdash.texts import Message, Text

_HEAVIEST = 5


def typical_position(analysis: Analysis) -> int | None:
    """In the latest period, among the sound fits with the most clear predictors, the one with the middle response."""
    design, local = analysis.design, analysis.local
    fitted = local.has_fit & analysis.in_period(analysis.latest_period)
    sound = fitted & (local.caution == "")
    positions = np.flatnonzero(sound if sound.any() else fitted)
    if not len(positions):
        return None
    clear = _findings(analysis)[positions]
    positions = positions[clear == clear.max()]
    return int(positions[np.argsort(design.rate[positions], kind="stable")[len(positions) // 2]])


def why_typical(analysis: Analysis, position: int) -> Message:
    found, place = _findings(analysis), analysis.design.names[position]
    others = found[analysis.local.has_fit & analysis.in_period(analysis.latest_period)]
    is_among_best = found[position] == others.max() > others.min()
    return Message("chapter.worked_place" if is_among_best else "chapter.worked_place_plain", place=place)


def _findings(analysis: Analysis) -> NDArray[np.int_]:
    """At each place, the predictors that are clear and that the conclusion bears out."""
    return np.count_nonzero((analysis.significant & borne_out(analysis))[:, analysis.design.slopes()], axis=1)


def weights_table(analysis: Analysis, position: int, distances: Floats, weights: Floats) -> ResultTable:
    design, heaviest = analysis.design, np.lexsort((distances, -weights))[:_HEAVIEST]
    columns = (
        Column(Message("table.place"), [design.names[each] for each in heaviest]),
        Column(Message("maps.distance", unit=Message(f"model.unit_{design.distance_unit}")), distances[heaviest]),
        Column(Message("chapter.weight"), weights[heaviest], ".4f"),
    )
    note = Message("chapter.weights_note", weighted=int((weights > 0).sum()), rows=len(design))
    mixed = [Message("chapter.weights_local_only")] if analysis.settings.global_predictors else []
    return ResultTable(Message("chapter.weights_title", place=design.names[position]), columns, (note, *mixed))


def linear_terms(analysis: Analysis, position: int) -> list[tuple[Text, float, float]]:
    """The name, coefficient and value of each term of the main part, and of a panel's period."""
    design, coef = analysis.design, analysis.local.coef[position]
    terms: list[tuple[Text, float, float]] = [(analysis.term_label(0), float(coef[0]), 1.0)]
    for term in design.slopes():
        label, sign = analysis.term_label(term), symbol(design, term)
        name = (
            label
            if isinstance(label, str) and label.upper() == sign
            else Message("answer.term_is", term=label, outcome=sign)
        )
        terms.append((name, float(coef[term]), float(design.values(term)[position])))
    if analysis.period_effects is not None:
        period = Message("chapter.period_effect", period=analysis.dataset.places.period_of(design.rows[position]).label)
        terms.append((period, float(analysis.period_effects[position]), 1.0))
    return terms


def sum_table(analysis: Analysis, position: int) -> ResultTable:
    rows = [(*term, term[1] * term[2]) for term in linear_terms(analysis, position)]
    total = (Message("chapter.sum"), None, None, sum(row[3] for row in rows))
    headers = [Message(key) for key in ("table.term", "conclusion.coefficient", "table.value", "chapter.product")]
    title = Message("chapter.sum_title", place=analysis.design.names[position])
    return ResultTable.from_rows(title, headers, [*rows, total])


def fitted_sentences(analysis: Analysis, position: int) -> list[Message]:
    """From the sum, through the link, to the fitted value, and that beside what was observed."""
    design, local, link = analysis.design, analysis.local, analysis.settings.traits.link
    linear = sum(coef * value for _, coef, value in linear_terms(analysis, position))
    with np.errstate(over="ignore"):
        mean = {"identity": linear, "log": np.exp(linear), "logit": expit(linear)}[link]
    said = [] if link == "identity" else [Message(f"chapter.through_{link}", linear=linear, mean=float(mean))]
    for name, base in (("exposure", design.exposure), ("trials", design.trials)):
        if base is not None:
            said.append(Message(f"chapter.times_{name}", base=float(base[position])))
    if local.zero_probability is not None:
        said.append(Message("chapter.times_not_zero", share=1 - float(local.zero_probability[position])))
    fitted, observed = float(local.fitted[position]), float(design.y[position])
    response = analysis.labels.variable(analysis.settings.response)
    values = {"response": response, "fitted": fitted, "observed": observed, "residual": observed - fitted}
    return [*said, Message("chapter.fitted", **values)]


def interpretations(analysis: Analysis, position: int) -> Iterator[Message]:
    """A sentence for each predictor: its size here, and how far that may be trusted."""
    design, agreed = analysis.design, borne_out(analysis)[position]
    outlying = outlying_estimates(analysis, position)
    for term in (term for part in design.parts for term in design.slopes(part)):
        effect, low, high = (float(values[position, term]) for values in (analysis.local.coef, *analysis.intervals))
        answer, grade = Answer(design.terms[term], "not-shown", effect, low, high), analysis.grades[position, term]
        grade = "disputed" if grade == "clear" and not agreed[term] else grade or "none"
        link = link_words(analysis, answer, within=analysis.settings.kind.has_place_effects)
        if term in outlying:
            link = Message("chapter.not_interpreted", term=analysis.term_label(term), coef=effect)
        if link:
            yield Message("chapter.interpreted", link=link, trust=Message(f"chapter.trust_{grade}"))
