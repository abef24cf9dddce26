"""Whose codes a column holds. BPS and Kemendagri give a province's regions the same numbers, in other orders."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gwdash.atlas import Atlas, bps_codes, bps_holders
from gwdash.dataset.recipe import Placement
from gwdash.regions import BuiltIn, CodeSystem, Matching, Rows
from gwdash.regions.boundaries import register
from gwdash.regions.clues import split_code
from gwdash.regions.spelling import spell
from gwdash.texts import Message, Notice

# Kemendagri has renumbered Papua and East Kalimantan, so a code that it lacks there may be one of its old ones.
_RENUMBERED = ("9", "64")


@dataclass(frozen=True, eq=False)
class CodeReading:
    rows: Rows
    """With its name after each code that the added boundaries explain."""
    system: CodeSystem
    rivals: dict[str, tuple[str, ...]]
    """What a code that is still in doubt may mean: BPS's region, then Kemendagri's."""
    atlases: tuple[Atlas, ...]
    notices: tuple[Notice, ...]

    def with_rivals(self, matching: Matching) -> Matching:
        unmatched = (
            replace(one, suggestions=self.rivals.get(one.name, ())) if one.doubt == "code" else one
            for one in matching.unmatched
        )
        return replace(matching, unmatched=tuple(unmatched))


def stated_system(rows: Rows, column: str, placement: Placement) -> CodeSystem:
    """By the user, by the header, or by the "ID" that OCHA writes before BPS's codes."""
    if placement.kemendagri_codes or placement.bps_codes:
        return "kemendagri" if placement.kemendagri_codes else "bps"
    is_bps, is_kemendagri = (bool(re.search(word, column, re.IGNORECASE)) for word in ("bps|pcode", "dagri"))
    if is_bps != is_kemendagri:
        return "bps" if is_bps else "kemendagri"
    return "bps" if all(code.startswith("ID") for code in rows.texts(column).unique() if code) else ""


def read_codes(rows: Rows, column: str, layer: BuiltIn, placement: Placement, atlases: Sequence[Atlas]) -> CodeReading:
    """A code is explained if the column is known to be BPS's, or if both systems mean the same region by it."""
    system, cells = stated_system(rows, column, placement), rows.texts(column)
    if system == "kemendagri":
        return CodeReading(rows, system, {}, (), (Notice("info", Message("atlas.read_as_kemendagri", column=column)),))
    by_hand = {match.name for match in placement.matches}
    codes = {cell: _digits(cell, layer) for cell in cells.unique() if cell and cell not in by_hand}
    known = register(layer)
    official = dict(zip(known["code"].str.replace(".", ""), known["name"], strict=True))
    added = {code: _built_in_name(name, layer) for code, name in bps_codes(atlases).items() if code in codes.values()}
    if set(codes.values()) <= set(added) and any(
        code not in official and not code.startswith(_RENUMBERED) for code in added
    ):
        system = "bps"
    explained = {
        cell: f"{cell} {added[code]}"
        for cell, code in codes.items()
        if code in added and (system == "bps" or added[code] == official.get(code))
    }
    rivals = {
        cell: tuple(filter(None, (added.get(code), official.get(code))))
        for cell, code in codes.items()
        if code in added and cell not in explained
    }
    # The code stays before the name, where it tells a regency from the city of the same name.
    named = replace(rows, frame=rows.frame.assign(**{column: cells.map(lambda c: explained.get(c, c)).to_numpy()}))
    notices = (Notice("info", Message("atlas.read_as_bps", column=column)),) if system and explained else ()
    return CodeReading(named, system, rivals, bps_holders(atlases, set(added)), notices)


def _digits(cell: str, layer: BuiltIn) -> str:
    province, last = split_code(cell)
    return province + last if layer == "regencies" or last != "00" else province


def _built_in_name(name: str, layer: BuiltIn) -> str:
    regions = spell(name, layer).regions
    return register(layer)["name"].iat[min(regions)] if len(regions) == 1 else name
