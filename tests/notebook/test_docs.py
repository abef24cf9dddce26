"""The pages' code is run as it stands, and what they say of its results is checked."""

import re
import shutil
from pathlib import Path

import pytest
from matplotlib import pyplot

from gwdash.project.file import read_project

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.slow


@pytest.fixture
def run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data/examples", tmp_path / "data/examples")
    monkeypatch.chdir(tmp_path)

    def run_page(page):
        names = {}
        for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL):
            exec(code, names)
        return names

    yield run_page
    pyplot.close("all")


def test_the_page_for_users_of_mgwr(run):
    made = run("notebook.md")
    result, theirs = made["result"], made["theirs"]
    assert (made["bandwidth"], result.summary["bandwidth"]) == (117, 116)
    assert result.summary["aicc"] < theirs.aicc
    marked = [made["same"].local.group.str.contains(name) for name in ("PctFB", "PctBlack", "PctRural")]
    assert [list(column) for column in marked] == (theirs.filter_tvals()[:, 1:] != 0).T.tolist()
    assert (made["counties"].evidence_PctRural == "clear").sum() < marked[2].sum()
    assert (read_project(Path("georgia.gwdash")).dataset.shapes.geom_type != "Point").all()


def test_the_indonesian_example(run):
    summary = run("contoh-notebook.md")["hasil"].summary
    answer = summary["conclusion"]["predictors"]["lama_sekolah"]
    assert (summary["n"], summary["conclusion"]["recommended"], answer["answer"]) == (38, "local-level", "holds")
    assert answer["effect"] < 0
    assert Path("peta.png").stat().st_size > 20_000
