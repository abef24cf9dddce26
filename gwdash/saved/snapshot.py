"""A study at any stage, and the record that stores its choices and names its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.analysis.spec.indicator import Indicator
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Recipe
from gwdash.project.archive import MANIFEST, ArchiveReader, ArchiveWriter, Damaged
from gwdash.project.decode import Decoder
from gwdash.project.encode import Encoder
from gwdash.project.versions import VERSION, migrate
from gwdash.reading import Upload
from gwdash.texts import Message, Text, UserError

FORMAT = "gwdash-study"
LAYOUT = 1
_CONTENT = "study.json"
# The study holds these itself, so a new alpha or label does not store the fit again.
_NOT_THE_FIT = ("dataset", "settings", "labels", "example", "indicator")


@dataclass(frozen=True, eq=False)
class Snapshot:
    files: Mapping[str, Sequence[Upload]] = field(default_factory=dict)
    recipe: Recipe | None = None
    """None for a study that began as a project file: its data are those of `analysis`."""
    settings: Settings | None = None
    labels: Labels = field(default_factory=Labels)
    example: str | None = None
    analysis: AnyStudy | None = None
    """The last fit, which may answer earlier choices; or the project with no model that the study began as."""
    indicator: Indicator | None = None

    @property
    def file(self) -> str:
        return self.recipe.file if self.recipe else self.analysis.dataset.title if self.analysis else ""

    def same_as(self, other: "Snapshot") -> bool:
        return self._choices == other._choices and same_fit(self.analysis, other.analysis)

    @property
    def _choices(self) -> tuple[object, ...]:
        return self.files, self.recipe, self.settings, self.labels, self.example, self.indicator


def same_fit(one: AnyStudy | None, other: AnyStudy | None) -> bool:
    if one is None or other is None:
        return one is other
    if not (isinstance(one, Analysis) and isinstance(other, Analysis)):
        return type(one) is type(other) and one.dataset is other.dataset
    results = (each.name for each in fields(Analysis) if each.name not in _NOT_THE_FIT)
    return all(getattr(one, name) is getattr(other, name) for name in results)


@dataclass(frozen=True)
class StoredFile:
    source: str
    """The name that the recipe knows it by, which a shapefile's parts share."""
    name: str
    part: str


@dataclass(frozen=True)
class StoredData:
    recipe: Recipe | None = None


@dataclass(frozen=True)
class Record:
    """Its choices lie where an analysis has them, so that the project file's migrations find them."""

    dataset: StoredData = field(default_factory=StoredData)
    settings: Settings | None = None
    labels: Labels = field(default_factory=Labels)
    example: str | None = None
    files: tuple[StoredFile, ...] = ()
    fit: str | None = None
    indicator: Indicator | None = None


@dataclass(frozen=True)
class Summary:
    """Enough to list a study without opening it."""

    revision: str = ""
    title: Text = ""
    response: Text = ""


def write_record(record: Record, summary: Summary) -> bytes:
    archive = ArchiveWriter()
    encoder = Encoder(archive)
    archive.add_json(_CONTENT, encoder.encode(record, "study"))
    about = encoder.encode(summary, "summary")
    archive.add_json(MANIFEST, {"format": FORMAT, "layout": LAYOUT, "version": VERSION, "summary": about})
    return archive.finish()


def read_summary(content: bytes) -> Summary:
    archive = ArchiveReader(content)
    summary: Summary = Decoder(archive).decode(Summary, archive.take_json(MANIFEST)["summary"], "summary")
    return summary


def read_record(content: bytes) -> tuple[Record, list[str]]:
    """The record, and the paths of any keys that no field claims."""
    archive = ArchiveReader(content)
    manifest: dict[str, Any] = archive.take_json(MANIFEST)
    if manifest["format"] != FORMAT:
        raise Damaged(MANIFEST)
    if manifest["layout"] > LAYOUT or manifest["version"] > VERSION:
        raise UserError(Message("saved.newer"))
    tree, decoder = archive.take_json(_CONTENT), Decoder(archive)
    migrate(tree, manifest["version"])
    return decoder.decode(Record, tree, "study"), decoder.unknown
