"""A disk that takes no more, and what a killed process leaves on it."""

import errno
import os
import subprocess
import sys

import pytest
from xlsxwriter.exceptions import FileCreateError

from gwdash.atlas import building
from gwdash.atlas.library import Library
from gwdash.disk import no_scratch_room
from gwdash.exports.files import write_all
from gwdash.project import save_project
from gwdash.saved.folder import RECORD, StudyFolder
from gwdash.texts import Translator, UserError
from tests.exports.helpers import analysis_of


def left(path, *, long_ago=True):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(b"an upload")
    if long_ago:
        for each in (path, path.parent):
            os.utime(each, (1e9, 1e9))
    return path


def test_a_killed_servers_leavings_go_and_work_in_hand_stays(tmp_path):
    saved, never_saved, saving = (tmp_path / "browser" / (digit * 16) for digit in "123")
    gone = [left(saved / f"{'a' * 16}.tmp"), left(never_saved / f"{'b' * 32}.upload")]
    kept = [left(saved / RECORD), left(saving / f"{'c' * 16}.tmp", long_ago=False)]
    StudyFolder(tmp_path, "key")
    assert [path.exists() for path in gone + kept] == [False, False, True, True]


def test_the_next_write_removes_only_our_own_unfinished_files(tmp_path):
    left(tmp_path / f"{'a' * 16}.tmp"), left(tmp_path / "mine.tmp")
    Library(tmp_path).keep("villages", b"")
    left(tmp_path / f".{'a' * 32}.part")
    write_all(tmp_path, {"local.csv": b""})
    assert sorted(path.name for path in tmp_path.iterdir()) == ["local.csv", "mine.tmp", "villages.parquet"]


def test_a_full_disk_is_not_blamed_on_the_boundaries(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(building, "layers_in", full)
    with pytest.raises(UserError) as refusal:
        building.build(left(tmp_path / "villages.zip"))
    assert refusal.value.message.key == "disk.no_scratch_room"


@pytest.mark.slow
@pytest.mark.parametrize("export", ["xlsx", "gpkg"])
def test_an_export_that_cannot_write_says_so(tmp_path, export):
    resource = pytest.importorskip("resource")
    project = tmp_path / "study.gwdash"
    project.write_bytes(save_project(analysis_of("poisson")))
    command = ["export", project, "--export", export, "--out", tmp_path, "--language=en"]
    done = subprocess.run(
        [sys.executable, "-B", "-m", "gwdash", *command],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (7680, 7680)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode and "Cannot write working files" in done.stderr and "Traceback" not in done.stderr
    assert "try again" in done.stderr and "Errno" not in done.stderr and "gpkg_" not in done.stderr


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), "That disk is full"),
        (FileCreateError(OSError(errno.EFBIG, "File too large")), "larger than this computer allows"),
        (PermissionError(errno.EACCES, "Permission denied"), "not allowed"),
        (RuntimeError("sqlite3_exec(INSERT INTO gpkg_contents) failed"), "may be full"),
    ],
)
def test_a_failed_write_is_told_in_plain_words(error, said):
    told = Translator("en")(no_scratch_room(error).message)
    assert said in told and str(error) not in told
