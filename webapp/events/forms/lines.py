"""The choice of an event's line."""

from typing import Any

from django import forms

from lines.models import Line


class LineForm(forms.Form):
    line = forms.ModelChoiceField(Line.objects.only("name"), required=False, empty_label="Choose the line…")

    def chosen(self) -> Line | None:
        return None if "line" in self.errors else self.cleaned_data["line"]


class HeadForm(LineForm):
    title = forms.CharField(label="Name of the event", required=False, max_length=200)

    def __init__(self, values: dict[str, Any]) -> None:
        super().__init__(values)
        line = self.fields["line"]
        line.widget.attrs["data-refresh"] = True
        if self.chosen() and isinstance(line, forms.ModelChoiceField):
            line.empty_label = None  # going back to no line would drop what was typed for this one
