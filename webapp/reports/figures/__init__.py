"""A report's Plotly figures, by the names that the page asks for them by."""

from dataclasses import dataclass

from locator.documents import Chart, PhasorDiagram
from webapp.analyses import traces
from webapp.reports.figures import exhibits, lattice, methods, route, signals
from webapp.reports.figures.style import Figure, Range
from webapp.reports.report import Report
from webapp.reports.scopes import scopes_of


@dataclass(frozen=True)
class View:
    """What the reader has chosen. Each figure takes what concerns it."""

    width_px: int = 1000
    close_up: bool = False
    trial_km: float | None = None
    show: str = ""
    levelled: bool = False
    range_us: Range | None = None


def draw(report: Report, name: str, view: View) -> Figure | None:
    """The figure of this name, or None if the report has no such figure."""
    match name.split("."):
        case ["methods"]:
            return methods.side_by_side(report, view.width_px, view.close_up)
        case ["route", "whole" | "near" as reach]:
            return route.route(report, view.width_px, close_up=reach == "near")
        case ["lattice"]:
            return lattice.lattice(report, view.width_px, view.trial_km)
        case ["waveforms" | "wavelets" as kind, scope_key] if report.traces:
            return _signals(report, kind, scope_key, view)
        case ["exhibit", method, number]:
            return _exhibit(report, method, number, view)
    return None


def _signals(report: Report, kind: str, scope_key: str, view: View) -> Figure | None:
    with traces.opened(report.traces) as reader:
        scope = scopes_of(report, reader.traces).get(scope_key)
        if scope is None:
            return None
        lanes = scope.waveform_lanes(view.show) if kind == "waveforms" else scope.wavelet_lanes(view.show)
        # A chosen station may have no wavelets of its own.
        lanes = lanes or scope.wavelet_lanes("")
        levelled = view.levelled and kind == "waveforms"
        return signals.signals(reader, scope, lanes, view.range_us or scope.view_us, view.width_px, levelled)


def _exhibit(report: Report, method: str, number: str, view: View) -> Figure | None:
    shown = next((work.exhibits for work in report.workings.methods if work.name == method), ())
    match {str(index): exhibit for index, exhibit in enumerate(shown)}.get(number):
        case Chart() as chart:
            return exhibits.chart(chart, view.width_px)
        case PhasorDiagram() as diagram:
            return exhibits.phasors(diagram, view.width_px)
    return None
