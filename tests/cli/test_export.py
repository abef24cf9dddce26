import pandas as pd
import pytest

from gwdash.cli import main
from gwdash.exports import EXPORTS
from tests.project.test_format import DATA


def export(project, out, *formats):
    return main(["export", str(project), "--export", *formats, "--out", str(out)])


def test_a_version_1_project_gives_its_exports_without_a_fit(tmp_path, monkeypatch):
    monkeypatch.delattr("gwcore.fit")
    formats = ["csv", "html", "xlsx", "gpkg", "project"]
    assert export(DATA / "version-1-full.gwdash", tmp_path, *formats) == 0
    assert {path.name for path in tmp_path.iterdir()} == {f"report.{EXPORTS[name].extension}" for name in formats}
    then = pd.read_csv(DATA / "version-1-full.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "report.csv")[list(then)], then)


@pytest.mark.parametrize(("name", "said"), [("absent.gwdash", "absent.gwdash"), ("README.md", "not a gwdash project")])
def test_what_is_no_project_is_refused_and_nothing_is_written(tmp_path, capsys, name, said):
    assert export(DATA / name, tmp_path / "out", "csv") == 2
    assert said in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
