"""How well fitted probabilities sort a 0/1 response."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gwcore._frames import rows_in_one_order
from gwcore.diagnostics._result import ratio


@dataclass(frozen=True)
class Classification:
    """The classification table, and the area under the ROC curve."""

    true_positives: int
    false_negatives: int
    false_positives: int
    true_negatives: int
    auc: float

    @property
    def accuracy(self) -> float:
        right = self.true_positives + self.true_negatives
        return ratio(right, right + self.false_positives + self.false_negatives)

    @property
    def sensitivity(self) -> float:
        return ratio(self.true_positives, self.true_positives + self.false_negatives)

    @property
    def specificity(self) -> float:
        return ratio(self.true_negatives, self.true_negatives + self.false_positives)


@rows_in_one_order
def classify(y: ArrayLike, probabilities: ArrayLike, threshold: float = 0.5) -> Classification:
    """Predict 1 from `threshold` up. Rows with no probability (NaN) are left out.

    The AUC is the chance that a random 1 has a higher probability than a random 0, ties counting half.

    Parameters
    ----------
    y : array_like, (n,)
        0 or 1.
    probabilities : array_like, (n,)
        The fitted chances of a 1.
    threshold : float
        The least probability that predicts a 1.

    Returns
    -------
    Classification

    Examples
    --------
    >>> table = diagnostics.classify([0, 0, 1, 1], [0.1, 0.6, 0.4, 0.9])
    >>> table.accuracy, table.auc
    (0.5, 0.75)
    """
    probabilities = np.asarray(probabilities, dtype=float)
    known = ~np.isnan(probabilities)
    event, probabilities = np.asarray(y)[known] == 1, probabilities[known]
    predicted = probabilities >= threshold
    events = int(event.sum())
    zeros = np.sort(probabilities[~event])
    wins = sum(np.searchsorted(zeros, probabilities[event], side).sum() for side in ("left", "right")) / 2
    return Classification(
        true_positives=int((event & predicted).sum()),
        false_negatives=int((event & ~predicted).sum()),
        false_positives=int((~event & predicted).sum()),
        true_negatives=int((~event & ~predicted).sum()),
        auc=ratio(wins, events * (len(event) - events)),
    )
