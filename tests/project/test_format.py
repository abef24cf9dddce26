"""Files that users saved must open for ever. If a test here fails, read docs/project-file.md before changing it."""

from dataclasses import is_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin

import numpy as np
import pandas as pd
import pytest

from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.priorities import priority_frame
from gwdash.analysis.report.records import local_frame
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import OutcomeStudy
from gwdash.exports import EXPORTS
from gwdash.project.decode import stored_fields
from gwdash.project.file import check_showable, open_project
from gwdash.texts import Message
from tests.exports.helpers import EN, ID

DATA = Path(__file__).parent / "data"


def written(hint, records):
    """A type in words. The records that it mentions are added to `records`."""
    kind, arguments = get_origin(hint) or hint, get_args(hint)
    if kind is Literal:
        return " | ".join(sorted(f'"{choice}"' for choice in arguments))
    if kind is np.ndarray:
        return f"array of {get_args(arguments[1])[0].__name__}"
    inner = [written(argument, records) for argument in arguments if argument is not Ellipsis]
    if kind in (Union, UnionType):
        return " | ".join(sorted(inner))
    if is_dataclass(kind) and kind is not Message and kind not in records:
        records.append(kind)
    if inner:
        return f"{{{': '.join(inner)}}}" if kind is dict else f"[{', '.join(inner)}]"
    return "null" if kind is NoneType else kind.__name__


def stored_lines():
    """A line for each field under `Analysis`. "?" marks one that a file may leave out."""
    records = [Analysis, OutcomeStudy]
    return [
        f"{record.__name__}.{key}{'' if required else '?'}: {written(hint, records)}"
        for record in records
        for key, (_, hint, required) in stored_fields(record).items()
    ]


def test_no_stored_field_is_renamed_retyped_dropped_or_added_unnoticed():
    assert sorted(stored_lines()) == sorted((DATA / "stored-fields.txt").read_text(encoding="utf-8").splitlines())


def sample(name, version=1):
    return open_project((DATA / f"version-{version}-{name}.gwdash").read_bytes())


@pytest.mark.parametrize(
    ("version", "name"),
    [(1, name) for name in ("full", "multiscale", "example")]
    + [(2, name) for name in ("panel", "space-time", "lasso", "huber", "trials")]
    + [(3, "conclusion")],
)
def test_a_sample_gives_the_local_results_written_with_it_and_can_be_shown(version, name):
    analysis = sample(name, version)
    then = pd.read_csv(DATA / f"version-{version}-{name}.csv", keep_default_na=False, na_values=[""])
    now = local_frame(analysis)
    for column in then:
        if pd.api.types.is_numeric_dtype(now[column]) or column == "period":
            np.testing.assert_allclose(now[column].to_numpy(float), then[column].to_numpy(float), rtol=1e-12)
        else:
            assert list(now[column].fillna("")) == list(then[column].astype(object).fillna("")), column
    check_showable(analysis)
    assert ID.text(analysis.title) in EXPORTS["html"].write(analysis, ID).decode()
    assert EXPORTS["xlsx"].write(analysis, ID).startswith(b"PK")


def test_the_full_sample_keeps_its_choices_labels_and_tests():
    analysis = sample("full")
    settings, recipe = analysis.settings, analysis.dataset.recipe
    assert (settings.family, settings.exposure, settings.alpha) == ("poisson", "people", 0.1)
    assert (settings.global_predictors, analysis.local.bandwidth, analysis.curve.best) == (("clinics",), 35, 35)
    assert (analysis.title, analysis.term_label(1), analysis.labels.unit("rain")) == (
        "Rain and illness",
        "rainfall",
        "mm",
    )
    assert (recipe.joins[0].table.file, recipe.preparation.derived[0].name) == ("people.csv", "log_people")
    assert analysis.dataset.shapes.total_bounds == pytest.approx([109.95, -7.05, 110.75, -6.25])
    assert "row 6 (Desa 6)" in EN(analysis.design.notices[0].message)
    assert analysis.global_fit.coef == pytest.approx([-5.1503, 0.4782, -0.4533], abs=5e-5)
    bootstrap = analysis.bootstrap
    assert (bootstrap.overall.statistic, bootstrap.overall.p_value) == pytest.approx((31.068644, 0.05))
    assert (len(bootstrap.terms), len(analysis.comparison), len(analysis.suggestion)) == (3, 21, 3)
    assert (analysis.selection.chosen, analysis.held_out.folds) == (("rain", "clinics"), 8)
    assert (analysis.scenario.changes[0].amount, analysis.new_places.places.names) == (-0.5, tuple("ABCD"))


def test_the_multiscale_sample_keeps_a_bandwidth_for_each_term():
    analysis = sample("multiscale")
    assert [term.bandwidth for term in analysis.scales.terms] == [np.inf, 60, np.inf]
    assert analysis.checks.classification.true_positives == 32


def test_the_example_sample_keeps_both_parts_and_follows_the_language():
    analysis = sample("example")
    assert (analysis.example, analysis.design.parts, len(analysis.dataset)) == ("tetanus", ("main", "zero"), 38)
    assert "East Java" in EN(analysis.title)
    assert "Jawa Timur" in ID(analysis.title)


def test_the_conclusion_sample_keeps_its_answers_measures_target_and_map():
    analysis = sample("conclusion", 3)
    answers = {answer.term.name: answer.outcome for answer in analysis.conclusion.answers}
    assert answers == {"Sekolah": "holds", "Air": "not-shown", "Air2": "not-shown"}
    assert (analysis.dataset.measure("Air").kind, analysis.dataset.recipe.preparation.derived[0].power) == ("rate", 2)
    assert (analysis.indicator.target, analysis.indicator.higher_is_better) == (70, True)
    assert analysis.labels.maps["IPM:values"].breaks == (65, 70)


def test_the_briefing_sample_keeps_its_priorities_and_its_last_round():
    study = sample("briefing", 3)
    then = pd.read_csv(DATA / "version-3-briefing.csv").fillna({"reasons": ""})
    pd.testing.assert_frame_equal(priority_frame(Briefing(study).priorities), then, check_dtype=False)
    changes = study.dataset.recipe.changes
    (revised,) = changes.revisions
    assert (changes.added, revised.place, revised.new - revised.old) == (("2024",), "Kabupaten Pacitan", 7)
    assert "Kabupaten Kediri" in EXPORTS["html"].write(study, ID).decode()


if __name__ == "__main__":
    print("\n".join(stored_lines()))
