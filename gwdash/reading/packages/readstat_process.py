"""The program that reads an SPSS or Stata file. It imports nothing of gwdash."""

import io
import json
import sys
from typing import Any

import numpy as np
import pyreadstat


def _column(name: str, values: list[Any], about: Any) -> dict[str, Any]:
    ranges, letters = about.missing_ranges.get(name, ()), about.missing_user_values.get(name, ())
    is_single = about.readstat_variable_types[name] == "float"
    cells: list[Any] = []
    declared = 0
    for value in values:
        if value is None or value != value:
            cells.append(None)
        elif not isinstance(value, str | int | float):
            cells.append(str(value).removesuffix(" 00:00:00"))
        elif value in letters or any(span["lo"] <= value <= span["hi"] for span in ranges):
            declared += 1
            cells.append(None)
        else:
            # Stata's usual type holds 12.3 as 12.300000190734863.
            cells.append(float(str(np.float32(value))) if is_single else value)
    return {
        "name": name,
        "values": cells,
        "label": about.column_names_to_labels.get(name),
        "value_labels": list(about.variable_value_labels.get(name, {}).items()),
        "declared_missing": declared,
        "format": about.original_variable_types.get(name),
    }


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline())
    content, (most_rows, most_columns, most_cells) = sys.stdin.buffer.read(), request["limits"]
    parser: Any = pyreadstat.read_sav if request["package"] == "SPSS" else pyreadstat.read_dta

    def parse(**settings: Any) -> Any:
        return parser(io.BytesIO(content), output_format="dict", encoding=request["encoding"], **settings)

    _, about = parse(metadataonly=True)
    rows, width = about.number_rows or 0, about.number_columns
    table = {"name": "", "rows": rows, "width": width}
    if rows <= most_rows and width <= most_columns and rows * width <= most_cells:
        # Some files do not declare their rows.
        columns, about = parse(user_missing=True, row_limit=0 if rows else most_rows + 1)
        table["rows"] = max(map(len, columns.values()), default=0)
        table["columns"] = [_column(name, list(values), about) for name, values in columns.items()]
    print(json.dumps(table, default=lambda number: number.item()))


if __name__ == "__main__":
    main()
