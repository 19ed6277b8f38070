"""The choice of an event's line."""

from typing import Any

from django import forms

from lines.models import Line


class LineForm(forms.Form):
    line = forms.ModelChoiceField(Line.objects.only("name"), required=False, empty_label="Choose the line…")

    def chosen(self) -> Line | None:
        return self.cleaned_data["line"] if self.is_valid() else None


class HeadForm(LineForm):
    title = forms.CharField(label="Name of the event", required=False, max_length=200)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["line"].widget.attrs["data-refresh"] = True
