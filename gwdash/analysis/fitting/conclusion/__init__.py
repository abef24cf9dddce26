"""One conclusion from several rival models. `conclude` is the way in."""

from gwdash.analysis.fitting.conclusion.run import conclude, with_conclusion

__all__ = ["conclude", "with_conclusion"]
