"""The link between places that a panel's answer leaves out."""

import numpy as np

from gwdash.analysis.report.conclusion.sizes import conclusion_of, position_of
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Answer

_WORTH_SAYING = 0.4


def link_between_places(analysis: Analysis, answer: Answer) -> float | None:
    """The correlation of the places' means, if it backs a pooled classical result that does not hold within places."""
    conclusion, design = conclusion_of(analysis), analysis.design
    if not (conclusion.is_within_places and answer.outcome != "holds" and answer.classical_p <= conclusion.alpha):
        return None
    place = np.unique(analysis.dataset.places.of_row[design.rows], return_inverse=True)[1]
    columns = (design.values(position_of(analysis, answer.term.name)), design.rate)
    means = np.array([np.bincount(place, values) / np.bincount(place) for values in columns])
    if not np.ptp(means, axis=1).all():
        return None
    r = float(np.corrcoef(means)[0, 1])
    return r if r * np.sign(answer.classical_coef) >= _WORTH_SAYING else None
