"""What a table would change, in words for the preview, and the change itself: all of it or none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction

from lines.models import Line, StaleRevisionError, create_line, update_line
from lines.network.assembling import RowsError, assemble
from lines.network.layout import LISTS, part_of, values_of
from lines.network.reading import MOST_PROBLEMS, Problem, Row, Sheet
from lines.network.writing import namesakes
from lines.number_format import figure, kilometres
from lines.overview import Overview
from lines.plausibility import doubts
from locator.documents import Document, InputError
from locator.documents import Line as LineDocument

MOST_LINES = 5000
MOST_TOLD = 8


@dataclass(frozen=True)
class Change:
    """Without `stored` the line is new. `place` is its index among the lines of its name."""

    document: LineDocument
    stored: Line | None
    place: int

    @property
    def told(self) -> list[str]:
        if self.stored is None:
            overview = Overview.of(self.document)
            stations = ", ".join(f"{each.name} at {kilometres(each.at_km)}" for each in self.document.all_stations[:6])
            return [f"{overview.rating}, {kilometres(self.document.length_km)}. {overview.construction}.", stations]
        return _first_few(list(_differences(self.stored.parsed(), self.document, "")))

    @property
    def doubts(self) -> list[str]:
        known = set(map(str, doubts(self.stored.parsed()))) if self.stored else set()
        return _first_few([text for text in map(str, doubts(self.document)) if text not in known])

    def dump(self) -> dict[str, Any]:
        base = self.stored and [self.stored.pk, self.stored.revision]
        return {"document": self.document.dump(), "place": self.place, "base": base}


@dataclass
class Plan:
    changes: list[Change] = field(default_factory=list)
    unchanged: int = 0
    problems: list[Problem] = field(default_factory=list)


def plan_of(sheet: Sheet) -> Plan:
    if len(sheet.lines) > MOST_LINES:
        raise InputError(f"It has {len(sheet.lines):,} lines, and the limit is {MOST_LINES:,}. Import some at a time.")
    plan, stored = Plan(problems=list(sheet.problems)), namesakes(Line.objects.defer("typed"))
    # The rest of a line with an unreadable row would only give misleading errors.
    unread = {problem.line.casefold() for problem in sheet.problems}
    for (name, number), rows in sorted(sheet.lines.items(), key=lambda item: (item[0][0], item[0][1] or 0)):
        if name in unread or len(plan.problems) >= MOST_PROBLEMS:
            continue
        place, known = (number or 1) - 1, stored.get(name, [])
        line = known[place] if place < len(known) else None
        try:
            _check_namesake(sheet, rows[0], name, number, len(known))
            before = line.parsed() if line else None
            document = assemble(rows, sheet.headings, before)
        except RowsError as error:
            plan.problems += error.problems
            continue
        if before and document.dump() == before.dump():
            plan.unchanged += 1
        else:
            plan.changes.append(Change(document, line, place))
    plan.problems = sorted(set(plan.problems))[:MOST_PROBLEMS]
    return plan


@transaction.atomic
def carry_out(changes: Sequence[dict[str, Any]], by: str) -> int:
    """Takes each `Change.dump()`, and returns how many lines it wrote. What has been done already is passed over."""
    stored, written = namesakes(Line.objects.defer("typed")), 0
    for change in changes:
        document = LineDocument.parse(change["document"])
        line = next(iter(stored.get(document.name.casefold(), [])[change["place"] :]), None)
        if line and line.document == change["document"]:
            continue
        stale = InputError(f"{document.name} has changed since the preview, so nothing is saved. Send the file again.")
        if change["base"] != (line and [line.pk, line.revision]):
            raise stale
        try:
            if line:
                update_line(line, document, revision=line.revision, by=by)
            else:
                create_line(document, by=by)
        except StaleRevisionError as error:
            raise stale from error
        written += 1
    return written


def _check_namesake(sheet: Sheet, row: Row, name: str, number: int | None, stored: int) -> None:
    if number is None and (stored > 1 or (name, 1) in sheet.lines):
        problem = "Several lines have this name. Rename one, or number them in a column 'namesake', as an export does."
    elif number and number > stored + 1 and (name, number - 1) not in sheet.lines:
        problem = f"It is namesake {number}, but there is no namesake {number - 1}. Count them from 1."
    else:
        return
    raise RowsError([Problem(row.number, row.values["line"], problem)])


def _differences(before: Document, after: Document, whose: str) -> Iterator[str]:
    for name in values_of(type(after)):
        if (was := getattr(before, name)) != (now := getattr(after, name)):
            yield f"{whose}{name} from {_shown(was)} to {_shown(now)}"
    if isinstance(before, LineDocument) and isinstance(after, LineDocument):
        yield from _differences(before.tolerance, after.tolerance, "tolerance: ")
    for listed in LISTS:
        was, now = getattr(before, listed, ()), getattr(after, listed, ())
        if len(was) == len(now):
            for number, (one, other) in enumerate(zip(was, now, strict=True), 1):
                yield from _differences(one, other, f"{whose}{part_of(listed)} {getattr(one, 'name', '') or number}: ")
        else:
            yield f"{whose}{listed.replace('_', ' ')} from {_listing(was)} to {_listing(now)}"


def _listing(parts: Sequence[Any]) -> str:
    if not 0 < len(parts) <= MOST_TOLD:
        return str(len(parts) or "none")
    names = (
        f"{kilometres(each.length_km)} {each.kind}" if hasattr(each, "kind") else getattr(each, "name", "")
        for each in parts
    )
    return f"{len(parts)} ({text})" if (text := ", ".join(filter(None, names))) else str(len(parts))


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return figure(value, 12) if isinstance(value, float) else str(value or "blank")


def _first_few(texts: list[str]) -> list[str]:
    return texts if len(texts) <= MOST_TOLD else [*texts[:MOST_TOLD], f"and {len(texts) - MOST_TOLD:,} more"]
