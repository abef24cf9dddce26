"""The maps of an analysis's main results."""

import numpy as np

from gwdash.analysis.fitting.window import window_at
from gwdash.analysis.report.describe import significance_rule, symbol
from gwdash.analysis.report.evidence import grade_words, overall_answer, why_empty, why_ungraded
from gwdash.analysis.report.reconciling import model_notes
from gwdash.analysis.report.table import P_VALUE, Column
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.effects import ratio
from gwdash.analysis.results.groups import find_groups
from gwdash.analysis.spec.design import Part
from gwdash.analysis.spec.map_keys import map_key
from gwdash.arrays import Floats
from gwdash.maps.builders import LEFT_OUT, NO_FIT, categories, category_entry, diverging, weights
from gwdash.maps.group_colours import group_entries
from gwdash.maps.layer import Layer
from gwdash.maps.styling import styled
from gwdash.texts import Message, Text

_MOST_KEPT_SETS = 16


def model_layer(analysis: Analysis, layer: Layer) -> Layer:
    """Hatch the places with no fit, with the reason in their tooltip; grey the rows left out; say if stabilised."""
    local = analysis.local
    if not local.complete:
        reasons = _status_messages(analysis)
        reasons[local.has_fit] = None
        layer = layer.described(details=[Column(Message("maps.reason"), analysis.spread(reasons, None))])
    if (local.status == "stabilised").any():
        layer = layer.described(notes=[Message("maps.stabilised_note")])
    return without_left_out(analysis, layer.painted(analysis.spread(~local.has_fit, False), NO_FIT))


def styled_for(analysis: Analysis, layer: Layer, *kind: object) -> Layer:
    return styled(layer, analysis.labels, map_key(analysis.settings.response, *kind))


def without_left_out(analysis: Analysis, layer: Layer) -> Layer:
    return layer.painted(analysis.spread(np.zeros(len(analysis.design), bool), True), LEFT_OUT)


def _status_messages(analysis: Analysis) -> np.ndarray:
    statuses, status_of = np.unique(analysis.local.status, return_inverse=True)
    return np.array([Message(f"model.status_{status}") for status in statuses], dtype=object)[status_of]


def group_title(analysis: Analysis, part: Part) -> Message:
    title = Message("maps.groups")
    return title if len(analysis.design.parts) == 1 else Message("table.of_part", title=title, part=_part(part))


def group_layer(analysis: Analysis, part: Part = "main") -> Layer:
    """Places coloured by the set of predictors that are significant there."""
    group_of = np.full(len(analysis.design), np.nan)
    for index, group in enumerate(analysis.groups(part)):
        group_of[group.members] = index
    entries = dict(enumerate(group_entries(analysis, part)))
    empty = why_empty(analysis, part)
    layer = categories(group_title(analysis, part), analysis.spread(group_of), entries=entries).described(
        subtitle=significance_rule(analysis.settings),
        details=[_response_column(analysis)],
        notes=[empty.message] if empty else [*_group_key(analysis, part), *_rule_notes(analysis)],
    )
    layer = model_layer(analysis, layer.described(notes=model_notes(analysis, analysis.design.slopes(part))))
    return styled_for(analysis, layer, "groups" if part == "main" else f"groups-{part}")


def _group_key(analysis: Analysis, part: Part) -> list[Message]:
    key = [
        Message("table.means", symbol=number, name=analysis.term_label(term, with_part=False))
        for term, number in analysis.design.numbers(part).items()
    ]
    return [Message("maps.group_key", meanings=key)] if key else []


def coefficient_title(analysis: Analysis, term: int) -> Text:
    label = analysis.term_label(term)
    if analysis.design.terms[term].variable is None:
        return label
    sign = symbol(analysis.design, term)
    if isinstance(label, str) and label.upper() == sign:
        return Message("answer.coefficient_of", term=label)
    return Message("maps.coefficient_of", symbol=sign, term=label)


def coefficient_layer(analysis: Analysis, term: int) -> Layer:
    return styled_for(analysis, _coefficients(analysis, term), "coefficient", analysis.design.terms[term].name)


def _coefficients(analysis: Analysis, term: int) -> Layer:
    local, described, placebo = analysis.local, analysis.design.terms[term], analysis.graded_by
    coef, title = analysis.spread(local.coef[:, term]), coefficient_title(analysis, term)
    if described.variable is None and (placebo or analysis.settings.kind.has_place_effects):
        layer = diverging(title, coef, label=Message("table.estimate"))
        return model_layer(analysis, layer.described(subtitle=Message("placebo.level_untested")))
    if term in analysis.ungraded:
        layer = diverging(title, coef, label=Message("table.estimate"))
        return model_layer(
            analysis, layer.described(subtitle=Message("period.no_grade"), notes=[why_ungraded(analysis, [term])])
        )
    significant, suggestive = analysis.spread(analysis.significant[:, term], False), None
    if placebo:
        suggestive = analysis.spread(analysis.grades[:, term] == "suggestive", False)
        low, high = (analysis.spread(ends[:, term]) for ends in analysis.intervals)
        details = [
            Column(Message("placebo.low"), low),
            Column(Message("placebo.high"), high),
            Column(Message("placebo.p_place"), analysis.spread(placebo.p_place[:, term]), P_VALUE),
        ]
        verdicts = analysis.spread(np.array(grade_words(analysis, (slice(None), term)), dtype=object), None)
    else:
        details = [
            Column(Message("table.standard_error"), analysis.spread(local.se[:, term])),
            Column(Message("table.p_value"), analysis.spread(local.p_values[:, term]), P_VALUE),
        ]
        verdicts = significant.astype(object)
        verdicts[np.isnan(coef)] = None
    scale = analysis.settings.traits.effect_scale(described.part)
    if scale != "difference" and described.variable is not None:
        details.append(Column(Message(f"table.{scale}"), ratio(coef)))
    details.append(Column(Message("placebo.evidence" if placebo else "maps.significant_here"), verdicts))
    layer = diverging(title, coef, significant=significant, suggestive=suggestive, label=Message("table.estimate"))
    if placebo:
        answer = overall_answer(analysis, term) or Message("placebo.not_shown")
        subtitle = Message("placebo.map_rule", answer=answer, p=analysis.overall_p(term), alpha=analysis.settings.alpha)
    else:
        subtitle = significance_rule(analysis.settings)
    notes = [*model_notes(analysis, [term]), *_rule_notes(analysis)]
    return model_layer(analysis, layer.described(subtitle=subtitle, details=details, notes=notes))


def _rule_notes(analysis: Analysis) -> list[Message]:
    return [] if analysis.graded_by else [Message("placebo.risk")]


def kept_layer(analysis: Analysis, title: Text) -> Layer:
    """Places coloured by the set of predictors that the lasso keeps there."""
    design, local = analysis.design, analysis.local
    groups, group_of = find_groups(local.coef != 0, local.has_fit, design.numbers()), np.full(len(design), np.nan)
    entries = {}
    for index, group in enumerate(groups):
        group_of[group.members] = index
        kept = [analysis.term_label(term) for term in group.terms] or [Message("maps.none_kept")]
        entries[index] = category_entry(index, Message("table.all_of", items=kept), group.label)
    layer = categories(title, analysis.spread(group_of), entries=dict(list(entries.items())[:_MOST_KEPT_SETS]))
    return model_layer(
        analysis, layer.described(subtitle=Message("maps.kept_subtitle"), notes=_group_key(analysis, "main"))
    )


def weights_layer(analysis: Analysis, row: int) -> Layer | None:
    """The weights in one row's local fit. None if the row is not in the model, or each term has its own weights."""
    design, position = analysis.design, analysis.design.position(row)
    if position is None or analysis.settings.kind.is_per_term:
        return None
    window = window_at(analysis, position)
    on_sphere = design.distance == "great-circle"
    layer = weights(
        analysis.dataset, row, analysis.spread(window.weights), radius=window.radius, great_circle=on_sphere
    )
    distance = Message("maps.distance", unit=Message(f"model.unit_{design.distance_unit}"))
    return without_left_out(analysis, layer.described(details=[Column(distance, analysis.spread(window.distances))]))


def fit_columns(analysis: Analysis, **shown: Floats) -> list[Column]:
    """The response, then each of `shown` under the name ``maps.<keyword>``."""
    others = (Column(Message(f"maps.{name}"), analysis.spread(values)) for name, values in shown.items())
    return [_response_column(analysis), *others]


def _response_column(analysis: Analysis) -> Column:
    return Column(analysis.labels.variable(analysis.settings.response), analysis.spread(analysis.design.y))


def _part(part: Part) -> Message:
    return Message(f"model.part_{part}")
