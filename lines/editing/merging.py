"""Keep what an edit did not touch: the stored document's own spelling, and another person's changes."""

import math
from dataclasses import dataclass
from typing import Any

from lines.editing.editor import MOST_ROWS, Editor
from lines.editing.entries import SAME_NUMBER, Entries, Row, as_posted, same_text
from lines.editing.forms import NOUNS, kind_of, station_places
from lines.editing.part_form import PartForm
from locator.documents import Document, Line


@dataclass(frozen=True)
class Change:
    """One thing that the other person changed. `mine` is None unless this person changed it too, differently."""

    subject: str
    before: str
    theirs: str
    mine: str | None


def as_stored(edited: Line, stored: Line) -> Line:
    """`edited`, with every value that it shares with `stored` spelt as there: given or left out, digit for digit."""
    return Line.parse(_respelt(edited, stored))


def merge(base: Entries, theirs: Entries, mine: Entries) -> tuple[Entries, list[Change]]:
    """Both people's changes to `base`, and a list of theirs. Where both changed one thing, `mine` stands."""
    forms = Editor(as_posted(theirs), finished=False).rows
    merged: Entries = {}
    changes: list[Change] = []
    if len({tuple(row.get("name") for row in each["branches"]) for each in (base, theirs, mine)}) > 1:
        merged = _merge_branches(base, theirs, mine, changes)
        mine = {part: rows for part, rows in mine.items() if not _of_branches(part)}
    for part, my_rows in mine.items():
        versions = (base[part], theirs[part], my_rows)
        if _same_rows(base[part], theirs[part]):
            merged[part] = my_rows
        elif _line_up(*versions):
            merged[part] = []
            for number, (form, *rows) in enumerate(zip(forms[part], *versions, strict=True), start=1):
                subject = _whose(part, theirs) + _subject(kind_of(part), rows[1].get("name", number))
                merged[part].append(_merge_row(subject, form, rows, changes))
        else:
            # Rows were added, removed or moved, so matching them by position could put a value in the wrong one.
            clash = not _same_rows(my_rows, base[part]) and not _same_rows(my_rows, theirs[part])
            merged[part] = my_rows if clash else theirs[part]
            before, now, own = (_summary(rows) for rows in versions)
            changes.append(
                Change(
                    _whose(part, theirs) + kind_of(part).replace("_", " ").capitalize(),
                    before,
                    now,
                    own if clash else None,
                )
            )
    return merged, changes


def _merge_branches(base: Entries, theirs: Entries, mine: Entries, changes: list[Change]) -> Entries:
    """Branches were added, removed or renamed, so one person's are kept whole."""
    before, now, own = ({p: rows for p, rows in each.items() if _of_branches(p)} for each in (base, theirs, mine))

    def same(one: Entries, other: Entries) -> bool:
        return one.keys() == other.keys() and all(_same_rows(one[part], other[part]) for part in one)

    if same(before, now):
        return own
    clash = not same(own, before) and not same(own, now)
    told = ["; ".join(_summary(rows) for rows in each.values()) for each in (before, now, own)]
    changes.append(Change("Branches", told[0], told[1], told[2] if clash else None))
    return own if clash else now


def _of_branches(part: str) -> bool:
    return part == "branches" or "." in part


def _whose(part: str, entries: Entries) -> str:
    index = part.partition(".")[2]
    return f"{entries['branches'][int(index)]['name']}: " if index else ""


def _subject(part: str, name: object) -> str:
    """What stands before a field's label to say whose it is."""
    return {"line": "", "tolerance": "Tolerance: "}.get(part, f"{NOUNS.get(part, '').capitalize()} {name}: ")


def _merge_row(subject: str, form: PartForm, rows: list[Row], changes: list[Change]) -> Row:
    merged = dict(rows[2])
    for name, field in form.fields.items():
        before, theirs, mine = (row.get(name, "") for row in rows)
        if same_text(name, before, theirs):
            continue
        clash = not same_text(name, mine, before) and not same_text(name, mine, theirs)
        merged[name] = mine if clash else theirs
        words = {"": "blank", "on": "yes"} | dict(getattr(field, "choices", ()))
        if name == "place":
            words |= station_places(MOST_ROWS["sections"])
        before, theirs, mine = (str(words.get(text, text)) for text in (before, theirs, mine))
        changes.append(Change(f"{subject}{form[name].label}", before, theirs, mine if clash else None))
    return merged


def _line_up(*versions: list[Row]) -> bool:
    """Whether the rows at one position are the same part in every version."""
    if all(len(rows) == 1 for rows in versions):
        return True
    names = [[row.get("name") for row in rows] for rows in versions]
    if all(each == names[0] for each in names) and len(set(names[0])) == len(names[0]):
        return True
    base, theirs, mine = versions
    return len(base) == len(theirs) and _same_rows(base, mine)


def _same_rows(first: list[Row], second: list[Row]) -> bool:
    return len(first) == len(second) and all(
        same_text(name, one.get(name, ""), other.get(name, ""))
        for one, other in zip(first, second, strict=True)
        for name in one | other
    )


def _summary(rows: list[Row]) -> str:
    told = ("name", "kind", "length", "at_km", "from_km", "to_km")
    return "; ".join(" ".join(row[name] for name in told if name in row) for row in rows) or "none"


def _respelt(edited: Document, stored: Document) -> dict[str, Any]:
    spelt, new_spelling = stored.dump(), edited.dump()
    for name in type(edited).model_fields:
        new, old = getattr(edited, name), getattr(stored, name)
        if new == old or (isinstance(new, float) and isinstance(old, float) and _close(new, old)):
            continue
        if isinstance(new, Document):
            spelt[name] = _respelt(new, old)
        elif isinstance(new, tuple) and len(new) == len(old):
            spelt[name] = [_respelt(*pair) for pair in zip(new, old, strict=True)]
        elif name in new_spelling:
            spelt[name] = new_spelling[name]
        else:
            del spelt[name]
    return spelt


def _close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=SAME_NUMBER)
