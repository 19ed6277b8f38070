"""Bytes to channels with roles, in primary units on one clock.

The names below are this room's door for the web code.
"""

from typing import TYPE_CHECKING

from locator.doors import on_first_use

if TYPE_CHECKING:
    from locator.recordings.formats import Found, companions, read, scan
    from locator.recordings.formats.archive import Archive, is_archive
    from locator.recordings.formats.dates import iso_time, parse_clock
    from locator.recordings.formats.encoding import decode, wide_encoding
    from locator.recordings.formats.limits import MOST_DOCUMENT_BYTES
    from locator.recordings.formats.names import base_name, family, folded, is_clutter, stem, suffix
    from locator.recordings.formats.supplement import lacks, supplemented
    from locator.recordings.formats.table.sheet import sheets_of
    from locator.recordings.formats.text import lines_of, number_or_none, parse_number, table_rows
    from locator.recordings.formats.units import electrical_unit, is_other_unit, to_primary
    from locator.recordings.header import Header, LineSettings, RecorderAnswer, Setting
    from locator.recordings.inspection import as_text, inspect
    from locator.recordings.loading import load_event, load_json, load_line
    from locator.recordings.preparation import as_analysed
    from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ, Channel, Recording, Sampling, StatusChannel
    from locator.recordings.roles import Proposal, propose, recorder_key
    from locator.recordings.roles.wiring import wire
    from locator.recordings.salvage import Remains, remains_of
    from locator.recordings.used_part import first_used_s
    from locator.recordings.writing import comtrade_cfg, comtrade_dat
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "MOST_DOCUMENT_BYTES",
    "SLOWEST_FRONT_RATE_HZ",
    "Archive",
    "Channel",
    "Found",
    "Header",
    "LineSettings",
    "Proposal",
    "RecorderAnswer",
    "Recording",
    "Remains",
    "Sampling",
    "Setting",
    "StatusChannel",
    "as_analysed",
    "as_text",
    "base_name",
    "companions",
    "comtrade_cfg",
    "comtrade_dat",
    "decode",
    "electrical_unit",
    "family",
    "first_used_s",
    "folded",
    "inspect",
    "is_archive",
    "is_clutter",
    "is_other_unit",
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
    "read",
    "recorder_key",
    "remains_of",
    "scan",
    "sheets_of",
    "stem",
    "suffix",
    "supplemented",
    "table_rows",
    "to_primary",
    "wide_encoding",
    "wire",
]
