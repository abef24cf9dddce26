"""The files that a recipe names."""

from collections.abc import Mapping, Sequence

from gwdash.reading import ReadOptions, Table, Upload, read
from gwdash.regions import Rows
from gwdash.texts import Message, UserError


class Sources:
    """One visitor's files by name; a shapefile's parts share a name. Each keeps the table last read from it."""

    def __init__(self, files: Mapping[str, Sequence[Upload]] | None = None) -> None:
        self.files = dict(files or {})
        self._tables: dict[str, tuple[Sequence[Upload], ReadOptions, Table]] = {}

    def table(self, name: str, options: ReadOptions) -> Table:
        if name not in self.files:
            raise UserError(Message("reading.no_file", name=name))
        uploads, kept = self.files[name], self._tables.get(name)
        if kept is None or kept[0] is not uploads or kept[1] != options:
            kept = self._tables[name] = (uploads, options, read(uploads, options))
        return kept[2]

    def keep_only(self, names: Sequence[str]) -> None:
        self.files = {name: uploads for name, uploads in self.files.items() if name in names}
        self._tables = {name: kept for name, kept in self._tables.items() if name in names}


def rows_of(table: Table) -> Rows:
    return Rows(table.frame, table.row_numbers, table.sections)
