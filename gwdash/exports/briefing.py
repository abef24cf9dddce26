"""The briefing as one HTML file, which needs no server and no internet. Its templates are in assets/briefing."""

import html
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from gwdash import maps
from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.changes import change_sentences, last_round, round_heading, what_changed
from gwdash.analysis.report.dating import period_name
from gwdash.analysis.report.predictions import scenario_notices, scenario_title
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.cancelling import stage, steps
from gwdash.exports.briefing_parts import FOLDER, Parts, templates
from gwdash.exports.cells import printable
from gwdash.maps import web
from gwdash.maps.briefing import briefing_layers
from gwdash.maps.geometry import DisplayGeometry
from gwdash.resources import STATIC
from gwdash.texts import Translator

# Every sub-district of the country fits. Beyond that, a place shows only what the maps do.
MOST_BRIEFED = 8_000

_Wordings = dict[tuple[str, ...], int]

_MOST_PERIODS = 24
_SEARCHED_FROM = 60
_SCRIPT_WORDS = ("choose", "nothing_found", "type_more", "print", "print_card", "row")
_FIGURE = re.compile(r"(points='[^']*'|(?<![\w#%'/])\d(?:[\d.,]*\d)?)")


def briefing_html(study: AnyStudy, t: Translator) -> bytes:
    briefing = Briefing(study)
    scenario = briefing.analysis.scenario if briefing.has_model else None
    parts, places, periods = Parts(briefing, t), briefing.outcome.places, briefing.outcome.offered_periods
    geometry, wordings = maps.display_geometry(places) if places.placed.any() else None, _Wordings()
    kept = periods[-min(max(MOST_BRIEFED // len(places), 1), _MOST_PERIODS) :]
    *earlier, latest = [Parts(briefing.in_period(period), t) for period in kept[:-1]] + [parts]
    with stage(0.8 / len(kept)):
        data = _period_data(latest, geometry, wordings)
    with stage(0.8 * bool(earlier)):
        before = [_period_data(each, geometry, wordings) | {"parts": _changing_parts(each)} for each in steps(earlier)]
    data |= {
        "earlier": before,
        "wordings": list(wordings),
        "geometry": web.geometry_data(places, geometry) if geometry else {"names": places.names},
        "aspect": geometry and geometry.aspect,
        "words": {word: t(f"handout.{word}") for word in _SCRIPT_WORDS}
        | ({} if geometry else {"choose": t("shell.choose_place")})
        | {"no_cards": t("handout.no_cards", most=MOST_BRIEFED)},
    }
    page = templates().get_template("briefing.html.j2")
    written = page.render(
        t=t,
        title=t.sentence(briefing.title),
        parts=parts,
        changes=_round_news(briefing, t),
        searchable=len(places) >= _SEARCHED_FROM,
        periods=[t.sentence(period_name(each.outcome.period)) for each in (*earlier, latest)],
        periods_left_out=len(periods) - len(kept),
        changing=_changing_parts(parts),
        scenario=scenario and t.sentence(scenario_title(briefing.analysis, scenario)),
        styles=_joined([*(STATIC / name for name in web.STYLES), FOLDER / "parts.css", FOLDER / "briefing.css"]),
        scripts=_joined([*(STATIC / name for name in web.SCRIPTS), FOLDER / "briefing.js"]),
        data=web.as_script(data),
    )
    return printable(written).encode()


def _round_news(briefing: Briefing, t: Translator) -> str:
    """What changed with the last round. It is empty for a study that has taken none."""
    dataset = briefing.outcome.dataset
    if (changes := last_round(dataset)) is None or (what := what_changed(briefing)) is None:
        return ""
    return " ".join(map(t.sentence, [round_heading(dataset, changes), *change_sentences(what)]))


def _period_data(parts: Parts, geometry: DisplayGeometry | None, wordings: _Wordings) -> dict[str, Any]:
    """One period's maps and cards."""
    t, places = parts.t, len(parts.outcome.places)
    cards = {"cards": _cards(parts, places, wordings)} if places <= MOST_BRIEFED else {}
    if geometry is None:
        return {"names": [], "layers": []} | cards
    layers = briefing_layers(parts.briefing)
    return {
        "names": [t.sentence(name) for name, _ in layers],
        "layers": [web.layer_data(replace(each, title=t.sentence(each.title)), geometry, t) for _, each in layers],
        "notes": [" ".join(map(t.sentence, geometry.notes(layer))) for _, layer in layers],
    } | cards


def _changing_parts(parts: Parts) -> dict[str, str]:
    """The markup that goes with the period, by the id of the element that holds it."""
    analysis, scenario = parts.briefing.study, ""
    if isinstance(analysis, Analysis) and analysis.scenario:
        notices = scenario_notices(analysis, analysis.scenario, parts.outcome.period)
        scenario = html.escape(" ".join(parts.t.sentence(notice.message) for notice in notices), quote=False)
    return {
        "title": html.escape(parts.t.sentence(parts.briefing.title), quote=False),
        "priorities": parts.priorities(),
        "things": parts.three_things(),
        "details": parts.factors() + parts.places(),
        "scenario-words": scenario,
    }


def _joined(paths: Iterable[Path]) -> str:
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def _cards(parts: Parts, places: int, wordings: _Wordings) -> list[Any]:
    """Cards differ mostly in their figures, so each line's wording is stored once, without them."""

    def packed(line: str) -> int | list[int | str]:
        pieces = _FIGURE.split(line)
        wording = wordings.setdefault(tuple(pieces[::2]), len(wordings))
        return [wording, *pieces[1::2]] if pieces[1:] else wording

    cards = []
    for place in steps(range(places)):
        cards.append([packed(line) for line in parts.card(place).split("\n") if line])
    return cards
