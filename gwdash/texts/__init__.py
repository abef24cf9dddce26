"""All that a user reads, in Indonesian and English.

The wording lives in ``assets/texts/<area>.toml``. Code passes `Message` objects around, and only the page, the
command or an export turns them into words, with a `Translator`.
"""

from gwdash.texts.messages import LEVEL_MARKS, Level, Message, Notice, PValue, Ratio, Text
from gwdash.texts.translator import LANGUAGES, Language, Translator, UserError, escape_markdown

__all__ = [
    "LANGUAGES",
    "LEVEL_MARKS",
    "Language",
    "Level",
    "Message",
    "Notice",
    "PValue",
    "Ratio",
    "Text",
    "Translator",
    "UserError",
    "escape_markdown",
]
