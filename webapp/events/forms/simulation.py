"""A fault to simulate on one of the user's own lines, and the recorders that watch it."""

from typing import Any

from django import forms

from lines.number_format import figure, kilometres
from lines.numbers import DecimalField
from lines.places import Place, stations_in_order
from locator.documents import FaultType, Line, System
from locator.simulation import Fault, Recorder
from webapp.events.forms.fields import KILOMETRES, MeasureField
from webapp.wording import FAULT_TYPES, end_names

TYPES: dict[System, tuple[FaultType, ...]] = {
    "ac3": ("AG", "BG", "CG", "AB", "BC", "CA", "ABG", "BCG", "CAG", "ABC"),
    "dc": ("PG", "NG", "PN"),
    "ac1": ("AG", "AB", "open"),
}
QUANTITIES = [("VI", "Voltages and currents"), ("I", "Currents"), ("V", "Voltages")]
INSTRUMENTS = [("reflectometer", "A reflectometer"), ("test_set", "An AC test set")]


class SimulationForm(forms.Form):
    on = forms.ChoiceField()
    km = MeasureField(KILOMETRES, required=True, min_value=0)
    type = forms.ChoiceField()
    ohms = DecimalField(label="Resistance (Ω)", initial=10.0, min_value=0, max_value=1e6)
    angle_deg = DecimalField(
        label="Point on the wave (°)",
        initial=80.0,
        min_value=0,
        max_value=360,
        help_text="90° is the crest. Near 0° a fault launches almost no wave.",
    )
    instrument = forms.ChoiceField(label="Tested with", choices=INSTRUMENTS)
    stations = forms.MultipleChoiceField()
    wave_khz = DecimalField(
        label="Wave recorders (kHz)", initial=1000.0, required=False, min_value=100, help_text="Empty for none."
    )
    quantities = forms.ChoiceField(label="Wave recorders measure", choices=QUANTITIES)
    relay_khz = DecimalField(
        label="Relays (kHz)", initial=2.0, required=False, min_value=0.2, max_value=50, help_text="Empty for none."
    )
    noise_percent = DecimalField(label="Noise (% of peak)", initial=0.02, min_value=0, max_value=20)
    clock_error_us = DecimalField(
        label="Last station's clock error (µs)", initial=0.0, min_value=-1e11, max_value=1e11, required=False
    )

    def __init__(self, *args: Any, line: Line, **options: Any) -> None:
        super().__init__(*args, **options)
        self.line = line
        names = stations_in_order(line)
        places = [("", "The main route" if line.branches else "This line")]
        places += [(f"branch:{branch.name}", f"{branch.name}, through its tee") for branch in line.branches]
        for number, circuit in enumerate(line.parallel_circuits if line.system == "ac3" else ()):
            places.append((f"circuit:{number}", f"The parallel circuit {circuit.name or number + 1}"))
        self.fields["on"] = forms.ChoiceField(label="Fault on", choices=places, required=False)
        if len(places) == 1 or line.system == "ac1":
            del self.fields["on"]
        self.fields["km"].label = f"Distance from {end_names(line)[0]} (km)"
        self.fields["km"].initial = float(f"{line.length_km / 3:.3g}")
        self.fields["type"] = forms.ChoiceField(choices=[(each, FAULT_TYPES[each]) for each in TYPES[line.system]])
        self.fields["stations"] = forms.MultipleChoiceField(
            label="Stations that record",
            choices=[(name, name) for name in names],
            initial=names,
            widget=forms.CheckboxSelectMultiple,
            error_messages={"required": "Choose at least one station."},
        )
        live = ["stations", "wave_khz", "quantities", "relay_khz", "noise_percent", "clock_error_us"]
        unused = {"ac3": ["instrument"], "dc": ["instrument", "angle_deg", "relay_khz"], "ac1": ["angle_deg", *live]}
        for name in unused[line.system]:
            del self.fields[name]

    def clean_km(self) -> float:
        km: float = self.cleaned_data["km"]
        if name := self._on("branch"):
            tee_km, end_km = self.line.branch(name).from_km, self.line.via(name).length_km
            if not tee_km <= km <= end_km:
                raise forms.ValidationError(f"{name} runs from {kilometres(tee_km)} to {kilometres(end_km)}.")
        elif km > self.line.length_km:
            raise forms.ValidationError(f"The line is only {kilometres(self.line.length_km)} long.")
        return km

    def _on(self, kind: str) -> str | None:
        chosen, _, which = self.cleaned_data.get("on", "").partition(":")
        return which if chosen == kind else None

    def clean(self) -> None:
        rates = [name for name in ("wave_khz", "relay_khz") if name in self.fields]
        if rates and not any(self.cleaned_data.get(name) or name in self.errors for name in rates):
            self.add_error("wave_khz", "Give the rate of at least one kind of recorder.")

    def fault_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in ("on", "km", "type", "ohms", "angle_deg")]

    def recorder_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field not in self.fault_fields()]

    def fault(self) -> Fault:
        given = self.cleaned_data
        stated = {name: given[name] for name in ("km", "type", "ohms", "angle_deg") if name in given}
        circuit = self._on("circuit")
        return Fault(**stated, branch=self._on("branch"), circuit=int(circuit) if circuit else None)

    def recorders(self) -> list[Recorder]:
        given = self.cleaned_data
        if self.line.system == "ac1":
            return [Recorder()] if given["instrument"] == "reflectometer" else []
        last = max(given["stations"], key=stations_in_order(self.line).index)
        kinds: list[tuple[Any, Any]] = [(given["wave_khz"], given["quantities"]), (given.get("relay_khz"), "VI")]
        return [
            Recorder(
                station=station,
                rate_hz=1e3 * rate_khz,
                quantities=quantities,
                noise=given["noise_percent"] / 100,
                clock_error_us=(given["clock_error_us"] or 0.0) * (station == last),
            )
            for rate_khz, quantities in kinds
            for station in given["stations"]
            if rate_khz
        ]

    def title(self) -> str:
        fault = self.fault()
        place = Place(fault.km, fault.branch if fault.circuit is None else "the parallel circuit")
        return f"{fault.type} fault at {place} through {figure(fault.ohms)} Ω"[:200]
