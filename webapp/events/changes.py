"""What one analysis of an event did differently from the one before, in words."""

from lines.models import stated
from locator.documents import Event, RecordingEntry, Settings

ENTRY_WORDS = {
    "station": "stations",
    "channels": "channels",
    "picks_us": "picks",
    "window_ms": "phasor window",
    "delay_us": "delay",
    "clock_us": "clock",
    "rate_hz": "sample rate",
    "start": "start time",
    "units": "units",
}
EVENT_WORDS = {"kind": "kind", "severed": "kind", "arrivals": "time stamps", "phasors": "phasors"}
SETTING_WORDS = {"wavelet": "wavelet", "left_out": "stations left out"}


def describe(before: Event, after: Event) -> str:
    changed = ["line data"] if stated(before.line) != stated(after.line) else []
    changed += ["what the line has learned"] if before.line.learned != after.line.learned else []
    changed += [word for field, word in EVENT_WORDS.items() if getattr(before, field) != getattr(after, field)]
    changed += [
        SETTING_WORDS.get(field, "thresholds")
        for field in Settings.model_fields
        if getattr(before.settings, field) != getattr(after.settings, field)
    ]
    if list(map(_source, before.recordings)) != list(map(_source, after.recordings)):
        changed.append("recordings")
    else:
        for old, new in zip(before.recordings, after.recordings, strict=True):
            was, now = old.dump(), new.dump()
            changed += [word for field, word in ENTRY_WORDS.items() if was.get(field, ...) != now.get(field, ...)]
    return f"Changed: {', '.join(dict.fromkeys(changed))}" if changed else "Same evidence"


def _source(entry: RecordingEntry) -> tuple[str, str | None]:
    return entry.file, entry.member
