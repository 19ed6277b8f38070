"""Which recordings share a time axis, and which of their traces are shown together.

Wave recorders and relays stand on one clock, but their time scales lie a thousandfold apart, so each kind gets a scope.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from lines.places import stations_in_order
from locator.documents import Panel
from locator.recordings import SLOWEST_FRONT_RATE_HZ
from webapp.analyses.traces import StoredTrace
from webapp.reports.report import Report

# With more recordings than this, a scope opens on one lane for each.
MOST_SHOWN_WHOLE = 4
QUANTITIES = {"voltage": "voltage", "current": "current", "wave": "wave channels"}


@dataclass(frozen=True)
class Lane:
    """Traces of one recording that share a vertical axis."""

    panel: Panel
    source: str
    quantity: str
    traces: tuple[StoredTrace, ...]


@dataclass(frozen=True)
class Scope:
    key: str
    unit: str
    unit_us: float
    panels: tuple[Panel, ...]  # in order along the line
    traces: tuple[StoredTrace, ...]

    @property
    def view_us(self) -> tuple[float, float]:
        return min(panel.view_us[0] for panel in self.panels), max(panel.view_us[1] for panel in self.panels)

    @property
    def extent_us(self) -> tuple[float, float]:
        return min(panel.start_us for panel in self.panels), max(end_us(panel) for panel in self.panels)

    @property
    def step_us(self) -> float:
        return 1e6 / max(panel.rate_hz for panel in self.panels)

    @property
    def crowded(self) -> bool:
        return len(self.panels) > MOST_SHOWN_WHOLE

    @property
    def has_wavelets(self) -> bool:
        return any(trace.group == "wavelet" for trace in self.traces)

    @property
    def unsynchronised(self) -> list[str]:
        untrusted = [self.source(panel) for panel in self.panels if not panel.clock_trusted]
        return untrusted if len(self.panels) > 1 else []

    @property
    def choices(self) -> list[tuple[str, str]]:
        """Values of `show`, with their labels. The scope opens on the first."""
        groups = [group for group in QUANTITIES if any(trace.group == group for trace in self.traces)]
        choices = [] if self.crowded else [("all", "Everything")]
        if len(groups) > 1 or self.crowded:
            choices += [(group, f"All {QUANTITIES[group].removesuffix('s')}s") for group in groups]
        if len(self.panels) > 1:
            choices += [(str(panel.recording), self.source(panel)) for panel in self.panels]
        return choices

    def source(self, panel: Panel) -> str:
        """A recording's name: its station, and its number where the station has several."""
        if sum(other.station == panel.station for other in self.panels) == 1:
            return panel.station
        return f"{panel.station}, recording {panel.recording + 1}"

    def waveform_lanes(self, show: str) -> list[Lane]:
        lanes = []
        for panel in self._shown(show):
            groups = {group: traces for group in QUANTITIES if (traces := self._traces(panel, group))}
            if show in QUANTITIES or (self.crowded and show != str(panel.recording)):
                # A station that lacks the quantity shows what it has, so that none drops out of sight.
                groups = {show: groups[show]} if show in groups else dict(list(groups.items())[:1])
            lanes += [Lane(panel, self.source(panel), QUANTITIES[group], traces) for group, traces in groups.items()]
        return lanes

    def wavelet_lanes(self, show: str) -> list[Lane]:
        lanes, panels = [], self._shown(show)
        for panel in panels:
            scales = self._traces(panel, "wavelet")
            if len(panels) > MOST_SHOWN_WHOLE and scales:
                maxima = Counter(maximum.trace for maximum in panel.maxima)
                scales = (max(scales, key=lambda scale: maxima[scale.name]),)
            lanes += [Lane(panel, self.source(panel), f"scale {scale.name}", (scale,)) for scale in scales]
        return lanes

    def _shown(self, show: str) -> list[Panel]:
        return [panel for panel in self.panels if str(panel.recording) == show] or list(self.panels)

    def _traces(self, panel: Panel, group: str) -> tuple[StoredTrace, ...]:
        return tuple(trace for trace in self.traces if trace.recording == panel.recording and trace.group == group)


def scopes_of(report: Report, traces: Sequence[StoredTrace]) -> dict[str, Scope]:
    recorded = {trace.recording for trace in traces}
    panels = [panel for panel in report.workings.panels if panel.recording in recorded]
    order = stations_in_order(report.line)
    panels.sort(key=lambda panel: order.index(panel.station))
    scopes = {}
    for key, unit, unit_us in (("fast", "µs", 1.0), ("slow", "ms", 1e3)):
        if own := tuple(panel for panel in panels if is_fast(panel) == (key == "fast")):
            numbers = {panel.recording for panel in own}
            scopes[key] = Scope(key, unit, unit_us, own, tuple(t for t in traces if t.recording in numbers))
    return scopes


def is_fast(panel: Panel) -> bool:
    return bool(panel.picks or panel.maxima) or panel.rate_hz >= SLOWEST_FRONT_RATE_HZ


def end_us(panel: Panel) -> float:
    """The time of a recording's last sample."""
    return panel.start_us + (panel.samples - 1) * 1e6 / panel.rate_hz
