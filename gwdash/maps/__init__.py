"""Maps. A `Layer` says what to show; `web` and `leaflet` draw it in a browser, and `printing` on paper."""

from gwdash.maps.builders import LEFT_OUT, NO_FIT, NO_VALUE, categories, diverging, sequential, variable, weights
from gwdash.maps.geometry import DisplayGeometry, display_geometry
from gwdash.maps.group_colours import group_entries
from gwdash.maps.layer import Entry, Layer
from gwdash.maps.offers import Offer, offered
from gwdash.maps.results import coefficient_layer, group_layer, model_layer, weights_layer
from gwdash.maps.styling import styled

__all__ = [
    "LEFT_OUT",
    "NO_FIT",
    "NO_VALUE",
    "DisplayGeometry",
    "Entry",
    "Layer",
    "Offer",
    "categories",
    "coefficient_layer",
    "display_geometry",
    "diverging",
    "group_entries",
    "group_layer",
    "model_layer",
    "offered",
    "sequential",
    "styled",
    "variable",
    "weights",
    "weights_layer",
]
