"""What the control room asks next: when it was, what each breaker did, and what each recorder made of it."""

from dataclasses import dataclass
from datetime import datetime

from lines.places import Place, apart_km, on_leg
from locator.documents import Line, Result, StationRow
from webapp.wording import digits
from webapp.wording.spots import spots_of
from webapp.wording.terms import FAULT_TYPES

COLUMNS = ("Fault current", "Trip after", "Cleared after", "Poles opened", "Reclose", "The recorder said")
# The same, as clauses of a sentence.
CLAUSES = ("{}", "trip after {}", "cleared after {}", "poles opened: {}", "reclose: {}", "the recorder said: {}")


@dataclass(frozen=True)
class Cell:
    text: str = ""
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text


@dataclass(frozen=True)
class Story:
    """A row for each station of which anything is known, with a cell for each of `COLUMNS`."""

    rows: tuple[tuple[str, tuple[Cell, ...]], ...]

    @property
    def columns(self) -> list[str]:
        """Those that any station has something for."""
        return [name for at, name in enumerate(COLUMNS) if any(cells[at].text for _, cells in self.rows)]

    @property
    def table(self) -> list[tuple[str, list[tuple[str, Cell]]]]:
        shown = self.columns
        return [
            (name, [each for each in zip(COLUMNS, cells, strict=True) if each[0] in shown]) for name, cells in self.rows
        ]

    @property
    def sentences(self) -> dict[str, str]:
        return {name: f"At {name}: {'; '.join(_clauses(cells))}." for name, cells in self.rows}


def _clauses(cells: tuple[Cell, ...]) -> list[str]:
    texts = [str(cell) for cell in cells]
    # A word loses its capital inside a sentence, but a phase's letter keeps it.
    texts = [text[0].lower() + text[1:] if text[1:2].islower() else text for text in texts]
    return [clause.format(text) for clause, text in zip(CLAUSES, texts, strict=True) if text]


def when(result: Result, *, to_ms: bool = False) -> str:
    """ "2021-09-14 04:38:05 UTC−03:00". A time is called UTC only where its clock is known to be."""
    try:
        moment = datetime.fromisoformat(result.local_time or result.time or "")
    except ValueError:
        return ""
    clock = moment.replace(tzinfo=None).isoformat(" ", "milliseconds" if to_ms else "seconds")
    if not result.local_time or moment.tzinfo is None:
        return f"{clock} (zone unknown)"
    return f"{clock} {digits.with_minus(moment.strftime('%Z'))}"


def story(result: Result, line: Line) -> Story:
    spots, said = spots_of(result, line), recorder_places(result, line)
    rows = []
    for row in result.stations:
        is_compared = result.status == "located" and spots and row.name in said
        off_km = apart_km(line, said[row.name], spots[0].place) if is_compared else None
        current = f"{digits.significant(row.fault_current_ka, 2)} kA" if row.fault_current_ka else ""
        times = (Cell(_duration(row.tripped_after_ms)), Cell(_duration(row.cleared_after_ms)))
        cells = (Cell(current), *times, _poles(row), _reclose(row), _said(row, off_km))
        if any(cell.text for cell in cells):
            rows.append((row.name, cells))
    return Story(tuple(rows))


def recorder_places(result: Result, line: Line) -> dict[str, Place]:
    """Each recorder's answer as the line counts it, by station. At a tee it takes the way to the verdict's place."""
    spots = spots_of(result, line)
    places = {}
    for row in result.stations:
        if row.recorder_km is not None:
            branch = line.branch_of(row.name)
            at_km = line.station(row.name).at_km
            start = Place(at_km + branch.from_km, branch.name) if branch else Place(at_km, None)
            is_far = branch is not None or start.km > line.length_km / 2
            goal = spots[0].place if spots else Place(0 if is_far else line.length_km)
            places[row.name] = _walked(line, start, goal, row.recorder_km, is_far)
    return places


def _walked(line: Line, start: Place, goal: Place, distance_km: float, is_far: bool) -> Place:
    """The place this far from `start` on the way to `goal` and beyond. That way first runs back to a turn, then out."""
    turn_km = (start.km + goal.km - apart_km(line, start, goal)) / 2
    back_km, out_km = start.km - turn_km, goal.km - turn_km
    only_back = out_km < 1e-6 and (back_km > 1e-6 or is_far)
    if only_back or (back_km > 1e-6 and distance_km <= back_km):
        return on_leg(line, start.km - distance_km, start.branch)
    return on_leg(line, turn_km + distance_km - back_km, goal.branch)


def _duration(time_ms: float | None) -> str:
    if time_ms is None:
        return ""
    return f"{time_ms / 1000:.2f} s" if time_ms >= 999.5 else f"{time_ms:.0f} ms"


def _none_so_far(row: StationRow) -> Cell:
    until = _duration(row.recorded_until_ms)
    return Cell("None", f"in the {until} recorded" if until else "in the record")


def _poles(row: StationRow) -> Cell:
    if row.poles_opened is None:
        return Cell()
    if not row.poles_opened:
        return _none_so_far(row)
    return Cell("All three" if len(row.poles_opened) == 3 else f"{' and '.join(row.poles_opened)} only")


def _reclose(row: StationRow) -> Cell:
    if row.dead_time_ms is None:
        return _none_so_far(row) if row.poles_opened or row.cleared_after_ms is not None else Cell()
    text = row.reclose.capitalize() if row.reclose else "Closed as the record ends"
    return Cell(text, f"dead time {_duration(row.dead_time_ms)}")


def _said(row: StationRow, off_km: float | None) -> Cell:
    kind = FAULT_TYPES[row.recorder_fault_type] if row.recorder_fault_type else ""
    if row.recorder_km is None:
        return Cell(kind, "no distance") if kind else Cell()
    distance = f"{digits.as_stated(row.recorder_km)} from {row.name}"
    details = (row.recorder_method, None if off_km is None else f"{digits.gap(off_km)} from our place")
    return Cell(f"{kind}, {distance}" if kind else distance, ", ".join(filter(None, details)))
