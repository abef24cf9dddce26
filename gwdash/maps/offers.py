"""The one list of the maps that an analysis offers, for the pages and for every export."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from gwdash.analysis.report.check_tables import local_measures
from gwdash.analysis.report.fitted import comparable_name
from gwdash.analysis.report.predictions import scenario_title
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.design import Part
from gwdash.maps import checks
from gwdash.maps.layer import Layer
from gwdash.maps.predictions import scenario_layer
from gwdash.maps.results import coefficient_layer, coefficient_title, group_layer, group_title, kept_layer, styled_for
from gwdash.texts import Message, Text

OfferKind = Literal["groups", "coefficient", "fit", "diagnostic"]
Builder = Callable[[Analysis, Text], Layer]


@dataclass(frozen=True)
class Offer:
    key: str
    """Unique, the same in every language, and safe as a file's name."""
    kind: OfferKind
    name: Text
    build: Callable[[], Layer]
    term: int | None = None
    part: Part = "main"


def offered(analysis: Analysis) -> tuple[Offer, ...]:
    """In the order to show them: groups, each part's predictors and then its intercept, fit, diagnostics."""
    design = analysis.design
    offers = []
    for part in design.parts:
        key = "groups" if part == "main" else f"groups-{part}"
        offers.append(
            Offer(key, "groups", group_title(analysis, part), partial(group_layer, analysis, part), part=part)
        )
    for index, term in sorted(enumerate(design.terms), key=lambda pair: (pair[1].part, pair[1].variable is None)):
        key = f"coefficient-{index}-{re.sub('[^a-z0-9]+', '-', term.name.lower())[:40]}".rstrip("-")
        build = partial(coefficient_layer, analysis, index)
        offers.append(Offer(key, "coefficient", coefficient_title(analysis, index), build, index, term.part))
    for key, kind, name, builder in _checks(analysis):
        offers.append(Offer(key, kind, name, partial(_styled_check, analysis, key, name, builder)))
    if scenario := analysis.scenario:
        build = partial(scenario_layer, analysis, scenario)
        offers.append(Offer("scenario", "fit", scenario_title(analysis, scenario), build))
    return tuple(offers)


def _styled_check(analysis: Analysis, key: str, name: Text, builder: Builder) -> Layer:
    return styled_for(analysis, builder(analysis, name), key)


def _checks(analysis: Analysis) -> Iterator[tuple[str, OfferKind, Text, Builder]]:
    local, traits = analysis.local, analysis.settings.traits
    response = comparable_name(analysis)
    if analysis.settings.penalty == "lasso":
        yield "kept", "fit", Message("maps.kept"), kept_layer
    if local.row_weights is not None:
        yield "discounted", "fit", Message("maps.discounted"), checks.discounted_layer
    yield "residuals", "fit", Message("maps.residuals"), checks.residual_layer
    fitted = Message("maps.probability" if traits.response == "binary" else "maps.fitted", response=response)
    yield "fitted", "fit", fitted, checks.fitted_layer
    if np.isfinite(local.local_fit).any():
        name = Message("maps.local_r2" if traits.least_squares else "maps.local_deviance")
        yield "local-fit", "fit", name, checks.local_fit_layer
    if local.zero_probability is not None:
        yield "zero-probability", "fit", Message("maps.zero_probability"), checks.zero_probability_layer
    if local.theta is not None:
        yield "dispersion", "fit", Message("maps.dispersion"), checks.dispersion_layer
    yield "status", "diagnostic", Message("maps.status"), checks.status_layer
    if np.isfinite(local.radius).any() and analysis.settings.bandwidth_type != "distance":
        name = Message("maps.bandwidth", unit=Message(f"model.unit_{analysis.design.distance_unit}"))
        yield "bandwidth", "diagnostic", name, checks.bandwidth_layer
    if (np.nan_to_num(local.influence) != 0).any():
        yield "influence", "diagnostic", Message("maps.influence"), checks.influence_layer
    for key, (name, values, limit) in local_measures(analysis).items():
        yield key, "diagnostic", name, partial(checks.limited_layer, values=values, limit=limit)
