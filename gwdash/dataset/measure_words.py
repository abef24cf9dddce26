"""The words by which a header tells what its column measures, in Indonesian and English. They match `plain` headers."""

import re


def plain(header: str) -> str:
    """Lower case, with spaces between the words of JumlahBalita, kasus_dbd and jmlkasus."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", header).lower()
    return " ".join(re.sub("(jumlah|jml|kasus)", r" \1 ", spaced).split())


def without_multiple(header: str) -> str:
    """Penduduk, of Penduduk (ribu jiwa) or penduduk_ribu."""
    multiple = r"(?:dalam |in )?(?:ribu(?:an)?|juta(?:an)?|thousands?|millions?|(?:x ?1[.,]?|')?000s?)"
    return re.sub(rf"(?i)[ _]?\({multiple}(?: [a-z]+)?\)|[ _]{multiple}(?:[ _](?:jiwa|orang))?$", "", header)


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])")


THOUSANDS = re.compile(r"(?<![a-z])(?:ribu(?:an)?|thousands?)(?![a-z])|\((?:x ?1[.,]?|')?000s?(?: [a-z]+)?\)")
MILLIONS = _words("juta(?:an)?|millions?")
PERCENT = re.compile(r"%|(?<![a-z])(?:pct|persen(?:tase)?|pr[eo]sentase|per ?cent(?:age)?)(?![a-z])")
PER_THOUSANDS = re.compile(r"(?:(?<![a-z])per|/) ?(?:(10{0,2})|se)? ?(?:ribu|k|thousand)(?![a-z])")
PER = re.compile(r"(?:(?<![a-z])per|/) ?(1(?:[., ]?0){2,})(?!\d)")
TRANSFORMED = re.compile(r"(?:ln|log|ln1p|log10|z|sqrt)(?![a-z])")
AMOUNT = _words(
    "rp|rupiah|idr|usd|pendapatan|pengeluaran|belanja|anggaran|harga|upah|gaji|biaya|pdrb|umk|umr|ump|income"
    "|expenditure|spending|price|wages?|salary|cost|gdp|grdp|indeks|index|skor|score|ipm|hdi|rank(?:ing)?|peringkat"
    "|kepadatan|density|rata|rerata|mean|average|median|(?:per)?[kc]apita|harapan|expectancy|ispu|aqi"
)
RATE = _words("rate|laju|rasio|ratio|proporsi|proportion|share|cakupan|coverage|prev[ae]len[a-z]*|ir|cfr|cnr|angka")
INCIDENCE = _words("insiden[a-z]*|incidence")
QUANTITY = _words(
    "umur|usia|age|suhu|temp(?:erature?)?|hujan|rain(?:fall)?|kelemba[bp]an|humidity|luas|area|jarak|distance|lama"
    "|tinggi|ketinggian|elevation|altitude|km|mm|cm|kg|ha|ton|tingkat|level|kelas|class|kategori|category|ch|rh"
)
TRIALS = _words(
    "diukur|ditimbang|diperiksa|dites|diuji|diskrining|disurvei|sampel|responden|percobaan|pemeriksaan"
    "|measured|weighed|examined|tested|tests|screened|surveyed|sampled?|respondents|trials"
)
BIRTHS = _words("kelahiran|lahir hidup|births?")
EVENTS = _words(
    "kasus|kejadian|penderita|pasien|kematian|meninggal|mati|lahir|kunjungan|kecelakaan|korban|kejahatan|positif"
    "|suspek|penemuan|ditemukan|sembuh|cases?|events?|patients|deaths?|visits|admissions|accidents|crimes|positives?"
    "|counts?|successes"
)
DISEASES = _words("dbd|dengue|tbc?|malaria|diare|pneumonia|campak|kusta|ispa|hiv|aids|covid|difteri|tetanus")
# What a person is for a long time, and is counted as again in each period.
CONDITIONS = _words("st[ua]nting|stunted|pendek|wasting|wasted|kurus|underweight|gizi (?:buruk|kurang)")
FOUND = _words("positif|positives?|successes")
AT_BIRTH = _words("bayi|ibu|neonat[a-z]*|lahir|infants?|maternal")
POVERTY = _words("miskin|poor|penganggur(?:an)?|unemployed")
NEW = _words("baru|new")
# "Umur 5 s.d. 14" is a range, and "Guru SD" teach at a primary school.
RUNNING_TOTAL = _words(
    r"k[uo]mulatif|akumulasi|kum|cumulative|cum|ytd|to.date|running total"
    r"|(?:s ?[./] ?d\.?|sampai(?: dengan)?|hingga|up to|sd(?= (?:bulan|bln)))"
    r"(?= ?(?:$|\(|bulan|bln|minggu|triwulan|tw|saat))"
)
PEOPLE_IN_MULTIPLES = re.compile(
    r"(?<![a-z])(?<!per )(?<!\d )(?:ribu(?:an)?|juta(?:an)?|thousands?|millions?)"
    r"(?= (?:jiwa|orang|penduduk|(?:of )?(?:people|persons))|\)|,|\.|$)"
)
RESOURCES = _words(
    "petugas|kader|tenaga|dokter|bidan|perawat|puskesmas|posyandu|klinik|rumah sakit|faskes|fasilitas|sarana|sekolah"
    "|guru|staff|workers|doctors|midwives|nurses|clinics|hospitals|beds|facilities|schools|teachers"
)
PEOPLE = _words("penduduk|pddk|populasi|population|pop|inhabitants|residents|people")
AT_RISK = _words("sasaran|target|(?:be)?risiko|at.risk|exposure")
GROUPS = _words("balita|baduta|bayi|anak|ibu hamil|bumil|lansia|rumah tangga|keluarga|kk|jiwa|children|households")
SOME_OF_THEM = _words("laki|perempuan|pria|wanita|(?:fe)?males?|yang|dengan|tanpa|with|without|pertumbuhan|growth")
NUMBER_OF = _words("jumlah|jml|banyaknya|total|number(?: of)?|n")
FILLER = _words("orang|dalam|in|tahun|seluruh|semua|all")
