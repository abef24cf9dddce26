"""The words by which headers and rows are recognised, in Indonesian and English."""

import re


def _words(pattern: str) -> re.Pattern[str]:
    """Whole words, where digits and underscores part words too."""
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


CODE_HEADER = _words(r"kode[a-z]*|kd[a-z]*|p?code|id(?:kab|kec|prov|desa)?|kemendagri|geoid|fips")
SERIAL_HEADER = re.compile(r"(?:no|nomor|no\.? ?urut|id|fid|objectid|obs|#)\.?", re.IGNORECASE)
COORDINATE_HEADER = _words(r"lat|lon|long|lng|latt?itude|long?t?itude|lintang|bujur")
TIME_HEADER = _words(r"tahun|thn|year|periode?|waktu|time|bulan|month|triwulan|semester|quarter|tanggal|date")
COUNT_HEADER = _words(r"jumlah|jml|banyaknya|penduduk|populasi|population|kasus|cases|jiwa|orang|rp|rupiah")
RATE_HEADER = re.compile(
    r"%|/|persen|percent|ribu|juta|mili?[ay]r|thousand|million|rata|rasio|ratio|rate|laju|indeks|angka|kepadatan"
    r"|density|(?<![a-z])(?:per|ln|log)(?![a-z])",
    re.IGNORECASE,
)
PLACE_HEADER = re.compile(
    r"(?:(?:nama|name|wilayah|daerah|lokasi|provinsi|province|kabupaten|kab|kota|kecamatan|region|regency|district)"
    r"[\W_]*)+",
    re.IGNORECASE,
)
GROUP_HEADER = _words(
    r"pulau|island|pro[vp]insi|prov|province|kabupaten|kab|kota|regency|kecamatan|kec|district|wilayah|region"
    r"|kelompok|group|indikator|indicator"
)
SMALL_AREA_HEADER = _words(r"kecamatan|kec|subdistrict|distrik|desa|kelurahan|puskesmas")
# Unlike "Kabupaten/Kecamatan", these head nothing but small areas.
ONLY_SMALL_AREAS = re.compile(rf"(?:nama|name)?[\W_]*{SMALL_AREA_HEADER.pattern}|(?:wadm|nm)(?:kc|kec|kd|desa)$", re.I)

NOTE = re.compile(
    r"(?:sumber|source|catatan|notes?|keterangan|ket|access time|diakses|diunduh|diolah)\b|[*#¹²³`]|\w\) |https?:",
    re.IGNORECASE,
)
KIND_OF_REGION = re.compile(
    r"(?:(?:kabupaten|kab|kota|kotamadya|regency|regencies|municipality|city|cities|perkotaan|perdesaan)\W*)+",
    re.IGNORECASE,
)
SECTION = re.compile(
    r"(?:provinsi|prov|pulau|tahun|year|lanjutan|continued)\b.*|(?:[A-Z]|[IVX]+)\.\s.*|.*:|(?:19|20)\d\d",
    re.IGNORECASE,
)
CAPTION = re.compile(r"(?:tabel|table|lampiran) ", re.IGNORECASE)

# The rest run over whole columns, so they are left for Arrow's engine to compile.
TOTAL = (
    r"(?i)^(?:(?:sub|grand)[ -]?)?(?:total|jumlah|jml|rata[ -]*rata|rata2|rerata)(?:$|[^a-z])"
    r"|^(?:nasional|national|keseluruhan|provinsi|j u m l a h|t o t a l)$|[ /]total$"
    r"|^(?:seluruh|semua|gabungan|all)(?:$| (?:kab|kota|kec|desa|prov|wilayah|daerah|region|district))"
)
STATISTIC = (
    r"(?i)^(?:nilai )?(?:sum|mean|average|rataan|median|modus|min|max|maks|(?:mini|maxi|maksi)m(?:um|al)"
    r"|sd|std|(?:std?|standard?)\.? ?dev[a-z]*|simpangan baku|var|varians|variance|ragam|range|tertinggi|terendah)"
    r"[^a-z0-9]*$"
)
_SIDE = "(?:barat|timur|utara|selatan|tengah|tenggara)"
# Matched against a name's lower-case letters alone, so that codes and spacing do not matter.
PROVINCE = (
    rf"^(?:prov|pro[vp]insi)?(?:(?:sumate?ra|jawa|kalimantan|sulawesi|nusatenggara){_SIDE}|maluku(?:utara)?"
    rf"|papua(?:{_SIDE}|baratdaya|pegunungan)?|aceh|nad|(?:kep|kepulauan)?(?:riau|bangkabelitung)|jambi|bengkulu"
    r"|lampung|banten|bali|gorontalo|dki|(?:dki)?jakarta|diy|(?:di|daerahistimewa)(?:yog|jog)[yj]akarta|nt[bt]|kepri"
    r"|babel|sum(?:ut|bar|sel)|ja(?:bar|teng|tim)|kal(?:bar|teng|sel|tim|tara)|sul(?:ut|teng|sel|tra|bar)|malut"
    r"|(?:north|south|east|west|central|southeast)(?:sumate?ra|java|kalimantan|sulawesi|nusatenggara|maluku|papua))$"
)
ALSO_A_CITY = ("jambi", "bengkulu", "gorontalo")
