"""Bytes to channels with roles, in primary units on one clock.

The names below are this room's door for the web code.
"""

from locator.recordings.formats import Found, companions, scan
from locator.recordings.formats.archive import Archive, is_archive
from locator.recordings.formats.dates import iso_time, parse_clock
from locator.recordings.formats.encoding import decode, wide_encoding
from locator.recordings.formats.limits import MOST_DOCUMENT_BYTES
from locator.recordings.formats.names import base_name, family, folded, is_clutter, stem, suffix
from locator.recordings.formats.supplement import lacks, supplemented
from locator.recordings.formats.text import lines_of, number_or_none, parse_number, table_rows
from locator.recordings.formats.units import electrical_unit
from locator.recordings.header import Header, LineSettings, RecorderAnswer, Setting
from locator.recordings.inspection import as_text, inspect
from locator.recordings.loading import load_event, load_json, load_line
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ, Channel, Recording, Sampling
from locator.recordings.roles import propose, recorder_key

__all__ = [
    "MOST_DOCUMENT_BYTES",
    "SLOWEST_FRONT_RATE_HZ",
    "Archive",
    "Channel",
    "Found",
    "Header",
    "LineSettings",
    "RecorderAnswer",
    "Recording",
    "Sampling",
    "Setting",
    "as_text",
    "base_name",
    "companions",
    "decode",
    "electrical_unit",
    "family",
    "folded",
    "inspect",
    "is_archive",
    "is_clutter",
    "iso_time",
    "lacks",
    "lines_of",
    "load_event",
    "load_json",
    "load_line",
    "number_or_none",
    "parse_clock",
    "parse_number",
    "propose",
    "recorder_key",
    "scan",
    "stem",
    "suffix",
    "supplemented",
    "table_rows",
    "wide_encoding",
]
