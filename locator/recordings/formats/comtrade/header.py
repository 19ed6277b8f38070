"""Facts from the free text of a .hdr file."""

import math
import re
from dataclasses import replace

from locator.recordings.formats import sel
from locator.recordings.recording import Recording


def with_header(recording: Recording, text: str) -> Recording:
    if "SEL-" in recording.device or "FID=SEL" in text:
        return sel.with_settings(recording, text)
    # Reason recorders list the state of their clock.
    state = re.search(r"Equipment synchronization[ \t:]+(\w+)", text, re.IGNORECASE)
    if state and state[1].lower() in ("unlocked", "not", "no"):
        return replace(recording, clock=replace(recording.clock, error_us=math.inf))
    return recording
