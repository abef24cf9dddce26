"""Colours that stay apart under the common kinds of colour blindness.

The ramps follow ColorBrewer (Brewer and Harrower) and viridis (van der Walt and Smith);
the categories are from Okabe and Ito and from Paul Tol.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

INK = "#1c2b33"
SEA = "#f7fafb"
BORDER = "#51626c"
NOTHING = "#f5eeda"
GREY = "#c0c2c4"

SEQUENTIAL = ("#f4fac4", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#1c2f80")
WEIGHTS = ("#fff0c2", "#fed36e", "#fe9929", "#d95f0e", "#8c2d04")
NEGATIVE = ("#b3d5e8", "#6bacd1", "#2f79b5", "#11467f")
POSITIVE = ("#fbc9ab", "#ec8f6d", "#c94741", "#8a0b25")
RAMPS = {
    "blues": ("#eff3ff", "#bdd7e7", "#6baed6", "#3182bd", "#08306b"),
    "oranges": WEIGHTS,
    "purples": ("#fde0dd", "#fa9fb5", "#dd3497", "#7a0177", "#49006a"),
    "viridis": ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154"),
}
"""Light to dark."""
SIGNED_RAMPS = {
    "blue-red": (NEGATIVE, POSITIVE),
    "green-brown": (("#b4e2db", "#80cdc1", "#35978f", "#01564e"), ("#eedaa8", "#dfc27d", "#bf812d", "#74420a")),
    "purple-orange": (("#cfcfe5", "#b2abd2", "#8073ac", "#47207a"), ("#fed7a0", "#fdb863", "#e08214", "#9c4a07")),
}
"""Away from zero: downwards, and upwards."""
CATEGORIES = (
    "#2a7fb8",
    "#e69f00",
    "#2fa584",
    "#cc79a7",
    "#88ccee",
    "#c9500f",
    "#f0e442",
    "#44358f",
    "#882255",
    "#14602f",
)


def along(ramp: Sequence[str], positions: ArrayLike) -> list[str]:
    """The colours at positions from 0 to 1 on a ramp."""
    stops = np.linspace(0, 1, len(ramp))
    channels = np.array([_channels(colour) for colour in ramp]).T
    mixed = np.column_stack([np.interp(np.asarray(positions, float), stops, channel) for channel in channels])
    return ["#{:02x}{:02x}{:02x}".format(*colour) for colour in mixed.round().astype(int)]


def muted(colour: str, by: float = 0.8, veil: str = "#efefef") -> str:
    return along((colour, veil), [by])[0]


def lightness(colour: str) -> float:
    """From 0 to 255."""
    return float(_channels(colour) @ (0.299, 0.587, 0.114))


def grey(colour: str) -> str:
    return "#" + 3 * f"{round(lightness(colour)):02x}"


def ink_on(colour: str) -> str:
    """Dark or white, whichever can be read on the colour."""
    return INK if lightness(colour) > 135 else "#ffffff"


def _channels(colour: str) -> NDArray[np.float64]:
    return np.array(list(bytes.fromhex(colour[1:])), dtype=float)
