"""Wrong flags, ratios and units: the readings that a file allows are tried against the line and the other stations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from locator.arrays import Complexes
from locator.documents.event import RecordingEntry, Role
from locator.documents.line import Line
from locator.recordings.derivation import PAIRS
from locator.recordings.formats.units import Quantity, is_per_unit
from locator.recordings.recording import Channel, Recording
from locator.recordings.roles.wiring import Term
from locator.recordings.scales import messages
from locator.recordings.scales.currents import Witness, current_readings
from locator.recordings.scales.levels import currents_of, healthy_kv, phasors_of
from locator.recordings.scales.readings import Mistake, Reading, readings_of
from locator.recordings.scales.voltages import is_grid_voltage, voltage_reading

VOLTAGES: tuple[Role, ...] = ("VA", "VB", "VC")
CURRENTS: tuple[Role, ...] = ("IA", "IB", "IC")
# Near enough to both power frequencies for the size of a cycle's fundamental.
ANY_FREQUENCY_HZ = 55.0


@dataclass(frozen=True)
class Wired:
    """A recording with the terms that add up to each role."""

    entry: RecordingEntry
    recording: Recording
    terms: Mapping[Role, tuple[Term, ...]]
    warnings: tuple[str, ...]

    def roles(self, quantity: Quantity) -> list[Role]:
        phases = [role for role in (VOLTAGES if quantity == "V" else CURRENTS) if role in self.terms]
        return phases or [role for role in PAIRS if role in self.terms and quantity == "V"]

    def channel(self, quantity: Quantity) -> Channel:
        return self.terms[self.roles(quantity)[0]][0].channel

    def is_settled(self, quantity: Quantity) -> bool:
        """Whether the user has given the ratio."""
        return self.entry.units.get(self.channel(quantity).name, "").strip()[:1].isdigit()

    def phasors(self, quantity: Quantity, line: Line) -> Complexes | None:
        frequency_hz = line.frequency_hz or self.recording.frequency_hz or ANY_FREQUENCY_HZ
        return phasors_of(self.recording, self.terms, self.roles(quantity), frequency_hz)

    def warned(self, warning: str) -> "Wired":
        return replace(self, warnings=(*self.warnings, warning))


def rescaled(line: Line, wired: Sequence[Wired]) -> list[Wired]:
    """The recordings of a fault, each in its likeliest scale. Only a three-phase line gives enough to go by."""
    if line.system != "ac3":
        return list(wired)
    found = [_with_even_phases(_with_even_phases(each, "V", line), "I", line) for each in wired]
    volts = [each.phasors("V", line) for each in found]
    shown_kv = {at: healthy_kv(each, found[at].roles("V")) for at, each in enumerate(volts) if each is not None}
    shown_kv = {at: kv for at, kv in shown_kv.items() if kv > 0}
    sound_kv = [
        kv for at, kv in shown_kv.items() if is_grid_voltage(kv) and not is_per_unit(found[at].channel("V").unit)
    ]
    line_kv = line.voltage_kv or (median(sound_kv) if sound_kv else None)
    mistakes: dict[int, Mistake] = {}
    for at, kv in shown_kv.items():
        if not found[at].is_settled("V"):
            reading = voltage_reading(found[at].channel("V"), kv, line_kv)
            found[at], mistakes[at] = _with_voltages(found[at], reading, kv), reading.mistake
            line_kv = line_kv or (reading.factor * kv if is_grid_voltage(reading.factor * kv) else None)
    witnesses = {}
    for at, each in enumerate(found):
        if (amps := each.phasors("I", line)) is not None:
            currents = currents_of(amps, volts[at] if each.roles("V") == list(VOLTAGES) else None)
            said = (mistakes.get(at, "none"), each.is_settled("I"))
            witnesses[at] = Witness(each.entry.station, each.channel("I"), currents, *said)
    ranked = current_readings(line, list(witnesses.values()), line_kv or 0.0, line.frequency_hz or ANY_FREQUENCY_HZ)
    for (at, witness), readings in zip(witnesses.items(), ranked, strict=True):
        found[at] = _with_currents(found[at], readings, witness.currents.largest_a)
    return found


def _with_voltages(wired: Wired, reading: Reading, shown_kv: float) -> Wired:
    channel = wired.channel("V")
    if reading.mistake == "none":
        return wired
    if reading.mistake == "no ratio":
        return wired.warned(messages.no_ratio(channel, "V", shown_kv * 1e3))
    return _read_as(wired, "V", reading).warned(messages.repaired_voltages(reading, channel, shown_kv))


def _with_currents(wired: Wired, readings: list[Reading], largest_a: float) -> Wired:
    best, *rivals = readings
    channel, scaled = wired.channel("I"), _read_as(wired, "I", best)
    if best.mistake == "no ratio":
        return wired.warned(messages.no_ratio(channel, "I", largest_a))
    if rivals:
        return scaled.warned(messages.rival_currents(best, rivals[0], channel, largest_a))
    return wired if best.mistake == "none" else scaled.warned(messages.repaired_currents(best, channel, largest_a))


def _read_as(wired: Wired, quantity: Quantity, reading: Reading) -> Wired:
    """Another breaker's or a residual's channel shares the mistake, but may have a ratio of its own."""

    def corrected(term: Term) -> Term:
        if reading.mistake == "per unit":
            return Term(term.channel, term.factor * (reading.factor if is_per_unit(term.channel.unit) else 1.0))
        factors = [each.factor for each in readings_of(term.channel, quantity) if each.mistake == reading.mistake]
        nearest = min(factors, key=lambda each: abs(math.log(each / reading.factor)), default=1.0)
        return Term(term.channel, term.factor * nearest)

    terms = {role: tuple(map(corrected, each)) if role[0] == quantity else each for role, each in wired.terms.items()}
    return replace(wired, terms=terms)


def _with_even_phases(wired: Wired, quantity: Quantity, line: Line) -> Wired:
    """One line of a .cfg may have the mistake that the other two phases' lack."""
    roles = wired.roles(quantity)
    if len(roles) < 3 or any(len(wired.terms[role]) > 1 for role in roles):
        return wired
    factors = np.abs([wired.terms[role][0].factor for role in roles])
    odd, like = int(np.abs(np.log(factors / np.median(factors))).argmax()), int(np.argsort(factors)[1])
    if math.isclose(factors[odd], factors[like]) or (phasors := wired.phasors(quantity, line)) is None:
        return wired
    sizes = np.abs(phasors[:, 0])
    change = float(factors[like] / factors[odd])
    if 0.25 < change < 4 or not 0.7 * sizes[like] < change * sizes[odd] < 1.4 * sizes[like]:
        return wired
    (term,) = wired.terms[roles[odd]]
    wired = replace(wired, terms={**wired.terms, roles[odd]: (Term(term.channel, term.factor * change),)})
    return wired.warned(messages.odd_phase(term.channel, wired.terms[roles[like]][0].channel))
