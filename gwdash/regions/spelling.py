"""The ways in which one region's name is written. Everything here is exact: nothing is matched by likeness."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from typing import Literal

from gwdash.regions.boundaries import BuiltIn, register
from gwdash.resources import DATA

RegionKind = Literal["regency", "city", "province", ""]

_TITLES: dict[RegionKind, str] = {
    "regency": "kabupaten kab kabupatenadministrasi kabupatenadm kabadministrasi kabadm pemkab regency",
    "city": "kota kotamadya kodya kotaadministrasi kotaadministratif kotaadm pemkot pemko city municipality",
    "province": "provinsi propinsi prov prop pemprov province",
}
_KIND_OF_TITLE = {title: kind for kind, titles in _TITLES.items() for title in titles.split()}
_SIDES = {"north": "utara", "south": "selatan", "east": "timur", "west": "barat", "central": "tengah"}
_SIDES |= {"southeast": "tenggara", "southwest": "barat daya"}
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_LEADING_CODE = re.compile(r"\W*(?:ID)?(\d[\d.]*)", re.IGNORECASE)
_TRAILING_MARK = re.compile(r"[\W\d]+$")
_LONGEST_NAME, _MOST_WORDS = 120, 8


@dataclass(frozen=True)
class Spelling:
    """What a cell says by itself."""

    regions: frozenset[int]
    """The positions, in the layer, of all that it could name."""
    kind: RegionKind
    """Stated by a title such as Kab. or Kota."""
    code: str
    """The digits before the name."""


def plain(text: str) -> str:
    """Letters and digits only, in lower case and without accents."""
    if text.isascii():
        return _NOT_ALPHANUMERIC.sub("", text.lower())
    # Only Latin accents go: in Thai or Devanagari a combining mark tells names apart.
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if unicodedata.category(c)[0] in "LNM" and not "\u0300" <= c <= "\u036f")


def kind_of_title(text: str) -> RegionKind:
    """The kind named by a cell such as "Kota" or "Kabupaten/Regency"."""
    kinds = {_KIND_OF_TITLE[word] for word in re.findall("[a-z]+", text.lower()) if word in _KIND_OF_TITLE}
    is_only_titles = all(word in _KIND_OF_TITLE for word in re.findall("[a-z]{2,}", text.lower()))
    return kinds.pop() if len(kinds) == 1 and is_only_titles else ""


@cache
def kinds(layer: BuiltIn) -> tuple[RegionKind, ...]:
    return tuple(kind_of_code(code) if layer == "regencies" else "province" for code in register(layer)["code"])


def kind_of_code(code: str) -> RegionKind:
    """In both the BPS and the Kemendagri system a city's code ends in 71 or more."""
    return "city" if int(code[-2:]) >= 71 else "regency"


def spell(text: str, layer: BuiltIn) -> Spelling:
    text = text[:_LONGEST_NAME]
    code = _LEADING_CODE.match(text)
    digits = code[1].replace(".", "") if code else ""
    # "50 Kota" is a name, not a code and a title.
    if code and (whole := _look_up(_TRAILING_MARK.sub("", text), layer))[0]:
        return Spelling(*whole, "")
    name = _TRAILING_MARK.sub("", text[code.end() :] if code else text)
    regions, kind = _look_up(name, layer)
    if not regions:
        # A second language or a former name may follow: "Jawa Barat/West Java", "Toba (Toba Samosir)".
        parts = [_look_up(part, layer) for part in re.split(r"[/(]", name)]
        if len(parts) == 2 and (common := parts[0][0] & parts[1][0]):
            regions, kind = common, parts[0][1] or parts[1][1]
    return Spelling(regions, kind, digits)


def named_inside(text: str, layer: BuiltIn) -> frozenset[int]:
    """The regions that its longest run of words names, as in "Polres Kediri Kota". Only ever a suggestion."""
    words = text[:_LONGEST_NAME].split()[:_MOST_WORDS]
    for length in range(len(words) - 1, 0, -1):
        runs = (" ".join(words[start : start + length]) for start in range(len(words) - length + 1))
        if regions := frozenset(region for run in runs for region in _look_up(run, layer)[0]):
            return regions
    return frozenset()


def bare(name: str) -> str:
    """A name without its code and title, for comparing by likeness."""
    words = re.findall("[a-z]+", name.lower())
    return " ".join(words[1:] if len(words) > 1 and words[0] in _KIND_OF_TITLE else words)


def _look_up(name: str, layer: BuiltIn) -> tuple[frozenset[int], RegionKind]:
    index = _index(layer)
    for key in _keys(name):
        # The whole name comes first, for Kota Baru and Lima Puluh Kota are regencies.
        if key in index:
            return index[key], ""
        for title, kind in _KIND_OF_TITLE.items():
            for rest in (key.removeprefix(title), key.removesuffix(title)):
                if regions := frozenset(region for region in index.get(rest, ()) if kinds(layer)[region] == kind):
                    return regions, kind
    return frozenset(), ""


def _keys(name: str) -> list[str]:
    """As written; with short words in full; and with an English "West" moved to the end as "Barat"."""
    in_full: dict[str, str] = _other_names()["words"]
    words = [in_full.get(word, word) for word in _NOT_ALPHANUMERIC.split(name.lower()) if word]
    keys = [plain(name), plain("".join(words))]
    if words and words[0] in ("administrasi", "adm"):  # Jakarta's title, without its Kota or Kabupaten
        keys.append(plain("".join(words[1:])))
    if words and words[0] in _SIDES:
        title = [words.pop()] if words[-1] in _KIND_OF_TITLE else []
        keys.append(plain("".join([*title, *words[1:], _SIDES[words[0]]])))
    return keys


@cache
def _other_names() -> dict[str, dict]:
    return tomllib.loads((DATA / "boundaries" / "other-names.toml").read_text(encoding="utf-8"))


@cache
def _index(layer: BuiltIn) -> dict[str, frozenset[int]]:
    others = _other_names()["regencies" if layer == "regencies" else "provinces"]
    index = defaultdict(set)
    for region, official in enumerate(register(layer)["name"]):
        name = official.split(" ", 1)[1] if layer == "regencies" else official
        short = re.sub("^(?:Kepulauan|Pulau) ", "", name) if layer == "regencies" else name
        for written in (name, short, *others.get(official, ())):
            index[plain(written)].add(region)
    return {key: frozenset(regions) for key, regions in index.items()}
