"""The kind of event, and the settings of its analysis."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.forms import BoundField

from lines.numbers import DecimalField
from locator.documents import EventKind, Settings, System

KINDS: dict[EventKind, str] = {
    "fault": "A fault on the live line",
    "energisation": "An energisation of the line",
    "cable_test": "A dead cable on an AC test set",
    "pulse_echo": "A reflectometer's trace",
}
KINDS_BY_SYSTEM: dict[System, tuple[EventKind, ...]] = {
    "ac3": ("fault", "energisation"),
    "dc": ("fault", "energisation"),
    "ac1": ("cable_test", "pulse_echo"),
}
WAVELETS = {"spline": "Spline", "haar": "Haar", "db2": "Daubechies 2", "db4": "Daubechies 4", "sym4": "Symlet 4"}
THRESHOLDS = ("pick_threshold", "gate_samples", "gate_threshold_per_s", "gate_window_samples")


def starting_values(evidence: Mapping[str, Any]) -> dict[str, Any]:
    settings = Settings.parse(evidence.get("settings", {}))
    return {"kind": evidence.get("kind", ""), "severed": evidence.get("severed", False), **settings.model_dump()}


class SettingsForm(forms.Form):
    """Always bound. Choices that belong to another line fall away."""

    severed = forms.BooleanField(label="The cable is cut through at the fault", required=False)
    wavelet = forms.ChoiceField(choices=WAVELETS, required=False)
    pick_threshold = DecimalField(label="Least front height (noise σ)", required=False, min_value=3, max_value=1000)
    gate_samples = forms.IntegerField(label="Gate step (samples)", required=False, min_value=1, max_value=10_000)
    gate_threshold_per_s = DecimalField(
        label="Gate threshold (A/s, or V/s)", required=False, min_value=1e-9, max_value=1e18
    )
    gate_window_samples = forms.IntegerField(
        label="Gate window (± samples)", required=False, min_value=10, max_value=10_000_000
    )

    def __init__(self, values: dict[str, Any], stations: Sequence[str], kinds: Sequence[EventKind]) -> None:
        """The first of `kinds` is the usual one."""
        kind = values["kind"] if values.get("kind") in kinds else kinds[0]
        left_out = [name for name in values.get("left_out", ()) if name in stations]
        super().__init__(values | {"kind": kind, "left_out": left_out})
        self.fields["kind"] = forms.ChoiceField(label="What was recorded", choices={k: KINDS[k] for k in kinds})
        self.fields["left_out"] = forms.MultipleChoiceField(
            label="Leave out these stations",
            choices=[(name, name) for name in stations],
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )
        for name in THRESHOLDS:
            self.fields[name].widget.attrs["placeholder"] = "Automatic"
        if "cable_test" not in kinds:
            del self.fields["severed"]

    def analysis_fields(self) -> list[BoundField]:
        return [self[name] for name in ("wavelet", *THRESHOLDS)]

    def chosen_settings(self) -> dict[str, Any]:
        """Those that differ from the defaults."""
        usual = Settings().model_dump()
        given = {name: self.cleaned_data.get(name) for name in usual}
        return {name: value for name, value in given.items() if value and value != usual[name]}

    def evidence(self) -> dict[str, Any]:
        given = self.cleaned_data
        severed = given["kind"] == "cable_test" and given["severed"]
        stated = {"kind": given["kind"], "severed": severed, "settings": self.chosen_settings()}
        return {name: value for name, value in stated.items() if value}
