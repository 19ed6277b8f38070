"""What the viewer's page may ask. Times are seconds on the viewer's clock."""

import cmath
import math
import re
from typing import Any

from django import forms

LONGEST_S = 1e9
MOST_CHANNELS = 200_000
FEWEST_COLUMNS, MOST_COLUMNS = 16, 4000


def _seconds(*, required: bool = True) -> forms.FloatField:
    return forms.FloatField(min_value=-LONGEST_S, max_value=LONGEST_S, required=required)


class NumbersField(forms.Field):
    """Channels, written like 0-5,12."""

    def clean(self, value: Any) -> frozenset[int]:
        matches = [re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part) for part in (value or "").split(",") if part]
        runs = [range(int(match[1]), int(match[2] or match[1]) + 1) for match in matches if match]
        if len(runs) < len(matches) or sum(map(len, runs)) > MOST_CHANNELS:
            raise forms.ValidationError("Give the channels' numbers like 0-5,12.")
        return frozenset(number for run in runs for number in run)


class TimesField(forms.Field):
    def __init__(self, most: int) -> None:
        super().__init__(required=False)
        self.most = most

    def clean(self, value: Any) -> list[float]:
        parts = value.split(",") if value else []
        if len(parts) > self.most:
            raise forms.ValidationError(f"Give {self.most} times at most.")
        return [_seconds().clean(part) for part in parts]


class Question(forms.Form):
    shifts_s = TimesField(200)


class SpanQuestion(Question):
    from_s = _seconds()
    to_s = _seconds()

    def clean(self) -> None:
        if not self.errors and self.span_s[0] > self.span_s[1]:
            raise forms.ValidationError("The span must not end before it starts.")

    @property
    def span_s(self) -> tuple[float, float]:
        return self.cleaned_data["from_s"], self.cleaned_data["to_s"]


class TracesQuestion(SpanQuestion):
    channels = NumbersField()
    columns = forms.IntegerField(min_value=FEWEST_COLUMNS, max_value=MOST_COLUMNS)
    rms = forms.BooleanField(required=False)


class CursorsQuestion(Question):
    channels = NumbersField()
    harmonics = NumbersField()
    at_s = TimesField(2)


class LoopsQuestion(SpanQuestion):
    """Each circuit is named by the number of its phase A. With `at_s`, those times replace the span."""

    voltages = forms.IntegerField()
    currents = forms.IntegerField()
    k0_size = forms.FloatField(min_value=0, max_value=100)
    k0_deg = forms.FloatField(min_value=-360, max_value=360)
    at_s = TimesField(2)

    @property
    def k0(self) -> complex:
        return cmath.rect(self.cleaned_data["k0_size"], math.radians(self.cleaned_data["k0_deg"]))


class ExportQuestion(SpanQuestion):
    channels = NumbersField()
    kind = forms.ChoiceField(choices=[("comtrade", "COMTRADE"), ("csv", "CSV")])
    secondary = forms.BooleanField(required=False)
