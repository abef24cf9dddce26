"""Formulas as Word's own equations, which a user can edit and paste into a thesis.

The source is like TeX: _{} ^{} \\frac{}{} \\sqrt{} \\sum{from}{to}{body} \\paren{} \\abs{} \\hat{} \\rm{} \\bf{}.
"""

import re
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

_TOKEN = re.compile(r"\\[a-z]+|.")
_COMMANDS = {
    r"\frac": "<m:f><m:num>{}</m:num><m:den>{}</m:den></m:f>",
    r"\sqrt": '<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>{}</m:e></m:rad>',
    r"\sum": '<m:nary><m:naryPr><m:chr m:val="∑"/></m:naryPr><m:sub>{}</m:sub><m:sup>{}</m:sup><m:e>{}</m:e></m:nary>',
    r"\paren": "<m:d><m:e>{}</m:e></m:d>",
    r"\abs": '<m:d><m:dPr><m:begChr m:val="|"/><m:endChr m:val="|"/></m:dPr><m:e>{}</m:e></m:d>',
    r"\hat": "<m:acc><m:e>{}</m:e></m:acc>",
}
_SCRIPTS = {
    "_": "<m:sSub><m:e>{}</m:e><m:sub>{}</m:sub></m:sSub>",
    "^": "<m:sSup><m:e>{}</m:e><m:sup>{}</m:sup></m:sSup>",
}
_LOOKS = {r"\rm": "<m:rPr><m:nor/></m:rPr>", r"\bf": '<m:rPr><m:sty m:val="b"/></m:rPr>'}


def equation_element(source: str) -> Any:
    body = _group(iter(_TOKEN.findall(source)))
    return parse_xml(f"<m:oMathPara {nsdecls('m', 'w')}><m:oMath>{body}</m:oMath></m:oMathPara>")


def _group(tokens: Iterator[str]) -> str:
    """Up to the closing brace, or the end."""
    parts: list[str] = []
    for token in tokens:
        if token == "}":
            break
        if token in _SCRIPTS:
            parts.append(_SCRIPTS[token].format(parts.pop(), _atom(next(tokens), tokens)))
        elif token != " ":
            parts.append(_atom(token, tokens))
    return "".join(parts)


def _atom(token: str, tokens: Iterator[str]) -> str:
    if token == "{":
        return _group(tokens)
    if token in _COMMANDS:
        template = _COMMANDS[token]
        return template.format(*(_atom(next(tokens), tokens) for _ in range(template.count("{}"))))
    text = "".join(iter(tokens.__next__, "}"))[1:] if token in _LOOKS else token
    font = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
    return f'<m:r>{_LOOKS.get(token, "")}{font}<m:t xml:space="preserve">{escape(text)}</m:t></m:r>'
