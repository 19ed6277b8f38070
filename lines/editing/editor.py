"""The whole line form: every part's entries in, and a document, errors and warnings out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from lines.editing.entries import Entries
from lines.editing.forms import (
    BRANCH_LISTS,
    NOUNS,
    PLACED_FORMS,
    BranchForm,
    LineForm,
    ParallelCircuitForm,
    PlacedForm,
    SectionForm,
    StationForm,
    ToleranceForm,
    kind_of,
)
from lines.editing.part_form import PartForm
from lines.number_format import kilometres
from lines.plausibility import Doubt, doubts
from lines.units import Scale
from locator.documents import END_SLACK_KM, Branch, Document, InputError, Line, Section, Tower

MOST_ROWS = {
    part: next(rule.max_length for rule in Line.model_fields[part].metadata if hasattr(rule, "max_length"))
    for part in NOUNS
}
# A row's key in the page's templates. The script gives each new row the next free number.
BLANK_KEY = "__key__"
BLANK_BRANCH_KEY = "__key__branch"


@dataclass(frozen=True)
class Rows:
    """One list of the form, with the blank row that the page copies to add one. `leg` is its branch's key."""

    part: str
    noun: str
    forms: Sequence[PartForm]
    blank: PartForm
    leg: str = ""
    blank_key: str = BLANK_KEY


class Editor:
    """Reads posted fields named `<list>-<key>-<field>`. Rows count in the order in which they were posted.

    A branch's own lists are named `sections.<its key>` and `stations.<its key>`, and in `rows` by its position.
    `draft` is the line as far as its valid entries describe it, which is all that the live diagram needs.
    The form does not show towers: it keeps `towers`, and those of the stored `branches`.
    """

    def __init__(
        self, data: Mapping[str, str], towers: Sequence[Tower] = (), branches: Sequence[Branch] = (), *, finished: bool
    ) -> None:
        self.data, self.finished = data, finished
        self.problems: list[str] = []
        self.line = LineForm(data, None, Scale(), finished=finished)
        rating = self.line.rating()
        unit = self.line.given.get("length_unit", "km")
        self.scale = Scale(unit, rating.get("frequency_hz"), rating.get("voltage_kv"))
        self.tolerance = ToleranceForm(data, "tolerance", self.scale, finished=finished)
        self.rows: dict[str, Sequence[PartForm]] = {"line": [self.line], "tolerance": [self.tolerance]}
        self._station_names: set[str] = set()

        sections, joints_km = self._read_sections("sections", "sections")
        placed = {part: self._read_placed(part, part, joints_km, sections) for part in PLACED_FORMS}
        placed["branches"] = self._read_branches(joints_km, branches)
        self._check_lists(rating, placed)
        parts = {"sections": sections, "tolerance": self.tolerance.tolerance()}
        self.draft = self._assemble(rating | parts | placed, towers, joints_km[-1]) if joints_km else None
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
        lists = {part: self._list(part, part) for part in NOUNS if part != "branches"}
        for index, form in enumerate(self.branch_forms):
            form.lists = [self._list(f"{part}.{index}", f"{part}.{form.key}") for part in BRANCH_LISTS]
        blank = BranchForm({}, f"branches-{BLANK_BRANCH_KEY}", self.scale, finished=False)
        blank.lists = [self._list("", f"{part}.{BLANK_BRANCH_KEY}") for part in BRANCH_LISTS]
        return lists | {"branches": Rows("branches", "branch", self.branch_forms, blank, blank_key=BLANK_BRANCH_KEY)}

    def _list(self, part: str, posted: str) -> Rows:
        kind, _, leg = posted.partition(".")
        blank: PartForm
        if kind == "sections":
            blank = SectionForm({}, f"{posted}-{BLANK_KEY}", self.scale, finished=False)
            blank.section()
        else:
            blank = self._placed_form(part, posted, BLANK_KEY)
        return Rows(kind, NOUNS[kind], self.rows.get(part, ()), blank, leg)

    def _keys(self, posted: str) -> list[str]:
        named, kind = (name.split("-") for name in self.data), kind_of(posted)
        keys = list(dict.fromkeys(words[1] for words in named if len(words) == 3 and words[0] == posted))
        if len(keys) > MOST_ROWS[kind]:
            self.problems.append(f"A line has at most {MOST_ROWS[kind]} {kind.replace('_', ' ')}. Remove or join some.")
        return keys

    def _read_sections(self, part: str, posted: str) -> tuple[list[Section], list[float] | None]:
        """The sections, and the places of their joints and ends unless a length is wanting."""
        keys = self._keys(posted)
        forms = [SectionForm(self.data, f"{posted}-{key}", self.scale, finished=self.finished) for key in keys]
        self.rows[part] = forms
        sections = [section for form in forms if (section := form.section())]
        joints_km = [round(km, 9) for km in accumulate((each.length_km for each in sections), initial=0.0)]
        return sections, joints_km if sections and len(sections) == len(forms) else None

    def _placed_form(self, part: str, posted: str, key: str) -> PlacedForm:
        form = PLACED_FORMS[kind_of(posted)](self.data, f"{posted}-{key}", self.scale, finished=self.finished)
        if isinstance(form, StationForm):
            sections = self.rows.get(part.replace("stations", "sections"), ())
            form.offer_places(len(sections), on_branch="." in posted)
        return form

    def _read_placed(
        self, part: str, posted: str, joints_km: Sequence[float] | None, sections: Sequence[Section]
    ) -> list[Document]:
        forms = [self._placed_form(part, posted, key) for key in self._keys(posted)]
        self.rows[part] = forms
        built = [form.placed(joints_km) for form in forms]
        for index, form in enumerate(forms):
            if isinstance(form, StationForm):
                _refuse_repeated_name(form, self._station_names, "station")
            elif isinstance(form, ParallelCircuitForm) and joints_km and not form.fits(built[index], sections):
                built[index] = None
        return [each for each, form in zip(built, forms, strict=True) if each and "name" not in form.errors]

    def _read_branches(self, route_km: Sequence[float] | None, stored: Sequence[Branch]) -> list[Document]:
        keys = self._keys("branches")
        self.branch_forms = [
            BranchForm(self.data, f"branches-{key}", self.scale, finished=self.finished) for key in keys
        ]
        self.rows["branches"] = self.branch_forms
        names: set[str] = set()
        branches = []
        for index, (key, form) in enumerate(zip(keys, self.branch_forms, strict=True)):
            sections, joints_km = self._read_sections(f"sections.{index}", f"sections.{key}")
            stations = self._read_placed(f"stations.{index}", f"stations.{key}", joints_km, sections)
            _refuse_repeated_name(form, names, "branch")
            if not self.rows[f"sections.{index}"]:
                form.refuse("name", "Add at least one section to this branch.")
            if branch := form.branch(route_km, sections if joints_km else (), stations):
                branches.append(branch)
        gone = [each for each in stored if each.name not in names]
        return [self._with_towers(branch, stored, gone) for branch in branches]

    def _with_towers(self, branch: Branch, stored: Sequence[Branch], gone: list[Branch]) -> Branch:
        """A renamed branch is known by its tee or its sections."""
        same = [each for each in stored if each.name == branch.name]
        same += [each for each in gone if each.from_km == branch.from_km or each.sections == branch.sections]
        if same and same[0] in gone:
            gone.remove(same[0])
        towers = self._kept(same[0].towers if same else (), branch.length_km, f"{branch.name}'s")
        return branch.model_copy(update={"towers": towers}) if towers else branch

    def _kept(self, towers: Sequence[Tower], length_km: float, whose: str) -> Sequence[Tower]:
        last = max(towers, key=lambda tower: tower.at_km, default=None)
        if last and last.at_km > length_km + END_SLACK_KM:
            self.problems.append(
                f"Tower {last.name} stands at {kilometres(last.at_km)}, beyond {whose} end at "
                f"{kilometres(length_km)}. Correct the lengths, or first replace the towers on the line's page."
            )
            return ()
        return towers

    def _check_lists(self, rating: Mapping[str, Any], placed: dict[str, list[Document]]) -> None:
        self.problems += [
            f"Add at least one {NOUNS[part]}." for part in ("sections", "stations") if not self.rows[part]
        ]
        if placed["shunt_reactors"] and "voltage_kv" not in rating:
            self.line.refuse("voltage_kv", "A shunt reactor's rating needs the line's voltage.")
            placed["shunt_reactors"] = []

    def _assemble(self, fields: dict[str, Any], towers: Sequence[Tower], length_km: float) -> Line | None:
        fields |= {"towers": self._kept(towers, length_km, "the line's")}
        try:
            return Line.parse({name: value for name, value in fields.items() if _said(value)})
        except InputError as error:
            if self.finished and not self.error_count:
                self.problems.append(str(error))
            return None

    def _place_doubts(self, draft: Line) -> list[Doubt]:
        """Put each doubt at its field. Those about stations or branches wait until all of them are in the draft."""
        station_rows = sum(len(forms) for part, forms in self.rows.items() if kind_of(part) == "stations")
        every_branch = len(draft.branches) == len(self.branch_forms)
        every_station = len(draft.all_stations) == station_rows
        found = [
            doubt
            for doubt in doubts(draft)
            if (every_station or kind_of(doubt.part) not in ("stations", "branches"))
            and (every_branch or ("." not in doubt.part and doubt.part != "branches"))
        ]
        for doubt in found:
            if forms := self.rows.get(doubt.part):
                forms[doubt.index].warnings[forms[doubt.index].source(doubt.field)] = doubt.message
        return found


def _said(value: object) -> bool:
    """Empty lists and untouched tolerances stay out of the document."""
    if isinstance(value, Document):
        return bool(value.model_fields_set)
    return value not in ([], ())


def _refuse_repeated_name(form: PartForm, seen: set[str], noun: str) -> None:
    if name := form.given.get("name"):
        if name in seen:
            form.refuse("name", f"Another {noun} has this name.")
        seen.add(name)
