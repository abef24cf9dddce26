"""Simulates data of 38 places to measure the tests' false alarms and power, and the intervals' coverage.

It takes about 35 minutes of one core. With ``--keep FOLDER`` each finished data set is stored, and a later run goes on
from there. A bootstrap test here has 19 draws, so it rejects at 5% only if none reaches the data's statistic; drawing
stops at the first that does.
"""

import argparse
import json
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special, stats
from threadpoolctl import threadpool_limits

import gwcore
from gwcore import diagnostics
from gwcore._estimation.problem import Model
from gwcore._inference.bootstrap import NullModel
from gwcore._numerics.arrays import Floats
from gwcore._numerics.parallel import Serial

PLACES = 38
ALPHA = 0.05
BATCHES = (2, 4, 13)
SLOW_FAMILIES = ("negbin", "zip")
"""These get half as many data sets in which a slope varies."""
# The linear predictor's intercept and two slopes; then how far the first slope changes from west to east.
TRUTH = {
    "gaussian": (1.0, 0.5, 0.5, 3.0),
    "poisson": (1.5, 0.3, 0.3, 1.2),
    "binomial": (0.0, 0.7, 0.7, 8.0),
    "negbin": (2.0, 0.3, 0.3, 2.0),
    "zip": (1.8, 0.3, 0.3, 1.2),
}
THETA = 4.0
STRUCTURAL_ZEROS = (-0.8, 0.7)

Record = dict[str, float]


def simulate(family: str, varies: bool, rng: np.random.Generator) -> tuple[dict[str, Any], Floats, Floats]:
    """A model's arguments, its coordinates, and the true slopes at each place."""
    intercept, first, second, change = TRUTH[family]
    coords, X = rng.random((PLACES, 2)), rng.normal(size=(PLACES, 2))
    slopes = np.column_stack([first + varies * change * (coords[:, 0] - 0.5), np.full(PLACES, second)])
    eta = intercept + (slopes * X).sum(axis=1)
    data: dict[str, Any] = {"X": X, "family": family}
    if family == "gaussian":
        data["y"] = rng.normal(eta)
    elif family == "binomial":
        data["y"] = rng.random(PLACES) < special.expit(eta)
    else:
        data["y"] = rng.poisson(np.exp(eta) * (rng.gamma(THETA, 1 / THETA, PLACES) if family == "negbin" else 1))
    if family == "zip":
        data["X_zero"] = rng.normal(size=(PLACES, 1))
        data["y"] *= rng.random(PLACES) > special.expit(np.polyval(STRUCTURAL_ZEROS[::-1], data["X_zero"][:, 0]))
    return data, coords, slopes


def rejects(model: Model, term: int | None, rng: np.random.Generator) -> float:
    """NaN if the test refuses these data."""
    try:
        null = NullModel.of(model, "neighbours", term)
        return all(null.draw(model, rng, count)[0].max() < null.observed for count in BATCHES)
    except gwcore.InputError:
        return math.nan


def coverage(fit: gwcore.Fit, slopes: Floats) -> Floats:
    """For each slope, the share of places whose 95% interval holds the truth."""
    half_width = stats.t.isf(ALPHA / 2, fit.residual_df) * fit.se[:, 1:3]
    return np.mean(np.abs(fit.coef[:, 1:3] - slopes) <= half_width, axis=0)


def study(family: str, varies: bool, number: int) -> Record:
    """One data set. Those with no global or no local fit cannot be tested, and give an empty record."""
    rng = np.random.default_rng([list(TRUTH).index(family), varies, number])
    data, coords, slopes = simulate(family, varies, rng)
    overall = gwcore.fit_global(**data)
    if not overall.complete:
        return {}
    search = gwcore.search_bandwidth(coords=coords, executor=Serial(), **data)
    if search.best_local is None:
        return {}
    local = gwcore.fit(coords=coords, bandwidth=search.best_local, **data)
    is_global = search.best == gwcore.Global()
    covered = coverage(gwcore.fit(coords=coords, bandwidth=search.best, **data) if is_global else local, slopes)
    model = local._model
    record = {"constant": rejects(model, 2, rng), "aicc": not is_global, "first": covered[0], "second": covered[1]}
    record["textbook"] = diagnostics.textbook_f(local, overall).rejects(ALPHA)
    if family == "gaussian":
        leung = diagnostics.leung_tests(local)
        record |= {"f1": leung.f1.rejects(ALPHA), "f2": leung.f2.rejects(ALPHA), "f3": leung.f3[2].rejects(ALPHA)}
    # A test that rejects needs all its draws, so power is measured on every other data set.
    if not varies or number % 2 == 0:
        record["overall"] = rejects(model, None, rng)
    if varies and number % 2 == 0:
        record["varying"] = rejects(model, 1, rng)
    return {name: float(value) for name, value in record.items()}


def records(family: str, varies: bool, sets: int, folder: Path | None) -> list[Record]:
    """As many data sets as it takes to have `sets` that can be tested."""
    path = folder / f"{family}-{'varying' if varies else 'constant'}.jsonl" if folder else None
    found = [json.loads(line) for line in path.read_text("utf-8").splitlines()] if path and path.exists() else []
    while sum(not math.isnan(record.get("constant", math.nan)) for record in found) < sets:
        found.append(study(family, varies, len(found)))
        if path:
            with path.open("a", encoding="utf-8") as file:
                file.write(json.dumps(found[-1]) + "\n")
    return found


def share(found: list[Record], name: str) -> str:
    values = [record[name] for record in found if not math.isnan(record.get(name, math.nan))]
    return f"{np.mean(values):.1%} ({len(values)})" if values else "–"


def tables(results: dict[str, tuple[list[Record], list[Record]]]) -> Iterator[str]:
    """Each column is a heading, whether the first slope varies, and the name in the records."""
    layout = {
        "False alarms": [
            ("Bootstrap, overall", 0, "overall"),
            ("Bootstrap, one coefficient", 0, "constant"),
            ("The same, while another varies", 1, "constant"),
            ("Textbook F", 0, "textbook"),
            ("AICc prefers a local model", 0, "aicc"),
        ],
        "Power": [
            ("Bootstrap, overall", 1, "overall"),
            ("Bootstrap, the varying coefficient", 1, "varying"),
            ("AICc prefers a local model", 1, "aicc"),
        ],
        "Coverage of 95% intervals": [
            ("Nothing varies", 0, "first"),
            ("The varying slope", 1, "first"),
            ("The constant slope beside it", 1, "second"),
        ],
        "Leung's tests": [
            ("F1, false alarms", 0, "f1"),
            ("F2, false alarms", 0, "f2"),
            ("F3, false alarms", 0, "f3"),
            ("F1, power", 1, "f1"),
            ("F2, power", 1, "f2"),
        ],
    }
    for title, columns in layout.items():
        yield f"\n## {title}\n\n| Family | {' | '.join(heading for heading, _, _ in columns)} |"
        yield "|---" * (len(columns) + 1) + "|"
        for family, found in results.items():
            if set(cells := [share(found[varies], name) for _, varies, name in columns]) != {"–"}:
                yield f"| {family} | {' | '.join(cells)} |"
    skipped = (f"{family} {[*one, *other].count({})} of {len(one + other)}" for family, (one, other) in results.items())
    yield f"\nIn brackets, the number of data sets. Left out for having no fit: {', '.join(skipped)}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="+", choices=TRUTH, default=list(TRUTH))
    parser.add_argument("--sets", type=int, default=200, help="data sets for each family and truth")
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", gwcore.FragileFitWarning)  # such fits count like any other
    with threadpool_limits(1):
        results = {
            family: (
                records(family, False, arguments.sets, arguments.keep),
                records(family, True, arguments.sets // (2 if family in SLOW_FAMILIES else 1), arguments.keep),
            )
            for family in arguments.families
        }
    print("\n".join(tables(results)))


if __name__ == "__main__":
    main()
