import pytest


@pytest.fixture(autouse=True)
def _empty_library(tmp_path, monkeypatch):
    monkeypatch.setenv("GWDASH_DATA_DIR", str(tmp_path / "kept"))
    monkeypatch.chdir(tmp_path)
