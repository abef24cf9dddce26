import pytest

from tests.reading.helpers import columns_of, notices_of, reasons_of, refusal, table_of

YEARBOOK = """\
Tabel 4.1;Jumlah Kasus, 2020;;;
Table;Number of Cases, 2020;;;
;;;;
No;Kabupaten/Kota;Kasus;;Penduduk
;;L;P;
(1);(2);(3);(4);(5)
;Kabupaten/Regency;;;
1.;K e d i r i;12;13;1 635 294
2.;Blitar;1;–;949 318
;Kota/Municipality;;;
71.;K e d i r i;7;3;286 796
79.;Batu;4;5;213 046
Jumlah;;24;21;3 084 454
;2019;20;20;3 000 000
Sumber: Dinas Kesehatan;;;;
"""


def names_in(table):
    return table.frame.select_dtypes(exclude="number").iloc[:, 0].tolist()


def test_yearbook_page():
    table = table_of(YEARBOOK)
    assert list(table.frame) == ["No", "Kabupaten/Kota", "Kasus L", "Kasus P", "Penduduk", "Bagian"]
    assert columns_of(table)["Penduduk"] == [1635294, 949318, 286796, 213046]
    assert table.row_numbers.tolist() == [8, 9, 11, 12]
    assert table.sections == ("Kabupaten/Regency",) * 2 + ("Kota/Municipality",) * 2
    assert reasons_of(table) == {
        **{1: "title", 2: "title", 6: "numbering", 7: "section", 10: "section"},
        **{13: "total", 14: "total", 15: "note"},
    }
    assert "maybe_total" not in notices_of(table)


def test_every_choice_can_be_overruled():
    table = table_of(YEARBOOK, header_rows=(4, 4), keep_rows=(14,), drop_rows=(5, 9))
    assert list(table.frame)[:5] == ["No", "Kabupaten/Kota", "Kasus", "V4", "Penduduk"]
    assert table.row_numbers.tolist() == [8, 11, 12, 14]
    assert reasons_of(table)[9] == "dropped"
    assert names_in(table_of("a,b\nx,1\ny,2", header_rows=(0, 0))) == ["a", "x", "y"]
    assert refusal(YEARBOOK, header_rows=(3, 3)).key == "reading.bad_header_rows"


@pytest.mark.parametrize(
    ("top", "names"),
    [
        ("Provinsi,,\n,Miskin,\n,Kota,\n,2022,2023", ["Provinsi", "Miskin Kota 2022", "Miskin Kota 2023"]),
        ("Wilayah,IPM,\n,2020,2021", ["Wilayah", "IPM 2020", "IPM 2021"]),
        ("Wilayah,IPM,IPM\nWilayah,2020,2021", ["Wilayah", "IPM 2020", "IPM 2021"]),
        (",IPM,\nWilayah,2020,2021", ["Wilayah", "IPM 2020", "IPM 2021"]),
        ("Indeks Pembangunan Manusia\nWilayah,2020,2021", ["Wilayah", "2020", "2021"]),
        ("Indeks Pembangunan Manusia, Aceh\nWilayah,2020,2021", ["Wilayah", "2020", "2021"]),
        ("Tabel 2 Kasus, Aceh, 2023\nnama,y,x", ["nama", "y", "x"]),
        ("Wilayah,Luas,Penduduk\n,(km2),(jiwa)", ["Wilayah", "Luas (km2)", "Penduduk (jiwa)"]),
        ("Wilayah,Luas,Penduduk\nRegion,Area,People", ["Wilayah Region", "Luas Area", "Penduduk People"]),
        ("Wilayah,IPM,\n,,\n,2020,2021", ["Wilayah", "IPM 2020", "IPM 2021"]),
        ("nama,y,x\nsatuan,jiwa,jiwa", ["nama satuan", "y jiwa", "x jiwa"]),
        ("nama,y,x\nKabupaten,-,-", ["nama", "y", "x"]),
        ("Kabupaten,0,5", ["Kabupaten", "0", "5"]),
        ("Sumber:,BPS\nTahun:,2023\nnama,y,x", ["nama", "y", "x"]),
        ("Sumber,BPS\nTahun,2023\n\nnama,y,x", ["nama", "y", "x"]),
        ("nama,y,x\n-1,-2,-3", ["nama", "y", "x"]),
        ("nama,y,x\n1,2,3", ["nama", "y", "x"]),
        ("nama,y,x\n-,-,-", ["nama", "y", "x"]),
        ('nama,"Jumlah\n kasus ",y', ["nama", "Jumlah kasus", "y"]),
        ("nama,y,y", ["nama", "y", "y (2)"]),
        (",y,x", ["V1", "y", "x"]),
    ],
)
def test_headers(top, names):
    table = table_of(top + "\nAgam,5,2\nBima,4,9\nCianjur,7,1\nDompu,3,3\n")
    assert list(table.frame) == names
    assert table.frame.iloc[:, 1].tolist() == [5, 4, 7, 3]


def test_a_missing_header_is_announced():
    table = table_of("Agam,5,2\nBima,4,9\nCianjur,7,1")
    assert (list(table.frame), len(table.frame), list(notices_of(table))) == (["V1", "V2", "V3"], 3, ["no_header"])


@pytest.mark.parametrize(
    "row",
    ["Agam,2000,2001", "Agam,1,2", "Agam,,", "Agam,...,...", "Agam,abc,3", "Agam,<5,<5", "Sumber,3,4", "Totalan,3,4"],
)
@pytest.mark.parametrize("position", [0, 2, 4])
def test_an_odd_row_of_data_is_kept(row, position):
    rows = ["Bima,40,9", "Cianjur,7,15", "Dompu,31,3", "Ende,12,8"]
    rows.insert(position, row)
    table = table_of("\n".join(["nama,y,x", *rows]))
    assert (list(table.frame), len(table.frame), table.set_aside) == (["nama", "y", "x"], 5, ())


@pytest.mark.parametrize(
    "total", ["Jumlah,1,1", "TOTAL,,9", "Rata-rata,54,3", "Jawa Timur,5,3", "35 JAWA TIMUR,5,3", "Prov. Jambi,5,3",
              "Wilayah Kerja,216,15", "J u m l a h,5,3", "Jawa Timur/East Java,5,3",
              ",216,15", ",54,3.75"]
)  # fmt: skip
@pytest.mark.parametrize("first", [True, False])
def test_totals(total, first):
    rows = ["Pacitan,100,2", "Ponorogo,20,7", "Kediri,91,1", "Kota Batu,5,5"]
    table = table_of("\n".join(["nama,y,x", *([total, *rows] if first else [*rows, total])]))
    assert reasons_of(table) == {2 if first else 6: "total"}


@pytest.mark.parametrize(
    ("header", "names", "totals"),
    [
        ("Provinsi", "Aceh|Riau|Jambi|Bali|Indonesia", ["Indonesia"]),
        ("Negara", "Indonesia|Malaysia|Thailand|Laos|Brunei", []),
        ("Kabupaten", "Kaur|Seluma|Lebong|Mukomuko|Bengkulu", []),
        ("Kabupaten", "Kaur|Seluma|Lebong|Kota Bengkulu|Bengkulu", ["Bengkulu"]),
        ("Kabupaten", "Boalemo|Pohuwato|Bone Bolango|Kota Gorontalo|Gorontalo", []),
        ("Kabupaten", "Bantul|Sleman|Kulon Progo|Gunungkidul|Yogyakarta", []),
        ("Kabupaten", "Bantul|Sleman|Kulon Progo|Kota Yogyakarta|D.I. Yogyakarta", ["D.I. Yogyakarta"]),
        ("Kecamatan", "Sumber|Talun|Beber|Weru|Kabupaten Cirebon", ["Kabupaten Cirebon"]),
        ("Kota", "DKI Jakarta|Bogor|Depok|Bekasi|Tangerang", []),
        ("Kab", "KB|SD|TT|PP|Min|Max", ["Min", "Max"]),
        ("Desa", "Talun|Beber|Bali|Weru|Plered", []),
        ("Wilayah", "ACEH|Pidie|Bireuen|Sabang|Langsa|RIAU|Siak|Kampar|Dumai", ["ACEH", "RIAU"]),
    ],
)
def test_a_whole_among_its_parts(header, names, totals):
    names = names.split("|")
    table = table_of("\n".join([f"{header},y", *(f"{name},{7 + row % 3}.5" for row, name in enumerate(names))]))
    assert [name for name in names if name not in names_in(table)] == totals


@pytest.mark.parametrize("below", ["\n,,5,1", ",,5,1\n,,0,9", "4,,,\n5,,,"])
def test_working_left_under_the_table(below):
    assert len(table_of("no,nama,y,x\n1,A,1,2\n2,B,0,7\n3,C,1,1\n" + below).frame) == 3


def test_a_sum_that_may_be_chance_is_kept_and_mentioned():
    table = table_of("nama,y,x\nA,1,5\nB,2,7\nC,1,6\nD,3,4\nE,7,5")
    assert len(table.frame) == 5
    assert notices_of(table)["maybe_total"]["row"] == 6
    assert not table_of("nama,y,x\nA,1,5\nB,2,7\nC,1,6\nD,3,4\nE,7,5", keep_rows=(6,)).notices


@pytest.mark.parametrize(
    "below", ["Sumber: BPS, 2023", "*) angka sementara", "\nDiunduh kemarin", "\nKeterangan\n1,miskin\n0,tidak"]
)
def test_notes_below(below):
    table = table_of("no,nama,y,x\n1,A,1,2\n2,B,0,7\n3,C,1,1\n" + below)
    assert len(table.frame) == 3
    assert set(reasons_of(table).values()) == {"note"}


def test_notes_beside_and_empty_and_repeated_columns():
    rows = ["nama,y,,nama,z,kosong,,Keterangan:,", "A,1,,A,2,,,Y,kasus", "B,2,,B,7,,,X,miskin"]
    table = table_of("\n".join([*rows, *(f"{name},9,,{name},1,,,," for name in "CDEF")]))
    assert list(table.frame) == ["nama", "y", "z", "kosong"]
    assert set(notices_of(table)) == {"beside", "repeated_columns", "no_values"}


def test_a_second_table_below_is_not_read_into_the_first():
    table = table_of("nama,y,x\nA,1,2\nB,2,7\nC,9,1\n\nPeubah,Rataan,Ragam\ny,4,2\nx,3,1")
    assert reasons_of(table) == dict.fromkeys([6, 7, 8], "other_table")
    assert table.notices[0].level == "warning"


def test_stacked_years_become_a_panel():
    table = table_of("Kasus 2020,,\nnama,y,x\nA,1,2\nB,2,7\nC,9,1\n\nKasus 2021,,\nnama,y,x\nA,2,2\nB,3,7\nC,8,1")
    assert columns_of(table)["Tahun"] == [2020] * 3 + [2021] * 3


def test_a_blank_line_after_every_row_means_nothing():
    table = table_of("nama,IPM,\n,2020,2021\nA,1,2\nB,4,1\nC,3,9\nD,,\n".replace("\n", "\r\r\n"))
    assert (list(table.frame), len(table.frame)) == (["nama", "IPM 2020", "IPM 2021"], 4)


def test_a_table_of_text_alone():
    table = table_of("Daftar wilayah\n\nprovinsi,kabupaten\nAceh,Pidie\nAceh,Bireuen\nRiau,Siak")
    assert columns_of(table) == {"provinsi": ["Aceh", "Aceh", "Riau"], "kabupaten": ["Pidie", "Bireuen", "Siak"]}


TOWNS = "No;Nama;Kasus;Persen\n" + "".join(
    f"{n};Tempat {chr(96 + n)};{7 * n + n * n};{n + 10},5\n" for n in range(1, 10)
)
RATES = "Nama;A;B\n" + "".join(f"Tempat {chr(96 + n)};{n},5;{2 * n},25\n" for n in range(1, 10))


@pytest.mark.parametrize(
    "closing",
    [
        "JUMLAH (KAB/KOTA);;600;15,5\nCASE DETECTION RATE (%);;;55,2\nCFR (%);;1,2;1,1\n",
        ";Min;8;11,5\n;Maks;144;19,5\n;Kuartil 1;30;13,5\n;Std. Deviasi;40;2,7\n",
        ";Nilai terendah;8;11,5\n;Nilai tertinggi;144;19,5\n",
        ";Seluruh kecamatan;55;15,1\n",
    ],
)
def test_rates_and_statistics_that_close_a_table_are_set_aside(closing):
    table = table_of(TOWNS + closing)
    assert columns_of(table)["No"] == list(range(1, 10))
    assert len(table.set_aside) == closing.count("\n")


def test_places_after_a_subtotal_are_kept():
    table = table_of(TOWNS + ";Jumlah kabupaten;600;15,5\n10;Kota Satu;5;3,5\n11;Kota Dua;6;4,5\n;Jumlah;611;14,5\n")
    assert columns_of(table)["No"] == list(range(1, 12))


@pytest.mark.parametrize(
    ("closing", "row"), [("Pantura;5,5;10,25\n", 11), ("\nPantura;4,1;9,3\n", 12), ("Rerata;5;9\nTarget;4,1;9,3\n", 12)]
)
def test_a_total_of_rates_under_an_unknown_name_is_kept_with_a_warning(closing, row):
    table = table_of(RATES + closing)
    assert (len(table.frame), notices_of(table)["maybe_total"]["row"]) == (10, row)
    assert "maybe_total" not in notices_of(table_of(RATES + "Pantura;4,1;9,3\n"))


def test_a_table_that_continues_beside_itself_gets_a_warning():
    assert notices_of(table_of("Nama;Y;Nama;Y\nAa;1;Cc;7\nBb;5;Dd;2\n"))["side_by_side"] == {"column": "Nama"}
    assert "side_by_side" not in notices_of(table_of("Nama;Y;Nama;X\nAa;1;Aa;7\nBb;5;Bb;2\n"))


@pytest.mark.parametrize("between", ["", "Lanjutan Tabel 3.1;;\n"])
@pytest.mark.parametrize(
    ("first", "second"),
    [("nama;miskin;ipm", "nama;tpt;ahh"), ("nama;ipm;\n;2021;2022", "nama;ipm;\n;2023;2024")],
)
def test_a_table_of_other_indicators_stacked_with_no_gap_is_set_aside(first, second, between):
    table = table_of(f"{first}\nA;1;2\nB;2;7\nC;9;1\n{between}{second}\nA;5;5\nB;6;3\nC;7;4")
    assert names_in(table) == ["A", "B", "C"]
    assert list(reasons_of(table).values())[-3:] == ["other_table"] * 3


def test_a_header_repeated_in_other_letters_continues_the_table():
    table = table_of("nama;miskin;ipm\nA;1;2\nB;2;7\nnama;Miskin;IPM\nC;9;1\nD;5;5")
    assert names_in(table) == ["A", "B", "C", "D"]
    assert reasons_of(table) == {4: "repeated_header"}


def panel(blank, order, years=(2020, 2021, 2022)):
    """Each block's label is on its first row only. So is `luas`, which is a value and must stay there."""
    places = {"Alor": 5307, "Belu": 5306, "Ende": 5311, "Sikka": 5310}
    rows = sorted(([code, name, year] for name, code in places.items() for year in years), key=lambda row: row[order])
    lines = ["kode;nama;tahun;y;luas"]
    for number, row in enumerate(rows):
        first = not number or row[order] != rows[number - 1][order]
        cells = [cell if first or column not in blank else "" for column, cell in enumerate(row)]
        lines.append(";".join(map(str, [*cells, f"{number * 7 % 11},5", 40 if first else ""])))
    return "\n".join(lines), rows


@pytest.mark.parametrize(("blank", "order", "filled"), [((0, 1), 1, ["kode", "nama"]), ((2,), 2, ["tahun"])])
def test_a_label_written_once_a_block_goes_to_all_its_rows(blank, order, filled):
    text, rows = panel(blank, order)
    table = table_of(text)
    assert table.frame[["kode", "nama", "tahun"]].to_numpy().tolist() == rows
    assert table.frame["luas"].count() == len({row[order] for row in rows})
    assert notices_of(table) == {"filled_down": {"columns": filled}}
    assert "filled_down" not in notices_of(table_of(text, text_columns=(filled[-1],)))


def test_a_lost_name_is_not_taken_from_the_block_above():
    table = table_of(panel((0, 1), 1)[0].replace("5306;Belu", ";"))
    assert columns_of(table)["nama"] == ["Alor", *[None] * 5, *["Ende"] * 3, *["Sikka"] * 3]
