"""BPS and Kemendagri use the same numbers for different places, and neither may be taken for the other."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from gwdash.atlas import installed
from gwdash.cli import main
from tests.atlas.helpers import followed, matched, squares

BPS = {
    1271: "Kota Sibolga",
    1275: "Kota Medan",
    1273: "Kota Pematangsiantar",
    1277: "Kota Padangsidimpuan",
    1471: "Kota Pekanbaru",
    1473: "Kota Dumai",
}
CODES = [1271, 1275, 1273, 1277]


def add(frame, name="official.geojson"):
    frame.to_file(name)
    assert main(["boundaries", "add", name]) == 0


class TestRegencies:
    @pytest.fixture(autouse=True)
    def _added(self, _empty_library):
        add(squares(adm2_name=BPS.values(), adm2_pcode=[f"ID{code}" for code in BPS]))

    def test_a_code_is_asked_about_where_the_systems_disagree(self):
        assert matched({"kode_kab": CODES}) == [None, None, None, "Kota Padang Sidempuan"]
        first = followed({"kode_kab": CODES}).placed.unmatched[0]
        assert (first.name, first.doubt, first.suggestions) == ("1271", "code", ("Kota Sibolga", "Kota Medan"))

    @pytest.mark.parametrize(
        ("table", "said", "first"),
        [
            ({"kode_kab": CODES}, {"bps_codes": True}, "Kota Sibolga"),
            ({"kode_kab": CODES}, {"kemendagri_codes": True}, "Kota Medan"),
            ({"kode_bps": CODES}, {}, "Kota Sibolga"),
            ({"kode_kemendagri": CODES}, {}, "Kota Medan"),
            ({"kode_kab": [f"ID{code}" for code in CODES]}, {}, "Kota Sibolga"),
            ({"kode_kab": [*CODES, 1473]}, {}, "Kota Sibolga"),  # Kemendagri has no 14.73
            ({"kode_kab": CODES[:2], "nama": ["Medan", "Binjai"]}, {"names": "kode_kab"}, "Kota Medan"),
        ],
    )
    def test_what_settles_it(self, table, said, first):
        found = matched(table, **said)
        assert found[0] == first and None not in found

    def test_the_command_refuses_until_it_is_told(self, capsys):
        pd.DataFrame({"kode_kab": CODES, "y": [1.5, 2, 3, 4]}).to_csv("a.csv", index=False)
        model = ["--response", "y", "--predictors", "y", "--out", "out"]
        assert main(["fit", "a.csv", *model]) == 2
        said = capsys.readouterr().err
        assert all(part in said for part in ("--bps-codes", "--kemendagri-codes", "Kota Sibolga", "Kota Medan"))
        main(["fit", "a.csv", "--bps-codes", *model])
        assert "not matched" not in capsys.readouterr().err


def test_a_file_with_kemendagris_numbers_under_a_plain_header_is_not_taken_for_bps():
    add(squares(kecamatan=["Aek", "Bah"], kabupaten=["Kota Medan", "Kota Sibolga"], kode_kab=[1271, 1273]))
    assert matched({"kode_kab": [1271, 1273]}) == [None, None]


class TestVillages:
    NAMES = ("Asri", "Baru", "Cerah", "Damai")

    def add(self, bps):
        kemendagri = [f"35.06.08.200{number}" for number in (1, 2, 3, 4)]
        add(squares(WADMKD=self.NAMES, WADMKC="Puncu", WADMKK="Kediri", KDEBPS=bps, KDEPUM=kemendagri))

    def names(self, codes, **said):
        return [name and name.split()[0] for name in matched({"kode_desa": codes}, **said)]

    @pytest.mark.parametrize("form", ["35.06.08.200{}", "350608200{}", "350611000{}"])
    def test_both_systems_of_one_file_are_kept(self, form, capsys):
        self.add([f"350611000{number}" for number in (1, 2, 3, 4)])
        assert "with BPS codes and Kemendagri's" in capsys.readouterr().out
        assert self.names([form.format(number) for number in (4, 1, 2)]) == ["Damai", "Asri", "Baru"]

    def test_numbers_that_both_use_for_other_villages_are_asked_about(self):
        self.add([f"350608200{number}" for number in (2, 1, 3, 4)])
        codes = [3506082001, 3506082002, 3506082003]
        assert self.names(codes) == [None, None, "Cerah"]
        assert {one.doubt for one in followed({"kode_desa": codes}).placed.unmatched} == {"code"}
        assert self.names(codes, bps_codes=True) == ["Baru", "Asri", "Cerah"]
        assert self.names(codes, kemendagri_codes=True) == ["Asri", "Baru", "Cerah"]

    def test_layout_2_keeps_both(self):
        installed().folder.mkdir(parents=True)
        shutil.copy(Path(__file__).parent / "data" / "layout-2.parquet", installed().folder)
        assert matched({"kode_kec": [351921, 351922]}) == matched({"kode_kec": [3519010, 3519020]})
        assert matched({"kode_kec": [351921, 351922]})[1] == "Geger (Kabupaten Madiun)"


def test_two_files_of_one_name_are_both_kept(capsys):
    for regency, code in (("Kab. Kediri", 3506), ("Jember", 3509), ("Jember", 3509)):
        add(squares(WADMKC=[f"{regency[-6:]} {side}" for side in "AB"], WADMKK=regency, KDBBPS=code), "kec.geojson")
    assert sorted(atlas.name for atlas in installed().atlases()) == ["kec", "kec-2"]
    assert "Already added: kec-2" in capsys.readouterr().out
    assert None not in matched({"kecamatan": ["Kediri A", "Kediri B", "Jember A", "Jember B"]})
