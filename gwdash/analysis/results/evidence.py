"""What the tests found, as plain numbers that can be stored and read at any alpha."""

import math
from dataclasses import dataclass, field

from gwcore.diagnostics import Classification, HypothesisTest, PanelModels, SlopeTests
from gwdash.analysis.spec.settings import Settings
from gwdash.arrays import Floats
from gwdash.texts import Message

VIF_LIMIT = 10
CONDITION_LIMIT = 30
DISCOUNTED = 0.5
"""A row of a robust fit that counts for less than this is named."""
# Beyond these rows the engine refuses, as the work grows with their square.
LEUNG_ROWS, INVERSE_DISTANCE_ROWS = 2000, 6000
SELECTION_METHODS, SELECTION_RULES = ("stepwise", "forward", "backward"), ("aicc", "leung")


@dataclass(frozen=True)
class Driver:
    """A row whose removal would move a global slope by more than its standard error."""

    position: int
    """Among the design's rows."""
    term: int
    shift: float
    """DFBETAS."""


@dataclass(frozen=True, eq=False)
class Checks:
    """The tests and measures of one fit, global or local."""

    tests: dict[str, HypothesisTest] = field(default_factory=dict)
    """By the names in `wording.WORDINGS`. One that the data cannot give is kept, and is not `defined`."""
    variation: tuple[HypothesisTest, ...] = ()
    """Leung's F3, one a term."""
    vif: Floats | None = None
    """By least squares: one a term, or (places, terms) for a local fit. NaN for an intercept."""
    model_vif: Floats | None = None
    condition_number: Floats | None = None
    cooks_distance: Floats | None = None
    mcfadden: float | None = None
    classification: Classification | None = None
    notes: tuple[Message, ...] = ()
    """On how Moran's I was weighted, and on what was too large to compute."""
    slopes: SlopeTests | None = None
    drivers: tuple[Driver, ...] = ()
    """The strongest first. These two are of the global fit only."""
    drift: SlopeTests | None = None
    """Whether slopes change over time."""
    panel: PanelModels | None = None

    def get(self, name: str) -> HypothesisTest | None:
        """A test, if it applies and has a p-value."""
        test = self.tests.get(name)
        return test if test and test.defined else None

    def is_clustered(self, alpha: float) -> bool:
        """Whether neighbours' residuals are alike, by Moran's I."""
        moran = self.get("moran_residuals")
        return moran is not None and moran.statistic > 0 and moran.rejects(alpha)


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Whether a local model is needed, and whether each coefficient varies."""

    seed: int
    overall: HypothesisTest
    terms: tuple[HypothesisTest, ...] = ()
    """One a term, if they were asked for."""


@dataclass(frozen=True)
class SelectionRow:
    """One model tried."""

    step: int
    """0 for the model that the search sets out from."""
    added: str | None
    dropped: str | None
    predictors: tuple[str, ...]
    bandwidth: float
    aicc: float
    """With the bandwidth and `rss`, NaN if the model has no fit."""
    rss: float
    test: HypothesisTest | None
    taken: bool


@dataclass(frozen=True, eq=False)
class Selection:
    """A choice of predictors."""

    offered: Settings
    """Its predictors were the candidates."""
    method: str
    rule: str
    held: bool
    rows: tuple[SelectionRow, ...]
    chosen: tuple[str, ...]
    bandwidth: float
    """From the final search; NaN if none is feasible."""


@dataclass(frozen=True)
class ComparisonRow:
    """One model. Its numbers are NaN if it has no fit."""

    settings: Settings
    """Adopts this row."""
    bandwidth: float
    parameters: float
    aicc: float
    cv: float
    explained: float

    @property
    def has_fit(self) -> bool:
        return math.isfinite(self.aicc)
