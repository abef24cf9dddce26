"""Districts or villages, looked up by name or code."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import pandas as pd

from gwdash.regions.spelling import plain

AreaLevel = Literal["districts", "villages"]
AREA_LEVELS: tuple[AreaLevel, ...] = get_args(AreaLevel)
CodeSystem = Literal["bps", "kemendagri", ""]
"""Empty if it is not known."""

_CODE = re.compile(r"(?:ID)?([1-9]\d(?:[. ]?\d+){0,3})", re.IGNORECASE)
_NUMBER_AND_TITLE = re.compile(
    r"^(?:\W*\d[\d.]*(?=\W|[a-z]{3})\W*)?(?:(?:kecamatan|kec|kelurahan|kel|desa|ds|distrik|gampong|nagari|kapanewon"
    r"|kemantren|kalurahan|pekon)\b\W*)?",
    re.IGNORECASE,
)
_LONGEST_NAME = 120
_CLEARLY_FEWER = 0.8


def code_digits(text: str) -> str:
    """ "ID3578020" and "35.78.02" without their letters and dots; "" for what is no code."""
    code = _CODE.fullmatch(text[:20])
    return re.sub("[. ]", "", code[1]) if code and len(text) < 20 else ""


def area_key(name: str) -> str:
    """Without a leading number or a title such as Kec."""
    name = name[:_LONGEST_NAME]
    return plain(_NUMBER_AND_TITLE.sub("", name)) or plain(name)


@dataclass(frozen=True, eq=False)
class Gazetteer:
    level: AreaLevel
    table: pd.DataFrame
    """Text: `code`, `name`, `district`, `regency`, `province`; and `kemendagri_code` where `code` `is_bps`."""

    @cached_property
    def names(self) -> list[str]:
        return [name or code for name, code in zip(self.table["name"], self.codes, strict=True)]

    @cached_property
    def codes(self) -> list[str]:
        """One for each area, of either system, to tell it from its namesakes."""
        return list(self.table["code"].where(self.table["code"] != "", self.table["kemendagri_code"]))

    @cached_property
    def parents(self) -> dict[str, list[str]]:
        """For each area the larger ones it lies in, from the largest down. A district is told by its regency too."""
        parents = {name: list(self.table[name]) for name in ("province", "regency")}
        if self.level == "villages":
            parents["district"] = list(self.table["district"] + ", " + self.table["regency"])
        return parents

    @cached_property
    def members(self) -> dict[str, dict[str, list[int]]]:
        """The reverse of `parents`."""
        return {kind: _positions(units) for kind, units in self.parents.items()}

    @cached_property
    def district_keys(self) -> list[str]:
        districts = self.table["district"]
        return list(districts.map({name: area_key(name) for name in districts.unique()}))

    @cached_property
    def labels(self) -> list[str]:
        """Unique, and the same whatever the table, so that a manual match can name its area."""
        within = self.parents["district" if self.level == "villages" else "regency"]
        labels = [f"{name} ({parent.strip(', ')})" for name, parent in zip(self.names, within, strict=True)]
        counts = Counter(labels)
        return [
            label if counts[label] == 1 else f"{label} {code}" for label, code in zip(labels, self.codes, strict=True)
        ]

    def named(self, text: str) -> list[int]:
        """A name that begins with a number, such as Palembang's 16 Ilir, is first taken whole."""
        whole, index = plain(text[:_LONGEST_NAME]), self._by_name
        untitled = plain(re.sub(r"^(?:kelurahan|kel|desa|ds)\b", "", text[:_LONGEST_NAME], flags=re.IGNORECASE))
        return index.get(whole) or index.get(untitled) or index.get(area_key(text), [])

    def coded(self, text: str, system: CodeSystem = "") -> list[int]:
        """Only Kemendagri writes dots after six digits, and its code of a village may be another's for BPS."""
        system = "kemendagri" if re.match(r"\d\d\.\d\d\.\d\d(?:\.|$)", text) else system
        digits = code_digits(text)
        return sorted(
            {one for its, index in self._by_code.items() if system in ("", its) for one in index.get(digits, ())}
        )

    def system_of(self, texts: Iterable[str]) -> CodeSystem:
        """The one that knows clearly more of these codes."""
        codes = set(map(code_digits, texts))
        counts = {system: len(codes & index.keys()) for system, index in self._by_code.items()}
        return (
            max(counts, key=counts.__getitem__) if min(counts.values()) < _CLEARLY_FEWER * max(counts.values()) else ""
        )

    @cached_property
    def codes_by_system(self) -> dict[CodeSystem, list[str]]:
        """For each area; empty where its file does not give that system's."""
        codes, is_bps = self.table["code"], self.table["is_bps"]
        return {
            "bps": list(codes.where(is_bps, "")),
            "kemendagri": list(codes.mask(is_bps, self.table["kemendagri_code"])),
        }

    @cached_property
    def _by_code(self) -> dict[CodeSystem, dict[str, list[int]]]:
        return {system: _positions(codes) for system, codes in self.codes_by_system.items()}

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        index = defaultdict(list)
        for position, name in enumerate(self.table["name"]):
            # A second name may follow: "Tulungrejo/Htn", "Batulicin (Batu Licin)".
            keys = {plain(name), plain(re.split(r"[/(]", name)[0])}
            for key in (keys if name[:1].isdigit() else keys | {area_key(name)}) - {""}:
                index[key].append(position)
        return dict(index)


def _positions(values: list[str]) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for position, value in enumerate(values):
        if value:
            positions[value].append(position)
    return dict(positions)
