"""Wrong flags, ratios and units: the readings that a file allows are tried against the line and the other stations."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from locator.documents.line import Line
from locator.recordings.derivation import PAIRS
from locator.recordings.formats.units import Quantity, is_per_unit
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ
from locator.recordings.roles.wiring import Term
from locator.recordings.scales import messages
from locator.recordings.scales.currents import Witness, current_readings
from locator.recordings.scales.levels import currents_of, healthy_kv
from locator.recordings.scales.phases import with_even_phases, with_pairs_named, with_residual_checked
from locator.recordings.scales.readings import Mistake, Reading, readings_of
from locator.recordings.scales.voltages import is_grid_voltage, voltage_reading
from locator.recordings.scales.wired import ANY_FREQUENCY_HZ, PHASES, Wired

__all__ = ["Wired", "rescaled"]


def rescaled(line: Line, wired: Sequence[Wired]) -> list[Wired]:
    """The recordings of a fault, each in its likeliest scale. Only a three-phase line gives enough to go by."""
    if line.system != "ac3":
        return list(wired)
    found = [with_residual_checked(with_even_phases(with_even_phases(each, "V"), "I")) for each in wired]
    volts = [each.phasors(each.roles("V")) for each in found]
    shown_kv = {
        at: kv
        for at, each in enumerate(volts)
        if each is not None and (kv := healthy_kv(each, between_phases=found[at].roles("V")[0] in PAIRS)) > 0
    }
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
        if (amps := each.phasors(each.roles("I"))) is not None:
            currents = currents_of(amps, volts[at] if each.roles("V") == PHASES["V"] else None)
            said = (mistakes.get(at, "none"), each.is_settled("I"))
            witnesses[at] = Witness(each.entry.station, each.channel("I"), currents, *said)
    ranked = current_readings(line, list(witnesses.values()), line_kv or 0.0, line.frequency_hz or ANY_FREQUENCY_HZ)
    for (at, witness), readings in zip(witnesses.items(), ranked, strict=True):
        found[at] = _with_currents(found[at], readings, witness)
    # Only a record that shows about √3 times the line's voltage is worth a second look.
    return [
        with_pairs_named(each, line.voltage_kv) if shown_kv.get(at, 0) > 1.5 * (line.voltage_kv or math.inf) else each
        for at, each in enumerate(found)
    ]


def _with_voltages(wired: Wired, reading: Reading, shown_kv: float) -> Wired:
    channel = wired.channel("V")
    if reading.mistake == "none":
        return wired
    if reading.mistake == "no ratio":
        return wired.warned(messages.no_ratio(channel, "V", shown_kv * 1e3))
    return _read_as(wired, "V", reading).warned(messages.repaired_voltages(reading, channel, shown_kv))


def _with_currents(wired: Wired, readings: list[Reading], witness: Witness) -> Wired:
    best, *rivals = readings
    channel, largest_a = witness.channel, witness.currents.largest_a
    if best.mistake == "no ratio":
        wired = wired.warned(messages.no_ratio(channel, "I", largest_a))
        # Beside primary voltages they would give a wrong impedance. Fronts need no scale.
        is_slow = (wired.recording.rate_hz or 0) < SLOWEST_FRONT_RATE_HZ
        if is_slow and wired.roles("V") and witness.voltage_mistake != "no ratio":
            terms = {role: each for role, each in wired.terms.items() if role[0] != "I"}
            return replace(
                wired, terms=terms, warnings=(*wired.warnings[:-1], f"{wired.warnings[-1]} {messages.UNUSED}")
            )
        return wired
    scaled = _read_as(wired, "I", best)
    if rivals:
        return scaled.warned(messages.rival_currents(best, rivals[0], channel, largest_a))
    return wired if best.mistake == "none" else scaled.warned(messages.repaired_currents(best, channel, largest_a))


def _read_as(wired: Wired, quantity: Quantity, reading: Reading) -> Wired:
    """Another breaker's or a residual's channel shares the mistake, but may have a ratio of its own."""

    def corrected(term: Term) -> Term:
        if reading.mistake in ("per unit", "by load"):
            is_alike = term.channel.unit == wired.channel(quantity).unit
            return Term(term.channel, term.factor * (reading.factor if is_alike else 1.0))
        factors = [each.factor for each in readings_of(term.channel, quantity) if each.mistake == reading.mistake]
        nearest = min(factors, key=lambda each: abs(math.log(each / reading.factor)), default=1.0)
        return Term(term.channel, term.factor * nearest)

    terms = {role: tuple(map(corrected, each)) if role[0] == quantity else each for role, each in wired.terms.items()}
    return replace(wired, terms=terms)
