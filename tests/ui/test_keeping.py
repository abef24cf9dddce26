import errno
from dataclasses import replace

import pytest

from gwdash.analysis.spec.labels import Labels
from gwdash.cli.serve import keeps_studies
from gwdash.dataset.uploads import grouped, suggest_for_files
from gwdash.reading import Upload
from gwdash.saved import folder as folders
from gwdash.ui import fitting, keeping
from gwdash.ui.data.draft import DataDraft, start
from gwdash.ui.store import weigh
from gwdash.ui.visitors import Tab
from gwdash.ui.workspace import Workspace
from tests.ui.helpers import MODEL, App, simulated, t

KEY = "k" * 43


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.setenv("GWDASH_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("GWDASH_KEEP", "1")
    yield tmp_path
    keeping.AUTOSAVE.flush()


def browser(key=KEY, **tab):
    app = App()
    app.at.session_state["tab"] = Tab("token", key, **tab)
    return app.run()


def upload(space, name, seed=1):
    dataset = simulated(30, seed=seed)
    frame = dataset.frame.assign(longitude=dataset.coords[:, 0], latitude=dataset.coords[:, 1])
    start(space, *suggest_for_files(grouped([Upload(name, frame.to_csv(index=False).encode())])))


def saved(app):
    app.run()
    keeping.AUTOSAVE.flush()
    return app.run()


def test_three_uploads_are_three_studies_which_only_their_browser_lists_reopens_and_deletes():
    app = browser()
    for seed, name in enumerate(("first", "second", "third")):
        upload(app.space, name + ".csv", seed)
        app.space.settings = replace(MODEL, alpha=(seed + 1) / 100)
        assert t("saved.saved") in saved(app).text
    assert t("saved.recent") not in browser("o" * 43).text

    later = browser()
    assert later.text.index("third") < later.text.index("second") < later.text.index("first")
    [button for button in later.at.button if button.label == "Reopen"][-1].click()
    assert (later.run().space.dataset.title, later.space.settings.alpha) == ("first.csv", 0.01)
    later.click("Delete").click("Delete")
    assert "third" not in later.text and "second" in later.text
    assert t("saved.deleted") in app.run().text


def test_after_a_restart_a_tab_has_its_fit_and_labels_back_without_refitting(monkeypatch):
    app = browser()
    upload(app.space, "java.csv")
    app.space.settings, app.space.labels = MODEL, Labels("Mine")
    saved(app.go("results"))
    monkeypatch.setattr(fitting, "analyse", None)
    back = browser(lost=keeping.bookmark(app.space), is_returning=True).go("results")
    assert not back.errors and back.space.labels.title == "Mine" and back.space.slot.is_saved
    assert (back.space.last_analysis.local.coef == app.space.last_analysis.local.coef).all()

    upload(back.space, "other.csv", seed=2)
    assert saved(back).space.slot.stored.fit is None
    back.space.open_analysis(app.space.last_analysis)
    project = browser(lost=keeping.bookmark(saved(back).space))
    assert project.space.dataset.digest == app.space.dataset.digest and project.space.draft(DataDraft).recipe is None


def test_an_example_is_saved_only_once_it_is_changed(data):
    app = browser(lost="poverty-recommended")
    assert keeping.bookmark(saved(app).space) == "poverty-recommended" and not list(data.rglob("*.zip"))
    app.space.settings = replace(app.space.settings, alpha=0.2)
    back = browser(lost=keeping.bookmark(saved(app).space)).space
    assert (back.example, back.settings.alpha, back.dataset.digest) == ("poverty", 0.2, app.space.dataset.digest)


def test_a_full_disk_is_said_on_the_page_and_the_work_stays(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(folders, "write_whole", full)
    app = browser()
    upload(app.space, "java.csv")
    assert t("saved.disk_full") in saved(app).text and t("saved.saved") not in app.text and len(app.space.dataset) == 30


def test_a_server_that_keeps_nothing_says_so_and_says_when_work_is_gone(data, monkeypatch):
    monkeypatch.setenv("GWDASH_KEEP", "0")
    app = browser(lost="0" * 16, is_returning=True)
    assert t("saved.gone_unkept") in app.run().text
    upload(app.space, "java.csv")
    assert t("saved.unkept") in saved(app).text and t("saved.gone_unkept") not in app.text
    assert not (data / "studies").exists()


def test_beyond_loopback_nothing_is_kept_unless_that_is_asked_for():
    assert keeps_studies("127.0.0.1", None) and keeps_studies("0.0.0.0", True)
    assert not keeps_studies("0.0.0.0", None) and not keeps_studies("127.0.0.1", False)


def test_uploads_count_towards_the_limit_on_memory():
    space = Workspace()
    space.draft(DataDraft).sources.files["big.csv"] = [Upload("big.csv", bytes(1_000_000))]
    assert weigh(space, set()) > 1_000_000
