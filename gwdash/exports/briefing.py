"""The briefing as one HTML file, which needs no server and no internet. Its templates are in assets/briefing."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from gwdash import maps
from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.predictions import scenario_notices, scenario_title
from gwdash.analysis.results.analysis import Analysis
from gwdash.cancelling import checkpoint
from gwdash.exports.briefing_parts import FOLDER, Parts, templates
from gwdash.exports.cells import printable
from gwdash.maps import web
from gwdash.maps.briefing import briefing_layers
from gwdash.resources import STATIC
from gwdash.texts import Text, Translator

# Every sub-district of the country fits. Beyond that, a place shows only what the maps do.
MOST_BRIEFED = 8_000

_SEARCHED_FROM = 60
_SCRIPT_WORDS = ("choose", "nothing_found", "type_more", "print", "print_card", "row")
_FIGURE = re.compile(r"(points='[^']*'|(?<![\w#%'/])\d(?:[\d.,]*\d)?)")


def briefing_html(analysis: Analysis, t: Translator) -> bytes:
    briefing = Briefing(analysis)
    parts, places, layers = Parts(briefing, t), briefing.outcome.places, briefing_layers(briefing)
    geometry = maps.display_geometry(places)
    data = {
        "geometry": web.geometry_data(places, geometry),
        "aspect": geometry.aspect,
        "layers": [web.layer_data(replace(each, title=t.sentence(each.title)), geometry, t) for _, each in layers],
        "notes": [" ".join(map(t.sentence, geometry.notes(layer))) for _, layer in layers],
        "words": {word: t(f"handout.{word}") for word in _SCRIPT_WORDS}
        | {"no_cards": t("handout.no_cards", most=MOST_BRIEFED)},
    }
    page = templates().get_template("briefing.html.j2")
    written = page.render(
        t=t,
        title=t.sentence(analysis.title),
        parts=parts,
        searchable=len(places) >= _SEARCHED_FROM,
        map_names=[t.sentence(name) for name, _ in layers],
        scenario=[t.sentence(text) for text in _scenario_words(analysis)],
        styles=_joined([*(STATIC / name for name in web.STYLES), FOLDER / "parts.css", FOLDER / "briefing.css"]),
        scripts=_joined([*(STATIC / name for name in web.SCRIPTS), FOLDER / "briefing.js"]),
        data=web.as_script(data | (_cards(parts, len(places)) if len(places) <= MOST_BRIEFED else {})),
    )
    return printable(written).encode()


def _scenario_words(analysis: Analysis) -> list[Text]:
    """Its title, and then its summary and cautions."""
    if not (scenario := analysis.scenario):
        return []
    return [scenario_title(analysis, scenario), *(notice.message for notice in scenario_notices(analysis, scenario))]


def _joined(paths: Iterable[Path]) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _cards(parts: Parts, places: int) -> dict[str, Any]:
    """Cards differ mostly in their figures, so each line's wording is stored once, without them."""
    wordings: dict[tuple[str, ...], int] = {}

    def packed(line: str) -> int | list[int | str]:
        pieces = _FIGURE.split(line)
        wording = wordings.setdefault(tuple(pieces[::2]), len(wordings))
        return [wording, *pieces[1::2]] if pieces[1:] else wording

    cards = []
    for place in range(places):
        checkpoint()
        cards.append([packed(line) for line in parts.card(place).split("\n") if line])
    return {"cards": cards, "wordings": list(wordings)}
