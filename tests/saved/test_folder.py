import errno
import io
import json
import os
import shutil
import stat
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Recipe
from gwdash.project import versions
from gwdash.reading import Upload
from gwdash.saved import folder as folders
from gwdash.saved.autosave import Autosave, Slot
from gwdash.saved.folder import RECORD, StudyFolder, new_name
from gwdash.saved.snapshot import Snapshot
from gwdash.texts import UserError
from tests.exports.helpers import analysis_of


def study(content=b"x,y\n1,2\n", **more):
    return Snapshot({"a.csv": [Upload("a.csv", content)]}, Recipe("a.csv"), **more)


def fitted():
    analysis = analysis_of("poisson")
    return study(settings=analysis.settings, labels=Labels("Mine"), analysis=analysis)


@pytest.fixture
def kept(tmp_path):
    return StudyFolder(tmp_path, "key")


def files_of(kept):
    return {path: path.read_bytes() for path in kept.folder.rglob("*") if path.is_file()}


def edit(path, member, change):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            tree = json.loads(old.read(name))
            if name == member:
                change(tree)
            new.writestr(name, json.dumps(tree))


def test_a_study_comes_back_whole_before_and_after_a_fit(kept):
    first = kept.save(new_name(), study())
    assert kept.open(first.name).study.same_as(study())
    kept.save(first.name, fitted(), first)
    back = kept.open(first.name).study
    assert (back.files, back.settings, back.labels) == (fitted().files, fitted().settings, Labels("Mine"))
    np.testing.assert_array_equal(back.analysis.local.coef, fitted().analysis.local.coef)
    assert [each.summary.title for each in kept.listed()] == ["Mine"]


def test_a_new_alpha_rewrites_neither_the_upload_nor_the_fit(kept, monkeypatch):
    first, written = kept.save(new_name(), fitted()), []
    monkeypatch.setattr(folders, "write_whole", lambda path, _: written.append(path.name))
    settings = replace(first.study.settings, alpha=0.2)
    analysis = replace(first.study.analysis, settings=settings)
    kept.save(first.name, replace(first.study, settings=settings, analysis=analysis), first)
    assert written == [RECORD]


def test_another_browser_can_neither_list_open_nor_delete_it(kept, tmp_path):
    name, other = kept.save(new_name(), study()).name, StudyFolder(tmp_path, "other key")
    other.save(new_name(), study())
    for asked in (name, f"../{kept.folder.name}/{name}"):
        other.delete(asked)
        with pytest.raises(UserError):
            other.open(asked)
    assert name not in [each.name for each in other.listed()] and kept.holds(name)
    kept.delete(name)
    assert not kept.folder.exists()


def test_two_tabs_that_change_one_study_keep_both_changes(kept):
    first = kept.save(new_name(), study())
    for title in ("One", "Two"):
        kept.save(first.name, study(labels=Labels(title)), first)
    assert {each.summary.title for each in kept.listed()} == {"One", "Two"}


def test_past_a_limit_the_oldest_studies_of_the_browser_that_holds_most_go(tmp_path):
    modest, greedy = (StudyFolder(tmp_path, key, most_studies=3, most_bytes=100_000) for key in "ab")
    clock = iter(range(1000, 2000))

    def add(kept, size):
        name = kept.save(new_name(), study(bytes(size))).name
        os.utime(kept.folder / name, (now := next(clock), now))
        return name

    small = [add(modest, 100) for _ in range(4)]
    large = [add(greedy, 40_000) for _ in range(3)]
    assert [modest.holds(name) for name in small] == [False, True, True, True]
    assert [greedy.holds(name) for name in large] == [False, True, True]
    before = files_of(greedy)
    with pytest.raises(UserError):
        add(greedy, 100_001)
    assert files_of(greedy) == before


@pytest.mark.parametrize("writes_that_fit", [0, 1, 2])
def test_a_full_disk_leaves_the_last_save_and_no_litter_and_is_tried_again(kept, monkeypatch, writes_that_fit):
    autosave, slot, room, sync = Autosave(delay=60, retry_after=0), Slot(), iter(range(writes_that_fit)), os.fsync
    autosave.offer(kept, slot, study(b"old"))
    autosave.flush()
    before, changed = files_of(kept), fitted()

    def sync_while_there_is_room(descriptor):
        if not stat.S_ISDIR(os.fstat(descriptor).st_mode) and next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as full:
        full.setattr(os, "fsync", sync_while_there_is_room)
        autosave.offer(kept, slot, changed)
        autosave.flush()
    assert slot.failure.key == "saved.disk_full" and not slot.is_saved and files_of(kept) == before
    autosave.offer(kept, slot, changed)
    autosave.flush()
    assert slot.is_saved and not slot.failure and kept.open(slot.name).study.analysis


DYING = """
import os, sys
from pathlib import Path
from gwdash.saved.folder import StudyFolder
from tests.saved.test_folder import study
for step in range(1, 5):
    kept = StudyFolder(Path(sys.argv[1]), str(step))
    last = kept.save("0" * 16, study(b"old"))
    if os.fork() == 0:
        steps = iter(range(1, step))
        os.fsync = lambda _: next(steps, None) or os.kill(os.getpid(), 9)
        kept.save(last.name, study(b"new"), last)
        os._exit(0)
    assert os.wait()[1] == 9
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_process_killed_at_any_step_of_a_save_leaves_the_old_study_or_the_new(tmp_path):
    subprocess.run([sys.executable, "-c", DYING, tmp_path], check=True, cwd=Path(__file__).parents[2])
    found = []
    for step in "1234":
        kept = StudyFolder(tmp_path, step)
        last = kept.open("0" * 16)
        found.append(last.study.files["a.csv"][0].content)
        kept.save(last.name, study(b"next"), last)
        assert len(files_of(kept)) == 2
    assert found == [b"old", b"old", b"old", b"new"]


def test_a_damaged_fit_is_reported_and_a_damaged_upload_or_record_refused(kept):
    stored = kept.save(new_name(), fitted())
    folder = kept.folder / stored.name
    (folder / stored.fit).write_bytes(b"PK")
    opened = kept.open(stored.name)
    assert opened.study.analysis is None and opened.warnings[0].key == "saved.fit_damaged"
    for path in (next(folder.glob("*.upload")), folder / RECORD):
        path.write_bytes(b"x,y\n1,3\n")
        with pytest.raises(UserError) as refusal:
            kept.open(stored.name)
        assert refusal.value.message.key == "saved.damaged"
    assert kept.listed()[0].summary is None


def test_choices_pass_through_the_project_files_migrations_and_a_newer_study_is_refused(kept, monkeypatch):
    name = kept.save(new_name(), study(settings=Settings("y", ("x",)))).name
    path = kept.folder / name / RECORD
    edit(path, "study.json", lambda tree: tree.update(settings={"response": "y", "predictors": ["x"], "level": 10}))
    assert kept.open(name).warnings[0].values == {"parts": ["study.settings.level"]}

    def step(tree):
        tree["settings"]["alpha"] = tree["settings"].pop("level") / 100

    monkeypatch.setitem(versions.MIGRATIONS, versions.VERSION, step)
    assert kept.open(name).study.settings == Settings("y", ("x",), alpha=0.1)
    edit(path, "manifest.json", lambda tree: tree.update(layout=2))
    with pytest.raises(UserError) as refusal:
        kept.open(name)
    assert refusal.value.message.key == "saved.newer"


def test_a_study_saved_in_layout_1_opens(tmp_path):
    """The sample is never regenerated."""
    kept = StudyFolder(shutil.copytree(Path(__file__).parent / "data", tmp_path / "studies"), "key")
    (listed,) = kept.listed()
    back = kept.open(listed.name).study
    assert (back.files, back.labels.title, back.settings.exposure) == (study().files, "Mine", "people")
    assert back.analysis.settings == back.settings and back.analysis.local.complete
