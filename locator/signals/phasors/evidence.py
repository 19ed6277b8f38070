"""What the phasor methods work from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from locator.analysis import Window
from locator.findings import Diagnosis


@dataclass(frozen=True)
class PhasorEvidence:
    """`inception_us` and `windows` are keyed by a record's index, and count from that record's first sample."""

    diagnosis: Diagnosis = field(default_factory=Diagnosis)
    inception_us: Mapping[int, float] = field(default_factory=dict)
    windows: Mapping[int, tuple[Window, ...]] = field(default_factory=dict)
