import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_files():
    """Analysts' own files, which carry no licence and so are kept outside the project."""
    folder = os.environ.get("GWDASH_REAL_FILES")
    if not folder:
        pytest.skip("GWDASH_REAL_FILES does not name the folder of analysts' real files")
    return Path(folder)


@pytest.fixture(scope="session", autouse=True)
def _own_data_folder(tmp_path_factory):
    """No test, nor any process that it starts, reads or writes the user's real data folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GWDASH_DATA_DIR", str(tmp_path_factory.mktemp("user-data")))
        yield


@pytest.fixture(autouse=True)
def _own_main_module():
    """Streamlit leaves a page's script as `__main__`, which a process spawned by a later test would run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main
