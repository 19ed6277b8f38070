"""Where the crew found the fault, and why it happened."""

from typing import Any

from django import forms

from lines.number_format import kilometres
from lines.places import Place, legs, on_leg
from locator.documents import END_SLACK_KM, Event, Line
from webapp.events.forms.fields import KILOMETRES, MeasureField
from webapp.events.models import Cause
from webapp.wording import end_names

USUAL_WITHIN_KM = Event.model_fields["found_within_km"].default


class FindingForm(forms.Form):
    """Crews report a distance from any end or from a tee, or a tower. The cleaned `place` is from the first end."""

    found_km = MeasureField(KILOMETRES, label="Distance", min_value=0, help_text="Or with a unit, as in 52.3 mi.")
    end = forms.ChoiceField()
    tower = forms.CharField(label="Or the tower or joint", required=False, max_length=200)
    found_within_km = MeasureField(
        KILOMETRES, label="Sure to within", min_value=0, max_value=1000, help_text=f"Empty means {USUAL_WITHIN_KM} km."
    )
    cause = forms.ChoiceField(choices=[("", "Not stated"), *Cause.choices], required=False)
    notes = forms.CharField(required=False, max_length=2000, widget=forms.Textarea(attrs={"rows": 2}))

    def __init__(self, *args: Any, line: Line, **options: Any) -> None:
        super().__init__(*args, **options)
        self.line = line
        first, last = end_names(line)
        along = ", along the main route" if line.branches else ""
        ends = [("first", first + along), ("last", last + along)]
        for name in (branch.name for branch in line.branches):
            ends += [
                (f"first:{name}", f"{first}, through the tee on to {name}"),
                (f"tee:{name}", f"The tee, along {name}"),
                (f"last:{name}", f"{end_names(line.via(name))[1]}, along {name}"),
            ]
        self.fields["end"] = forms.ChoiceField(label="Counted from", required=False, choices=ends)
        if not any(leg.towers for _, _, leg in legs(line)):
            del self.fields["tower"]

    def clean_tower(self) -> Place | None:
        """Where legs number their towers alike, "Counted from" says which is meant."""
        if not (name := self.cleaned_data["tower"]):
            return None
        places = {
            on_leg(self.line, start_km + tower.at_km, branch)
            for branch, start_km, leg in legs(self.line)
            for tower in leg.towers
            if tower.name.casefold() == name.casefold()
        }
        places = {place for place in places if place.branch == self._counted()[1]} or places
        if len(places) != 1:
            count = "several towers" if places else "no tower"
            raise forms.ValidationError(f"The line has {count} of that name. Give the distance instead.")
        return places.pop()

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        given["place"], found_km = given.get("tower"), given.get("found_km")
        if found_km is not None and not given["place"]:
            given["place"] = self._place(found_km)
        elif found_km is not None and "found_km" in self.changed_data:
            self.add_error("tower", "Give the distance or the tower, not both.")
        return given

    def finding(self) -> dict[str, Any]:
        """As an event document states it."""
        place, within_km = self.cleaned_data["place"], self.cleaned_data["found_within_km"]
        return {"found_km": place and place.km, "found_branch": place and place.branch, "found_within_km": within_km}

    def _counted(self) -> tuple[str, str | None]:
        start, _, branch = self.cleaned_data.get("end", "").partition(":")
        return start, branch or None

    def _place(self, distance_km: float) -> Place | None:
        start, branch = self._counted()
        end_km = self.line.via(branch).length_km
        tee_km = self.line.branch(branch).from_km if branch and start != "first" else 0.0
        if distance_km > end_km - tee_km + END_SLACK_KM:
            what = branch if tee_km else "That way" if branch else "The line"
            self.add_error("found_km", f"{what} is only {kilometres(end_km - tee_km)} long.")
            return None
        return on_leg(self.line, max(end_km - distance_km, 0.0) if start == "last" else tee_km + distance_km, branch)
