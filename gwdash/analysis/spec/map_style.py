"""What an analyst chooses for one map. It changes how numbers are shown, and never a number."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from gwdash.texts import Message, UserError

Classes = Literal["auto", "quantiles", "equal", "natural", "typed"]
Ramp = Literal["auto", "blues", "oranges", "purples", "viridis"]
SignedRamp = Literal["auto", "blue-red", "green-brown", "purple-orange"]
Palette = Literal[Ramp, SignedRamp]
Names = Literal["auto", "all", "mentioned", "none"]

FEWEST_CLASSES, USUAL_CLASSES, MOST_CLASSES = 2, 5, 9
LONGEST_TITLE = 200


@dataclass(frozen=True)
class MapStyle:
    classes: Classes = "auto"
    count: int = USUAL_CLASSES
    """Of the classes, where they are quantiles, equal steps or natural."""
    breaks: tuple[float, ...] = ()
    """Between typed classes. The lowest and the highest class are open, so the same breaks suit any data."""
    palette: Palette = "auto"
    title: str = ""
    names: Names = "auto"


def read_breaks(typed: str, *, decimal_comma: bool = False) -> tuple[float, ...]:
    """Numbers set apart by semicolons or spaces, with no mark for thousands: "2,5; 10; 20" or "2.5, 10, 20".

    A number that could be read in two ways, such as 1.000 where decimals follow a comma, is refused.
    """
    words = [word for word in re.split(r",?\s+|;", typed.replace("−", "-").strip(" ,")) if word]
    thousands = re.compile(rf"-?[1-9]\d{{0,2}}{re.escape('.' if decimal_comma else ',')}\d{{3}}")
    numbers = set()
    for word in words:
        try:
            number = float(word.replace(",", "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or thousands.fullmatch(word):
            raise UserError(Message("publish.bad_break", typed=word))
        numbers.add(number)
    if not FEWEST_CLASSES <= len(numbers) + 1 <= MOST_CLASSES + 1:
        raise UserError(Message("publish.break_count", most=MOST_CLASSES))
    return tuple(sorted(numbers))


def written_breaks(breaks: tuple[float, ...], *, decimal_comma: bool = False) -> str:
    written = "; ".join(f"{value:.12g}" for value in breaks)
    return written.replace(".", ",") if decimal_comma else written
