"""Bounds on what is read. Each lies well above real use, and is checked before the memory is spent."""

from locator.documents.errors import InputError

MOST_UNPACKED_BYTES = 2**30
MOST_HEADER_BYTES = 16 * 2**20
MOST_DOCUMENT_BYTES = 16 * 2**20
MOST_ANALOG_CHANNELS = 2_000
# Numerical relays record every internal logic bit, over a thousand of them in some.
MOST_STATUS_CHANNELS = 10_000
# A row of text also holds a sample number and a time.
MOST_COLUMNS = MOST_ANALOG_CHANNELS + MOST_STATUS_CHANNELS + 2
MOST_SAMPLES = 100_000_000
# A recorder that follows the power frequency may state a new rate every cycle.
MOST_RATES = 10_000
MOST_ARCHIVE_MEMBERS = 5_000
# A zip of both ends may hold the recorders' own zipped files, but nothing real goes deeper.
MOST_ARCHIVE_LEVELS = 2
# Measured samples pack 3 to 50 times. Only filler comes near the 1,032 times that deflate allows.
MOST_PACKING_RATIO = 500
# Workbooks, and tables with text among the numbers, are read cell by cell: this is about a minute's work.
MOST_CELLS = 10_000_000


def check_count(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"It has {count:,} {what}, and the limit is {most:,}. Export a smaller part of it.")


def check_size(size_bytes: int, most_bytes: int | None = None) -> None:
    most_bytes = most_bytes or MOST_UNPACKED_BYTES
    if size_bytes > most_bytes:
        raise InputError(
            f"It holds {size_bytes / 2**20:,.0f} MB, and the limit is {most_bytes / 2**20:,.0f} MB. "
            "Check that it is the right file, or export a smaller part of it."
        )
