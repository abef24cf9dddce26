"""The warnings that go wherever numbers go: of the data, of the verdict, and of an example's published analysis."""

from gwdash.analysis.report.verdict import cautions
from gwdash.analysis.report.verdict.data import without_flag
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.studies import STUDIES
from gwdash.dataset import Dataset
from gwdash.texts import Message, Notice

_USUAL_MORAN_NOTES = ("test.moran_weights", "time.moran_period")


def data_warnings(dataset: Dataset) -> list[Notice]:
    """They need no model. The one on pooled periods depends on the model, and is left to the verdict."""
    notices = (Notice(one.level, without_flag(one.message)) for one in dataset.notices)
    return [one for one in notices if one.level in ("error", "warning") and one.message.key != "prepare.pooled"]


def notices_without_model(dataset: Dataset) -> list[Notice]:
    """A row with no place is left out of a model, but stays in a briefing's list."""
    names = dataset.places.names_of(~dataset.placed)
    unplaced = Notice("warning", Message("priority.off_the_map", names=names))
    return [unplaced if without_flag(one.message).key == "places.unplaced" else one for one in dataset.notices]


def published_doubts(analysis: Analysis) -> list[Message]:
    """If this is an example's published analysis: that there are doubts, and then each of them."""
    study = STUDIES.get(analysis.example or "")
    if study is None or not study.doubts or study.published.key("fit") != analysis.settings.key("fit"):
        return []
    return [Message("handout.doubts", count=len(study.doubts)), *study.doubts]


def grave_warnings(analysis: Analysis) -> list[Notice]:
    """Those that bear on every number: the red findings, what is wrong in the data, and that there are doubts."""
    findings = [one for one in cautions(analysis) if one.level == "error" or one.topic == "data"]
    doubted = [Notice("warning", message) for message in published_doubts(analysis)[:1]]
    return [*(Notice(one.level, one.message) for one in findings), *doubted]


def map_warnings(analysis: Analysis) -> list[Message]:
    """For a picture, which travels without its report."""
    study = STUDIES.get(analysis.example or "")
    return [*([study.source] if study and study.simulated else []), *(one.message for one in grave_warnings(analysis))]


def moran_warnings(analysis: Analysis) -> list[Message]:
    """Where Moran's I could not be weighted as asked, or leaves places out."""
    return [note for note in analysis.baseline.checks.notes if note.key not in _USUAL_MORAN_NOTES]
