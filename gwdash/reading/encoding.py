"""From bytes to text."""

import codecs
import io
import re
from dataclasses import dataclass

from gwdash.texts import Message, Notice, UserError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
_SAMPLE_BYTES = 65_536
_BLOCK_BYTES = 2**22
_WESTERN_FALLBACK = "gwdash-western"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Read undecodable bytes as Windows-1252: a file edited on two systems has both."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WESTERN_FALLBACK, _as_western)


@dataclass(frozen=True)
class Encoding:
    name: str
    notices: tuple[Notice, ...] = ()

    def open(self, content: bytes) -> io.TextIOWrapper:
        """The text as a stream, with every kind of line end made "\\n"."""
        name = "utf-8-sig" if self.name == "utf-8" else self.name
        return io.TextIOWrapper(io.BytesIO(content), name, errors=_WESTERN_FALLBACK)

    def decode(self, content: bytes) -> str:
        return content.decode(self.name, _WESTERN_FALLBACK)


def find_encoding(content: bytes, chosen: str | None) -> Encoding:
    """What the user or a byte-order mark says, else UTF-8 if the bytes allow, else a guess that is announced."""
    if chosen:
        return _checked(content, chosen)
    name = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
    if name and name != "utf-8":
        return _checked(content, name)
    offset = _first_fault(content, "utf-8")
    if offset is None:
        return Encoding("utf-8")
    guess = Encoding(name or _guess(content[max(0, offset - _SAMPLE_BYTES) : offset + _SAMPLE_BYTES]))
    start = max(offset - 20, content.rfind(b"\n", 0, offset) + 1)
    example = guess.decode(content[start : offset + 20]).splitlines()[0]
    message = Message("reading.encoding_guessed", encoding=guess.name, example=example)
    return Encoding(guess.name, (Notice("info", message),))


def looks_binary(sample: str) -> bool:
    return len(re.findall("[\x00-\x08\x0e-\x19\x1c-\x1f\ufffd]", sample)) > 2 + 0.03 * len(sample)


def _checked(content: bytes, chosen: str) -> Encoding:
    try:
        # Opening a stream also refuses the codecs that are not for text, such as zlib.
        name = codecs.lookup(io.TextIOWrapper(io.BytesIO(), chosen).encoding).name.removesuffix("-sig")
    except (LookupError, ValueError) as error:
        raise UserError(Message("reading.unknown_encoding", encoding=chosen)) from error
    if _first_fault(content, name) is not None:
        raise UserError(Message("reading.wrong_encoding", encoding=name))
    return Encoding(name)


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:2000:2], content[1:2000:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10 else None


def _first_fault(content: bytes, name: str) -> int | None:
    decoder = codecs.getincrementaldecoder(name)()
    for start in range(0, len(content), _BLOCK_BYTES):
        try:
            decoder.decode(content[start : start + _BLOCK_BYTES], final=start + _BLOCK_BYTES >= len(content))
        except UnicodeError as error:
            return start + int(getattr(error, "start", 0))
    return None


def _guess(sample: bytes) -> str:
    runs = re.findall(rb"[\x80-\xff]+", sample.replace(b"\xa0\xa0", b" "))
    if 2 * sum(_first_fault(run, "utf-8") is None for run in runs) >= len(runs) > 0:
        return "utf-8"
    # In Latin script such bytes stand alone among plain letters; whole words of them mean another script.
    if 2 * sum(len(run) for run in runs if len(set(run)) > 3) > sum(map(len, runs)):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
        if best is not None:
            return best.encoding
    return "cp1252"
