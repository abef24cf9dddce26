"""Datasets made by the command's flags, for the tests of what columns measure."""

from pathlib import Path

from gwdash.flags import places
from gwdash.flags.fitting import add_analysis_flags
from gwdash.flags.parser import RaisingParser
from gwdash.texts import LANGUAGES, Translator

FILES = Path(__file__).parent / "files" / "measures"
t = Translator("en")


def _load(file, flags):
    parser = RaisingParser()
    add_analysis_flags(parser, t)
    return places.dataset_from(parser.parse_args([str(file), "--response", "?", "--predictors", "?", *flags]))


def dataset_of(file, *flags):
    dataset = _load(file, list(map(str, flags)))
    assert all(Translator(language)(notice.message) for notice in dataset.notices for language in LANGUAGES)
    return dataset


def repeated(file, dataset):
    """From the flags that are written back for it."""
    return _load(file, places.flags_for(dataset.recipe))


def said(dataset):
    return "\n".join(t(notice.message) for notice in dataset.notices)
