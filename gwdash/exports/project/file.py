"""Saving and opening."""

from typing import Any

from gwdash.analysis.analysis import Analysis
from gwdash.analysis.records import versions
from gwdash.exports.project.archive import MANIFEST, ArchiveReader, ArchiveWriter, Damaged
from gwdash.exports.project.consistency import check_consistency, rehearse
from gwdash.exports.project.decode import Decoder
from gwdash.exports.project.encode import Encoder
from gwdash.texts import Message, UserError

EXTENSION = "gwdash"
FORMAT = "gwdash-project"
VERSION = 1
CONTENT = "analysis.json"


def save_project(analysis: Analysis) -> bytes:
    archive = ArchiveWriter()
    archive.add_json(CONTENT, Encoder(archive).encode(analysis, "analysis"))
    manifest = {"format": FORMAT, "version": VERSION, "saved_with": versions(), "fingerprint": archive.fingerprint}
    archive.add_json(MANIFEST, manifest)
    content = archive.finish()
    # A file that will not open must fail now, while the work is still on screen.
    _read(content)
    return content


def open_project(content: bytes) -> Analysis:
    """The analysis as it was saved. Raises `UserError` for anything that is not a sound project file."""
    try:
        return _read(content)
    except UserError:
        raise
    except Damaged as fault:
        raise UserError(Message("project.damaged_at", where=str(fault)[:120])) from fault
    except Exception as fault:  # zipfile, zlib, json, NumPy and GEOS each fail on bad bytes in ways of their own
        raise UserError(Message("project.damaged")) from fault


def _read(content: bytes) -> Analysis:
    if not content.startswith(b"PK") or MANIFEST not in (archive := ArchiveReader(content)):
        raise UserError(Message("project.not_a_project", extension=EXTENSION))
    manifest = archive.take_json(MANIFEST)
    _check_manifest(manifest)
    archive.check_size()
    analysis: Analysis = Decoder(archive).decode(Analysis, archive.take_json(CONTENT), "analysis")
    check_consistency(analysis)
    if manifest.get("fingerprint") != archive.fingerprint:
        rehearse(analysis)
    return analysis


def _check_manifest(manifest: Any) -> None:
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise UserError(Message("project.not_a_project", extension=EXTENSION))
    version = manifest.get("version")
    if type(version) is not int or version < 1:
        raise Damaged(MANIFEST)
    if version > VERSION:
        raise UserError(Message("project.newer", version=version, known=VERSION))
