"""Apart from the rest, so that a filter can name it without loading the engine."""


class DataWarning(UserWarning):
    """Something was dropped, repaired or guessed, or is so wrong that the result should not be used as it is."""
