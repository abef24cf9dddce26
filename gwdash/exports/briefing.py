"""The briefing as one HTML file, which needs no server and no internet. Its template is in assets/briefing."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from gwdash import maps
from gwdash.analysis.report.briefing import (
    Direction,
    brief_place,
    directions,
    factor_label,
    factor_overview,
    plain_cautions,
)
from gwdash.analysis.report.describe import describe, significance_rule
from gwdash.analysis.report.place_tables import MOST_LISTED
from gwdash.analysis.report.predictions import scenario_notices, scenario_title
from gwdash.analysis.report.records import versions
from gwdash.analysis.results.analysis import Analysis
from gwdash.exports.cells import printable
from gwdash.maps import colours, web
from gwdash.maps.predictions import scenario_layer
from gwdash.resources import ASSETS, STATIC
from gwdash.texts import Message, Text, Translator

# Every sub-district of the country fits. Beyond that, a place shows only the direction of each factor.
MOST_BRIEFED = 8_000

_FOLDER = ASSETS / "briefing"
_SEARCHED_FROM = 60
_SIGNS: dict[Direction, str] = {"more": "+", "less": "−", "unclear": "·"}
_DIRECTIONS: dict[float, Direction] = {1: "more", -1: "less", 0: "unclear"}
_COLOURS: dict[Direction, str] = {"more": colours.POSITIVE[2], "less": colours.NEGATIVE[2], "unclear": colours.NOTHING}
_SCRIPT_WORDS = ("choose", "nothing_found", "type_more", "start", "show_map", "row")
_FIGURE = re.compile(r"(\d[\d.,]*\d|\d)")


def briefing_html(analysis: Analysis, t: Translator) -> bytes:
    dataset, design = analysis.dataset, analysis.design
    terms = [term for part in design.parts for term in design.slopes(part)]
    terms.sort(key=lambda term: -analysis.significant[:, term].sum())  # the file opens on its most telling map
    response = analysis.labels.variable(analysis.settings.response)
    labels = [t.sentence(factor_label(analysis, term)) for term in terms]
    signs = np.column_stack([analysis.spread(directions(analysis, term)) for term in terms])
    factors = [
        {
            "label": label,
            "overview": t.sentence(factor_overview(analysis, term)),
            "counts": {direction: int((column == sign).sum()) for sign, direction in _DIRECTIONS.items()},
        }
        for term, label, column in zip(terms, labels, signs.T, strict=True)
    ]
    cautions = plain_cautions(analysis)
    scenario = [t.sentence(text) for text in _scenario_words(analysis)]
    source = Message("handout.source", source=dataset.title, version=versions()["gwdash"])
    page = _template().render(
        t=t,
        title=t.sentence(analysis.title),
        lead=t("handout.lead", response=response, count=len(design)),
        warnings=sum(caution.level in ("warning", "error") for caution in cautions),
        cautions=[(caution.level, t.sentence(caution.message)) for caution in cautions],
        searchable=len(dataset) >= _SEARCHED_FROM,
        map_labels=[*labels, t("handout.outcome_map", response=response), *scenario[:1]],
        scenario=scenario,
        factors=factors,
        signs=_SIGNS,
        meanings={direction: t(f"handout.{direction}", response=response) for direction in _SIGNS},
        listed=_listed(dataset.names, signs) if len(dataset) <= MOST_LISTED else [],
        about=[t(describe(analysis)), t(significance_rule(analysis.settings)), t(source)],
        styles=_joined([*(STATIC / name for name in web.STYLES), _FOLDER / "briefing.css"]) + _direction_styles(),
        scripts=_joined([*(STATIC / name for name in web.SCRIPTS), _FOLDER / "briefing.js"]),
        data=web.as_script(_map_data(analysis, terms, t) | _reading_data(analysis, terms, t)),
    )
    return printable(page).encode()


def _scenario_words(analysis: Analysis) -> list[Text]:
    """Its title, and then its summary and cautions."""
    if not (scenario := analysis.scenario):
        return []
    return [scenario_title(analysis, scenario), *(notice.message for notice in scenario_notices(analysis, scenario))]


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("briefing.html.j2")


def _joined(paths: Iterable[Path]) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _direction_styles() -> str:
    return "".join(
        f".{direction} {{ --colour: {colour}; --on-colour: {colours.ink_on(colour)}; }}\n"
        for direction, colour in _COLOURS.items()
    )


def _listed(names: tuple[str, ...], signs: np.ndarray) -> list[tuple[str, list[Direction]]]:
    return [
        (name, [] if np.isnan(row).any() else [_DIRECTIONS[sign] for sign in row])
        for name, row in zip(names, signs, strict=True)
    ]


def _map_data(analysis: Analysis, terms: list[int], t: Translator) -> dict[str, Any]:
    """A map for each factor, then one of the outcome, and one of any scenario."""
    dataset, response = analysis.dataset, analysis.settings.response
    geometry = maps.display_geometry(dataset)
    outcome = maps.variable(dataset, response, analysis.labels.variable(response))
    layers = [maps.factor_layer(analysis, term) for term in terms]
    layers.append(outcome.described(subtitle=analysis.labels.unit(response)))
    if analysis.scenario:
        layers.append(scenario_layer(analysis, analysis.scenario))
    return {
        "geometry": web.geometry_data(dataset, geometry),
        "aspect": geometry.aspect,
        "layers": [web.layer_data(replace(layer, title=t.sentence(layer.title)), geometry, t) for layer in layers],
        "notes": [" ".join(map(t.sentence, geometry.notes(layer))) for layer in layers],
    }


def _reading_data(analysis: Analysis, terms: list[int], t: Translator) -> dict[str, Any]:
    """Sentences differ between places mostly in their figures, so each wording is stored once, without them."""
    wordings: dict[tuple[str, ...], int] = {}

    def packed(text: Text | None) -> list[int | str] | None:
        if text is None:
            return None
        pieces = _FIGURE.split(t.sentence(text))
        return [wordings.setdefault(tuple(pieces[::2]), len(wordings)), *pieces[1::2]]

    def place(row: int) -> list[Any]:
        briefing = brief_place(analysis, row)
        factors = [
            [terms.index(factor.term), factor.direction, *map(packed, (factor.sentence, *factor.comparisons))]
            for factor in briefing.factors
        ]
        return [*map(packed, (briefing.headline, briefing.outcome, briefing.caution)), factors]

    rows = len(analysis.dataset)
    places = [place(row) for row in range(rows)] if rows <= MOST_BRIEFED else None
    words = {word: t(f"handout.{word}") for word in _SCRIPT_WORDS}
    words["no_sentences"] = t("handout.no_sentences", most=MOST_BRIEFED)
    return {"places": places, "wordings": list(wordings), "factors": len(terms), "signs": _SIGNS, "words": words}
