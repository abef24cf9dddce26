"""Where gwdash keeps what belongs to its user, such as added boundaries."""

import os
from pathlib import Path

from platformdirs import user_data_path


def data_folder() -> Path:
    """`GWDASH_DATA_DIR`, or else the platform's own place for such data. It may not exist yet."""
    chosen = os.environ.get("GWDASH_DATA_DIR")
    return Path(chosen).expanduser() if chosen else user_data_path("gwdash", appauthor=False)
