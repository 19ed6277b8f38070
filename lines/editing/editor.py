"""The whole line form: every part's entries in, and a document, errors and warnings out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from lines.editing.entries import Entries
from lines.editing.forms import NOUNS, PLACED_FORMS, LineForm, PlacedForm, SectionForm, StationForm, ToleranceForm
from lines.editing.part_form import PartForm
from lines.number_format import kilometres
from lines.plausibility import Doubt, doubts
from lines.units import Scale
from locator.documents import END_SLACK_KM, Document, InputError, Line, Section, Tower

MOST_ROWS = {
    part: next(rule.max_length for rule in Line.model_fields[part].metadata if hasattr(rule, "max_length"))
    for part in NOUNS
}
# A row's key in the page's templates. The script gives each new row the next free number.
BLANK_KEY = "__key__"


@dataclass(frozen=True)
class Rows:
    """One list of the form, with the blank row that the page copies to add one."""

    part: str
    noun: str
    forms: Sequence[PartForm]
    blank: PartForm


class Editor:
    """Reads posted fields named `<list>-<key>-<field>`. Rows count in the order in which they were posted.

    `draft` is the line as far as its valid entries describe it, which is all that the live diagram needs.
    """

    def __init__(self, data: Mapping[str, str], towers: Sequence[Tower] = (), *, finished: bool) -> None:
        self.data, self.finished = data, finished
        self.problems: list[str] = []
        self.line = LineForm(data, None, Scale(), finished=finished)
        rating = self.line.rating()
        unit = self.line.given.get("length_unit", "km")
        self.scale = Scale(unit, rating.get("frequency_hz"), rating.get("voltage_kv"))
        self.tolerance = ToleranceForm(data, "tolerance", self.scale, finished=finished)
        self.rows: dict[str, Sequence[PartForm]] = {"line": [self.line], "tolerance": [self.tolerance]}

        sections = self._read_sections()
        joints_km = [round(km, 9) for km in accumulate((each.length_km for each in sections), initial=0.0)]
        whole = bool(sections) and len(sections) == len(self.rows["sections"])
        parts = {"sections": sections, "tolerance": self.tolerance.tolerance()}
        placed = {part: self._read_placed(part, joints_km if whole else None) for part in PLACED_FORMS}
        self._check_lists(rating, placed)
        self.draft = self._assemble(rating | parts | placed, towers, joints_km[-1]) if whole else None
        self.doubts = self._place_doubts(self.draft) if self.draft else []

    @property
    def forms(self) -> list[PartForm]:
        return [form for forms in self.rows.values() for form in forms]

    @property
    def error_count(self) -> int:
        return len(self.problems) + sum(len(form.errors) for form in self.forms)

    @property
    def document(self) -> Line | None:
        return None if self.error_count else self.draft

    @property
    def entries(self) -> Entries:
        return {part: [form.typed for form in forms] for part, forms in self.rows.items()}

    def lists(self) -> dict[str, Rows]:
        blank_section = SectionForm({}, f"sections-{BLANK_KEY}", self.scale, finished=False)
        blank_section.section()
        blanks: dict[str, PartForm] = {"sections": blank_section}
        blanks |= {part: self._placed_form(part, BLANK_KEY) for part in PLACED_FORMS}
        return {part: Rows(part, noun, self.rows[part], blanks[part]) for part, noun in NOUNS.items()}

    def _keys(self, part: str) -> list[str]:
        named = (name.split("-") for name in self.data)
        keys = list(dict.fromkeys(words[1] for words in named if len(words) == 3 and words[0] == part))
        if len(keys) > MOST_ROWS[part]:
            self.problems.append(f"A line has at most {MOST_ROWS[part]} {NOUNS[part]}s. Remove or join some.")
        return keys

    def _read_sections(self) -> list[Section]:
        keys = self._keys("sections")
        forms = [SectionForm(self.data, f"sections-{key}", self.scale, finished=self.finished) for key in keys]
        self.rows["sections"] = forms
        return [section for form in forms if (section := form.section())]

    def _placed_form(self, part: str, key: str) -> PlacedForm:
        form = PLACED_FORMS[part](self.data, f"{part}-{key}", self.scale, finished=self.finished)
        if isinstance(form, StationForm):
            form.offer_places(len(self.rows["sections"]))
        return form

    def _read_placed(self, part: str, joints_km: Sequence[float] | None) -> list[Document]:
        forms = [self._placed_form(part, key) for key in self._keys(part)]
        self.rows[part] = forms
        built = [form.placed(joints_km) for form in forms]
        if part == "stations":
            _refuse_repeated_names(forms)
        return [each for each, form in zip(built, forms, strict=True) if each and "name" not in form.errors]

    def _check_lists(self, rating: Mapping[str, Any], placed: dict[str, list[Document]]) -> None:
        self.problems += [
            f"Add at least one {NOUNS[part]}." for part in ("sections", "stations") if not self.rows[part]
        ]
        if placed["shunt_reactors"] and "voltage_kv" not in rating:
            self.line.refuse("voltage_kv", "A shunt reactor's rating needs the line's voltage.")
            placed["shunt_reactors"] = []

    def _assemble(self, fields: dict[str, Any], towers: Sequence[Tower], length_km: float) -> Line | None:
        last = max(towers, key=lambda tower: tower.at_km, default=None)
        if last and last.at_km > length_km + END_SLACK_KM:
            self.problems.append(
                f"Tower {last.name} stands at {kilometres(last.at_km)}, beyond the line's end at "
                f"{kilometres(length_km)}. Correct the lengths, or first replace the towers on the line's page."
            )
            towers = ()
        try:
            return Line.parse({name: value for name, value in (fields | {"towers": towers}).items() if _said(value)})
        except InputError as error:
            if self.finished and not self.error_count:
                self.problems.append(str(error))
            return None

    def _place_doubts(self, draft: Line) -> list[Doubt]:
        """Put each doubt at its field. Those about stations wait until every station is in the draft."""
        every_station = len(draft.stations) == len(self.rows["stations"])
        found = [doubt for doubt in doubts(draft) if every_station or doubt.part != "stations"]
        for doubt in found:
            if forms := self.rows.get(doubt.part):
                forms[doubt.index].warnings[forms[doubt.index].source(doubt.field)] = doubt.message
        return found


def _said(value: object) -> bool:
    """Empty lists and untouched tolerances stay out of the document."""
    if isinstance(value, Document):
        return bool(value.model_fields_set)
    return value not in ([], ())


def _refuse_repeated_names(forms: Sequence[PartForm]) -> None:
    seen = set()
    for form in forms:
        if (name := form.given.get("name")) and name in seen:
            form.refuse("name", "Another station has this name.")
        seen.add(name)
