"""The members of a project's zip, and the limits that keep a small file from unpacking into a huge one."""

import hashlib
import io
import json
import math
import zipfile
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from gwdash.cancelling import checkpoint
from gwdash.texts import Message, UserError

MEGABYTE = 1_000_000
MOST_UNPACKED = 1000 * MEGABYTE
MOST_JSON = 100 * MEGABYTE
MOST_MEMBERS = 10_000
MANIFEST = "manifest.json"
ARRAY_KINDS = "biufU"  # booleans, integers, floats and text; never objects, which would need pickle


class Damaged(ValueError):
    """Something in the file is not what the format says. The text names where."""


class ArchiveWriter:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._zip = zipfile.ZipFile(self._buffer, "w")

    def add(self, name: str, content: bytes) -> str:
        checkpoint()
        # A bare ZipInfo has a fixed date, so the same analysis always gives the same bytes.
        self._zip.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=3)
        return name

    def add_json(self, name: str, content: Any) -> None:
        self.add(name, json.dumps(content, allow_nan=False).encode("ascii"))

    def add_array(self, name: str, array: NDArray[Any]) -> str:
        content = io.BytesIO()
        plain = array if array.dtype.kind in ARRAY_KINDS else np.array(array.tolist(), dtype=str)
        npy.write_array(content, np.asarray(plain, order="C"), version=(1, 0), allow_pickle=False)
        return self.add(name, content.getvalue())

    @property
    def fingerprint(self) -> str:
        return _fingerprint(self._zip)

    def finish(self) -> bytes:
        self._zip.close()
        return self._buffer.getvalue()


class ArchiveReader:
    """Gives each member once at most, so that the sizes in the zip's directory bound all that is read."""

    def __init__(self, content: bytes) -> None:
        if content.count(b"PK\x01\x02") > MOST_MEMBERS:  # before zipfile makes an object of each entry
            raise UserError(Message("project.too_many_members", most=MOST_MEMBERS))
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._unread = {member.filename: member for member in self._zip.infolist()}
        self.fingerprint = _fingerprint(self._zip)

    def __contains__(self, name: str) -> bool:
        return name in self._unread

    def check_size(self) -> None:
        _refuse_above(sum(member.file_size for member in self._unread.values()), MOST_UNPACKED)

    def take(self, name: str, most: int = MOST_UNPACKED) -> bytes:
        member = self._unread.pop(name, None)
        if member is None or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Damaged(name)
        _refuse_above(member.file_size, most)
        with self._zip.open(member) as stream:
            # Asking for a size stops the unpacking there, also when the directory understates it.
            return stream.read(member.file_size + 1)

    def take_json(self, name: str) -> Any:
        return json.loads(self.take(name, MOST_JSON))

    def take_array(self, name: str) -> NDArray[Any]:
        """Read as NumPy would, except that the header is not trusted to say how much memory to set aside."""
        content = self.take(name)
        stream = io.BytesIO(content)
        if npy.read_magic(stream) != (1, 0):
            raise Damaged(name)
        shape, by_column, dtype = npy.read_array_header_1_0(stream)
        fills_the_member = math.prod(shape) * dtype.itemsize == len(content) - stream.tell()
        if dtype.kind not in ARRAY_KINDS or not fills_the_member or max(shape, default=0) > MOST_UNPACKED:
            raise Damaged(name)
        return (
            np.frombuffer(content, dtype, offset=stream.tell()).reshape(shape, order="F" if by_column else "C").copy()
        )


def _fingerprint(archive: zipfile.ZipFile) -> str:
    """Changes when any member but the manifest does. It tells of an edit; it does not prove who made the file."""
    lines = sorted(f"{member.filename} {member.CRC}\n" for member in archive.infolist() if member.filename != MANIFEST)
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def _refuse_above(size: int, most: int) -> None:
    if size > most:
        raise UserError(Message("project.too_large", size=math.ceil(size / MEGABYTE), most=most // MEGABYTE))
