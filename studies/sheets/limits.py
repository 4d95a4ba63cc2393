"""How much is read before a file is refused."""

MEGABYTE = 2**20
FILE_BYTES = 256 * MEGABYTE
XML_BYTES = 64 * MEGABYTE
XML_ELEMENTS = 2_000_000
UNZIPPED_BYTES = 512 * MEGABYTE
CELLS = 60_000_000
LINES = 5_000_000
COLUMNS = 2000
TESTS = 2000


def too_large() -> str:
    """The message follows the file's name."""
    return f"the file is over the limit of {FILE_BYTES // MEGABYTE} MB. Keep fewer readings, or split the file."
