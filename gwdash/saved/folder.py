"""One browser's studies on disk.

A study is a folder. Its uploads and its fit are written first, each under its own digest, and then the small record
that names them replaces the last one. Whenever a save stops, the record names only parts that are whole.
"""

import hashlib
import logging
import re
import secrets
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.analysis.spec.settings import Settings
from gwdash.disk import bytes_in, is_abandoned, remove_unfinished, write_whole
from gwdash.project import open_project, save_project
from gwdash.project.archive import MEGABYTE, Damaged
from gwdash.reading import Upload
from gwdash.saved.snapshot import (
    Record,
    Snapshot,
    StoredData,
    StoredFile,
    Summary,
    read_record,
    read_summary,
    same_fit,
    write_record,
)
from gwdash.texts import Message, UserError

MOST_STUDIES = 50
MOST_BYTES = 2000 * MEGABYTE
RECORD = "study.zip"
_NAME = re.compile(r"[0-9a-f]{16}")
_PART = re.compile(r"[0-9a-f]{32}\.(upload|gwdash)")
_LOG = logging.getLogger("gwdash")


def new_name() -> str:
    return secrets.token_hex(8)


@dataclass(frozen=True, eq=False)
class Stored:
    """A study as it was last written or read."""

    name: str
    revision: str
    study: Snapshot
    fit: str | None
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Listed:
    name: str
    saved_at: float
    summary: Summary | None
    """None if it cannot be read."""
    settings: Settings | None = None


class StudyFolder:
    def __init__(
        self, root: Path, browser_key: str, *, most_studies: int = MOST_STUDIES, most_bytes: int = MOST_BYTES
    ) -> None:
        """`most_studies` is for this browser, and `most_bytes` for all together."""
        self._root, self.most_studies, self.most_bytes = root, most_studies, most_bytes
        sweep_once(root)
        # A digest, so that a look at the disk gives nobody the key.
        self.folder = root / hashlib.sha256(browser_key.encode()).hexdigest()[:32]

    def listed(self) -> list[Listed]:
        """The latest first."""
        found = (self._listed(path.parent.name) for path in self.folder.glob(f"*/{RECORD}"))
        return sorted(filter(None, found), key=lambda each: -each.saved_at)

    def holds(self, name: str) -> bool:
        return self._listed(name) is not None

    def save(self, name: str, study: Snapshot, last: Stored | None = None) -> Stored:
        """If another tab has changed or deleted the study since `last`, this one is saved under a new name."""
        there = self._listed(name)
        is_as_left = there is not None and there.summary and last and there.summary.revision == last.revision
        if (there or last) and not is_as_left:
            name = new_name()
        folder = self.folder / name
        for each in (self._root, self.folder, folder):
            each.mkdir(mode=0o700, parents=True, exist_ok=True)
        earlier = set(folder.iterdir())
        try:
            stored, record = self._write(folder, study, last)
        except Exception:
            for path in set(folder.iterdir()) - earlier - {folder / RECORD}:
                path.unlink(missing_ok=True)
            with suppress(OSError):
                folder.rmdir()
            raise
        with suppress(OSError):
            needed = {RECORD, record.fit, *(file.part for file in record.files)}
            for path in folder.iterdir():
                if path.name not in needed:
                    path.unlink()
            if set(folder.iterdir()) != earlier:
                self._make_room(folder)
        return stored

    def open(self, name: str) -> Stored:
        if not self.holds(name):
            raise UserError(Message("saved.missing"))
        folder = self.folder / name
        try:
            content = (folder / RECORD).read_bytes()
            (record, unknown), revision = read_record(content), read_summary(content).revision
            files: dict[str, list[Upload]] = {}
            for file in record.files:
                files.setdefault(file.source, []).append(Upload(file.name, _read_part(folder, file.part)))
            analysis, warnings = _read_fit(folder, record)
        except (UserError, MemoryError):
            raise
        except Exception as fault:  # as with a project file, bad bytes fail in many ways
            raise UserError(Message("saved.damaged")) from fault
        if unknown:
            warnings += (Message("project.unknown_parts", parts=unknown),)
        study = Snapshot(
            files, record.dataset.recipe, record.settings, record.labels, record.example, analysis, record.indicator
        )
        return Stored(name, revision, study, record.fit if analysis else None, warnings)

    def delete(self, name: str) -> None:
        if self.holds(name):
            _remove(self.folder / name)

    def _listed(self, name: str) -> Listed | None:
        if not _NAME.fullmatch(name):
            return None
        path = self.folder / name / RECORD
        try:
            state = path.stat()
            return Listed(name, state.st_mtime, *_about(path, (state.st_mtime_ns, state.st_ino, state.st_size)))
        except OSError:
            return None

    def _write(self, folder: Path, study: Snapshot, last: Stored | None) -> tuple[Stored, Record]:
        uploads = [(source, upload) for source, parts in study.files.items() for upload in parts]
        files = tuple(StoredFile(source, one.name, _part_name(one.content, "upload")) for source, one in uploads)
        parts = {file.part: upload.content for file, (_, upload) in zip(files, uploads, strict=True)}
        fit, warnings = None, tuple[Message, ...]()
        if last and last.fit and same_fit(last.study.analysis, study.analysis) and (folder / last.fit).exists():
            fit = last.fit
        elif study.analysis:
            try:
                content = save_project(study.analysis)
                parts[fit := _part_name(content, "gwdash")] = content
            except Exception:
                if study.recipe is None:
                    raise
                _LOG.exception("A study is saved without its fit")
                warnings = (Message("saved.without_fit"),)
        if sum(map(len, parts.values())) > self.most_bytes:
            raise UserError(Message("saved.too_large", most=self.most_bytes // MEGABYTE))
        for part, content in parts.items():
            if not (folder / part).exists():
                write_whole(folder / part, content)
        record = Record(
            StoredData(study.recipe), study.settings, study.labels, study.example, files, fit, study.indicator
        )
        summary = Summary(new_name(), study.labels.title or study.file)
        if study.settings:
            summary = replace(summary, response=study.labels.variable(study.settings.response))
        elif study.indicator:
            summary = replace(summary, response=study.labels.variable(study.indicator.response))
        content = write_record(record, summary)
        read_record(content)  # one that will not open must not replace one that does
        write_whole(folder / RECORD, content)
        return Stored(folder.name, summary.revision, study, fit, warnings), record

    def _make_room(self, spared: Path) -> None:
        """The oldest studies go: past the bytes, those of the browser that holds most, so that none crowds out all."""
        by_browser: dict[Path, list[tuple[Path, int]]] = {}
        for folder in sorted(self._root.glob("*/*/"), key=lambda each: each.stat().st_mtime):
            if folder != spared and _NAME.fullmatch(folder.name):
                by_browser.setdefault(folder.parent, []).append((folder, bytes_in(folder)))
        own, own_size = by_browser.get(self.folder, []), bytes_in(spared)
        while len(own) >= self.most_studies:
            _remove(own.pop(0)[0])

        def held(browser: Path) -> int:
            return sum(size for _, size in by_browser[browser])

        while own_size + sum(map(held, by_browser)) > self.most_bytes and any(by_browser.values()):
            stocked = (browser for browser in by_browser if by_browser[browser])
            fullest = max(stocked, key=lambda browser: held(browser) + own_size * (browser == self.folder))
            _remove(by_browser[fullest].pop(0)[0])


@cache
def sweep_once(root: Path) -> None:
    """Remove what a killed server left: unfinished files, and the uploads of a study whose first save never ended."""
    for folder in root.glob("*/*/"):
        with suppress(OSError):
            if _NAME.fullmatch(folder.name):
                if not (folder / RECORD).exists() and is_abandoned(folder):
                    _remove(folder)
                remove_unfinished(folder)


@lru_cache(maxsize=2000)
def _about(path: Path, state: object) -> tuple[Summary | None, Settings | None]:
    content, summary, settings = path.read_bytes(), None, None
    with suppress(Exception):
        summary = read_summary(content)
        settings = read_record(content)[0].settings
    return summary, settings


def _part_name(content: bytes, extension: str) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:32]}.{extension}"


def _read_part(folder: Path, part: str) -> bytes:
    if not (named := _PART.fullmatch(part)):
        raise Damaged(part)
    content = (folder / part).read_bytes()
    if _part_name(content, named[1]) != part:
        raise Damaged(part)
    return content


def _read_fit(folder: Path, record: Record) -> tuple[AnyStudy | None, tuple[Message, ...]]:
    """A fit can be made again from the files, so its loss does not stop the study from opening."""
    try:
        return open_project(_read_part(folder, record.fit)) if record.fit else None, ()
    except (OSError, Damaged, UserError):
        if record.dataset.recipe is None:
            raise
        return None, (Message("saved.fit_damaged"),)


def _remove(folder: Path) -> None:
    (folder / RECORD).unlink(missing_ok=True)  # first, so that half a study is never listed
    shutil.rmtree(folder)
    with suppress(OSError):
        folder.parent.rmdir()
