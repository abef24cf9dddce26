"""Zip files and compressed streams. Members are only ever read into memory, so their names cannot lead anywhere."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from gwdash.reading.limits import MAX_MEMBERS, MAX_UNPACKED_BYTES, MEGABYTE
from gwdash.texts import Message, UserError

_ENCRYPTED = 0x1
_STREAMS: dict[bytes, tuple[str, Callable[[IO[bytes]], Any]]] = {
    b"\x1f\x8b": ("gzip", gzip.open),
    b"\xfd7zXZ\x00": ("xz", lzma.open),
    **{b"BZh%d1AY" % level: ("bzip2", bz2.open) for level in range(1, 10)},
}


@dataclass(frozen=True)
class File:
    """An upload, or a zip's member, which is unpacked only if it is needed."""

    name: str
    load: Callable[[], bytes]

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def stem(self) -> str:
        """With its folder, and in lower case: what a shapefile's parts have in common."""
        return self.name.lower().removesuffix(self.suffix)


def open_zip(content: bytes) -> zipfile.ZipFile:
    """Open a zip after checking the sizes it declares; `zipfile` never yields more than those."""
    too_many = UserError(Message("reading.too_many_members", limit=MAX_MEMBERS))
    # Listing millions of members would itself exhaust the memory.
    if content.count(b"PK\x01\x02") > 2 * MAX_MEMBERS:
        raise too_many
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    if len(members) > MAX_MEMBERS:
        raise too_many
    if unpacked_size(archive) > MAX_UNPACKED_BYTES:
        raise UserError(Message("reading.unpacks_too_large", size=unpacked_size(archive) / MEGABYTE))
    if any(member.flag_bits & _ENCRYPTED for member in members):
        raise UserError(Message("reading.password"))
    # Other methods are unpacked by `zipfile` with no bound on one step's output.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise UserError(Message("reading.compression"))
    return archive


def unpacked_size(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def files_in(archive: zipfile.ZipFile) -> list[File]:
    """Without folders, and without the hidden copies that macOS and Excel leave."""
    named = ((member.filename.replace("\\", "/"), member) for member in archive.infolist() if not member.is_dir())
    return [
        File(name, partial(unpack, archive, member))
        for name, member in named
        if not PurePosixPath(name).name.startswith((".", "~$"))
    ]


def unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    unpacked = io.BytesIO()
    with archive.open(member) as stream:
        while block := stream.read(4 * MEGABYTE):
            unpacked.write(block)
    return unpacked.getvalue()


def compression_of(content: bytes) -> str | None:
    return next((name for magic, (name, _) in _STREAMS.items() if content.startswith(magic)), None)


def open_stream(content: bytes) -> IO[bytes]:
    """What a gzip, bzip2 or xz file holds; any other file as it is."""
    opener = next((opener for magic, (_, opener) in _STREAMS.items() if content.startswith(magic)), None)
    return opener(io.BytesIO(content)) if opener else io.BytesIO(content)


def stream_size(content: bytes) -> int:
    """A stream declares no size that can be believed, so it is counted, and nothing kept."""
    size = 0
    with open_stream(content) as stream:
        while block := stream.read(4 * MEGABYTE):
            size += len(block)
            if size > MAX_UNPACKED_BYTES:
                raise UserError(Message("reading.stream_too_large"))
    return size
