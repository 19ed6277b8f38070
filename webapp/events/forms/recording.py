"""The form of one row: a recording's station, its channels, and what its file does not say."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from django import forms
from django.forms import BoundField
from django.utils.text import get_text_list

from locator.documents import InputError
from locator.recordings import Channel, Recording, Sampling, electrical_unit, parse_clock, supplemented
from webapp.events import proposals
from webapp.events.file_summary import SurveyedChannel
from webapp.events.forms import channels
from webapp.events.forms.channels import KINDS, NO_CIRCUIT, OWN_CIRCUIT, UNDECIDED
from webapp.events.forms.fields import HERTZ, MICROSECONDS, MeasureField, QuickSelect
from webapp.events.forms.rows import NOT_USED, LineContext, Row

# The fields that are asked for where the file lacks them, and otherwise lie in a fold.
SUPPLEMENTS = ("rate_hz", "start", "unitV", "unitI", "delay_us", "clock_us", "unsynchronised")
LACKING_WORDS = {
    "rate_hz": "its sample rate",
    "start": "a usable start time",
    "unitV": "the unit of its voltages",
    "unitI": "the unit of its currents",
}
WIRING_FIELDS = ("role", "reversed", "circuit", "unit")


@dataclass(frozen=True)
class ChannelRow:
    channel: SurveyedChannel
    role: BoundField
    reversed: BoundField


class RecordingForm(forms.Form):
    """Always bound. What is still missing is an error only when the form is `final`."""

    recording = forms.CharField(widget=forms.HiddenInput)
    shown_station = forms.CharField(widget=forms.HiddenInput, required=False)
    settled = forms.CharField(widget=forms.HiddenInput, required=False)
    rate_hz = MeasureField(
        HERTZ, label="Sample rate (Hz)", min_value=1e-3, max_value=1e11, help_text="As in 4000, or 10 MHz."
    )
    start = forms.CharField(
        label="Time of the first sample", required=False, max_length=50, help_text="As in 2025-03-14 08:50:52.537706."
    )
    unitV = forms.CharField(
        label="Unit of the voltages", required=False, max_length=60, help_text="V, kV, or with a ratio, as in 2000 V."
    )
    unitI = forms.CharField(
        label="Unit of the currents", required=False, max_length=60, help_text="A, kA, or with a ratio, as in 400 A."
    )
    delay_us = MeasureField(
        MICROSECONDS, label="Delay to the input (µs)", min_value=-1e4, max_value=1e4, help_text="Empty: the station's."
    )
    clock_us = MeasureField(
        MICROSECONDS, label="Clock accuracy (µs)", min_value=0, max_value=1e6, help_text="Empty: the line's."
    )
    unsynchronised = forms.BooleanField(label="Its clock is not synchronised", required=False)
    keep_marks = forms.BooleanField(label="Keep the picks and the window that were set on the report", required=False)

    def __init__(self, number: int, row: Row, context: LineContext, *, final: bool) -> None:
        self.values = context.values(row)
        super().__init__({f"r{number}-{name}": value for name, value in self.values.items()}, prefix=f"r{number}")
        self.number, self.row, self.context, self.final = number, row, context, final
        self.system = context.document.system
        self.wiring = row.recording.wiring[self.system]
        self.roles = channels.roles_of(self.values, row.recording, self.system)
        stations = [("", "Choose…"), *((name, name) for name in context.stations), (NOT_USED, "Not used")]
        self.fields["station"] = _select("Station", stations)
        for kind in channels.kinds_to_choose(self.wiring):
            self.fields[f"circuit{kind}"] = _select(f"The line's {KINDS[kind]}", self._circuit_choices(kind))
            self.fields[f"shown{kind}"] = forms.CharField(widget=forms.HiddenInput, required=False)
        roles = [("", "–"), *((role, channels.ROLE_LABELS.get(role, role)) for role in channels.ROLES[self.system])]
        for index, channel in enumerate(row.recording.channels):
            self.fields[f"role{index}"] = _select("", roles, {"aria-label": f"Role of {channel.name}"})
            self.fields[f"reversed{index}"] = forms.BooleanField(
                required=False,
                widget=forms.CheckboxInput(attrs={"aria-label": f"Reverse {channel.name}", "data-refresh": True}),
            )

    def clean_start(self) -> str:
        start: str = self.cleaned_data["start"]
        if start and parse_clock(start).start_ns is None:
            raise forms.ValidationError("Enter a date and a time.")
        return start

    def clean(self) -> None:
        if not self.row.is_used:
            self.errors.clear()
            return
        for kind in "VI":
            if (unit := self.cleaned_data.get(f"unit{kind}")) and not _is_unit(unit, kind):
                self.add_error(f"unit{kind}", f"That is not a unit of {KINDS[kind]}.")
        if self.final:
            for name, message in self._missing().items():
                if name not in self.errors:
                    self.add_error(name, message)

    def entry(self) -> dict[str, Any]:
        """The recording's entry in the event document."""
        given, row, basis = self.cleaned_data, self.row, self.context.basis(self.row).dump()
        entry = proposals.entry_of(row.recording, row.station)
        entry |= {name: given[name] for name in ("rate_hz", "start", "delay_us", "clock_us")}
        if given["keep_marks"]:
            entry |= {name: basis.get(name) for name in ("picks_us", "window_ms")}
        starting = self.context.starting_values(row)
        if all(self.values[name] == starting[name] for name in starting if name.startswith(WIRING_FIELDS)):
            # An entry can say more than this form, such as one channel in two roles.
            entry |= {name: basis.get(name) for name in ("channels", "units")}
        else:
            entry["units"] = {each.name: unit for k in "VI" if (unit := given[f"unit{k}"]) for each in self._of_kind(k)}
            entry["channels"] = channels.overrides(
                self.roles, row.recording, self.system, units_given=bool(entry["units"])
            )
        stated = {name: value for name, value in entry.items() if value not in (None, "", {}, [])}
        return stated | ({"clock_us": None} if given["unsynchronised"] else {})

    def circuit_fields(self) -> list[BoundField]:
        return [self[f"circuit{kind}"] for kind in channels.kinds_to_choose(self.wiring)]

    def undecided_kinds(self) -> list[str]:
        return [KINDS[kind] for kind in KINDS if self.values.get(f"circuit{kind}") == UNDECIDED]

    def asked_fields(self) -> list[BoundField]:
        return [self[name] for name in self._lacking()]

    def lacking_words(self) -> str:
        return str(get_text_list([LACKING_WORDS[name] for name in self._lacking()], "or"))

    def folded_fields(self) -> list[BoundField]:
        return [self[name] for name in SUPPLEMENTS if name not in self._lacking()]

    def channel_rows(self) -> list[ChannelRow]:
        return [
            ChannelRow(channel, self[f"role{index}"], self[f"reversed{index}"])
            for index, channel in enumerate(self.row.recording.channels)
        ]

    def role_summary(self) -> dict[str, str]:
        """ "IAW + IAX", by role."""
        return {role: " + ".join(names).replace("+ -", "− ") for role, names in self.roles.items()}

    def needs_unfolding(self) -> bool:
        return (not self.roles and not self.undecided_kinds()) or any(field.errors for field in self.folded_fields())

    def is_remembered(self) -> bool:
        return not self.row.earlier and bool(self.context.basis(self.row).channels)

    def _of_kind(self, kind: str) -> list[SurveyedChannel]:
        recording = self.row.recording
        return [recording.channels[index] for index in channels.channels_of_kind(self.values, recording, kind)]

    def _lacking(self) -> list[str]:
        lacks = {"rate_hz": self.row.recording.rate_hz is None, "start": self.row.recording.start is None}
        lacks |= {f"unit{kind}": any(channel.unit_unknown for channel in self._of_kind(kind)) for kind in "VI"}
        return [name for name, lacking in lacks.items() if lacking]

    def _missing(self) -> dict[str | None, str]:
        missing: dict[str | None, str] = {}
        if not self.row.station:
            missing["station"] = "Choose the station where this was recorded."
        for kind in channels.kinds_to_choose(self.wiring):
            if self.values[f"circuit{kind}"] == UNDECIDED:
                missing[f"circuit{kind}"] = f"Choose the {KINDS[kind]} of this line."
        if not self.roles and not self.undecided_kinds():
            missing[None] = "No channel has a role. Give roles below, or set the station to “Not used”."
        for name in self._lacking():
            has_units = name.startswith("unit") and self.context.basis(self.row).units and name not in self.row.edits
            if name != "start" and not self.values[name].strip() and not has_units:
                missing[name] = "The file does not say, so give it here."
        return missing

    def _circuit_choices(self, kind: str) -> list[tuple[str, str]]:
        doubted, current = kind in self.wiring.doubted, self.values[f"circuit{kind}"]
        circuits = [
            (str(number), circuit.name + " (likeliest)" * (doubted and circuit.proposed))
            for number, circuit in enumerate(self.wiring.of_kind(kind))
        ]
        states = [(UNDECIDED, "Choose…"), (OWN_CIRCUIT, "As set channel by channel")]
        return [*(state for state in states if state[0] == current), *circuits, (NO_CIRCUIT, "None of them")]


def _select(label: str, choices: list[tuple[str, str]], attrs: dict[str, str] | None = None) -> forms.ChoiceField:
    widget = QuickSelect(attrs={"data-refresh": True, **(attrs or {})})
    return forms.ChoiceField(label=label, choices=choices, required=False, widget=widget)


def _is_unit(text: str, kind: str) -> bool:
    """The reader's own rule decides what a unit is."""
    probe = Recording("", (Channel(KINDS[kind], "", np.zeros(1)),), Sampling(None))
    try:
        unit = electrical_unit(supplemented(probe, units={KINDS[kind]: text}).channels[0].unit)
    except InputError:
        return False
    return unit is not None and unit.quantity == kind
