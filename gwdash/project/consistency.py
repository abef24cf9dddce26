"""Whether the parts of a reopened analysis belong together, so that no page meets a surprise later."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.analysis.spec.studies import STUDIES
from gwdash.project.archive import Damaged

Condition = tuple[str, bool]
_BY_TERM = ("coef", "se", "statistic", "p_values")
_BY_PLACE = ("fitted", "residuals", "zero_probability")


def check_consistency(study: AnyStudy) -> None:
    checks = [_dataset(study), _indicator(study)]
    if isinstance(study, Analysis):
        checks += [each(study) for each in (_design, _settings, _estimates, _curve, _predictions, _conclusion)]
    for path, holds in chain(*checks):
        if not holds:
            raise Damaged(f"analysis.{path}")


def _indicator(study: AnyStudy) -> Iterator[Condition]:
    if indicator := study.indicator:
        numbers = study.dataset.frame.select_dtypes("number")
        yield "indicator", isinstance(study, Analysis) or set(indicator.columns) <= set(numbers)
        yield "indicator.trials", indicator.denominator is not None or not indicator.trials
        yield "indicator.target", indicator.target is None or bool(np.isfinite(indicator.target))
        yield "indicator.target_per", indicator.target_per is None or indicator.target_per > 0


def _shaped(record: Any, path: str, names: tuple[str, ...], *shape: int) -> Iterator[Condition]:
    for name in names:
        array = getattr(record, name)
        yield f"{path}.{name}", array is None or array.shape == shape


def _dataset(analysis: AnyStudy) -> Iterator[Condition]:
    dataset = analysis.dataset
    yield "example", analysis.example in (None, *STUDIES)
    yield "dataset.names", len(dataset.names) == len(dataset)
    yield "dataset.areas", len(dataset.areas) in (0, len(dataset))
    for table in dataset.tables:
        yield "dataset.tables", table.row_numbers.shape == (len(table.frame),) and table.rounds >= 0
        yield "dataset.tables", len(table.sections) in (0, len(table.frame))
    yield "dataset.shapes", len(dataset.shapes) == len(dataset)
    yield from _shaped(dataset, "dataset", ("row_numbers",), len(dataset))
    yield from _shaped(dataset, "dataset", ("coords",), len(dataset), 2)
    if timeline := dataset.timeline:
        yield from _shaped(timeline, "dataset.timeline", ("places", "periods"), len(dataset))
        yield "dataset.timeline.positions", len(timeline.positions) == len(timeline.labels)
        yield "dataset.timeline.places", bool(np.isin(timeline.places, range(len(timeline.place_names))).all())
        yield "dataset.timeline.periods", bool(np.isin(timeline.periods, range(len(timeline.labels))).all())


def _design(analysis: Analysis) -> Iterator[Condition]:
    design, path = analysis.design, "baseline.design"
    rows, places = design.rows, len(design)
    yield f"{path}.rows", rows.ndim == 1 and places > 0 and bool((np.diff(rows) > 0).all())
    yield f"{path}.rows", rows[0] >= 0 and rows[-1] < len(analysis.dataset)
    yield f"{path}.names", design.names == tuple(analysis.dataset.names[row] for row in rows)
    yield f"{path}.coords", np.array_equal(design.coords, analysis.dataset.coords[rows])
    yield from _shaped(design, path, ("y", "exposure", "trials", "places", "times"), places)
    yield from _shaped(design, path, ("X",), places, len(design.slopes("main")))
    yield from _shaped(design, path, ("X_zero",), places, len(design.slopes("zero")))
    layout = [(part, index == 0) for part in design.parts for index in range(len(design.slopes(part)) + 1)]
    yield f"{path}.terms", [(term.part, term.variable is None) for term in design.terms] == layout
    yield f"{path}.terms", len({term.name for term in design.terms}) == len(design.terms)


def _settings(analysis: Analysis) -> Iterator[Condition]:
    settings, design, frame = analysis.settings, analysis.design, analysis.dataset.frame
    variables = {design.terms[term].variable for term in design.slopes()}
    yield "settings.response", settings.response in frame
    yield "settings.predictors", set(settings.predictors) == variables
    yield "settings.predictors", all(term.variable in frame for term in design.terms if term.variable is not None)
    yield "settings.exposure", settings.exposure in frame if design.exposure is not None else not settings.exposure
    yield "settings.family", (settings.traits.has_zero_part) == (design.X_zero is not None)
    yield "settings.trials", settings.trials in frame if design.trials is not None else not settings.trials
    yield "settings.time_model", (design.times is None) == (design.places is None)
    yield "settings.time_model", design.times is not None or not settings.is_timed
    yield "settings.time_model", analysis.dataset.timeline is not None or design.times is None
    yield "settings.alpha", 0 < settings.alpha < 1


def _estimates(analysis: Analysis) -> Iterator[Condition]:
    places, terms = len(analysis.design), len(analysis.design.terms)
    local, overall = analysis.local, analysis.global_fit
    yield from _shaped(overall, "baseline.global_fit", _BY_TERM, terms)
    yield from _shaped(overall, "baseline.global_fit", _BY_PLACE, places)
    yield "baseline.global_fit.culprit", overall.culprit < terms
    yield from _shaped(local, "local", _BY_TERM, places, terms)
    yield from _shaped(local, "local", (*_BY_PLACE, "status", "caution", "culprit", "theta"), places)
    yield from _shaped(local, "local", ("radius", "influence", "local_fit", "row_weights"), places)
    yield from _shaped(local, "local", ("term_parameters",), terms)
    yield "placebo", analysis.holds_test_for(analysis.settings)
    if placebo := analysis.placebo:
        yield from _shaped(placebo, "placebo", ("p_place", "p_map", "coef", "effect", "error"), places, terms)
        yield from _shaped(placebo, "placebo", ("p_overall", "term_draws"), terms)
        yield "placebo.draws", placebo.draws > 0 and 0 < placebo.places <= places
    yield "local.culprit", bool((local.culprit < terms).all())


def _predictions(analysis: Analysis) -> Iterator[Condition]:
    places, scales = len(analysis.design), analysis.scales
    yield "scales", len(scales.terms) == len(analysis.design.terms) if scales else not analysis.settings.multiscale
    if scenario := analysis.scenario:
        yield from _shaped(scenario, "scenario", ("difference", "p_values", "out_of_range"), places)
        yield from _shaped(scenario, "scenario", ("linear",), places, 2)
        yield from _shaped(scenario, "scenario", ("covariance",), places, 2, 2)
    if held_out := analysis.held_out:
        yield from _shaped(held_out, "held_out", ("block", "local", "overall"), places)
    if last := analysis.last_period:
        yield "last_period.rows", last.rows.ndim == 1 and bool(np.isin(last.rows, range(places)).all())
        yield from _shaped(last, "last_period", ("observed", "predicted", "unchanged"), len(last.rows))
    if new := analysis.new_places:
        yield from _shaped(new, "new_places", ("status", "linear", "se", "far", "out_of_range"), len(new.places))


def _curve(analysis: Analysis) -> Iterator[Condition]:
    if curve := analysis.curve:
        yield "curve.scores", curve.scores.shape == curve.candidates.shape
        if surface := curve.surface:
            yield "curve.surface", surface.scores.shape == (len(surface.times), len(surface.bandwidths))


def _conclusion(analysis: Analysis) -> Iterator[Condition]:
    if conclusion := analysis.conclusion:
        terms = set(analysis.design.terms)
        yield "conclusion.basis", conclusion.is_for(analysis.settings)
        yield "conclusion.terms", set(conclusion.terms) == terms
        yield "conclusion.answers", {each.term for each in conclusion.answers} == {t for t in terms if t.variable}
        yield "conclusion.answers", all(each.masked_by in (None, *terms) for each in conclusion.answers)
        yield "conclusion.recommended", conclusion.recommended is None or conclusion.chosen is not None
        for fit in filter(None, (rival.spatial for rival in conclusion.rivals)):
            yield from _shaped(fit, "conclusion.rivals.spatial", ("coef", "se", "p_values"), len(terms))
            if fit.effects:
                yield from _shaped(fit.effects, "conclusion.rivals.spatial", tuple(vars(fit.effects)), len(terms) - 1)
