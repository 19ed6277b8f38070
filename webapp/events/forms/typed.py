"""Evidence without files: a locator's time stamps and a test set's phasors, typed into grids or pasted."""

import hashlib
from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import Any

from django import forms
from django.forms import BoundField

from lines.number_format import figure
from locator.documents import Arrivals, InputError, Phasors, System
from webapp.events import pasted
from webapp.events.forms.channels import Values
from webapp.events.forms.fields import AMPERES, DEGREES, VOLTS, MeasureField, TimeStampField

MOST_FRONTS = 20
LONGEST_PASTE = 200_000
STATES = {"fault": "during the fault", "prefault": "before the fault"}
QUANTITIES: dict[System, tuple[str, ...]] = {"ac3": pasted.QUANTITIES, "ac1": ("VA", "IA", "VB", "IB"), "dc": ()}


def starting_values(evidence: Mapping[str, Any]) -> Values:
    values: Values = {}
    for arrivals in map(Arrivals.parse, evidence.get("arrivals", ())):
        values |= {_time(arrivals.station, n): figure(time_us, None) for n, time_us in enumerate(arrivals.times_us)}
    for phasors in map(Phasors.parse, evidence.get("phasors", ())):
        for quantity in pasted.QUANTITIES:
            if polar := getattr(phasors, quantity):
                names = _polar(phasors.station, phasors.state, quantity)
                values |= {name: figure(number, None) for name, number in zip(names, polar, strict=True)}
    return values


def has_values(values: Mapping[str, str], station: str) -> bool:
    prefixes = (f"time-{_key(station)}", f"phasor-{_key(station)}")
    return any(values[name].strip() for name in values if name.startswith(prefixes))


class TypedForm(forms.Form):
    """Always bound. A pasted table that can be read moves into the grids, where it can be checked and corrected."""

    pasted_times = forms.CharField(
        label="Or paste from a spreadsheet",
        required=False,
        max_length=LONGEST_PASTE,
        help_text="A row for each station: its name, then its fronts.",
        widget=forms.Textarea(attrs={"rows": 2, "data-refresh": True, "spellcheck": "false"}),
    )
    pasted_phasors = forms.CharField(
        label="Or paste from a spreadsheet",
        required=False,
        max_length=LONGEST_PASTE,
        help_text="A row for each phasor: station, quantity, magnitude, angle. "
        "Or a row for each station, under headings such as “VA (kV)” and “VA angle”.",
        widget=forms.Textarea(attrs={"rows": 2, "data-refresh": True, "spellcheck": "false"}),
    )

    def __init__(self, values: Values, stations: Sequence[str], system: System, *, final: bool) -> None:
        self.values = dict(values)
        super().__init__(self.values)
        self.stations, self.quantities, self.final = stations, QUANTITIES[system], final
        self.paste_errors: dict[str, str] = {}
        for name, spread in (("pasted_times", self._pasted_times), ("pasted_phasors", self._pasted_phasors)):
            try:
                if 0 < len(text := self.values.get(name, "")) <= LONGEST_PASTE and text.strip():
                    self.values |= spread(text) | {name: ""}
            except InputError as error:
                self.paste_errors[name] = str(error)
        filled = [n for n in range(MOST_FRONTS) if any(self.values.get(_time(each, n)) for each in stations)]
        self.fronts = range(max([1, *filled]) + 1)
        ends = (stations[0], stations[-1])
        self.phasor_stations = [each for each in stations if each in ends or self._has_phasors(each)]
        self._add_fields()

    def clean(self) -> None:
        for name, message in self.paste_errors.items():
            self.add_error(name, message)
        for station in self.stations:
            for earlier, later in pairwise(_time(station, number) for number in self.fronts):
                before_us, after_us = self.cleaned_data.get(earlier), self.cleaned_data.get(later)
                if after_us is not None and before_us is not None and after_us <= before_us:
                    self.add_error(later, "It must come after the front before it.")
                elif after_us is not None and self._is_blank(earlier):
                    self.add_error(earlier, "Give this front too.")
        for magnitude, angle in self._polars():
            for given, other in ((magnitude, angle), (angle, magnitude)):
                if self.cleaned_data.get(given) is not None and self._is_blank(other):
                    self.add_error(other, "Give this too.")

    def evidence(self) -> dict[str, Any]:
        given = self.cleaned_data
        arrivals = [
            {"station": station, "times_us": times_us}
            for station in self.stations
            if (times_us := [given[name] for n in self.fronts if given[name := _time(station, n)] is not None])
        ]
        phasors = []
        for station, state in product(self.phasor_stations, STATES):
            polars = {each: [given[name] for name in _polar(station, state, each)] for each in self.quantities}
            if stated := {quantity: polar for quantity, polar in polars.items() if None not in polar}:
                phasors.append({"station": station, "state": state, **stated})
        return {name: entries for name, entries in (("arrivals", arrivals), ("phasors", phasors)) if entries}

    def time_rows(self) -> dict[str, list[BoundField]]:
        return {station: [self[_time(station, number)] for number in self.fronts] for station in self.stations}

    def phasor_grids(self) -> list[tuple[str, str, list[tuple[str, list[BoundField]]]]]:
        """For each station and state, a row of two fields for each quantity."""
        return [
            (
                station,
                state,
                [(each, [self[name] for name in _polar(station, state, each)]) for each in self.quantities],
            )
            for state, station in product(STATES, self.phasor_stations)
        ]

    def shows_times(self) -> bool:
        return self._has_text("time-", "pasted_times")

    def shows_phasors(self) -> bool:
        return self._has_text("phasor-", "pasted_phasors")

    def shows_prefault(self) -> bool:
        return self._has_text(*(f"phasor-{_key(station)}-prefault" for station in self.stations))

    def _add_fields(self) -> None:
        for station, number in product(self.stations, self.fronts):
            self.fields[_time(station, number)] = _labelled(TimeStampField(), f"Front {number + 1} at {station}")
        for station, state, quantity in product(self.phasor_stations, STATES, self.quantities):
            magnitude, angle = _polar(station, state, quantity)
            words, units = f"of {quantity} at {station} {STATES[state]}", VOLTS if quantity[0] == "V" else AMPERES
            self.fields[magnitude] = _labelled(MeasureField(units, min_value=0, max_value=1e9), f"Magnitude {words}")
            self.fields[angle] = _labelled(MeasureField(DEGREES, min_value=-720, max_value=720), f"Angle {words}")

    def _polars(self) -> list[tuple[str, str]]:
        return [_polar(*cell) for cell in product(self.phasor_stations, STATES, self.quantities)]

    def _is_blank(self, name: str) -> bool:
        """Whether a field is still empty now that everything should be there."""
        return self.final and not self.values.get(name, "").strip()

    def _has_phasors(self, station: str) -> bool:
        return self._has_text(f"phasor-{_key(station)}")

    def _has_text(self, *prefixes: str) -> bool:
        return any(value.strip() for name, value in self.values.items() if name.startswith(prefixes))

    def _pasted_times(self, text: str) -> Values:
        times = pasted.time_stamps(text, self.stations)
        if crowded := [station for station in times if len(times[station]) > MOST_FRONTS]:
            raise InputError(f"{crowded[0]} has more than {MOST_FRONTS} times. Paste only this event's fronts.")
        cleared = {_time(station, number): "" for station in times for number in range(MOST_FRONTS)}
        return cleared | {_time(station, n): time for station in times for n, time in enumerate(times[station])}

    def _pasted_phasors(self, text: str) -> Values:
        values: Values = {}
        for (station, state, quantity), polar in pasted.phasors(text, self.stations).items():
            if quantity not in self.quantities:
                raise InputError(f"This line has no {quantity}. Give only {', '.join(self.quantities)}.")
            values |= dict(zip(_polar(station, state, quantity), polar, strict=True))
        return values


def _labelled(field: forms.Field, label: str) -> forms.Field:
    field.widget.attrs["aria-label"] = label
    return field


def _key(station: str) -> str:
    """Fields go by their station's name and not its position, so no value can slip to another station."""
    return hashlib.sha256(station.encode()).hexdigest()[:10]


def _time(station: str, number: int) -> str:
    return f"time-{_key(station)}-{number}"


def _polar(station: str, state: str, quantity: str) -> tuple[str, str]:
    stem = f"phasor-{_key(station)}-{state}-{quantity}"
    return f"{stem}-magnitude", f"{stem}-angle"
