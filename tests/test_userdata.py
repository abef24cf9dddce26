import sys
from pathlib import Path

import pytest

from gwdash.userdata import data_folder


def test_tests_have_a_folder_of_their_own(tmp_path_factory):
    assert data_folder().is_relative_to(tmp_path_factory.getbasetemp())


def test_the_variable_names_the_folder_and_asking_makes_nothing(monkeypatch, tmp_path):
    monkeypatch.setenv("GWDASH_DATA_DIR", str(tmp_path / "mine"))
    assert data_folder() == tmp_path / "mine"
    assert not data_folder().exists()


@pytest.mark.skipif(sys.platform != "linux", reason="each platform has its own place")
def test_without_the_variable_it_is_the_platforms_place(monkeypatch):
    monkeypatch.delenv("GWDASH_DATA_DIR")
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    assert data_folder() == Path.home() / ".local" / "share" / "gwdash"
