import io
import os
import threading
from concurrent.futures import CancelledError
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gwdash.cancelling import cancellable, reporting, stage, steps
from gwdash.cli import main, running
from gwdash.exports import EXPORTS, csv_bytes
from gwdash.project import save_project
from tests.exports.helpers import EN, analysis_of


def test_steps_inside_stages_share_what_is_left():
    shares = []
    with reporting(lambda done, total: shares.append(done / total)):
        with stage(0.2):
            pass
        for inner in steps(["ab", ""]):
            list(steps(inner))
    assert shares == pytest.approx([0.2, 0.4, 0.6, 0.6, 1.0])


@pytest.mark.parametrize("name", sorted(set(EXPORTS) - {"png"}))  # which is made as "svg" is
def test_every_export_reports_and_can_be_stopped_part_way(name):
    cancelled, shares = threading.Event(), []

    def progress(done, total):
        shares.append(done / total)
        if done > 0:
            raise CancelledError

    with pytest.raises(CancelledError), cancellable(cancelled), reporting(progress):
        EXPORTS[name].write(analysis_of("poisson"), EN)
    assert shares[-1] < 1 or name == "csv"  # whose rows here make one step


@pytest.mark.parametrize("rows", [0, 2000, 4500])
def test_a_long_table_written_in_steps_is_the_same_table(rows):
    frame = pd.DataFrame({"name": [f"Desa {row}" for row in range(rows)], "value": np.arange(rows) / 7})
    assert csv_bytes(frame) == frame.to_csv(index=False, lineterminator="\n").encode()


@pytest.fixture
def exporting(tmp_path):
    """The command's words, with the results of an earlier run in its folder."""
    (project := tmp_path / "study.gwdash").write_bytes(save_project(analysis_of("poisson")))
    (out := tmp_path / "out").mkdir()
    (out / "report.csv").write_text("earlier")
    return ["export", str(project), "--export", "csv", "html", "--out", str(out)], out


def interrupt(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("moment", ["making", "writing"])
def test_ctrl_c_leaves_the_folder_as_it_was(exporting, monkeypatch, moment):
    words, out = exporting
    if moment == "making":
        monkeypatch.setitem(EXPORTS, "html", replace(EXPORTS["html"], write=interrupt))
    else:
        monkeypatch.setattr(os, "fsync", interrupt)
    assert main(words) == 130
    assert {path.name: path.read_text() for path in out.iterdir()} == {"report.csv": "earlier"}


@pytest.mark.parametrize("is_terminal", [True, False])
def test_the_command_shows_progress_on_a_terminal_only(exporting, monkeypatch, is_terminal):
    class Stream(io.StringIO):
        def isatty(self):
            return is_terminal

    monkeypatch.setattr("sys.stderr", stream := Stream())
    monkeypatch.setattr(running, "_QUIET_SECONDS", 0)
    assert main(exporting[0]) == 0
    assert (EN("export.html") in stream.getvalue() and "%|" in stream.getvalue()) == is_terminal
