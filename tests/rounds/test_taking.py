"""The next round in the dashboard: what stays, what is asked, and the way back."""

from dataclasses import replace

import pytest

from gwdash.analysis.results.outcome_study import OutcomeStudy
from gwdash.analysis.spec.indicator import Indicator
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset.uploads import suggest_for_files
from gwdash.project import open_project, save_project
from gwdash.saved.folder import StudyFolder
from gwdash.ui import keeping
from gwdash.ui.data.draft import start
from gwdash.ui.rounds.taking import RoundDraft, keep_old_figures, receive, undo
from gwdash.ui.workspace import Workspace
from tests.rounds.helpers import assert_same, centres, files, opened, rounds, villages
from tests.ui.helpers import App, t

pytestmark = pytest.mark.slow
ALL = rounds()
OLD, NEW = ALL[ALL.Tahun < 2024], ALL[ALL.Tahun == 2024]
CHOICES = (
    Settings("Stunting", ("Air",)),
    Indicator("Stunting", "Balita Diukur", trials=True, target=14.0, target_per=100),
    Labels("Gizi", {"Air": "Air minum"}),
)


def study(from_project=False):
    space = Workspace()
    start(space, *suggest_for_files(files(lama=OLD)))
    if from_project:
        space.open_analysis(open_project(save_project(OutcomeStudy(space.dataset, CHOICES[1]))))
    space.settings, space.indicator, space.labels = CHOICES
    return space


def send(space, replaces=False, **table):
    receive(space, space.dataset, *files(**table).values(), replaces=replaces)


@pytest.mark.parametrize("from_project", [False, True])
@pytest.mark.parametrize("replaces", [False, True])
def test_the_choices_stay_and_both_studies_are_saved(tmp_path, from_project, replaces):
    space, kept = study(from_project), StudyFolder(tmp_path, "a" * 32)
    before, first = space.dataset, space.slot
    keeping.save(space, kept)
    send(space, replaces, baru=ALL if replaces else NEW)
    keeping.save(space, kept)
    keeping.AUTOSAVE.flush()
    for slot, expected in ((first, before), (space.slot, opened(semua=ALL)[0])):
        reopened = Workspace()
        keeping.reopen(reopened, kept, slot.name)
        assert_same(reopened.dataset, expected)
        assert (reopened.settings, reopened.indicator, replace(reopened.labels, maps={})) == CHOICES
        assert [style.classes for style in reopened.labels.maps.values()] == ["typed"] * (slot is not first)
    assert reopened.dataset.recipe.changes.added == ("2024",)
    send(reopened, lagi=NEW.assign(Tahun=2025))
    assert reopened.dataset.timeline.labels[-2:] == ("2024", "2025")
    undo(space)
    assert space.dataset is before and space.slot is first


def test_revised_figures_can_be_declined_afterwards():
    space = study()
    send(space, baru=ALL.assign(Stunting=ALL.Stunting + (ALL.index == 0)))
    assert space.dataset.frame.Stunting[0] == ALL.Stunting[0] + 1
    keep_old_figures(space, True)
    assert_same(space.dataset, opened(semua=ALL)[0])
    assert space.dataset.recipe.changes.revised == 1


def test_only_what_is_new_is_asked_about():
    app = App()
    start(app.space, *suggest_for_files(files(lama=centres())))
    app.go("briefing")
    before = app.space.draft(RoundDraft)
    new = centres((2025,)).drop(columns="Tahun").rename(columns={"Stunting": "Pendek"}).replace({"Bulusari": "Baru"})
    box = app.at.file_uploader("round_add.0")
    box.upload("baru.csv", new.to_csv(index=False).encode(), "text/csv")
    app.run()
    assert before.pending.error.key == "rounds.which_period"
    app.set("round_0_period", "2025").set("round_0_column_0", "Pendek").set("round_place_0", "Baru")
    app.click(t("rounds.go_on"))
    changes = before.taken.changes
    assert (changes.added, changes.new_places, changes.absent_places) == (("2025",), (), ())
    assert "The whole area" in app.text and not app.errors


def test_rows_are_added_up_to_areas_without_opening_the_periods():
    app = App()
    start(app.space, *suggest_for_files(files(gizi=centres((2024,)), batas=villages())))
    assert len(app.run().set("data_by_area", "Kecamatan").space.dataset) == 6
    assert len(app.set("data_by_area", "").space.dataset) == 12 and not app.errors


def test_a_file_that_raises_no_question_opens_on_what_changed():
    app = App()
    start(app.space, *suggest_for_files(files(gizi=OLD)))
    content = NEW.drop(columns="Tahun").to_csv(index=False).encode()
    app.run().at.file_uploader("round_add.0").upload("gizi_2024.csv", content, "text/csv")
    app.run()
    assert app.space.dataset.timeline.labels[-1] == "2024"
    assert "ups and downs: Kabupaten Kediri." in app.text and app.at.button("round_undo")
