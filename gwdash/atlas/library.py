"""A folder of added boundaries."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from pathlib import Path, PurePath

from gwdash.atlas.atlas import Atlas
from gwdash.disk import remove_unfinished, write_whole
from gwdash.texts import Message, UserError
from gwdash.userdata import data_folder

_SUFFIX = ".parquet"
_LONGEST_NAME = 60
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


@dataclass(frozen=True)
class Library:
    folder: Path

    def atlases(self) -> tuple[Atlas, ...]:
        """The newest first."""
        found = []
        for path in self.folder.glob(f"*{_SUFFIX}"):
            with suppress(OSError):  # another process may have just removed it
                status = path.stat()
                found.append((-status.st_mtime_ns, path, status.st_size))
        return tuple(_atlas(path, stamp, size) for stamp, path, size in sorted(found))

    def keep(self, name: str, content: bytes) -> Atlas:
        """Beside any other of that name, as `name-2` and so on. The very same content is kept once."""
        remove_unfinished(self.folder)
        paths = (self.folder / f"{name}{f'-{number}' if number > 1 else ''}{_SUFFIX}" for number in count(1))
        try:
            path = next(path for path in paths if not path.exists() or path.read_bytes() == content)
            self.folder.mkdir(parents=True, exist_ok=True)
            write_whole(path, content)
        except OSError as error:
            raise self._unwritable(error) from error
        return Atlas(path.stem, path)

    def remove(self, name: str) -> str:
        """By its name, or by that of the file it was made from. Returns the name."""
        names = [atlas.name for atlas in self.atlases()]
        found = next((one for one in (name, name_for(name)) if one in names), None)
        if found is None:
            raise UserError(Message("atlas.no_such", name=name, names=names) if names else Message("atlas.none"))
        try:
            (self.folder / f"{found}{_SUFFIX}").unlink(missing_ok=True)
        except OSError as error:
            raise self._unwritable(error) from error
        return found

    def _unwritable(self, error: OSError) -> UserError:
        return UserError(Message("command.cannot_write", path=str(self.folder), reason=error.strerror or ""))


def installed() -> Library:
    """What `gwdash boundaries add` keeps, for the command and for every visitor."""
    return Library(data_folder() / "boundaries")


def name_for(file: str) -> str:
    """A name that is safe as a file's on every platform."""
    name = re.sub(r"[^a-z0-9_]+", "-", PurePath(file).stem.lower())[:_LONGEST_NAME].strip("-")
    return f"boundaries-{name}".rstrip("-") if not name or _WINDOWS_DEVICE.fullmatch(name) else name


@lru_cache(maxsize=64)
def _atlas(path: Path, stamp: int, size: int) -> Atlas:
    """The same object for as long as the file is unchanged, so that its table is read once."""
    return Atlas(path.stem, path)
