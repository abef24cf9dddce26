"""Multiscale regression: a bandwidth for each term."""

from gwcore._multiscale.fit import MultiscaleFit, fit_multiscale
from gwcore._multiscale.search import TermSearch

__all__ = ["MultiscaleFit", "TermSearch", "fit_multiscale"]
