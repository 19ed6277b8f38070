"""A recording as the methods see it: placed at a station, with its channels turned into roles."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from locator.arrays import Floats
from locator.documents.event import RecordingEntry, Role
from locator.documents.line import Station
from locator.recordings.recorder_log import RecorderLog


@dataclass(frozen=True)
class Record:
    """Evenly sampled, finite signals in primary volts and amperes. `W` roles keep the file's own scale.

    `VAB VBC VCA` stand, all three, only where the voltages to earth do not follow. `VN` and `IN` never do.
    """

    index: int  # of its entry in the event's recordings
    entry: RecordingEntry
    station: Station
    signals: Mapping[Role, Floats]
    rate_hz: float
    start_ns: int | None  # of the first sample since 1970, in UTC as far as the file says
    clock_us: float | None  # 95 % bound; None where the user or the file says that it is not synchronised
    delay_us: float  # from the line to the recorder's input
    frequency_hz: float  # the line's, else the file's; 0 on DC or where neither says
    trigger_s: float | None  # from the first sample
    warnings: tuple[str, ...] = ()
    utc_offset_s: int | None = None  # of the recorder's clock; None where nothing states its zone
    log: RecorderLog = field(default_factory=RecorderLog)

    @property
    def samples(self) -> int:
        return len(next(iter(self.signals.values())))
