"""Where in a recording the record that the methods see begins."""

from dataclasses import replace

from locator.documents.event import RecordingEntry
from locator.documents.line import Line
from locator.recordings.formats.dates import NS_PER_S
from locator.recordings.preparation import prepare_one
from locator.recordings.recording import Clock, Recording


def first_used_s(entry: RecordingEntry, line: Line, recording: Recording) -> float:
    """From its first sample. A record leaves out a sparse or broken beginning, and starts at its channels' skew."""
    at_epoch = replace(recording, clock=Clock(start_ns=0, utc_offset_s=0))
    record = prepare_one(0, entry.model_copy(update={"start": None}), line, at_epoch)
    return (record.start_ns or 0) / NS_PER_S
