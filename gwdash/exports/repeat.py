"""The command, and the lines of Python, that repeat an analysis from its file."""

import json
import re
import sys
from dataclasses import replace
from typing import Any, Literal

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.analysis.spec.map_keys import suits_model
from gwdash.flags import briefing
from gwdash.flags.fitting import flags_for
from gwdash.flags.keywords import as_keywords
from gwdash.flags.model import label_flags
from gwdash.reading.frames import FRAME_NAME
from gwdash.texts import Translator

Shell = Literal["cmd", "powershell", "sh"]
_BARE = re.compile(r"[\w./:=+-]+")
# Inside double quotes, one shell or another would expand these.
_EXPANDED = re.compile(r"""["$`\\!]""")
_ALWAYS_LISTS = ("predictors",)
_ENGLISH = Translator("en")


def usual_shell() -> Shell:
    return "cmd" if sys.platform == "win32" else "sh"


def repeat_command(
    analysis: AnyStudy, shell: Shell | None = None, python: str = "", *, t: Translator = _ENGLISH
) -> str:
    """One line, to be run in the folder that holds the file. With the path of `python` it needs no activation."""
    file = _file_name(analysis)
    words = [
        *([python, "-m"] if python else []),
        "gwdash",
        "fit" if isinstance(analysis, Analysis) else "brief",
        f"./{file}" if file.startswith("-") else file,
        *_flags(analysis, t),
        "--out",
        "results",
    ]
    return command_line(words, shell or usual_shell())


def command_line(words: list[str], shell: Shell) -> str:
    line = " ".join(word if _BARE.fullmatch(word) else _QUOTING[shell](word) for word in words)
    # PowerShell takes a quoted first word for a string, and not for a program.
    return f"& {line}" if shell == "powershell" and line.startswith("'") else line


def repeat_python(analysis: Analysis, *, t: Translator = _ENGLISH) -> str:
    keywords = as_keywords(_flags(analysis, t))
    keywords |= {name: [keywords[name]] for name in _ALWAYS_LISTS if not isinstance(keywords[name], list)}
    arguments = [_literal(_file_name(analysis)), *(f"{name}={_literal(value)}" for name, value in keywords.items())]
    call = "".join(f"    {argument},\n" for argument in arguments)
    note = f"# {t('notebook.from_frame', name=FRAME_NAME)}\n" if _file_name(analysis) == FRAME_NAME else ""
    return f"import gwdash\n\n{note}result = gwdash.fit(\n{call})\nprint(result.local)"


def _flags(analysis: AnyStudy, t: Translator) -> list[str]:
    """An example's labels follow the language."""
    if not isinstance(analysis, Analysis):
        return briefing.flags_for(analysis) + label_flags(analysis.labels, analysis.indicator.columns, t)
    # A study keeps the styles of earlier models' maps, which the command would refuse.
    response, terms = analysis.settings.response, analysis.design.terms
    maps = {key: style for key, style in analysis.labels.maps.items() if suits_model(key, response, terms)}
    return flags_for(analysis) + label_flags(replace(analysis.labels, maps=maps), analysis.settings.columns, t)


def _file_name(analysis: AnyStudy) -> str:
    return analysis.dataset.recipe.file if analysis.dataset.recipe else analysis.dataset.title


def _for_sh(word: str) -> str:
    return "'" + word.replace("'", "'\\''") + "'" if _EXPANDED.search(word) else f'"{word}"'


def _for_cmd(word: str) -> str:
    """A % is escaped outside the quotes, where a caret works. Backslashes are doubled before any quote."""
    parts = (re.sub(r'(\\+)(?="|$)', r"\1\1", part).replace('"', '""') for part in word.split("%"))
    return "^%".join(f'"{part}"' if part else "" for part in parts) or '""'


def _for_powershell(word: str) -> str:
    return "'" + re.sub("(['‘’])", r"\1\1", word) + "'"


_QUOTING = {"sh": _for_sh, "cmd": _for_cmd, "powershell": _for_powershell}


def _literal(value: Any) -> str:
    return "True" if value is True else json.dumps(value, ensure_ascii=False)
