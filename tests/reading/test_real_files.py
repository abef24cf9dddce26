"""The expected figures are those published with the files, and where there is one, the file's own total row."""

import pytest

from tests.reading.helpers import reasons_of, table_of

READINGS = {
    "01_aceh_stunting.csv": (23, (1, 1), {"Prevelensi Stanting": 722.5, "jumlah tenaga bidan": 20625}, []),
    "02_kalimantan_gwr.txt": (43, (1, 1), {"Y": 268809}, []),
    "04_jateng_kusta_gwnbr.xlsx": (35, (1, 1), {"Y": 1551}, []),
    "06_sumut_poverty.xlsx": (33, (1, 1), {"y": 374.75}, []),
    "07_jatim_codes.csv": (38, (1, 1), {"y": 462.28}, []),
    "08_ipm_panel.xlsx": (204, (1, 1), {"IPM": 14470.02}, []),
    "10_kabkota514_mixed_decimals.csv": (
        514,
        (1, 1),
        {
            "Persentase Penduduk Miskin (P0) Menurut Kabupaten/Kota (Persen)": 6308.4,
            "Rata-rata Lama Sekolah Penduduk 15+ (Tahun)": 4336.42,
            "Klasifikasi Kemiskinan": 62,
        },
        [],
    ),
    "11_bps_sumut_diseases.csv": (
        33,
        (3, 4),
        {"TB Paru": 33779, "Demam Berdarah Dengue (DBD)": 7584, "Kusta": 173, "AIDS Kasus Kumulatif": 1149},
        [1, 5, 31, 40, 41],
    ),
    "13_bps_jabar_ipm.xlsx": (27, (1, 2), {"Indeks Pembangunan Manusia 2022": 1960.55}, [3, 31, 33, 34]),
    "15_bps_poverty_prov_2023.csv": (
        38,
        (1, 1),
        {"Jumlah Penduduk Miskin - Maret (ribu) (Ribu)": 25898.55, "Persentase Penduduk Miskin - Maret": 343.03},
        [40, 42, 43],
    ),
}


@pytest.mark.parametrize("name", READINGS)
def test_reads_as_published(real_files, name):
    rows, header, sums, set_aside = READINGS[name]
    table = table_of((real_files / name).read_bytes(), name)
    assert (len(table.frame), table.understood.header_rows, list(reasons_of(table))) == (rows, header, set_aside)
    assert {column: table.frame[column].sum() for column in sums} == pytest.approx(sums, abs=1e-6)
    asked = {question.column: len(question.cells) for question in table.questions}
    assert asked == ({"jumlah tenaga bidan": 7} if name.startswith("01") else {})
    assert not [notice for notice in table.notices if notice.level == "warning"]


def test_boundary_file_keeps_its_codes(real_files):
    table = table_of((real_files / "boundaries" / "idn_regencies.geojson").read_bytes(), "regencies.geojson")
    assert table.frame["kemendagri_code"].nunique() == table.geometry.is_valid.sum() == 514
    assert "35.10" in set(table.frame["kemendagri_code"])
