"""How often the priority list marks a place for nothing, and how often it finds what was planted.

python benchmarks/priorities.py [RUNS]
"""

import sys
from dataclasses import dataclass, replace

import numpy as np

from gwdash.analysis.report.priorities import Figures
from gwdash.analysis.report.priorities.movement import find_change
from gwdash.analysis.report.priorities.signals import find_persistence


@dataclass(frozen=True)
class World:
    """No place differs lastingly, and none changes. Seasons and years move all places together."""

    name: str
    places: int = 39
    periods: int = 10
    a_year: int = 2
    size: float = 1500
    rate: float = 0.12
    trials: bool = True
    counted: bool = True
    noise: float = 0.15
    """The standard deviation of a place's log rate in one period, beyond chance."""
    tails: float = np.inf
    """The degrees of freedom of that noise."""
    memory: float = 0.0
    """Its correlation from one period to the next."""
    season: float = 0.1


_DENGUE = World("", 35, 5, 1, 1e6, 2e-4, trials=False, noise=0.4, season=0)
WORLDS = (
    World("Stunting, 39 health centres × 10 rounds"),
    World("The same, by chance alone", noise=0),
    World("The same, with heavy tails", tails=4, noise=0.11),
    World("The same, with noise that lingers (r = 0.5)", memory=0.5),
    World("Two rounds only", periods=2),
    World("Ten places, four rounds", places=10, periods=4),
    World("A prevalence with no counts, 38 × 5 years", 38, 5, 1, counted=False, season=0),
    replace(_DENGUE, name="Dengue, 35 regencies × 5 years"),
    replace(_DENGUE, name="Dengue, 34 provinces × 36 months", places=34, periods=36, a_year=12, season=1.0),
    replace(_DENGUE, name="A rare disease, about two cases a place", rate=2e-6),
)


def simulate(world: World, rng: np.random.Generator, planted: np.ndarray | float = 1.0) -> Figures:
    """`planted` multiplies the rates, (places, periods)."""
    shape, times = (world.places, world.periods), np.arange(world.periods, dtype=float)
    base = np.round(world.size * rng.lognormal(0, 0.6, (world.places, 1)) * rng.lognormal(0, 0.03, shape))
    noise = rng.normal(size=shape) if np.isinf(world.tails) else rng.standard_t(world.tails, shape)
    for period in range(1, world.periods):
        noise[:, period] = world.memory * noise[:, period - 1] + np.sqrt(1 - world.memory**2) * noise[:, period]
    together = world.season * np.cos(2 * np.pi * times / world.a_year) + rng.normal(0, 0.1, world.periods)
    rates = np.minimum(world.rate * planted * np.exp(world.noise * noise + together), 0.95)
    cases = np.asarray(rng.binomial(base.astype(int), rates) if world.trials else rng.poisson(base * rates), float)
    year = world.a_year if world.a_year > 1 else 0
    if not world.counted:
        return Figures(100 * cases / base, np.ones(shape), times, year, counted=False)
    return Figures(cases, base, times, year, trials=world.trials)


def marks(figures: Figures) -> np.ndarray:
    """(places, 3): persistent, worse, and check."""
    change = find_change(figures)
    assert change is not None
    return np.column_stack([find_persistence(figures).marked, change.worse, change.jumped | change.other_base])


def shares(world: World, runs: int) -> list[float]:
    """For nothing: each reason, and any. Then found: a place always at double, one that doubles, and one at a tenth."""
    rng, planted = np.random.default_rng(21), np.ones((world.places, world.periods))
    planted[0], planted[1, -1], planted[2, -1] = 2, 2, 0.1
    null = np.vstack([marks(simulate(world, rng)) for _ in range(runs)])
    found = np.mean([np.diag(marks(simulate(world, rng, planted))) for _ in range(runs)], axis=0)
    return [*null.mean(axis=0), null.any(axis=1).mean(), *found]


def main(runs: int) -> None:
    print("| World | Persistent | Worse | Check | Any | Always double | Doubles | Typed as a tenth |")
    print("|---" * 8 + "|")
    for world in WORLDS:
        *null, lasting, doubled, mistyped = shares(world, runs)
        cells = [f"{share:.1%}" for share in null] + [f"{share:.0%}" for share in (lasting, doubled, mistyped)]
        print(f"| {' | '.join([world.name, *cells])} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
