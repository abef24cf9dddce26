"""What the rivals are asked: their rows and terms, their family, and the predictors that some of them cannot take."""

from collections.abc import Collection
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace

import numpy as np

import gwcore
from gwcore import diagnostics
from gwdash.analysis.fitting import engine, fits
from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.fitting.family import is_harmful
from gwdash.analysis.results.conclusion import Obstacle
from gwdash.analysis.spec.build import build_design
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.families import FAMILIES
from gwdash.analysis.spec.rivals import RIVALS, Layout, RivalKind
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset


@dataclass(frozen=True, eq=False)
class Question:
    dataset: Dataset
    design: Design
    basis: Settings
    """With the rivals' family."""
    layout: Layout = "one-period"
    obstacles: dict[str, Obstacle] = field(default_factory=dict)
    """The predictors that place or period effects absorb."""

    @property
    def periods(self) -> int:
        return 1 if self.design.times is None else len(np.unique(self.design.times))

    @property
    def rivals(self) -> list[RivalKind]:
        """The lag and error models are for measurements."""
        laid_out = (kind for kind in RIVALS.values() if kind.layout == self.layout)
        return [kind for kind in laid_out if kind.kind or self.basis.traits.least_squares]

    def put_to(self, kind: RivalKind) -> tuple[Design, Settings]:
        absorbed = {name for name, why in self.obstacles.items() if why == "same-over-time" or kind.has_period_effects}
        kept = {
            names: tuple(name for name in getattr(self.basis, names) if name not in absorbed)
            for names in ("predictors", "categorical")
        }
        return without(self.design, absorbed), replace(self.basis, **kept)  # type: ignore[arg-type]


def without(design: Design, variables: Collection[str | None]) -> Design:
    """The same rows, less some predictors."""
    kept = {part: [design.terms[at].variable not in variables for at in design.slopes(part)] for part in design.parts}
    return replace(
        design,
        terms=tuple(term for term in design.terms if term.variable is None or term.variable not in variables),
        X=design.X[:, kept["main"]],
        X_zero=None if design.X_zero is None else design.X_zero[:, kept["zero"]],
    )


def question_of(dataset: Dataset, basis: Settings, progress: Progress | None, executor: Executor | None) -> Question:
    design = build_design(dataset, basis)
    timeline = dataset.timeline and dataset.timeline.take(design.rows)
    if timeline is None or timeline.place_count == len(design):
        design = replace(design, places=None, times=None)
        return Question(dataset, design, _allowing_for_dispersion(design, basis, progress, executor))
    design = replace(design, places=timeline.places, times=timeline.times)
    # Poisson's slopes hold whatever the dispersion, and its deviances can be compared between models.
    plain = basis.with_family(basis.traits.extends) if basis.traits.has_theta and basis.traits.extends else basis
    return _as_panel(Question(dataset, design, plain, "panel")) or Question(dataset, design, plain, "pooled")


def _as_panel(question: Question) -> Question | None:
    """None if place effects are not offered, or leave no predictor to test."""
    kind = RIVALS["place-period-effects"]
    while True:
        design, basis = question.put_to(kind)
        if not basis.predictors or not (settings := kind.settings(basis)):
            return question if "same-everywhere" in question.obstacles.values() else None
        try:
            fits.fit_at(design, settings, np.inf)
        except gwcore.InputError as error:
            if error.code not in ("time_invariant", "place_invariant"):
                return question
            if error.argument == "y":
                return None
            why: Obstacle = "same-over-time" if error.code == "time_invariant" else "same-everywhere"
            absorbed = dict.fromkeys((design.terms[at + 1].variable or "" for at in error.columns), why)
            question = replace(question, obstacles=question.obstacles | absorbed)
        else:
            return question


def _allowing_for_dispersion(
    design: Design, basis: Settings, progress: Progress | None, executor: Executor | None
) -> Settings:
    """Under a family that the counts outrun, AICc takes their noise for local effects, and cannot judge the rivals."""
    richer = next((name for name, to in FAMILIES.items() if to.has_theta and to.extends == basis.family), None)
    if richer is None:
        return basis
    try:
        if not _is_overdispersed(gwcore.fit_global(design.X, design.y, **engine.global_arguments(design, basis))):
            return basis
        if len(design) <= RIVALS["gw"].most_rows[1]:  # effects that truly vary look like overdispersion too
            best = fits.search(design, basis, progress, executor).best
            if not _is_overdispersed(fits.fit_at(design, basis, best, None, executor)):
                return basis
    except gwcore.InputError:
        return basis
    return basis.with_family(richer)


def _is_overdispersed(fit: gwcore.Fit | gwcore.GlobalFit) -> bool:
    return is_harmful(diagnostics.overdispersion(fit))
