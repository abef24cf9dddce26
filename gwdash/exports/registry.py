"""Every export by name. The Export page and ``gwdash fit --export`` both work from this table."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from gwdash import project
from gwdash.exports.delimited import local_csv
from gwdash.texts import Translator

Writer = Callable[[Any, Translator], bytes]
_OFFICE = "application/vnd.openxmlformats-officedocument"


@dataclass(frozen=True)
class Export:
    extension: str
    mime: str
    write: Writer
    needs_model: bool = True
    """If so it takes an `Analysis`, and otherwise any study."""


def _on_demand(module: str, function: str) -> Writer:
    """Word, Excel and drawing libraries are slow to load, and most runs need none of them."""
    return lambda analysis, t: getattr(import_module(f"gwdash.exports.{module}"), function)(analysis, t)


EXPORTS: dict[str, Export] = {
    "html": Export("html", "text/html", _on_demand("briefing", "briefing_html"), needs_model=False),
    "docx": Export("docx", f"{_OFFICE}.wordprocessingml.document", _on_demand("word", "word_report")),
    "pptx": Export(
        "pptx", f"{_OFFICE}.presentationml.presentation", _on_demand("slides", "slide_deck"), needs_model=False
    ),
    "xlsx": Export("xlsx", f"{_OFFICE}.spreadsheetml.sheet", _on_demand("workbook", "workbook"), needs_model=False),
    "csv": Export("csv", "text/csv", local_csv),
    "gpkg": Export("gpkg", "application/geopackage+sqlite3", _on_demand("geopackage", "geopackage")),
    "png": Export("png.zip", "application/zip", _on_demand("images", "png_maps")),
    "svg": Export("svg.zip", "application/zip", _on_demand("images", "svg_maps")),
    "project": Export(
        project.EXTENSION, "application/zip", lambda analysis, _: project.save_project(analysis), needs_model=False
    ),
}
WITHOUT_MODEL = tuple(name for name, export in EXPORTS.items() if not export.needs_model)
