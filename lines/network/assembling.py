"""One line's rows to its document. What the table says nothing of stays as it is stored."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from lines.editing.merging import as_stored
from lines.network.layout import END_COLUMNS, LINE_COLUMNS, LIST_OF_PART, LISTS, TOLERANCES, part_of, values_of
from lines.network.reading import Problem, Row
from locator.documents import END_SLACK_KM, Line

Values = dict[str, Any]
Path = tuple[str | int, ...]
# These are known by their names, and other parts by their order.
NAMED = ("stations", "branches")


class RowsError(Exception):
    def __init__(self, problems: list[Problem]) -> None:
        super().__init__(problems[0].message)
        self.problems = problems


def assemble(rows: Sequence[Row], headings: Mapping[str, str], stored: Line | None) -> Line:
    """`headings` has the table's own heading of each column that it has."""
    assembly = _Assembly(rows, headings)
    content = assembly.line(stored.dump() if stored else {})
    try:
        line = Line.model_validate(content)
    except ValidationError as error:
        faults = error.errors()
        # A list whose only item is wrong is also reported as empty.
        parents = {fault["loc"][:depth] for fault in faults for depth in range(len(fault["loc"]))}
        raise RowsError([assembly.problem(fault) for fault in faults if fault["loc"] not in parents]) from error
    return as_stored(line, stored) if stored else line


class _Assembly:
    def __init__(self, rows: Sequence[Row], headings: Mapping[str, str]) -> None:
        self._rows, self._headings, self._name = rows, headings, rows[0].values["line"]
        # With a row of its own a line is given whole, so a part that has no row is gone.
        self._is_whole = any(row.part == "line" for row in rows)
        self._origins: dict[Path, Row] = {(): rows[0]}
        self._listed: dict[str | None, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
        for row in rows:
            if row.part != "line":
                self._listed[row.values.get("branch")][LIST_OF_PART[row.part]].append(row)

    def line(self, stored: Values) -> Values:
        line = stored | {"name": self._name, "tolerance": dict(stored.get("tolerance", {}))}
        for column in LINE_COLUMNS:
            path = ("tolerance", TOLERANCES[column]) if column in TOLERANCES else (column,)
            owner = line["tolerance"] if column in TOLERANCES else line
            given = [row for row in self._rows if column in row.values]
            if other := next((row for row in given if row.values[column] != given[0].values[column]), None):
                raise self._error(other, f"{self._headings[column]} differs from row {given[0].number}. Give it once.")
            if given:
                owner[path[-1]], self._origins[path] = given[0].values[column], given[0]
            elif self._is_whole and column in self._headings:
                owner.pop(path[-1], None)
        if not line["tolerance"]:
            del line["tolerance"]
        line = self._leg(line, None, ())
        names = [branch.get("name") for branch in line.get("branches", ())]
        for name, lists in self._listed.items():
            if name and name not in names:
                first = next(rows[0] for rows in lists.values() if rows)
                raise self._error(
                    first, f"It has no branch {name!r}. Add a row whose part is 'branch', with that name."
                )
        if names:
            line["branches"] = [
                self._leg(each, names[k] or "", ("branches", k)) for k, each in enumerate(line["branches"])
            ]
        return line

    def problem(self, fault: ErrorDetails) -> Problem:
        path, reason = fault["loc"], fault["msg"].removeprefix("Value error, ")
        if stated := re.match(r"(\w+)\[(\d+)\]\.(\w+): ", reason):
            path, reason = (stated[1], int(stated[2]), stated[3]), reason[stated.end() :]
        if not path:
            return Problem(self._meant_by(reason).number, self._name, _sentence(reason))
        row = next(self._origins[path[:depth]] for depth in range(len(path), -1, -1) if path[:depth] in self._origins)
        column = f"tolerance_{path[-1]}" if path[0] == "tolerance" else "line" if path == ("name",) else str(path[-1])
        heading = self._headings.get(column, column)
        if column in LISTS and fault["type"] != "too_long":
            ends = ", or name its ends in columns 'from' and 'to'" if column == "stations" else ""
            message = f"It has no {part_of(column)}. Add a row for each{ends}."
        elif fault["type"] == "missing":
            message = f"This {row.part} lacks {heading!r}. Fill that in."
        else:
            message = f"{heading}: {_sentence(reason)}"
        return Problem(row.number, self._name, message)

    def _leg(self, stored: Values, branch: str | None, path: Path) -> Values:
        leg = {name: value for name, value in stored.items() if not (self._is_whole and name in LISTS)}
        listed = dict(self._listed.get(branch, {}))
        for name, rows in listed.items():
            leg[name] = self._items(name, rows, stored.get(name, ()), path)
        if ends := list(self._ends(listed.get("sections", ()), leg.get("sections", ()))):
            own = listed.get("stations", [])
            names = {row.values.get("name") for row in own}
            rows = [*own, *(row for row in ends if row.values["name"] not in names)]
            leg["stations"] = self._items("stations", rows, stored.get("stations", ()), path)
        elif "sections" in listed and "stations" not in listed and "stations" in leg:
            was_km, now_km = _length_km(stored["sections"]), _length_km(leg["sections"])
            leg["stations"] = [
                each | {"at_km": now_km} if was_km != now_km and abs(each["at_km"] - was_km) <= END_SLACK_KM else each
                for each in leg["stations"]
            ]
        return leg

    def _items(self, listed: str, rows: Sequence[Row], stored: Sequence[Values], path: Path) -> list[Values]:
        fields, items = values_of(LISTS[listed]), []
        by_name = {each.get("name"): each for each in stored}
        for index, row in enumerate(rows):
            self._origins[(*path, listed, index)] = row
            earlier = by_name.get(row.values["name"], {}) if "name" in row.values else {}
            if listed not in NAMED and len(rows) == len(stored):
                earlier = earlier if listed == "towers" and len(by_name) == len(stored) else stored[index]
            if earlier.get("kind") != row.values.get("kind", earlier.get("kind")):
                earlier = {}  # an overhead line's constants say nothing of a cable
            is_end = row.part == "section" and listed == "stations"
            kept = {name: value for name, value in earlier.items() if is_end or name not in self._headings}
            usual = {"kind": "overhead"} if listed == "sections" and "kind" not in self._headings else {}
            items.append(usual | kept | {name: row.values[name] for name in fields if name in row.values})
        return items

    def _ends(self, rows: Sequence[Row], sections: Sequence[Values]) -> Iterator[Row]:
        """The stations that sections' rows name. They may go from one to the next, or all repeat the line's ends."""
        places: dict[str, tuple[Row, float]] = {}
        before: tuple[str | None, ...] = (None, None)
        for index, row in enumerate(rows[: len(sections)]):
            start, end = ends = tuple(row.values.get(column) for column in END_COLUMNS)
            if start and start == end:
                raise self._error(row, f"It runs from {start} to {end}. Give each end its own name.")
            if start and before[1] and start != before[1] and ends != before:
                raise self._error(row, f"It starts at {start}, but the last section ends at {before[1]}. Sort them.")
            if start:
                places.setdefault(start, (row, _length_km(sections[:index])))
            if end:
                places[end] = (row, _length_km(sections[: index + 1]))
            before = ends
        return (Row(row.number, "section", {"name": name, "at_km": km}) for name, (row, km) in places.items())

    def _meant_by(self, reason: str) -> Row:
        """The row of the part that a complaint about the whole line names."""

        def fit(row: Row) -> int:
            places = (row.values[name] for name in ("at_km", "from_km", "to_km") if name in row.values)
            is_named = "name" in row.values and repr(row.values["name"]) in reason
            return (row.part in reason) * (is_named + any(f"is at {km:g} km" in reason for km in places))

        best = max(reversed(self._rows), key=fit)
        return best if fit(best) else self._rows[0]

    def _error(self, row: Row, message: str) -> RowsError:
        return RowsError([Problem(row.number, self._name, message)])


def _length_km(sections: Sequence[Values]) -> float:
    return round(float(sum(max(section.get("length_km", 0), 0) for section in sections)), 9)


def _sentence(reason: str) -> str:
    text = reason.replace("Input should", "It should").replace("String should", "It should").rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."
