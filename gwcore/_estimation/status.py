"""Whether a place has an estimate, and how far to trust it. Results show the members' names in lower case."""

from enum import IntEnum

import numpy as np

HUGE_COEFFICIENT = 10.0
"""A standardised slope, or its standard error, beyond which an estimate is not to be taken at its word."""


class Status(IntEnum):
    """Up to STABILISED there is an estimate."""

    OK = 0
    STABILISED = 1
    TOO_FEW_NEIGHBOURS = 2
    SINGULAR = 3
    NO_FINITE_ESTIMATE = 4
    NOT_CONVERGED = 5


class Caution(IntEnum):
    """Why an estimate that exists is fragile, the gravest first."""

    NONE = 0
    NEAR_SINGULAR = 1
    NEAR_SEPARATION = 2
    FEW_NEIGHBOURS = 3
    FEW_EVENTS = 4
    WILD_ROW = 5


STATUS_NAMES = np.array([status.name.lower() for status in Status])
CAUTION_NAMES = np.array([caution.name.lower() if caution else "" for caution in Caution])
