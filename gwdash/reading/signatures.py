"""The first bytes by which a shapefile's parts, and the data files of statistics packages, are known."""

import re

SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"


def is_dbase(content: bytes) -> bool:
    """A version byte, a count of rows below 2^24, and the mark that ends the list of fields."""
    header_length = int.from_bytes(content[8:10], "little")
    versions = b"\x02\x03\x04\x05\x30\x31\x32\x43\x83\x8b\xf5"
    return len(content) > 32 and content[0] in versions and content[7] == 0 and b"\r" in content[32:header_length:32]


def statistics_format(content: bytes) -> str | None:
    """The package that wrote a data file. R's must be unpacked first."""
    if content.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    if re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", content):
        return "Stata"
    return (
        "R"
        if re.match(rb"RD[XAB][23]\r?\n[XAB]\r?\n|[XB]\n[\0\2\3]\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}", content)
        else None
    )
