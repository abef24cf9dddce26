"""The first bytes by which a shapefile's parts are known."""

SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"


def is_dbase(content: bytes) -> bool:
    """A version byte, a count of rows below 2^24, and the mark that ends the list of fields."""
    header_length = int.from_bytes(content[8:10], "little")
    versions = b"\x02\x03\x04\x05\x30\x31\x32\x43\x83\x8b\xf5"
    return len(content) > 32 and content[0] in versions and content[7] == 0 and b"\r" in content[32:header_length:32]
