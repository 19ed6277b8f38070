"""What the viewer's page is told once: the recordings, their channels and headers, and where to open."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from lines import relay_settings
from locator.network import Reach
from locator.recordings import Remains, iso_time
from webapp.viewer import header, placing
from webapp.viewer.opening import Opened
from webapp.viewer.records import Analog, Digital, Group, Record
from webapp.wording import digits

Json = dict[str, Any]

# With more recordings than this, each opens on one lane.
MOST_SHOWN_WHOLE = 4
# A recording with no known circuit opens on its first channels.
LONE_CHANNELS_SHOWN = 6
# Of one status channel. A clock pulse or a chattering contact would bury all other events.
MOST_CHANGES_LISTED = 40
# With no analysis to go by, the cursors open this many cycles from the trigger, which comes about one into a fault.
CURSOR_CYCLES = (-3, 1.5)
MOST_NAMES_LISTED = 40


def describe(opened: Opened, *, with_settings: bool) -> Json:
    titles = _titles(opened.records)
    lanes = 1 if len(titles) > MOST_SHOWN_WHOLE else None
    records = [
        _record(each, lanes, with_settings) | {"title": title}
        for each, title in zip(opened.records, titles, strict=True)
    ]
    problems = [
        {"file": each.file, "cause": each.cause, "facts": list(_remains(each.remains)) if each.remains else []}
        for each in opened.problems
    ]
    return {"records": records, "problems": problems} | (_opening(opened) if records else {})


def _titles(records: list[Record]) -> list[str]:
    """Recordings of one station are told apart by their rates, or else by their files."""
    titles = [record.title for record in records]
    for detail in (lambda record: digits.rate(record.channels.timebase.rate_hz), lambda record: record.file):
        counts = Counter(titles)
        titles = [
            title if counts[title] == 1 else f"{record.title}, {detail(record)}"
            for title, record in zip(titles, records, strict=True)
        ]
    return titles


def _opening(opened: Opened) -> Json:
    """The relays' time scale holds the wave recorders', so it is the one to open on."""
    leading = [each for each in opened.records if not placing.is_fast(each.channels)] or opened.records
    from_s = min(each.start_s + each.focus_s[0] for each in leading)
    to_s = max(each.start_s + each.focus_s[1] for each in leading)
    first = opened.records[0]
    triggered = placing.trigger_within(first.recording, first.channels.timebase.duration_s) is not None
    thirds_s = [from_s + share * (to_s - from_s) for share in (1 / 3, 2 / 3)]
    hz = leading[0].channels.frequency_hz
    # A phasor needs a whole cycle behind its cursor, however short the record is before its trigger.
    by_trigger_s = [max(cycles / hz, from_s + 1 / hz) for cycles in CURSOR_CYCLES] if hz and triggered else None
    cursors_s = opened.cursors_s or by_trigger_s or thirds_s
    return {
        "view_s": [from_s, to_s],
        "cursors_s": cursors_s if all(from_s <= each <= to_s for each in cursors_s) else thirds_s,
        "zero": opened.zero,
    }


def _record(record: Record, most_lanes: int | None, with_settings: bool) -> Json:
    channels, recording = record.channels, record.recording
    shown = [group for group in channels.groups if group.is_the_lines] or channels.groups[:LONE_CHANNELS_SHOWN]
    # Trips and breakers lead, then all else that changed, each in the order in which it first did.
    digitals = sorted(channels.digitals, key=_rank)
    set_to = relay_settings.data(recording.header.line)
    return {
        "start_s": record.start_s,
        "duration_s": channels.timebase.duration_s,
        "focus_s": record.focus_s,
        "trigger_s": placing.trigger_within(recording, channels.timebase.duration_s),
        "rate_hz": channels.timebase.rate_hz,
        "even": channels.timebase.times_s is None,
        "fast": placing.is_fast(channels),
        "frequency_hz": channels.frequency_hz,
        "placing": record.placing,
        "warnings": list(header.warnings(record)),
        "facts": list(header.facts(record)),
        "answer": list(header.answer(recording)),
        "line_settings": [(each.name, each.setting) for each in set_to] if with_settings else [],
        "written": header.written(recording) if with_settings else None,
        "analogs": [_analog(each) for each in channels.analogs],
        "groups": [_group(each, each in shown[:most_lanes]) for each in channels.groups],
        "digitals": [_digital(each) for each in digitals],
        "line": _line(record, with_settings),
    }


def _rank(digital: Digital) -> tuple[bool, bool, float]:
    changes_s = digital.status.changes_s
    return (False, not digital.is_switching, changes_s[0]) if len(changes_s) else (True, not digital.status.initial, 0)


def _analog(analog: Analog) -> Json:
    return {
        "number": analog.number,
        "name": analog.name,
        "unit": analog.unit,
        "ratio": analog.transformer_ratio,
        "primary": analog.is_primary,
        "computed": analog.is_computed,
        "alternating": analog.frequency_hz > 0,
    }


def _group(group: Group, is_shown: bool) -> Json:
    return {
        "name": group.name,
        "kind": group.kind,
        "members": [[conductor, member.number] for conductor, member in group.members.items()],
        "three_phase": bool(group.phases),
        "shown": is_shown,
    }


def _digital(digital: Digital) -> Json:
    changes_s = digital.status.changes_s
    return {
        "number": digital.number,
        "name": digital.name,
        "initial": digital.status.initial,
        "switching": digital.is_switching,
        "changes": len(changes_s),
        "changes_s": changes_s[:MOST_CHANGES_LISTED].round(10).tolist(),
    }


def _line(record: Record, with_settings: bool) -> Json | None:
    """The stored line, or else the one in the relay's settings."""
    reach, set_to = record.reach, record.recording.header.line
    if reach is None and with_settings and set_to.z1_ohm and set_to.z0_ohm:
        reach = Reach((set_to.z1_ohm,), (set_to.z0_ohm - set_to.z1_ohm) / (3 * set_to.z1_ohm), k0_is_typical=False)
    if reach is None:
        return None
    size, angle = cmath.polar(reach.k0)
    return {
        "joints_ohm": [[each.real, each.imag] for each in reach.joints_ohm],
        "k0": [round(size, 3), round(math.degrees(angle), 1)],
        "k0_is_typical": reach.k0_is_typical,
        "is_as_set": record.reach is None,
    }


def _remains(remains: Remains) -> Iterator[tuple[str, str]]:
    start = "" if remains.start_ns is None else iso_time(remains.start_ns).replace("T", " ")
    facts = {
        "Station": remains.station,
        "Device": remains.device,
        "First sample": start,
        "Samples declared": f"{remains.declared_samples:,}",
        "Analog channels": _listed(remains.analog_names),
        "Status channels": _listed(remains.status_names),
    }
    return ((name, text) for name, text in facts.items() if text)


def _listed(names: tuple[str, ...]) -> str:
    more = len(names) - MOST_NAMES_LISTED
    return ", ".join(names[:MOST_NAMES_LISTED]) + (f" and {more:,} more" if more > 0 else "")
