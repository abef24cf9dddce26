"""What looks wrong in the model's columns. It needs no fit, so the Model page says it too."""

from collections.abc import Iterator

import numpy as np

from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.spec.rules import revised
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.suggested_family import population_column
from gwdash.analysis.spec.terms import is_numeric
from gwdash.dataset import Dataset
from gwdash.dataset.blanks import Blank, wild_values
from gwdash.texts import Message


def judge(dataset: Dataset, settings: Settings) -> list[Finding]:
    return [*_wild(dataset, settings), *_exposure(dataset, settings)]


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


def _exposure(dataset: Dataset, settings: Settings) -> Iterator[Finding]:
    """A population among the predictors already allows for the places' sizes."""
    if settings.traits.response != "count" or settings.exposure:
        return
    name = population_column(dataset.frame, settings.response)
    if name and name not in settings.predictors:
        remedy = Remedy(Message("checks.use_exposure"), revised(settings, exposure=name))
        message = Message("checks.no_exposure", column=name)
        yield Finding("method", "warning", message, Message("checks.no_exposure_plain"), (remedy,))
