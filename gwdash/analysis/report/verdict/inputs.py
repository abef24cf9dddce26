"""What looks wrong in the model's columns. It needs no fit, so the Model page says it too."""

from collections.abc import Iterator

import numpy as np

from gwdash.analysis.report.verdict.data import without_flag
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.spec.rules import is_offered, revised
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.terms import is_numeric
from gwdash.dataset import Dataset
from gwdash.dataset.blanks import Blank, wild_values
from gwdash.dataset.denominators import are_trials, likely_denominator
from gwdash.dataset.measures import scale_notice
from gwdash.dataset.merging import TREATMENTS
from gwdash.texts import Message


def judge(dataset: Dataset, settings: Settings) -> list[Finding]:
    return [*_wild(dataset, settings), *_merged(dataset, settings), *_exposure(dataset, settings)]


def _wild(dataset: Dataset, settings: Settings) -> Iterator[Finding]:
    for name in settings.columns:
        if name in settings.categorical or not is_numeric(dataset.frame[name]):
            continue
        column = dataset.frame[name].to_numpy(float)
        if wild := wild_values(column):
            rows, others = np.flatnonzero(np.isin(column, wild)), column[~np.isin(column, wild)]
            values = {"column": name, "values": wild, "count": len(rows)}
            cited = [Message("input.row", row=int(dataset.row_numbers[at]), name=dataset.names[at]) for at in rows]
            message = Message("checks.wild", rows=cited, low=np.nanmin(others), high=np.nanmax(others), **values)
            plain = Message("checks.wild_plain", names=[dataset.names[at] for at in rows], **values)
            blanks = tuple(Blank(name, value) for value in wild)
            remedy = Remedy(Message("checks.blank", count=len(rows)), settings, blanks)
            yield Finding("data", "warning", message, plain, (remedy,))


def _merged(dataset: Dataset, settings: Settings) -> Iterator[Finding]:
    """What merging rows did to the model's columns. Rows may have been merged twice: within periods, then over them."""
    steps = [
        Message(message.key, columns=names)
        for message in (without_flag(notice.message) for notice in dataset.notices)
        if message.key in TREATMENTS
        if (names := [name for name in settings.columns if name in message.values["columns"]])
    ]
    last = {name: TREATMENTS[step.key] for step in steps for name in step.values["columns"]}
    said = None
    for step in steps:
        said = Message("measures.and_then", first=said, second=step) if said else step
    if said is None:
        return
    response, measure = settings.response, dataset.measure(settings.response)
    is_summed = last.get(response) == "summed"
    if settings.trials and is_summed != (last.get(settings.trials) == "summed"):
        doubt = Message("measures.trials_apart", column=response, trials=settings.trials)
    elif measure.kind == "count" and last.get(response) == "averaged":
        doubt = Message("measures.counts_averaged", column=response)
    elif measure.basis == "values" and response in last:
        doubt = Message("measures.merged_unsure", column=response, kind=measure.name)
    else:
        yield Finding("data", "info", Message("measures.merged", steps=said))
        return
    message = Message("measures.and_then", first=Message("measures.merged", steps=said), second=doubt)
    yield Finding("data", "warning", message, message)


def _exposure(dataset: Dataset, settings: Settings) -> Iterator[Finding]:
    """A population among the predictors already allows for the places' sizes."""
    if settings.exposure and (scaled := scale_notice(settings.exposure, dataset.measure(settings.exposure))):
        yield Finding("data", scaled.level, scaled.message, scaled.message if scaled.level == "warning" else None)
    if settings.traits.response != "count" or settings.exposure:
        return
    frame, measures = dataset.frame, dataset.variable_measures
    name = likely_denominator(frame, measures, settings.response)
    if not name or name in settings.predictors or frame[name].nunique() < 2:
        return
    # A place with no population has no rate.
    blanks = (Blank(name, 0.0),) if (frame[name] == 0).any() else ()
    remedies = [Remedy(Message("checks.use_exposure"), revised(settings, exposure=name), blanks)]
    shares = revised(settings, family="binomial", trials=name)
    if are_trials(frame, measures, settings.response, name) and shares.kind == settings.kind and is_offered(shares):
        remedies.append(Remedy(Message("verdict.use_trials"), shares, blanks))
    message = Message("checks.no_exposure", column=name)
    yield Finding("method", "warning", message, Message("checks.no_exposure_plain"), tuple(remedies))
