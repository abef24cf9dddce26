"""The files that a recipe names."""

from collections.abc import Collection, Mapping, Sequence

from gwdash.arranging.gathering import gather
from gwdash.arranging.steps import arrange, as_read
from gwdash.atlas import Atlas, Excerpt, installed
from gwdash.dataset.kept import KeptPlaces, KeptTable
from gwdash.reading import ReadOptions, Table, Upload, read
from gwdash.regions import Rows
from gwdash.texts import Message, Notice, UserError

_COPIES = "/boundaries"  # no file has a slash in its name


class Sources:
    """One visitor's files by name; a shapefile's parts share a name. Each keeps the table last read from it."""

    def __init__(self, files: Mapping[str, Sequence[Upload]] | None = None) -> None:
        self.files = dict(files or {})
        self._tables: dict[str, tuple[Sequence[Upload], ReadOptions, Table]] = {}
        self.own_atlases: tuple[Atlas, ...] = ()
        copies = self.files.pop(_COPIES, ())
        self.study_atlases = tuple(Atlas(copy.name, copy.content, is_excerpt=True) for copy in copies)
        """The study's own copy of the added boundaries that it uses, which outlives their removal."""
        self.kept: dict[str, KeptTable] = {}
        self.kept_places: KeptPlaces | None = None
        """What a project has in place of its files."""
        self.stacked: dict[str, tuple[object, Table]] = {}
        """By first file, the table last stacked on it and what that was made from."""

    @property
    def atlases(self) -> tuple[Atlas, ...]:
        """The study's districts and villages, then the visitor's, then those added for everyone."""
        return (*self.study_atlases, *self.own_atlases, *installed().atlases())

    @property
    def files_to_save(self) -> dict[str, Sequence[Upload]]:
        """From which these sources can be made again."""
        copies = [Upload(atlas.name, atlas.stored) for atlas in self.study_atlases if isinstance(atlas.stored, bytes)]
        return self.files | ({_COPIES: copies} if copies else {})

    def keep_copies(self, excerpts: Sequence[Excerpt]) -> None:
        self.study_atlases = tuple(excerpt.copied() for excerpt in excerpts) or self.study_atlases

    def table(self, name: str, options: ReadOptions) -> Table:
        if stored := self.kept.get(name):
            return gather(stored.table) if options.periods_across and not stored.is_long else stored.table
        if name not in self.files:
            raise UserError(Message("reading.no_file", name=name))
        uploads, kept = self.files[name], self._tables.get(name)
        if kept is None or kept[0] is not uploads or kept[1] != options:
            # Choosing other rows need not read a large file again.
            is_read = kept and kept[0] is uploads and as_read(kept[1]) == as_read(options)
            whole = kept[2].whole if kept and is_read else None
            kept = self._tables[name] = (uploads, options, arrange(whole or read(uploads, options), options))
        return kept[2]

    def adding(self, name: str, uploads: Sequence[Upload], keep: Collection[str]) -> "Sources":
        """Other sources, with this file and those named in `keep`."""
        other = Sources({kept: self.files[kept] for kept in keep} | {name: uploads})
        other._tables = {kept: self._tables[kept] for kept in keep if kept in self._tables}
        other.study_atlases, other.own_atlases = self.study_atlases, self.own_atlases
        other.kept, other.kept_places = self.kept, self.kept_places
        return other


def free_name(name: str, taken: Collection[str]) -> str:
    """A recipe keeps no folders, so a second file of the same name gets a number: "gizi.xlsx (2)"."""
    free, number = name, 1
    while free in taken:
        number += 1
        free = f"{name} ({number})"
    return free


def notices_of(other: Table) -> list[Notice]:
    """How a file other than the main one was read, under its name."""
    return [Notice(one.level, Message("places.in_file", file=other.name, notice=one.message)) for one in other.notices]


def rows_of(table: Table) -> Rows:
    return Rows(table.frame, table.row_numbers, table.sections)
