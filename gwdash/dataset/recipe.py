"""Every choice made between a user's files and a `Dataset`. Plain data: the project file stores it."""

from dataclasses import dataclass, field
from typing import Literal

from gwdash.dataset.prepare import Preparation
from gwdash.reading import ReadOptions
from gwdash.regions import AreaLevel, BuiltIn, LengthUnit, Match, Point

Method = Literal["coordinates", "regions", "geometry"]


@dataclass(frozen=True)
class OtherFile:
    """A second table or a boundary file, whose rows are matched with the main table's."""

    file: str
    reading: ReadOptions = field(default_factory=ReadOptions)
    column: str = ""
    """Its own column of names or codes; empty to have it found."""


@dataclass(frozen=True)
class Renaming:
    theirs: str
    """As the new file has it."""
    ours: str


@dataclass(frozen=True)
class Round:
    """A later file of the same table, whose rows go under the earlier ones."""

    file: str
    reading: ReadOptions = field(default_factory=ReadOptions)
    period: str = ""
    """What its rows do not say themselves: their period, or the year of their months."""
    renamed: tuple[Renaming, ...] = ()
    """Columns."""
    same_places: tuple[Renaming, ...] = ()
    """An empty `ours` says that the place is new."""
    keeps_old: bool = False
    """Where a place and period comes again, the earlier figures stand."""


@dataclass(frozen=True)
class Stack:
    """A table's later rounds. `period` and `renamed` are the first file's, and mean what a round's do."""

    period: str = ""
    renamed: tuple[Renaming, ...] = ()
    rounds: tuple[Round, ...] = ()


@dataclass(frozen=True)
class Revision:
    place: str
    period: str
    column: str
    old: float
    new: float


@dataclass(frozen=True)
class Changes:
    """What the last round did to the data. Periods are given by their labels."""

    files: tuple[str, ...]
    added: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    new_places: tuple[str, ...] = ()
    absent_places: tuple[str, ...] = ()
    revisions: tuple[Revision, ...] = ()
    """The `revised` figures, or the first of them if there are very many."""
    revised: int = 0
    kept_old: bool = False
    """The revisions were offered, and not taken."""


@dataclass(frozen=True)
class Join:
    table: OtherFile
    by: str = ""
    """The main table's column of names or codes; empty to have it found."""
    matches: tuple[Match, ...] = ()
    stack: Stack = field(default_factory=Stack)


@dataclass(frozen=True)
class Placement:
    method: Method | None = None
    """What distances are measured between: the coordinates, or points inside the regions or the file's shapes."""
    x: str = ""
    y: str = ""
    """The same column as `x` if one holds both."""
    crs: str = ""
    """Of the coordinates or shapes: an EPSG code, a UTM zone such as 49S, "plane", or empty to have it worked out."""
    unit: LengthUnit | None = None
    names: str = ""
    """The column that names the rows, and that regions are matched by."""
    layer: BuiltIn | AreaLevel | Literal["none"] | None = None
    """The built-in boundaries, or a level of the added ones; None to have them worked out."""
    kemendagri_codes: bool = False
    boundaries: OtherFile | None = None
    """The user's own, in place of the built-in ones."""
    matches: tuple[Match, ...] = ()
    points: tuple[Point, ...] = ()
    skip_unplaced: bool = False
    """The user knows that some rows have no place. The command goes on only if this is so."""
    by_order: bool = False
    """The first row gets the first of the user's own shapes, and so on."""
    bps_codes: bool = False
    """The user says that the codes in `names` are BPS's. With neither this nor `kemendagri_codes`, it is not known."""
    unmapped: bool = False
    """The rows get names and no places, which is enough for a briefing's list and trends."""
    units: str = ""
    """The column that names the office's own units, such as health centres, which lie inside the regions in `names`."""
    service_areas: OtherFile | None = None
    """A list of villages by unit. `boundaries`, or else the added ones, then draw the villages."""
    village_matches: tuple[Match, ...] = ()
    """For the villages of that list."""


@dataclass(frozen=True)
class Recipe:
    file: str
    reading: ReadOptions = field(default_factory=ReadOptions)
    placement: Placement = field(default_factory=Placement)
    joins: tuple[Join, ...] = ()
    preparation: Preparation = field(default_factory=Preparation)
    stack: Stack = field(default_factory=Stack)
    changes: Changes | None = field(default=None, compare=False)
    """No choice, but an account of the last round, which stays with the study."""

    @property
    def files(self) -> tuple[str, ...]:
        others = [*(join.table for join in self.joins), self.placement.boundaries, self.placement.service_areas]
        rounds = [one for stack in (self.stack, *(join.stack for join in self.joins)) for one in stack.rounds]
        return (self.file, *(other.file for other in others if other), *(one.file for one in rounds))
