"""What users give and get: the line, the event, the result and the stored workings.

The names below are this room's door for the web code.
"""

from typing import TYPE_CHECKING

from locator.doors import on_first_use

if TYPE_CHECKING:
    from locator.documents.analysis import MethodWork, Panel, StationWaves, Trace, Workings
    from locator.documents.base import Document
    from locator.documents.errors import InputError
    from locator.documents.event import Arrivals, Event, EventKind, Phasors, RecordingEntry, Role, Settings
    from locator.documents.exhibits import Arrow, Chart, Guide, PhasorDiagram, Series, Table, Tone
    from locator.documents.learned import Learned, LearnedValue, PastEvent, Replay
    from locator.documents.line import (
        END_SLACK_KM,
        Branch,
        Line,
        ParallelCircuit,
        Section,
        SectionKind,
        SeriesCapacitor,
        ShuntReactor,
        Station,
        System,
        Tap,
        Tolerance,
        Tower,
    )
    from locator.documents.result import (
        Candidate,
        FaultType,
        Interval,
        MeasuredVelocity,
        MethodRow,
        Result,
        StationRow,
        Status,
    )
    from locator.documents.velocities import LIGHT_KM_PER_MS
    from locator.documents.zones import zone_names, zone_of
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "END_SLACK_KM",
    "LIGHT_KM_PER_MS",
    "Arrivals",
    "Arrow",
    "Branch",
    "Candidate",
    "Chart",
    "Document",
    "Event",
    "EventKind",
    "FaultType",
    "Guide",
    "InputError",
    "Interval",
    "Learned",
    "LearnedValue",
    "Line",
    "MeasuredVelocity",
    "MethodRow",
    "MethodWork",
    "Panel",
    "ParallelCircuit",
    "PastEvent",
    "PhasorDiagram",
    "Phasors",
    "RecordingEntry",
    "Replay",
    "Result",
    "Role",
    "Section",
    "SectionKind",
    "Series",
    "SeriesCapacitor",
    "Settings",
    "ShuntReactor",
    "Station",
    "StationRow",
    "StationWaves",
    "Status",
    "System",
    "Table",
    "Tap",
    "Tolerance",
    "Tone",
    "Tower",
    "Trace",
    "Workings",
    "zone_names",
    "zone_of",
]
