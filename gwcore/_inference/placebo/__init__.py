"""The placebo test: does a predictor do better than made-up ones that cluster as it does?"""

from gwcore._inference.placebo.entry import draw_placebos, placebo_test
from gwcore._inference.placebo.result import PlaceboTest

__all__ = ["PlaceboTest", "draw_placebos", "placebo_test"]
