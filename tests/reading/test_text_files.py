import pytest

from tests.reading.helpers import columns_of, notices_of, refusal, table_of

PLAIN = "nama,y,x\nKota Batu,1.5,2\nBéjé,2.25,3\nPacitan,4,7\n"
EXPECTED = {"nama": ["Kota Batu", "Béjé", "Pacitan"], "y": [1.5, 2.25, 4], "x": [2, 3, 7]}


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-le"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-32"),
        PLAIN.encode("cp1252"),
        PLAIN.encode().replace("é".encode(), b"\xe9", 1),
        PLAIN.replace("é", "e\u0301"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\r\r\n"),
        PLAIN.replace("\n", ",,,\n") + ",,,,,\n" * 5,
        PLAIN.replace("\n", "," * 5000 + "\n"),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", "\t").replace(".", ","),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "    ").replace(".", ","),
        PLAIN.replace(",", "\t").replace("é\t", "é\t\t"),
        PLAIN.replace("Kota Batu", "\xa0Kota\xa0Batu\u200b\x00"),
        PLAIN + "\x1a",
        "sep=:\n" + PLAIN.replace(",", ":"),
        "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
        "| nama | y | x |\n|:--|--:|--:|\n| Kota Batu | 1.5 | 2 |\n| Béjé | 2.25 | 3 |\n| Pacitan | 4 | 7 |\n",
        'nama y x\n"Kota Batu" 1,5 2\nBéjé 2,25 3\nPacitan 4 7\n',
    ],
    ids=lambda content: ascii(content[:24]),
)
def test_forms_of_one_table(content):
    assert columns_of(table_of(content)) == EXPECTED


def test_a_guessed_encoding_is_announced_and_can_be_overruled():
    content = PLAIN.replace("Béjé", "Łęg").encode("cp1250")
    assert notices_of(table_of(content))["encoding_guessed"]["encoding"] == "cp1252"
    assert table_of(content, encoding="cp1250").frame["nama"][1] == "Łęg"
    assert refusal(content, encoding="utf-8").key == "reading.wrong_encoding"
    assert {refusal(content, encoding=name).key for name in ("zlib", "nonsense")} == {"reading.unknown_encoding"}


def test_another_script():
    names = ["Московская область", "Республика Татарстан", "Пермский край", "Новосибирская область"]
    content = "\n".join(["регион;население", *(f"{name};{7 + row}" for row, name in enumerate(names))])
    assert columns_of(table_of(content.encode("cp1251")))["регион"] == names


@pytest.mark.parametrize(
    "content", ['"nama" "y"\n"1" "A" 1.5\n"2" "B" 2\n"3" "C" 7\n', '"","nama","y"\n"1","A",1.5\n"2","B",2\n"3","C",7\n']
)
def test_row_names_written_by_r(content):
    assert columns_of(table_of(content)) == {"No": [1, 2, 3], "nama": ["A", "B", "C"], "y": [1.5, 2, 7]}


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("nama,y,x\nA,1,2\nB,1,5,3\nC,2,2", [3]),
        ("nama,y,x\nA,1,2\nBatu, Kota,1,3\nC,2,2", [3]),
        ("nama,y\nA,12,5\nB,3,25\nC,7,1", [2, 3, 4]),
    ],
)
def test_a_separator_too_many_is_refused(content, rows):
    message = refusal(content)
    assert (message.key, message.values["rows"]) == ("reading.long_rows", rows)


def test_uneven_rows():
    assert len(table_of("nama,y,x\nA,1,2\nB,1,5,3\nC,2,2", drop_rows=(3,)).frame) == 2
    assert notices_of(table_of("nama,y,x\nA,1,2\nB,5\nC,2,2"))["short_rows"]["rows"] == [3]
    assert list(notices_of(table_of("nama,y,x\nA,1,2\nB,5,3,cek lagi\nC,2,2"))) == ["beside"]


def test_quotation_marks():
    assert refusal('nama,y\nA,1\n"B,2\nC,3\n').values == {"row": 3}
    assert "rows_in_a_cell" in notices_of(table_of('nama,ket,y\nA,x,1\nB,",2\nC,",3\nD,z,4'))
    assert table_of("nama,lat,y\nA,7°30'15\" LS,1\nB,6°1'2\" LS,2").frame["lat"][0] == "7°30'15\" LS"


def test_markup_in_cells_stays_as_typed():
    table = table_of("<b>nama</b>,{{y}}\n<table>&amp;,1\n**$x$**,2\n")
    assert columns_of(table) == {"<b>nama</b>": ["<table>&amp;", "**$x$**"], "{{y}}": [1, 2]}


@pytest.mark.parametrize(
    ("content", "key"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"nama,y,x\n", "no_rows"),
        (b"%PDF-1.7 ...", "other_format"),
        (bytes(range(256)) * 4, "unknown_format"),
        (b"<html><body>Please sign in</body></html>", "no_markup_table"),
        (b'[{"a": 1}]', "not_geojson"),
    ],
)
def test_what_is_no_table(content, key):
    assert refusal(content).key == f"reading.{key}"


def test_text_copied_from_a_pdf_keeps_names_of_several_words():
    rows = "01. Simeulue 470 11,83\n02. Aceh Barat Daya 18 7,51\n03. Aceh Jaya 236 10,46\n"
    assert columns_of(table_of("Kabupaten Kasus Miskin\n" + rows)) == {
        "Kabupaten": ["01. Simeulue", "02. Aceh Barat Daya", "03. Aceh Jaya"],
        "Kasus": [470, 18, 236],
        "Miskin": [11.83, 7.51, 10.46],
    }
    assert refusal("Nama Kabupaten Jumlah Kasus Penduduk Miskin Desa\n" + rows).key == "reading.spaced_header"
