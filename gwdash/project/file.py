"""Saving and opening."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from gwdash.analysis.report.records import versions
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy, OutcomeStudy
from gwdash.cancelling import stage
from gwdash.project.archive import MANIFEST, ArchiveReader, ArchiveWriter, Damaged
from gwdash.project.consistency import check_consistency
from gwdash.project.decode import Decoder
from gwdash.project.encode import Encoder
from gwdash.project.versions import VERSION, migrate
from gwdash.texts import Message, Notice, Translator, UserError

EXTENSION = "gwdash"
FORMAT = "gwdash-project"
CONTENT = "analysis.json"
_OUTCOME = "outcome"
_LONGEST_PATH = 120


def save_project(analysis: AnyStudy) -> bytes:
    archive = ArchiveWriter()
    with stage(0.6):
        archive.add_json(CONTENT, Encoder(archive).encode(analysis, "analysis"))
    manifest = {"format": FORMAT, "version": VERSION, "saved_with": versions(), "fingerprint": archive.fingerprint}
    archive.add_json(MANIFEST, manifest if isinstance(analysis, Analysis) else manifest | {"holds": _OUTCOME})
    content = archive.finish()
    # A file that will not open must fail now, while the work is still on screen.
    _read(content)
    return content


def open_project(content: bytes) -> AnyStudy:
    """The analysis as it was saved. Raises `UserError` for anything that is not a sound project file."""
    try:
        return _read(content)
    except UserError:
        raise
    except Damaged as fault:
        raise UserError(Message("project.damaged_at", where=str(fault)[:_LONGEST_PATH])) from fault
    except Exception as fault:  # zipfile, zlib, json, NumPy and GEOS each fail on bad bytes in ways of their own
        raise UserError(Message("project.damaged")) from fault


def read_project(path: Path) -> AnyStudy:
    try:
        return open_project(path.read_bytes())
    except OSError as error:
        raise UserError(Message("reading.cannot_open", name=str(path), reason=error.strerror or "")) from error


def _read(content: bytes) -> AnyStudy:
    if not content.startswith(b"PK") or MANIFEST not in (archive := ArchiveReader(content)):
        raise UserError(Message("project.not_a_project", extension=EXTENSION))
    manifest = archive.take_json(MANIFEST)
    _check_manifest(manifest)
    archive.check_size()
    tree, decoder = archive.take_json(CONTENT), Decoder(archive)
    migrate(tree, manifest["version"])
    analysis: AnyStudy = decoder.decode(
        OutcomeStudy if manifest.get("holds") == _OUTCOME else Analysis, tree, "analysis"
    )
    check_consistency(analysis)
    if manifest.get("fingerprint") != archive.fingerprint:
        check_showable(analysis)
    if not decoder.unknown:
        return analysis
    parts = [path[:_LONGEST_PATH] for path in dict.fromkeys(decoder.unknown)]
    notices = (*analysis.dataset.notices, Notice("warning", Message("project.unknown_parts", parts=parts)))
    return replace(analysis, dataset=replace(analysis.dataset, notices=notices))


def check_showable(analysis: AnyStudy) -> None:
    """For a file that was edited after it was saved: put into words and maps all that a page would."""
    # Imported here, since they load the drawing libraries.
    from gwdash import maps
    from gwdash.analysis.report.briefing import Briefing, Wording, three_things
    from gwdash.analysis.report.verdict import verdict
    from gwdash.sections.contents import SECTIONS

    t = Translator("en")
    if isinstance(analysis, OutcomeStudy):
        briefing = Briefing(analysis)
        t.text(briefing.title)
        three_things(Wording(briefing))
        return
    tables = [table for section in SECTIONS for table in section.tables(analysis)]
    for table in tables:
        for column in table.columns:
            if len(column.written(t)) != len(table):
                raise Damaged(t.text(table.title))
    for finding in verdict(analysis):
        t(finding.message)
    for offer in maps.offered(analysis):
        offer.build()


def _check_manifest(manifest: Any) -> None:
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise UserError(Message("project.not_a_project", extension=EXTENSION))
    version = manifest.get("version")
    if type(version) is not int or version < 1:
        raise Damaged(MANIFEST)
    if version > VERSION:
        raise UserError(Message("project.newer", version=version, known=VERSION))
