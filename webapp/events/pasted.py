"""Tables of time stamps or phasors, as spreadsheets lay them out, sorted into the cells of the typed-evidence grids.

Only the layout is read here. Each value stays text, with its heading's unit added, for its form field to read.
"""

import re
import unicodedata
from collections.abc import Sequence
from itertools import zip_longest

from locator.documents import InputError
from locator.recordings import lines_of, table_rows

QUANTITIES = ("VA", "VB", "VC", "IA", "IB", "IC")
# What a row of bare numbers holds, by their count: a three-phase set, or one conductor under test.
BARE_ROWS = {12: QUANTITIES, 4: ("VA", "IA")}
PHASES = {"1": "A", "2": "B", "3": "C"}
# Twice what the phasors of the most stations take, at a row for each.
MOST_CELLS = 24_000

VALUE = re.compile(r"[-+−]?[.,]?\d[-+−\d\s.,:/'eETZ]*(?:[a-zA-Zµμ]{1,3}|°)?")
DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}")
TIME_UNIT = re.compile(r"(?<![^\W_])([nuµμm]?s)(?![^\W_])")
NOT_A_TIME = re.compile(
    r"\bk?m\b|distance|position|place|amplitude|height|polarity|\bno\b|number|#|remark|comment|note", re.IGNORECASE
)
FRONT_NUMBER = re.compile(r"(?:front|time|t) ?(\d{1,2})\b", re.IGNORECASE)
NUMBER = re.compile(r"[-+−]?(\d[\d.,]*)(?= ?[^\d\s.,:/-]*$)")
# "121,000" or "1.250": thousands to some, and decimals to others.
TWO_FACED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
SPACE_BETWEEN_VALUES = re.compile(r",? +(?! |(?:[nuµμm]?s|[kmM]?[VA]|deg|°)(?![^ ,]))")
UNIT = re.compile(r"(?<![^\W_])([kKmM]?[VA])(?![^\W_])")
QUANTITY = re.compile(r"(?<![^\W_])([UVI])[ _]?(?:L(?=\d))?([ABC123])N?(?![^\W_])", re.IGNORECASE)
ANGLE = re.compile(r"ang|deg|phase|phi|[°∠φ]", re.IGNORECASE)
PREFAULT = re.compile(r"pre[- ]?fault|before|load", re.IGNORECASE)
NOT_RMS_DEGREES = re.compile(r"peak|\brad|\breal\b|\bimag|\bp\.?u\b|secondary", re.IGNORECASE)

PhasorKey = tuple[str, str, str]  # station, state, quantity


def time_stamps(text: str, stations: Sequence[str]) -> dict[str, list[str]]:
    """Each station's times, from a row a station or a column a station."""
    rows = _by_station(_rows(text, stations), stations)
    heading, rows = _in_order(_take_heading(rows, stations), rows, stations)
    named = any(_station(row[0], stations) or not VALUE.fullmatch(row[0]) for row in rows)
    if not named and 0 < len(rows) != len(stations):
        raise InputError(f"Start each row with its station's name: {_listed(stations)}.")
    times: dict[str, list[str]] = {}
    for number, row in enumerate(rows):
        station = _known(row[0], stations) if named else stations[number]
        for column, cell in enumerate(row[named:], named):
            if not DATE.fullmatch(cell) and not (len(heading) >= len(row) and NOT_A_TIME.search(heading[column])):
                unit = TIME_UNIT.search(_above(heading, column, len(row)))
                times.setdefault(station, []).append(cell and _with_unit(cell, unit and unit[1]))
    if not any(map(any, times.values())):
        raise InputError("The table holds no times. Give a row for each station: its name, then its fronts.")
    return times


def phasors(text: str, stations: Sequence[str]) -> dict[PhasorKey, tuple[str, str]]:
    """Magnitudes and angles, from a row a phasor or a row a station."""
    rows = _rows(text, stations)
    heading, rows = _in_order(_take_heading(rows, stations), rows, stations)
    if wrong := NOT_RMS_DEGREES.search(" ".join(heading)):
        raise InputError(f"The heading says “{wrong[0]}”. Give primary rms magnitudes, and angles in degrees.")
    found: dict[PhasorKey, tuple[str, str]] = {}
    station = stations[0] if len(stations) == 1 else None
    for row in rows:
        cells = [(cell, _above(heading, column, len(row))) for column, cell in enumerate(row)]
        if _station(row[0], stations) or (row[0] and not _is_part_of_phasor(row[0])):
            station = _known(cells.pop(0)[0], stations)
        if station is None:
            raise InputError(f"Start each row with its station's name: {_listed(stations)}.")
        state = "prefault" if any(PREFAULT.fullmatch(cell) for cell in row) else "fault"
        for quantity, polar in _row_phasors(cells).items():
            if (station, state, quantity) in found:
                raise InputError(f"{quantity} of {station} is given twice. Mark the earlier one's row “prefault”.")
            found[station, state, quantity] = polar
    if not found:
        raise InputError("The table holds no phasors. Give rows such as “North, VA, 127 kV, -30”.")
    return found


def _row_phasors(cells: list[tuple[str, str]]) -> dict[str, tuple[str, str]]:
    """One row's phasors. Each cell comes with its heading, and either of them may name the quantity."""
    values: list[tuple[str | None, str, str]] = []  # quantity, text, heading
    # A row of one phasor may name it after its numbers.
    named = [found for cell, _ in cells if (found := _quantity(cell))]
    quantity, unit_note = named[0] if len(named) == 1 else None, ""
    for cell, heading in cells:
        quantity = _quantity(cell) or _quantity(heading) or quantity
        if _quantity(cell):
            unit_note = cell
        elif UNIT.fullmatch(cell) and values:
            values[-1] = (*values[-1][:2], cell)
        elif cell and _is_value(cell):
            values += [(quantity, part.strip(), f"{heading} {unit_note}") for part in re.split("[∠<@]", cell)]
    if values and quantity is None:
        if len(values) not in BARE_ROWS:
            raise InputError("A row does not say which phasors it holds. Name them VA, VB, VC, IA, IB or IC.")
        values = [(BARE_ROWS[len(values)][index // 2], *value[1:]) for index, value in enumerate(values)]
    return {
        name: _polar(name, [(text, heading) for each, text, heading in values if each == name])
        for name in dict.fromkeys(name for name, _, _ in values if name)
    }


def _polar(quantity: str, values: list[tuple[str, str]]) -> tuple[str, str]:
    if len(values) != 2:
        raise InputError(f"{quantity} needs two numbers, its magnitude and its angle, but has {len(values)}.")
    (magnitude, heading), (angle, _) = sorted(values, key=lambda value: bool(ANGLE.search(value[1])))
    units = [unit for unit in UNIT.findall(heading) if unit[-1] == ("V" if quantity[0] == "V" else "A")]
    return _with_unit(magnitude, max(units, key=len, default=None)), angle


def _rows(text: str, stations: Sequence[str]) -> list[list[str]]:
    """The cells. In a table typed with spaces, a station's name, a number and its unit may each hold one too."""
    names = "|".join(map(re.escape, sorted(stations, key=len, reverse=True)))
    spaced = [re.fullmatch(rf"({names}) +([^\t;|]+)", line, re.IGNORECASE) for line in lines_of(text)]
    if all(spaced):
        rows = [[row[1], *SPACE_BETWEEN_VALUES.split(row[2].strip())] for row in spaced if row]
    else:
        rows = table_rows(text)
    if len(rows) * max(map(len, rows), default=0) > MOST_CELLS:
        raise InputError(f"The table spans more than {MOST_CELLS} cells. Paste only this event's values.")
    return _ungrouped(rows)


def _ungrouped(rows: list[list[str]]) -> list[list[str]]:
    """Where the table shows which mark is its decimal one, the other groups thousands."""
    numbers = {cell: match[1] for row in rows for cell in row if (match := NUMBER.match(cell))}
    telling = [each for each in numbers.values() if not TWO_FACED.fullmatch(each)]
    marks = [re.findall("[.,]", each) for each in telling]
    decimal_marks = {each[-1] for each in marks if each and each.count(each[-1]) == 1}
    if len(decimal_marks) != 1:
        return rows
    grouping = "," if decimal_marks == {"."} else "."
    return [
        [cell.replace(grouping, "") if TWO_FACED.fullmatch(numbers.get(cell, "")) else cell for cell in row]
        for row in rows
    ]


def _in_order(heading: list[str], rows: list[list[str]], stations: Sequence[str]) -> tuple[list[str], list[list[str]]]:
    """A table with headings, with the stations' column first and numbered fronts in their order."""
    if not rows or any(len(row) > len(heading) for row in rows):
        return heading, rows
    rows = [row + [""] * (len(heading) - len(row)) for row in rows]
    # Stations may be numbered, and a value must not pass for one.
    names = (column for column, cell in enumerate(rows[0]) if _station(cell, stations) and not _is_value(cell))
    first = 0 if _station(rows[0][0], stations) else next(names, 0)
    fronts: list[int] = []
    for title in heading:
        # A column without a number stays behind the one before it.
        fronts.append(int(match[1]) if (match := FRONT_NUMBER.match(title)) else fronts[-1] if fronts else 0)
    order = sorted(range(len(heading)), key=lambda column: (column != first, fronts[column]))
    return [heading[column] for column in order], [[row[column] for column in order] for row in rows]


def _by_station(rows: list[list[str]], stations: Sequence[str]) -> list[list[str]]:
    """A table that has a column for each station, turned so that it has a row for each."""
    for number, row in enumerate(rows):
        if len({_station(cell, stations) for cell in row} - {None}) > 1:
            return [list(column) for column in zip_longest(*rows[number:], fillvalue="")]
    return rows


def _take_heading(rows: list[list[str]], stations: Sequence[str]) -> list[str]:
    """Remove the rows of words above the table, and return the last of them."""
    heading: list[str] = []
    while rows and not any(map(_is_value, rows[0])) and not _station(rows[0][0], stations):
        heading = rows.pop(0)
    return heading


def _above(heading: list[str], column: int, width: int) -> str:
    """A column's heading. One that does not line up with the row still speaks for all of it, as to its units."""
    if len(heading) >= width:
        return heading[column]
    return QUANTITY.sub("", ANGLE.sub("", " ".join(heading)))


def _is_value(cell: str) -> bool:
    return all(VALUE.fullmatch(part.strip()) for part in re.split("[∠<@]", cell))


def _is_part_of_phasor(cell: str) -> bool:
    return bool(_is_value(cell) or _quantity(cell) or PREFAULT.fullmatch(cell) or cell.casefold() == "fault")


def _quantity(cell: str) -> str | None:
    if match := QUANTITY.search(cell):
        return ("I" if match[1].upper() == "I" else "V") + PHASES.get(match[2], match[2].upper())
    return None


def _with_unit(cell: str, unit: str | None) -> str:
    return f"{cell} {unit}" if unit and cell[-1].isdigit() and ":" not in cell else cell


def _station(cell: str, stations: Sequence[str]) -> str | None:
    if cell in stations:
        return cell
    return next((name for name in stations if _words(name) == _words(cell)), None)


def _words(name: str) -> list[str]:
    return unicodedata.normalize("NFC", name).casefold().split()


def _known(cell: str, stations: Sequence[str]) -> str:
    if station := _station(cell, stations):
        return station
    raise InputError(f"The line has no station “{cell[:60]}”. Start each row with one of {_listed(stations)}.")


def _listed(stations: Sequence[str]) -> str:
    return ", ".join(stations[:20]) + (" …" if len(stations) > 20 else "")
