"""`gwdash fit` as a function."""

from concurrent.futures import Executor
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from gwdash.analysis.report.records import local_frame, summary
from gwdash.exports import EXPORTS
from gwdash.exports.files import write_all
from gwdash.flags.fitting import CommandResult, add_analysis_flags, carry_out
from gwdash.flags.keywords import as_flags
from gwdash.flags.parser import RaisingParser
from gwdash.texts import LANGUAGES, Language, Translator


class Result:
    """One analysis. `gwdash.fit` makes it."""

    def __init__(self, outcome: CommandResult, t: Translator) -> None:
        self._outcome, self._t = outcome, t

    @property
    def local(self) -> pd.DataFrame:
        """What the command writes to ``local.csv``."""
        return local_frame(self._outcome.analysis)

    @property
    def summary(self) -> dict[str, Any]:
        """What the command writes to ``summary.json``."""
        return summary(self._outcome.analysis, self._t)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The command's further CSV files, such as predictions, by file name."""
        return dict(self._outcome.tables)

    def export(self, kind: str, path: str | PathLike[str]) -> None:
        """Write one of the formats of ``--export``."""
        if kind not in EXPORTS:
            raise ValueError(f"There is no export {kind!r}. Choose one of: {', '.join(EXPORTS)}.")
        write_all(Path(path).parent, {Path(path).name: EXPORTS[kind].write(self._outcome.analysis, self._t)})


def fit(
    file: str | PathLike[str], *, language: Language = "en", executor: Executor | None = None, **options: Any
) -> Result:
    """Read a file and fit a model. Unusable input raises a `ValueError` that says what to do.

    The options are the flags of ``gwdash fit``: ``bandwidth_type="distance"`` for ``--bandwidth-type distance``, a list
    for several values, and True for a switch.
    """
    if language not in LANGUAGES:
        raise ValueError(f"There is no language {language!r}. Choose one of: {', '.join(LANGUAGES)}.")
    t, parser = Translator(language), RaisingParser(add_help=False, allow_abbrev=False)
    add_analysis_flags(parser, t)
    given = {name: on for name, on in options.items() if on is not False or not parser.is_off_unless_given(name)}
    arguments = parser.parse_args([str(Path(file).absolute()), *as_flags(given)])
    return Result(carry_out(arguments, nullcontext, executor), t)
