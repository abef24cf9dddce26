import random

import geopandas as gpd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gwdash.regions import Match, layer_of_codes, match_regions, recognise
from gwdash.regions.boundaries import register
from gwdash.texts import UserError
from tests.regions.helpers import found, matched, official, rows

EAST_JAVA = official("35")
BARE = [name.split(" ", 1)[1].upper() for name in EAST_JAVA["name"]]
CODES = [int(code.replace(".", "")) for code in EAST_JAVA["code"]]
TWINS = {"KEDIRI", "BLITAR", "MALANG", "PROBOLINGGO", "PASURUAN", "MOJOKERTO", "MADIUN"}


@pytest.mark.parametrize(
    ("region", "spellings"),
    {
        "Kabupaten Cilacap": "Kab.Cilacap|KAB. CILACAP|3301 Kabupaten Cilacap|[3301] Cilacap|Cilacap Regency",
        "Kabupaten Nias": "01   N i a s|\xa0Nias |2. Nias *)|Kabupaten Nias/Nias Regency",
        "Kota Bogor": "Bogor (Kota)|Bogor, Kota|KODYA BOGOR|Bogor City",
        "Kabupaten Kotabaru": "Kota Baru|Kab. Kota Baru",
        "Kabupaten Lima Puluh Kota": "Limapuluh Kota|50 Kota|Kab. 50 Kota",
        "Kota Kotamobagu": "Kotamobagu|Kota Kotamobagu",
        "Kabupaten Kepulauan Seribu": "Kep. Seribu|KAB. ADM. KEP. SERIBU",
        "Kota Jakarta Selatan": "Kota Adm. Jakarta Selatan|South Jakarta|Jaksel",
        "Kabupaten Pangkajene dan Kepulauan": "Pangkep|Pangkajene Dan Kepu-|Pangkajene & Kepulauan",
        "Kabupaten Tanjung Jabung Barat": "Tanjab Barat|Tj. Jabung Barat",
        "Kabupaten Toba": "Toba Samosir|Tobasa|Toba (Toba Samosir)",
        "Kabupaten Mempawah": "Kab. Pontianak",
        "Kabupaten Ogan Komering Ulu": "OKU",
        "DI Yogyakarta": "D I YOGYAKARTA|D.I. Yogyakarta|DIY|DAERAH ISTIMEWA YOGYAKARTA",
        "Kepulauan Riau": "KEP. RIAU|Kepri",
        "Sulawesi Barat": "7600 - Provinsi Sulawesi Barat|West Sulawesi|Sulbar|76",
        "Sumatera Utara": "North Sumatra|Sumatra Utara|Sumatera Utara/North Sumatra",
    }.items(),
)
def test_spellings(region, spellings):
    layer = "regencies" if region.startswith(("Kab", "Kota")) else "provinces-34"
    for spelling in spellings.split("|"):
        assert found(matched([spelling], layer=layer)) == [region], spelling


@pytest.mark.parametrize("name", ["Pacitann", "KB", "Kab. Surabaya", "Mura", "Banjar", "Kediri", "Jawa Timur", "Kota"])
def test_what_is_not_certain_is_not_matched(name):
    matching = matched([name], layer="regencies")
    assert found(matching) == [None]
    assert [(one.name, one.rows) for one in matching.unmatched] == [(name, (2,))]


def test_suggestions_come_from_spelling_and_from_initials_within_the_province():
    matching = matched(["Kapuas", "Katingan", "Seruyan", "GM", "Sukamaraa"])
    assert [one.suggestions[0] for one in matching.unmatched] == ["Kabupaten Gunung Mas", "Kabupaten Sukamara"]


def test_twins_with_nothing_to_tell_them_apart_are_asked_about_whatever_their_order():
    matching = matched(BARE, No=range(1, 39))
    assert {one.name for one in matching.unmatched} == TWINS
    assert len(matching.unmatched) == 14
    assert matching.matched.sum() == 24


@pytest.mark.parametrize(
    "clue",
    [
        {"KODE": CODES},
        {"anything": CODES},
        {"kode": list(EAST_JAVA["code"])},
        {"kode": [code / 100 for code in CODES]},
        {"KABKOTNO": [code % 100 for code in CODES]},
        {"Status": [name.split()[0] for name in EAST_JAVA["name"]]},
        {"sections": [name.split()[0] for name in EAST_JAVA["name"]]},
    ],
)
def test_twins_are_told_apart_by_a_code_or_a_kind(clue):
    assert found(matched(BARE, **clue)) == list(EAST_JAVA["name"])


def test_numbers_that_are_no_codes_settle_nothing():
    misleading = [3571 + index % 9 if index < 29 else 3501 for index in range(38)]
    assert len(matched(BARE, kode=misleading, id=range(50, 88)).unmatched) == 14


def test_settling_one_twin_settles_the_other():
    names = ["Pacitan", "Kediri", "Tuban", "Kediri", "Ngawi"]
    regions = found(matched(names, matches=[Match("kota kediri", row=3)]))
    assert (regions[1], regions[3]) == ("Kota Kediri", "Kabupaten Kediri")


@pytest.mark.parametrize(
    ("names", "last"),
    [
        (["Kota Bogor", "Bogor"], "Kabupaten Bogor"),
        (["Kab. Bogor", "Bogor"], "Kota Bogor"),
        (["Garut", "Kota Depok", "Bogor"], "Kabupaten Bogor"),
        (["Kab. Garut", "Depok", "Bogor"], "Kota Bogor"),
        (["Garut", "Depok", "Bogor"], None),
        (["Garut", "Depok", "Ciamis", "Banjar"], "Kota Banjar"),
        (["Tapin", "Tabalong", "Balangan", "Banjar"], "Kabupaten Banjar"),
        (["Sambas", "Mempawah", "Pontianak"], "Kota Pontianak"),
        (["Sambas", "Kota Pontianak", "Pontianak"], "Kabupaten Mempawah"),
        (["Sambas", "Kota Singkawang", "Pontianak"], None),
        (["Kapuas", "Katingan", "Seruyan", "Mura"], "Kabupaten Murung Raya"),
        (["Kerinci", "Bungo", "Kota Jambi", "JAMBI"], None),
        (["Garut", "Kota Bogor", "Bogor"] * 3, "Kabupaten Bogor"),
    ],
)
def test_the_other_rows_settle_a_bare_name_or_leave_it_open(names, last):
    assert found(matched(names, layer="regencies"))[-1] == last


def test_a_province_column_settles_and_can_contradict():
    matching = matched(
        ["Banjar", "Banjar", "Garut", "Tapin", "Badung"], prov=["Jabar", "Kalsel", *["Jabar", "Kalsel"], "Jabar"]
    )
    assert found(matching) == ["Kota Banjar", "Kabupaten Banjar", "Kabupaten Garut", "Kabupaten Tapin", None]
    assert matching.unmatched[0].doubt == "conflict"


def test_the_level_comes_from_the_whole_column():
    def layer(*names):
        return recognise(rows(name=names).texts("name")).layer

    assert layer("Gorontalo", "Jambi", "Papua") == "provinces-34"
    assert layer("Gorontalo", "Papua", "Papua Tengah") == "provinces-38"
    assert layer("Gorontalo", "Boalemo") == "regencies"


def test_codes_alone_match_only_where_both_systems_agree_or_when_the_system_is_stated():
    table = rows(code=[3501, 3578, 1109])
    assert layer_of_codes(table.texts("code")) == "regencies"
    matching = match_regions(table, "code", "regencies")
    assert found(matching) == ["Kabupaten Pacitan", "Kota Surabaya", None]
    assert matching.unmatched[0].doubt == "code"
    assert found(match_regions(table, "code", "regencies", kemendagri_codes=True))[2] == "Kabupaten Simeulue"
    assert found(match_regions(rows(code=[11, 94]), "code", "provinces-34")) == ["Aceh", None]


def test_a_manual_match_must_name_one_region_or_none():
    with pytest.raises(UserError, match="Kabupaten Kediri, Kota Kediri"):
        matched(["Pacitan", "X"], layer="regencies", matches=[Match("Kediri", "X")])
    left_out = matched(["Pacitan", "X"], layer="regencies", matches=[Match("", "X")])
    assert (found(left_out), left_out.unmatched) == (["Kabupaten Pacitan", None], ())


STYLES = {
    "official": lambda title, name: f"{title} {name}",
    "bps": lambda title, name: name if title == "Kabupaten" else f"Kota {name}",
    "short": lambda title, name: f"KAB.{name.upper()}" if title == "Kabupaten" else name,
    "bare": lambda title, name: name.lower(),
    "spaced": lambda title, name: " ".join(name) + " *",
}


@given(st.integers(0, 10**6), st.sampled_from(sorted(STYLES)), st.booleans())
def test_no_subset_of_provinces_in_any_order_or_style_is_ever_matched_wrongly(seed, style, with_gaps):
    chance, regencies = random.Random(seed), register("regencies")
    provinces = chance.sample(sorted(set(regencies["province_38"])), chance.choice([1, 2, 5]))
    truth = list(regencies["name"][regencies["province_38"].isin(provinces)])
    truth = chance.sample(truth, len(truth) * 3 // 4 if with_gaps else len(truth))
    regions = found(matched([STYLES[style](*name.split(" ", 1)) for name in truth], layer="regencies"))
    assert all(region in (None, name) for region, name in zip(regions, truth, strict=True))
    if style in ("official", "bps", "short") and not with_gaps:
        assert regions == truth


@given(st.lists(st.text("0135.,/(*) kKotaé\u0301²\n", max_size=12), min_size=1, max_size=5))
def test_any_text_is_matched_or_reported(names):
    matching = matched(names)
    assert matching.matched.sum() + sum(len(one.rows) for one in matching.unmatched) == len(names)


@pytest.mark.parametrize("column", ["name", "name_bps"])
def test_all_514_of_an_independent_list(real_files, column):
    theirs = gpd.read_file(real_files / "boundaries" / "idn_regencies.geojson", ignore_geometry=True)
    positions = matched(list(theirs[column])).positions
    assert positions.min() == 0
    assert list(register("regencies")["code"][positions]) == list(theirs["kemendagri_code"])


def test_a_full_list_of_regencies_without_the_cities_settles_its_bare_names():
    regencies = [name for name in EAST_JAVA["name"] if name.startswith("Kabupaten")]
    names = [name.split(" ", 1)[1] for name in regencies]
    assert found(matched(names)) == regencies
    for doubtful in ([*names, "Surabaya"], [name for name in names if name != "Pacitan"]):
        assert found(matched(doubtful)).count(None) == len(TWINS)
