"""Facts from the free text of a .hdr file."""

import math
import re
from dataclasses import replace

from locator.recordings.formats import limits, sel
from locator.recordings.formats.comtrade import xml_header
from locator.recordings.formats.dates import parse_clock
from locator.recordings.formats.text import lines_of, number_or_none
from locator.recordings.header import Header, RecorderAnswer, Setting, fault_type_of
from locator.recordings.recording import Recording

LABELLED = re.compile(r"([^\t:=]{1,80}?) *(?:\t| {2}|[:=])[\t ]*(\S.*)")
# GE's Reason recorders give a line like "LT_NORTH   ABG, 12.923 Km" for each circuit that has a fault.
LOCATED = re.compile(r"([A-Z]{1,4}), ?([\d.]{1,12}) ?(km|mi)\w{0,3}", re.IGNORECASE)
# Their header is dated when it is written, some minutes after the record. A zone is a quarter of an hour or more.
WRITTEN_WITHIN_NS = 14 * 60 * 10**9
# They also write this revision, which was never published, with a time code of 0 whatever their zone.
DRAFT_REVISION = "COMTRADE 2011"


def with_header(recording: Recording, text: str) -> Recording:
    if "SEL-" in recording.device or "FID=SEL" in text:
        return sel.with_settings(recording, text)
    if text.lstrip().startswith("<"):
        return recording.with_header(xml_header.read_header(text))
    if DRAFT_REVISION in recording.format and recording.clock.utc_offset_s == 0:
        recording = replace(recording, clock=replace(recording.clock, utc_offset_s=None))
    lines = lines_of(text)[: limits.MOST_STATUS_CHANNELS]
    facts = tuple(Setting("", *match.groups()) for line in lines if (match := LABELLED.fullmatch(line[:500])))
    said = {fact.name.lower(): fact.value for fact in reversed(facts)}
    zone_s = _utc_offset_s(said.get("date", ""), recording.clock.start_ns)
    recording = recording.with_header(Header(facts, answers=_answers(facts), utc_offset_s=zone_s, text=text))
    state = re.search(r"Equipment synchronization[ \t:]+(\w+)", text, re.IGNORECASE)
    if state and state[1].lower() in ("unlocked", "not", "no"):
        return replace(recording, clock=replace(recording.clock, error_us=math.inf))
    return recording


def _answers(facts: tuple[Setting, ...]) -> tuple[RecorderAnswer, ...]:
    return tuple(
        RecorderAnswer(number_or_none(match[2]), "km" if match[3].lower() == "km" else "mi", kind, circuit=fact.name)
        for fact in facts
        if (match := LOCATED.fullmatch(fact.value)) and (kind := fault_type_of(match[1]))
    )


def _utc_offset_s(date: str, start_ns: int | None) -> int | None:
    """The zone of the header's date, where the record's times are on the same clock."""
    written = parse_clock(date)
    if written.start_ns is None or start_ns is None or abs(written.start_ns - start_ns) > WRITTEN_WITHIN_NS:
        return None
    return written.utc_offset_s
