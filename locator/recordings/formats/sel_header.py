"""An SEL relay's summary of an event and its settings, in each of the layouts that the relays write."""

import calendar
import re
from collections.abc import Mapping
from datetime import datetime, timedelta

from locator.documents.velocities import LIGHT_KM_PER_MS
from locator.recordings.formats import limits
from locator.recordings.formats.dates import EPOCH
from locator.recordings.formats.text import lines_of, number_or_none
from locator.recordings.header import (
    Header,
    Length,
    LengthUnit,
    LineSettings,
    RecorderAnswer,
    Setting,
    fault_type_of,
    primary_ohm,
)

SECTION = re.compile(r"\[(\w{1,40})\]")
# "NAME",value and NAME,"value" stand one to a line. NAME := value and NAME = value stand in columns.
LISTED = re.compile(r'"?([\w()>-]{1,60})"?,"?(.{0,500}?)"?')
ASSIGNED = re.compile(r"\b(\w{1,20}) {0,12}:?=")
# The summary's "Event: CAG T     Location: 68.20". Two spaces end a value.
LABELLED = re.compile(r"([A-Z][\w-]{0,20}(?: [\w-]{1,20})?): {1,12}((?:(?!  | [\w-]{1,20} Location:).){1,200})")
SUMMARY_SECTIONS = ("", "INFO", "SUMMARY", "Fault_Location")
# The relay's own choice first. Then travelling waves before impedance, and two ends before one.
LOCATIONS = {
    "LOCATION": "",
    "FAULT_LOCATION": "",
    "DE_TW_LOCATION": "double-ended travelling wave",
    "TW_LOCATION": "travelling wave",
    "SE_TW_LOCATION1": "single-ended travelling wave",
    "DE_Z_BASED_LOCATION": "double-ended impedance",
    "Z_BASED_LOCATION": "impedance",
    "SE_Z_BASED_LOCATION": "single-ended impedance",
}
WAVE_LENGTHS = ("TWLL", "LINE_LENGTH_FOR_TW*")
UNITS: dict[str, LengthUnit] = {"KM": "km", "MI": "mi"}
Values = Mapping[str, str]


def read_header(text: str, start_ns: int | None, summary: Values | None = None) -> Header:
    """`summary` holds the labelled cells of a compressed report, whose `text` is its settings alone."""
    facts, settings = _entries(text)
    facts = [Setting("", name, value) for name, value in (summary or {}).items() if value] + facts
    said, set_to = _first_values(facts), _first_values(settings)
    return Header(
        facts=tuple(dict.fromkeys(fact for fact in facts if fact.name != "PreFault")),
        settings=tuple(settings),
        answers=_answers(said, set_to),
        line=_line(set_to),
        utc_offset_s=_utc_offset_s(said, set_to, start_ns),
        text=text,
    )


def _entries(text: str) -> tuple[list[Setting], list[Setting]]:
    facts: list[Setting] = []
    settings: list[Setting] = []
    group = ""
    for whole in lines_of(text)[: limits.MOST_STATUS_CHANNELS]:
        line = whole[:1000]
        is_summary = group in SUMMARY_SECTIONS
        if section := SECTION.fullmatch(line):
            group = section[1]
        elif listed := LISTED.fullmatch(line):
            (facts if is_summary else settings).append(Setting(group * (not is_summary), listed[1], listed[2]))
        elif ASSIGNED.match(line):
            _, *parts = ASSIGNED.split(line)
            pairs = [(name, value.strip(' "')) for name, value in zip(parts[::2], parts[1::2], strict=True)]
            is_fact = group == "INFO" or pairs[0][0] == "FID"
            (facts if is_fact else settings).extend(Setting(group * (not is_fact), *pair) for pair in pairs)
        elif not group and not settings and (labelled := LABELLED.findall(line)):
            facts += [Setting("", name, value) for name, value in labelled]
        elif stated := re.fullmatch(r"([A-Z][^:=]{1,80}?) : (\S{1,40})", line):
            settings.append(Setting(group, stated[1], stated[2]))
    return facts, settings


def _first_values(entries: list[Setting]) -> dict[str, str]:
    return {re.sub(r"[ -]", "_", each.name.upper()): each.value for each in reversed(entries)}


def _positive(values: Values, *names: str) -> float | None:
    """The first of these settings that is a usable number. A name that ends in * stands for all that begin so."""
    found = (key for name in names for key in values if key == name or (name[-1] == "*" and key.startswith(name[:-1])))
    return next((number for key in found if 1e-6 < (number := number_or_none(values[key]) or 0) < 1e7), None)


def _unit(set_to: Values) -> LengthUnit | None:
    units = (value.upper() for key, value in set_to.items() if key.startswith(("LLUNIT", "LINE_LENGTH_UNITS")))
    return UNITS.get(next(units, ""))


def _length(set_to: Values, *names: str) -> Length | None:
    value = _positive(set_to, *names)
    if value is None:
        return None
    # The unit is the wave locator's. Beside it the impedance locator may still be set in per cent.
    is_scale = Length(value).is_scale and value != _positive(set_to, *WAVE_LENGTHS) and "TWLPT" not in set_to
    return Length(value, None if is_scale else _unit(set_to))


def _answers(said: Values, set_to: Values) -> tuple[RecorderAnswer, ...]:
    fault_type = fault_type_of(said.get("EVENT") or said.get("EVENT_TYPE") or "")
    whole = _length(set_to, "LL", "LLR")
    found = []
    for name, method in LOCATIONS.items():
        stated = re.fullmatch(r"([+-]?[\d.]{1,12}) ?(?:\((\w{1,4})\))?", said.get(name, ""))
        distance = number_or_none(stated[1]) if stated else None
        if stated and distance is not None:
            found.append(RecorderAnswer(distance, UNITS.get((stated[2] or "").upper()), fault_type, method, "", whole))
    # The relay's choice is listed again under its method's name.
    named = [each for each in found if each.method]
    if found and not found[0].method:
        chosen = next((each for each in named if each.distance == found[0].distance), found[0])
        found = [chosen, *(each for each in named if each is not chosen)]
    if said.get("FLM", "TW").upper() != "TW":
        found.sort(key=lambda each: "wave" in each.method)
    return tuple(found) or ((RecorderAnswer(None, fault_type=fault_type),) if fault_type else ())


def _line(set_to: Values) -> LineSettings:
    current = "CTRX" if set_to.get("LINEI", "").upper() == "IX" else "CTRW"
    ct_ratio = _positive(set_to, current, "CTR")
    vt_ratio = _positive(set_to, "PTRZ" if set_to.get("VSELECT", "").upper() == "VZ" else "PTRY", "PTR")
    share_of_light = _positive(set_to, "LPVEL", "PROPAGATION_VEL*")
    # The relays that have two VT inputs, and the time-domain ones, take their nominal voltage between phases.
    nominal_v = _positive(set_to, "VNOMY") or (_positive(set_to, "VNOM") if "TWLPT" in set_to else None)
    return LineSettings(
        length=_length(set_to, *WAVE_LENGTHS, "LL", "LLR"),
        z1_ohm=primary_ohm(_positive(set_to, "Z1MAG"), _positive(set_to, "Z1ANG"), ct_ratio, vt_ratio),
        z0_ohm=primary_ohm(_positive(set_to, "Z0MAG"), _positive(set_to, "Z0ANG"), ct_ratio, vt_ratio),
        ct_ratio=ct_ratio,
        vt_ratio=vt_ratio,
        voltage_kv=nominal_v * vt_ratio / 1000 if nominal_v and vt_ratio else None,
        velocity_km_per_ms=share_of_light * LIGHT_KM_PER_MS if share_of_light and share_of_light <= 1 else None,
        travel_us=_positive(set_to, "TWLPT"),
    )


def _utc_offset_s(said: Values, set_to: Values, start_ns: int | None) -> int | None:
    """Plain IRIG-B hands the relay a local time of no stated zone, and then its offset may still be the factory's."""
    hours = number_or_none(set_to.get("UTCOFF") or set_to.get("UTC_OFF") or "")
    gets_utc = set_to.get("IRIGC", "").upper() == "C37.118" or "TP" in said.get("TIME_SOURCE", "").upper()
    if hours is None or abs(hours) > 14 or not gets_utc or start_ns is None:
        return None
    local = EPOCH + timedelta(seconds=start_ns // 10**9)
    begins, ends = (_changeover(set_to.get(name, ""), local.year) for name in ("BEG_DST", "END_DST"))
    # South of the equator the summer spans the new year.
    is_summer = bool(begins and ends and (begins <= local < ends if begins < ends else not ends <= local < begins))
    return round(3600 * (hours + is_summer))


def _changeover(rule: str, year: int) -> datetime | None:
    """A rule like "2,L,1,9": at 2 o'clock on the last of weekday 1, Sunday, in month 9."""
    match = re.fullmatch(r"(1?\d|2[0-3]),([1-4L]),([1-7]),([1-9]|1[0-2])", rule.strip('" ').upper(), re.ASCII)
    if not match:
        return None
    month, weekday = int(match[4]), (int(match[3]) - 2) % 7
    days = [day for day, each in calendar.Calendar().itermonthdays2(year, month) if day and each == weekday]
    return datetime(year, month, days[-1 if match[2] == "L" else int(match[2]) - 1], int(match[1]))
