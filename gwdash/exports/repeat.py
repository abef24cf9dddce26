"""The command, and the lines of Python, that repeat an analysis from its file."""

import json
import re
from typing import Any

from gwdash.analysis.results.analysis import Analysis
from gwdash.flags.fitting import flags_for
from gwdash.flags.keywords import as_keywords

_BARE = re.compile(r"[\w./:=+-]+")
# Inside double quotes, one shell or another would expand these.
_EXPANDED = re.compile(r"""["$`\\!]""")
_ALWAYS_LISTS = ("predictors",)


def repeat_command(analysis: Analysis) -> str:
    """One line, to be run in the folder that holds the file."""
    file = _file_name(analysis)
    words = ["gwdash", "fit", f"./{file}" if file.startswith("-") else file, *flags_for(analysis), "--out", "results"]
    return " ".join(map(_quoted, words))


def repeat_python(analysis: Analysis) -> str:
    keywords = as_keywords(flags_for(analysis))
    keywords |= {name: [keywords[name]] for name in _ALWAYS_LISTS if not isinstance(keywords[name], list)}
    arguments = [_literal(_file_name(analysis)), *(f"{name}={_literal(value)}" for name, value in keywords.items())]
    call = "".join(f"    {argument},\n" for argument in arguments)
    return f"import gwdash\n\nresult = gwdash.fit(\n{call})\nprint(result.local)"


def _file_name(analysis: Analysis) -> str:
    return analysis.dataset.recipe.file if analysis.dataset.recipe else analysis.dataset.title


def _quoted(word: str) -> str:
    """Double quotes, which Windows and Unix shells read alike; single ones where a shell would expand the word."""
    if _BARE.fullmatch(word):
        return word
    return "'" + word.replace("'", "'\\''") + "'" if _EXPANDED.search(word) else f'"{word}"'


def _literal(value: Any) -> str:
    return "True" if value is True else json.dumps(value, ensure_ascii=False)
