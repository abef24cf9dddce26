"""Which local tests to believe, given how many there are."""

import numpy as np
from numpy.typing import ArrayLike

from gwcore._errors import InputError, require_choice, require_level
from gwcore._numerics.arrays import Flags

CORRECTIONS = ("da-silva", "none", "benjamini-hochberg", "bonferroni")


def significant(
    p_values: ArrayLike, alpha: float = 0.05, correction: str = "da-silva", term_parameters: ArrayLike | None = None
) -> Flags:
    """Which of the (places, terms) p-values are significant, each term's tests being one family. NaN never is.

    "da-silva" (da Silva and Fotheringham) divides alpha by the term's effective parameters, a fit's `term_parameters`.
    "bonferroni" divides it by the number of places tested. "benjamini-hochberg" holds the false discovery rate to it.
    A global term has the same p-value everywhere, which is one test and not many.

    Parameters
    ----------
    p_values : array_like, (places, terms)
        A fit's local p-values.
    alpha : float
        The level, before correction.
    correction : {"da-silva", "none", "benjamini-hochberg", "bonferroni"}
        How to allow for the number of tests.
    term_parameters : array_like, (terms,), optional
        Needed for "da-silva".

    Returns
    -------
    ndarray of bool, (places, terms)

    Examples
    --------
    >>> gwcore.significant([[0.001], [0.03]], term_parameters=[5]).tolist()
    [[True], [False]]
    """
    require_choice("correction", correction, CORRECTIONS)
    require_level(alpha)
    values = np.asarray(p_values, dtype=float)
    if correction == "none":
        return values < alpha
    if correction == "da-silva":
        if term_parameters is None:
            raise InputError("The da-silva correction needs the fit's term_parameters.", argument="term_parameters")
        return values < alpha / np.maximum(np.asarray(term_parameters, dtype=float), 1.0)
    tests = np.maximum(np.isfinite(values).sum(axis=0), 1)
    if correction == "bonferroni":
        repeated = ((values == np.fmax.reduce(values, axis=0, initial=0.0)) | np.isnan(values)).all(axis=0)
        return values < alpha / np.where(repeated, 1, tests)
    ordered = np.sort(values, axis=0)
    passing = ordered <= alpha * np.cumsum(np.ones(values.shape), axis=0) / tests
    return values <= np.max(ordered, axis=0, where=passing, initial=-1.0)
