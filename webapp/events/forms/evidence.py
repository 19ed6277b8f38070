"""All the forms of the evidence page, and the checks that span them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

from django.http import QueryDict

from locator.documents import EventKind, RecordingEntry
from locator.recordings import SLOWEST_FRONT_RATE_HZ
from webapp.events.file_summary import Survey
from webapp.events.forms import rows, settings, typed
from webapp.events.forms.recording import RecordingForm
from webapp.events.forms.rows import LineContext, Row
from webapp.events.forms.settings import SettingsForm
from webapp.events.forms.typed import TypedForm


class EvidenceForms:
    """`posted` is a page that was drawn for the line `shown`. Without one, the forms start from `evidence`.

    They are `final` when the user asks for the analysis and has seen all that they hold.
    """

    def __init__(
        self,
        context: LineContext,
        survey: Survey,
        evidence: dict[str, Any],
        passed_over: set[str],
        posted: QueryDict,
        shown: LineContext | None,
    ) -> None:
        self.context, self.action = context, posted.get("action", "")
        sent = {name: str(posted[name]) for name in posted}
        entries = [RecordingEntry.parse(entry) for entry in evidence.get("recordings", ())]
        seen = rows.posted_rows(sent, shown, survey, entries) if shown else []
        if shown and shown.document.system != context.document.system:
            seen = [replace(row, edits={}) for row in seen]
        self.rows = rows.with_proposals(seen + rows.new_rows(seen, survey, entries, passed_over), context)
        same_line = shown is not None and shown.line.pk == context.line.pk
        as_seen = same_line and [row.station for row in self.rows] == [row.station for row in seen]
        self.final = self.action == "analyse" and as_seen
        self.confirmed = as_seen and bool(posted.get("confirmed"))
        self._rearrange()
        self.recordings = [RecordingForm(n, row, context, final=self.final) for n, row in enumerate(self.rows)]

        values = sent if shown else typed.starting_values(evidence)
        self.typed = TypedForm(values, context.stations, context.document.system, final=self.final)
        former = shown.stations if shown else [each["station"] for each in _typed_entries(evidence)]
        self.orphans = [n for n in dict.fromkeys(former) if n not in context.stations and typed.has_values(values, n)]
        chosen = {**sent, "left_out": posted.getlist("left_out")} if shown else settings.starting_values(evidence)
        self.settings = SettingsForm(chosen, context.stations, self._kinds(survey, evidence))
        self.errors: list[str] = []

    def is_valid(self) -> bool:
        each_valid = [form.is_valid() for form in (*self.recordings, self.typed, self.settings)]
        if self.final:
            self.errors = (
                list(self._spanning_errors()) if all(each_valid) else ["Correct what is marked, and try again."]
            )
        elif self.action == "analyse":
            self.errors = ["The line, the files or the stations have changed. Check them, and try again."]
        return self.final and not self.errors

    def evidence(self) -> dict[str, Any]:
        """The event document, less its line."""
        recordings = [form.entry() for form in self.recordings if form.row.is_used]
        return self.settings.evidence() | ({"recordings": recordings} if recordings else {}) | self.typed.evidence()

    def guesses(self) -> list[str]:
        """Each guess in words, by the recorder's own name unless two stations' recorders share it."""
        guessed = [row for row in self.rows if row.is_guess]
        pairs = dict.fromkeys((row.recording.station, row.station) for row in guessed)
        if len({own for own, _ in pairs if own}) < len(pairs):
            pairs = dict.fromkeys((row.recording.path, row.station) for row in guessed)
        return [f"{own} is at {station}" for own, station in pairs]

    def stations_in_use(self) -> list[str]:
        return rows.stations_in_use(self.rows)

    def _rearrange(self) -> None:
        if self.action == "swap":
            self.rows = rows.swapped(self.rows)
        for number, row in enumerate(list(self.rows)):
            if self.action == f"again-{number}":
                self.rows[number] = replace(row, settled=bool(row.station) and not row.is_guess)
                self.rows.append(Row(row.recording))

    def _kinds(self, survey: Survey, evidence: dict[str, Any]) -> list[EventKind]:
        kinds = list(settings.KINDS_BY_SYSTEM[self.context.document.system])
        if "pulse_echo" in kinds and any((each.rate_hz or 0) >= SLOWEST_FRONT_RATE_HZ for each in survey.recordings):
            kinds.reverse()
        # An event that came through the API may be of any kind.
        return kinds + [kind for kind in settings.KINDS if kind == evidence.get("kind") and kind not in kinds]

    def _spanning_errors(self) -> Iterator[str]:
        evidence = self.evidence()
        stations = {entry["station"] for entry in (*evidence.get("recordings", ()), *_typed_entries(evidence))}
        if not stations:
            yield "There is no evidence yet. Add a recorder's files, or type time stamps or phasors."
        elif stations <= set(self.settings.cleaned_data["left_out"]):
            yield "Every station that has evidence is left out. Leave at least one in."
        if self.guesses() and not self.confirmed:
            yield "Confirm the guessed stations, or correct them."
        for first, second in combinations([form for form in self.recordings if form.row.is_used], 2):
            same_recording = first.row.recording.content == second.row.recording.content
            if (
                same_recording
                and first.row.station != second.row.station
                and _channels_used(first) & _channels_used(second)
            ):
                yield (
                    f"{first.row.station} and {second.row.station} have the same channels of the same recording. "
                    "Add the other station's own files, or set one of them to “Not used”."
                )


def _typed_entries(evidence: dict[str, Any]) -> list[dict[str, Any]]:
    return [*evidence.get("arrivals", ()), *evidence.get("phasors", ())]


def _channels_used(form: RecordingForm) -> set[str]:
    return {name.removeprefix("-") for names in form.roles.values() for name in names}
