"""Tables pasted as Markdown."""

import pytest

from tests.reading.helpers import columns_of, table_of

TABLE = """| Kabupaten | **Desa** | Persen |
|:---|:---:|---:|
| Pacitan | 262 | **11,29%** |
| Ponorogo \\| Barat | 263 | *21,66%* |
| Nduga * | 256 | 48,76% |
"""


@pytest.mark.parametrize(
    "text",
    [TABLE, f"Berikut tabelnya:\n\n{TABLE}\nSumber: BPS", "\n".join(line.strip("|") for line in TABLE.splitlines())],
    ids=["alone", "in prose", "without outer bars"],
)
def test_it_is_read_as_a_table(text):
    assert columns_of(table_of(text, "pasted")) == {
        "Kabupaten": ["Pacitan", "Ponorogo | Barat", "Nduga *"],
        "Desa": [262, 263, 256],
        "Persen": [11.29, 21.66, 48.76],
    }


def test_a_first_row_of_dashes_between_bars_is_no_rule():
    assert table_of("a|b\n-|-\n1|2\n3|4").understood.format == "CSV"
