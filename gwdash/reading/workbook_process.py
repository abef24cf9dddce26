"""The program that `workbook` runs to read one sheet: the workbook on standard input, lines of JSON on output.

The first line lists the sheets, the second the chosen sheet's merged cells, and each further line holds some rows.
It imports nothing of gwdash, so that it starts at once.
"""

import datetime
import io
import json
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

PASSWORD_EXIT = 3
_CELLS_A_LINE = 50_000


def _text(value: Any, stored_mark: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return stored_mark + repr(value).removesuffix(".0")
    return str(value).removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else str(value)


def _send(value: Any) -> None:
    print(json.dumps(value), flush=True)


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    except PasswordError:
        sys.exit(PASSWORD_EXIT)
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    _send([sheet.name for sheet in sorted(sheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)])
    if request["sheet"] is None:
        return
    sheet = workbook.get_sheet_by_name(request["sheet"])
    left = sheet.start[1] if sheet.start else 0
    merges = sheet.merged_cell_ranges or []
    _send([[first[0] + 1, last[0] + 1, first[1] - left, last[1] - left] for first, last in merges])
    batch = []
    # Rows start at the top of the sheet, but columns at the first one in use.
    for number, row in enumerate(sheet.iter_rows() if sheet.start else (), 1):
        if row.count("") < len(row):
            batch.append((number, [_text(value, request["stored_mark"]) for value in row]))
        if len(batch) * len(row) >= _CELLS_A_LINE:
            _send(batch)
            batch = []
    _send(batch)


if __name__ == "__main__":
    main()
