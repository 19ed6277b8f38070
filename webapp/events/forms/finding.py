"""Where the crew found the fault, and why it happened."""

from typing import Any

from django import forms

from lines.number_format import kilometres
from locator.documents import END_SLACK_KM, Line
from webapp.events.forms.fields import KILOMETRES, MeasureField
from webapp.events.models import Cause
from webapp.wording import end_names


class FindingForm(forms.Form):
    """Crews report a distance from either end, or a tower. `found_km` in the cleaned data is from the first end."""

    found_km = MeasureField(KILOMETRES, label="Distance", min_value=0, help_text="Or with a unit, as in 52.3 mi.")
    end = forms.ChoiceField()
    tower = forms.CharField(label="Or the tower or joint", required=False, max_length=200)
    cause = forms.ChoiceField(choices=[("", "Not stated"), *Cause.choices], required=False)
    notes = forms.CharField(required=False, max_length=2000, widget=forms.Textarea(attrs={"rows": 2}))

    def __init__(self, *args: Any, line: Line, **options: Any) -> None:
        super().__init__(*args, **options)
        self.line = line
        ends = list(zip(("first", "last"), end_names(line), strict=True))
        self.fields["end"] = forms.ChoiceField(label="Counted from", required=False, choices=ends)
        if not line.towers:
            del self.fields["tower"]

    def clean_tower(self) -> float | None:
        if not (name := self.cleaned_data["tower"]):
            return None
        places_km = {tower.at_km for tower in self.line.towers if tower.name.casefold() == name.casefold()}
        if len(places_km) != 1:
            count = "several towers" if places_km else "no tower"
            raise forms.ValidationError(f"The line has {count} of that name. Give the distance instead.")
        return places_km.pop()

    def clean(self) -> dict[str, Any]:
        given, length_km = self.cleaned_data, self.line.length_km
        found_km = given.get("found_km")
        if given.get("tower") is not None:
            if found_km is not None and "found_km" in self.changed_data:
                self.add_error("tower", "Give the distance or the tower, not both.")
            else:
                given["found_km"] = given["tower"]
        elif found_km is not None and found_km > length_km + END_SLACK_KM:
            self.add_error("found_km", f"The line is only {kilometres(length_km)} long.")
        elif found_km is not None and given.get("end") == "last":
            given["found_km"] = max(round(length_km - found_km, 6), 0.0)
        return given
