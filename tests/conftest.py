from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

REAL_FILES = Path(__file__).resolve().parents[2] / "shared" / "real-files"


@pytest.fixture(scope="session")
def real_files():
    """Analysts' own files, which carry no licence and so are kept outside the project."""
    if not REAL_FILES.is_dir():
        pytest.skip("the folder of analysts' real files is not beside the project")
    return REAL_FILES
