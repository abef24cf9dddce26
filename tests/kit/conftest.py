import os
import subprocess
import zipfile
from pathlib import Path

import pytest

from tests.browser.conftest import browser  # noqa: F401
from tests.kit.wine import Wine, windows_path


@pytest.fixture(scope="session")
def kit_zip():
    if not os.environ.get("GWDASH_KIT"):
        pytest.skip("GWDASH_KIT does not name the zip for Windows; .ci/check-kit builds one and runs these")
    return Path(os.environ["GWDASH_KIT"])


@pytest.fixture(scope="session")
def wine(kit_zip, tmp_path_factory):
    """On a computer that has another Python, whose settings and packages would break the kit's if they reached it."""
    made = Wine(tmp_path_factory.mktemp("wine") / "prefix")
    (user,) = (path for path in (made.drive / "users").iterdir() if path.name != "Public")
    for folder in (other := made.drive / "Python", user / "AppData/Roaming/Python/Python312/site-packages"):
        folder.mkdir(parents=True)
        for module in ("numpy", "sitecustomize", "usercustomize"):
            (folder / f"{module}.py").write_text("import os; os._exit(9)")
    (other / "python.exe").write_bytes(b"")
    made.environment |= dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "WINEPATH"), windows_path(other))
    yield made
    made.kill()


@pytest.fixture(scope="session")
def kit(kit_zip, tmp_path_factory):
    """Unzipped into a read-only folder with an awkward name."""
    folder = tmp_path_factory.mktemp("kit") / "Data Dinkés (2024) [baru]"
    with zipfile.ZipFile(kit_zip) as archive:
        archive.extractall(folder)
    subprocess.run(["chmod", "-R", "a-w", folder], check=True)
    yield folder
    subprocess.run(["chmod", "-R", "u+w", folder], check=True)


@pytest.fixture
def copy_of_kit(kit, tmp_path):
    """Its files are links to the first one's: replace one, and never write into it."""
    subprocess.run(["cp", "-al", kit, tmp_path / "gwdash 2"], check=True)
    subprocess.run(["find", tmp_path / "gwdash 2", "-type", "d", "-exec", "chmod", "u+w", "{}", "+"], check=True)
    return tmp_path / "gwdash 2"
