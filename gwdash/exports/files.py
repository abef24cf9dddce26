"""Writing results to disk whole or not at all."""

import os
import uuid
from collections.abc import Mapping
from pathlib import Path

from gwdash.disk import remove_unfinished


def write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    """Each file is written in full under another name, and none takes its own name until all are ready."""
    folder.mkdir(parents=True, exist_ok=True)
    remove_unfinished(folder)
    staged = {folder / f".{uuid.uuid4().hex}.part": folder / name for name in files}
    try:
        for (part, target), content in zip(staged.items(), files.values(), strict=True):
            if target.exists():
                # Fails now, and not halfway through the renaming, for a folder or a file that Excel holds open.
                target.open("ab").close()
            with part.open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for part, target in staged.items():
            part.replace(target)
    finally:
        for part in staged:
            part.unlink(missing_ok=True)
