"""The form in which a user moves picks and phasor windows.

It shows times on the report's clock, as the plots do. The event document counts them from each recording's first
sample, since the report's zero moves with the verdict.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django import forms

from lines.numbers import DecimalField
from locator.documents import Panel
from webapp.reports.report import Report
from webapp.reports.scopes import Scope, end_us, is_fast

Changes = dict[int, dict[str, Any]]


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    unit: str
    unit_us: float
    handle: str


FIRST = Column("first", "First front", "µs", 1, "1")
SECOND = Column("second", "Second front", "µs", 1, "2")
START = Column("start", "Window from", "ms", 1e3, "[")
END = Column("end", "Window to", "ms", 1e3, "]")


@dataclass(frozen=True)
class Mark:
    """A front or a window's edge. `time_us` is None where none was found."""

    panel: Panel
    column: Column
    time_us: float | None
    set_by_user: bool

    @property
    def name(self) -> str:
        return f"{self.column.key}-{self.panel.recording}"

    @property
    def decimals(self) -> int:
        """Enough for a tenth of a sample, in the case of a front."""
        return max(math.ceil(math.log10(self.panel.rate_hz / 1e6)) + 1, 2) if self.column.unit == "µs" else 2

    @property
    def text(self) -> str:
        return "" if self.time_us is None else self.written(self.time_us)

    def written(self, time_us: float) -> str:
        return f"{time_us / self.column.unit_us:z.{self.decimals}f}"


@dataclass(frozen=True)
class Row:
    """A recording's cells in the table of marks. A column that does not apply to it has None."""

    source: str
    cells: list[tuple[Mark, forms.BoundField] | None]


class MarksForm(forms.Form):
    """The marks of one scope. Only those that the user changed become settings; an emptied one is found anew."""

    def __init__(self, report: Report, scope: Scope, data: Mapping[str, Any] | None = None) -> None:
        super().__init__(data)
        self.scope = scope
        self.marks = {mark.name: mark for panel in scope.panels for mark in _marks(report, panel)}
        self.changes: Changes = {}
        for name, mark in self.marks.items():
            self.fields[name] = DecimalField(required=False, initial=mark.text)
            self.fields[name].widget.attrs |= {
                "aria-label": f"{scope.source(mark.panel)}, {mark.column.title.lower()} ({mark.column.unit})",
                "data-recording": mark.panel.recording,
                "data-label": mark.column.handle,
                "data-unit-us": str(mark.column.unit_us),
                "data-decimals": mark.decimals,
                "data-least-us": str(mark.panel.start_us),
                "data-most-us": str(end_us(mark.panel)),
            }

    @property
    def columns(self) -> list[Column]:
        return [c for c in (FIRST, SECOND, START, END) if any(mark.column == c for mark in self.marks.values())]

    @property
    def rows(self) -> list[Row]:
        columns, rows = self.columns, []
        for panel in self.scope.panels:
            marks = [self._mark(panel, column) for column in columns]
            rows.append(Row(self.scope.source(panel), [(mark, self[mark.name]) if mark else None for mark in marks]))
        return rows

    def clean(self) -> None:
        for mark in self.marks.values():
            self._check_recorded(mark)
        if self.errors:
            return
        for panel in self.scope.panels:
            first, second, start, end = (self._mark(panel, column) for column in (FIRST, SECOND, START, END))
            if first and second and (self._moved(first) or self._moved(second)):
                self.changes.setdefault(panel.recording, {})["picks_us"] = self._picks_us(first, second)
            if start and end and (self._moved(start) or self._moved(end)):
                self.changes.setdefault(panel.recording, {})["window_ms"] = self._window_ms(start, end)
        if not self.changes:
            raise forms.ValidationError("Nothing was moved. Drag a handle on the plot, or type a time.")

    def _mark(self, panel: Panel, column: Column) -> Mark | None:
        return self.marks.get(f"{column.key}-{panel.recording}")

    def _moved(self, mark: Mark) -> bool:
        return mark.name in self.data and self.cleaned_data[mark.name] != (float(mark.text) if mark.text else None)

    def _from_start_us(self, mark: Mark) -> float | None:
        """A mark that was not moved keeps the digits that the form did not show."""
        time_us = mark.time_us
        if self._moved(mark):
            typed = self.cleaned_data[mark.name]
            time_us = None if typed is None else typed * mark.column.unit_us
        return None if time_us is None else round(min(max(time_us - mark.panel.start_us, 0), _span_us(mark.panel)), 6)

    def _check_recorded(self, mark: Mark) -> None:
        typed = self.cleaned_data.get(mark.name)
        least, most = mark.written(mark.panel.start_us), mark.written(end_us(mark.panel))
        if typed is not None and self._moved(mark) and not float(least) <= typed <= float(most):
            self.add_error(mark.name, f"The recording runs from {least} to {most} {mark.column.unit}. Stay inside it.")

    def _picks_us(self, first: Mark, second: Mark) -> list[float]:
        first_us = self._from_start_us(first)
        second_us = self._from_start_us(second) if self._moved(second) or second.set_by_user else None
        if first_us is None:
            if second_us is not None:
                self.add_error(first.name, "A second front needs the first. Give it, or empty both.")
            return []
        if second_us is None:
            return [first_us] if self._moved(first) or first.set_by_user else []
        if second_us <= first_us:
            self.add_error(second.name, "The second front must come after the first.")
        return [first_us, second_us]

    def _window_ms(self, start: Mark, end: Mark) -> list[float]:
        from_us, to_us = self._from_start_us(start), self._from_start_us(end)
        if from_us is None or to_us is None:
            if from_us != to_us:
                self.add_error(start.name if from_us is None else end.name, "Give both edges, or empty both.")
            return []
        if to_us <= from_us:
            self.add_error(end.name, "The window must end after it starts.")
        return [round(from_us / 1e3, 6), round(to_us / 1e3, 6)]


def set_by_user(report: Report) -> Iterator[tuple[int, str]]:
    """Each recording that has marks set by the user, with their times as its plot shows them."""
    panels = {panel.recording: panel for panel in report.workings.panels}
    for index, entry in enumerate(report.event.recordings):
        if not entry.picks_us and not entry.window_ms:
            continue
        start_us = panels[index].start_us if index in panels else 0.0
        named = zip(("first", "second"), entry.picks_us, strict=False)
        marks = [f"{order} front at {start_us + time_us:z.2f} µs" for order, time_us in named]
        if entry.window_ms:
            from_ms, to_ms = (start_us / 1e3 + each for each in entry.window_ms)
            marks.append(f"phasor window from {from_ms:z.2f} to {to_ms:z.2f} ms")
        clock = "on the plots' clock" if index in panels else "counted from the recording's first sample"
        yield index, f"{entry.station}'s {' and '.join(marks)}, {clock}."


def _marks(report: Report, panel: Panel) -> list[Mark]:
    marks = []
    if is_fast(panel):
        for order, column in enumerate((FIRST, SECOND), 1):
            pick = next((pick for pick in panel.picks if pick.order == order), None)
            marks.append(Mark(panel, column, pick.time_us if pick else None, bool(pick and pick.set_by_user)))
    window = next((window for window in panel.windows if window.kind == "fault"), None)
    if window:
        marks.append(Mark(panel, START, window.start_us, window.set_by_user))
        marks.append(Mark(panel, END, window.end_us, window.set_by_user))
    elif not is_fast(panel) and report.line.system != "dc":
        marks += [Mark(panel, START, None, False), Mark(panel, END, None, False)]
    return marks


def _span_us(panel: Panel) -> float:
    return end_us(panel) - panel.start_us
