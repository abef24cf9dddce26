"""The examples: the analysis each study published, what is doubtful about it, and what to do instead."""

from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.dataset.examples import load_example
from gwdash.resources import DATA
from gwdash.texts import Message, Text
from gwdash.texts.translator import catalogue


@dataclass(frozen=True)
class Study:
    key: str
    published: Settings
    recommended: Settings
    misplaced: bool = False
    """The published points lie outside their regions, so the recommended analysis uses the regions' own."""
    simulated: bool = False
    """Nothing was published: it has the recommended analysis alone."""

    @property
    def source(self) -> Message:
        return Message(f"study.{self.key}_source")

    @cached_property
    def doubts(self) -> list[Message]:
        return [Message(key) for key in catalogue() if key.startswith(f"study.{self.key}_doubt_")]

    @property
    def advice(self) -> Message:
        """What the recommended analysis does differently."""
        return Message(f"study.{self.key}_advice")

    def dataset(self, *, recommended: bool = False) -> Dataset:
        return load_example(self.key, interior_points=recommended and self.misplaced)

    def labels(self) -> Labels:
        columns = list(self.dataset().frame)
        units: dict[str, Text] = {name: "%" for name in columns if name.endswith("_pct")}
        return Labels(Message(f"study.{self.key}_title"), _texts("label", columns), units | _texts("unit", columns))


def _texts(kind: str, columns: list[str]) -> dict[str, Text]:
    return {name: Message(key) for name in columns if (key := f"study.{kind}_{name}") in catalogue()}


def _tuberculosis() -> Study:
    predictors = ("poor_thousands", "unfit_housing_pct", "unsafe_food_outlets_pct", "no_phbs_policy_pct")
    model = Settings("tb_cases_thousands", predictors, "poisson")
    bandwidths = pd.read_csv(DATA / "examples" / "tuberculosis_bandwidths.csv")["bandwidth_degrees"]
    published = replace(
        model.with_preset("textbook"),
        kernel="gaussian",
        bandwidth_type="per-location",
        criterion="cv",
        location_bandwidths=tuple(bandwidths),
        leave_out=True,
    )
    return Study("tuberculosis", published, replace(model, family="negbin", exposure="population"))


def _poverty() -> Study:
    predictors = ("life_expectancy", "literacy_pct", "schooling_years", "earth_floor_pct", "workers_share_pct")
    model = Settings("poor", predictors, "binomial", kernel="gaussian")
    published = replace(model.with_preset("textbook"), bandwidth=26, criterion="cv")
    return Study("poverty", published, model, misplaced=True)


def _hdi() -> Study:
    published = replace(
        Settings("hdi", ("poverty_pct", "grdp_per_capita")).with_preset("textbook"),
        bandwidth_type="fraction",
        bandwidth=0.916608,
        criterion="cv",
        standard_errors="sandwich",
    )
    return Study("hdi", published, Settings("hdi", ("poverty_pct", "high_school_enrolment_pct", "unemployment_pct")))


def _tetanus() -> Study:
    predictors = ("tt2_immunisation_pct", "skilled_birth_pct", "neonatal_visits_pct", "complications_treated_pct")
    model = Settings("tetanus_cases", predictors, "zip")
    published = replace(model.with_preset("textbook"), bandwidth_type="distance", bandwidth=200_000.0)
    return Study("tetanus", published, replace(model, stabilise=True), misplaced=True)


def _simulated() -> Study:
    predictors = ("poor_sanitation_pct", "immunised_pct", "rainfall_mm")
    model = Settings("cases", predictors, "negbin", "population", dispersion="shared")
    model = replace(model, time_model="space-time", criterion="place-cv")
    return Study("simulated", model, model, simulated=True)


STUDIES = {study.key: study for study in (_simulated(), _tuberculosis(), _poverty(), _hdi(), _tetanus())}
