"""What an SEL relay's settings say of its recording. They stand in a COMTRADE .hdr, and at the end of a report."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from locator.recordings.formats.sel_header import read_header
from locator.recordings.formats.text import number_or_none
from locator.recordings.recording import Recording

# Signals cross control cable at about 0.7 of the speed of light.
CONTROL_CABLE_M_PER_US = 0.7 * 299.792458
# Only these sources hold the clock to a microsecond. Plain IRIG-B holds it to about half a millisecond.
PRECISE_SOURCES = ("HIRIG", "HPTP")
IRIG_ERROR_US = 500.0


def with_settings(recording: Recording, text: str, summary: Mapping[str, str] | None = None) -> Recording:
    """The recording with its header, the line's inputs, the wiring's delay and the clock's state, as far as stated.

    `summary` holds the labelled cells above a compressed report's samples.
    """
    listed = text if summary is None else text.partition('"SETTINGS"')[2].partition("\n")[2]
    recording = recording.with_header(read_header(listed, recording.clock.start_ns, summary))
    names = [channel.name for channel in recording.channels]
    # A channel named IA is the line's current as the relay itself has made it up.
    terminals = "" if "IA" in names else _line_terminals(text)
    return replace(
        recording,
        line_channels=tuple(name for name in names if terminals and re.fullmatch(rf"(TW)?I[ABC][{terminals}]", name)),
        delay_us=_wiring_delay_us(text),
        clock=replace(recording.clock, error_us=max(recording.clock.error_us, _clock_error_us(text))),
    )


def setting(text: str, name: str) -> str | None:
    """The first value of a setting, written NAME := value, NAME : value, NAME = value or "NAME",value."""
    match = re.search(rf'\b{name}"? {{0,12}}(?::=|[:=,]) {{0,12}}"?([\w.+-]+)', text)
    return match[1].upper() if match else None


def _line_terminals(text: str) -> str:
    """Which of the current inputs W and X add up to the line's current."""
    if setting(text, "TWIW") or setting(text, "TWIX"):
        return "".join(terminal for terminal in "WX" if setting(text, f"TWI{terminal}") == "1")
    return {"IW": "W", "IX": "X", "COMB": "WX"}.get(setting(text, "LINEI") or "", "")


def _wiring_delay_us(text: str) -> float | None:
    if cable := re.search(r"Secondary Cable Length in Meters[^:\n]{0,20}: *(\d{1,4}(\.\d+)?)", text):
        return float(cable[1]) / CONTROL_CABLE_M_PER_US
    stated_us = number_or_none(setting(text, "TWCPT") or "")
    return stated_us if stated_us and 0 < stated_us < 100 else None


def _clock_error_us(text: str) -> float:
    source = re.search(r'Time[ _]Source[:,] *"?([^"\r\n]{1,40})', text)
    words = source[1].upper().split() if source else []
    if not words or words[0] in PRECISE_SOURCES:
        return 0.0
    if words[0] in ("IRIG", "PTP"):
        return IRIG_ERROR_US
    return math.inf if words[0] in ("OTHER", "NONE", "SNTP", "DNP", "INT", "INTERNAL") or "FREE" in words else 0.0
