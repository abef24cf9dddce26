import numpy as np
import pandas as pd
import pytest

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.exports import EXPORTS
from gwdash.regions import built_in
from tests.analysis.helpers import example_analysis
from tests.exports.helpers import EN, ID, KINDS, MARKUP, analysis_of


def briefing(analysis, t=EN):
    return EXPORTS["html"].write(analysis, t)


@pytest.mark.parametrize("kind", KINDS)
def test_cautions_and_every_place_can_be_read_without_scripts(kind):
    analysis = analysis_of(kind)
    static = briefing(analysis, ID).decode().partition("<script>")[0]
    assert ID("plain.association") in static
    assert static.count("<tr data-place=") == len(analysis.dataset)
    # Where nothing is linked, one line says so.
    is_unlinked = ID("plain.what_nothing") in static
    assert static.count('<li class="gb-factor">') == (0 if is_unlinked else len(analysis.settings.predictors))


def test_users_text_is_never_markup():
    page = briefing(analysis_of("awkward")).decode()
    assert MARKUP not in page
    assert page.count("</script>") == 2


def test_a_province_takes_under_1_mb():
    assert len(briefing(example_analysis("tetanus", recommended=True), ID)) < 1_000_000


def test_all_regencies_with_twelve_factors_take_under_4_mb():
    regencies = built_in("regencies")
    values = np.random.default_rng(0).normal(size=(514, 13))
    frame = pd.DataFrame(values[:, 1:]).add_prefix("a factor with a long name, ")
    settings = Settings("y", tuple(frame), bandwidth=200)
    frame["y"] = values.sum(axis=1)
    dataset = Dataset("all.csv", frame, regencies.names, np.arange(514), regencies.points, "degree", regencies.shapes)
    analysis = analyse(dataset, settings)
    assert analysis.significant[:, 1:].all()
    assert len(briefing(analysis, ID)) < 4_000_000
