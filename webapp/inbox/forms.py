"""A person's choice of line, station and currents for the recordings of an arrival."""

from typing import Any

from django import forms

from lines.models import Line
from webapp.events.file_summary import Circuit, Survey, Surveyed
from webapp.events.recorders import Memory
from webapp.inbox.destinations import Destination, with_circuits
from webapp.inbox.folders import fitting

KINDS = {"I": "Currents", "V": "Voltages"}


class LineForm(forms.Form):
    line = forms.ModelChoiceField(Line.objects.defer("document", "typed"), empty_label="Choose…")


class PlaceForm(forms.Form):
    def __init__(self, line: Line, survey: Survey, station_folder: str, data: Any = None) -> None:
        super().__init__(data)
        self.line, self.survey, self.document = line, survey, line.parsed()
        stations = [("", "Not on this line"), *((each.name, each.name) for each in self.document.all_stations)]
        named = fitting(station_folder, (each.name for each in self.document.all_stations)) if station_folder else []
        for recording in survey.recordings:
            self.fields[recording.key] = forms.ChoiceField(
                label="Station", choices=stations, required=False, initial=named[0] if len(named) == 1 else ""
            )
            for kind, circuits in self._circuits(recording).items():
                names = [("", "Choose…"), *((str(number), each.name) for number, each in enumerate(circuits))]
                self.fields[recording.key + kind] = forms.ChoiceField(label=KINDS[kind], choices=names, required=False)

    def rows(self) -> list[tuple[Surveyed, list[forms.BoundField]]]:
        return [(each, [field for field in self if field.name.startswith(each.key)]) for each in self.survey.recordings]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        placed = [each for each in self.survey.recordings if values.get(each.key)]
        if not placed and not self.errors:
            self.add_error(None, "Choose the station that made the recording.")
        for name in [each.key + kind for each in placed for kind in self._circuits(each)]:
            if values.get(name) == "":
                self.add_error(name, "The file holds several sets. Choose this line's.")
        return values

    def destinations(self) -> dict[str, Destination]:
        values, memory, chosen = self.cleaned_data, Memory(self.line), {}
        for each in self.survey.recordings:
            if station := values[each.key]:
                circuits = (sets[int(values[each.key + kind])] for kind, sets in self._circuits(each).items())
                choices = with_circuits(memory.choices(each, station), *circuits)
                chosen[each.key] = Destination(self.line, station, choices)
        return chosen

    def _circuits(self, recording: Surveyed) -> dict[str, list[Circuit]]:
        """Of each kind that the file leaves in doubt."""
        wiring = recording.wiring[self.document.system]
        return {kind: sets for kind in KINDS if kind in wiring.doubted and len(sets := wiring.of_kind(kind)) > 1}
