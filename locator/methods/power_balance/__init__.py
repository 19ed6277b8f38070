"""A dead cable fed from one end: the fault is where the reactive power is used up.

A resistive fault takes no reactive power, so with U(x) and I(x) from the long-line equations

    Q_in = ∫₀ˣ (ωL·|I|² − ωC·|U|²) dx + Q_tail(x)

summed over the conductors under test. The integral is Q_in − Im(U(x)·I*(x)). Q_tail is what the healthy rest of the
cable, open at its far end, takes at the voltage U(x); it is nil if the cable is severed at the fault.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from locator.arrays import Complexes, Floats
from locator.documents.exhibits import Chart, Guide, Series, Table, points
from locator.documents.result import FaultType
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.measurement.cable_tests import steady_phasors
from locator.methods.common.cable_end import Terminal
from locator.methods.power_balance.cable import Cable, variants
from locator.network.place import SIGMAS_95, Place

TITLE = "Reactive-power balance"

TRIAL_POINTS = 201
# Past this share of the cable each way, the interval says no more than that the fault is on the cable.
WIDEST_USEFUL_SHARE = 0.2
# Even exact data leave the joints' and terminations' own reactance.
OWN_SIGMA_KM = 2e-4
OWN_SIGMA_SHARE = 2e-4
# A conductor is faulted if it loses at least this share of the largest current into the fault.
FAULTED_SHARE = 0.2
# A cable can only take active power. One that gives this share of the apparent power has its current reversed.
REVERSED_POWER_FACTOR = -0.05
PULSE_ADVICE = "Test the cable with a reflectometer: a pulse echo sees open conductors and higher resistances."
# By the faulted conductors, and whether current goes to earth.
TYPES: dict[tuple[str, bool], FaultType] = {
    ("A", True): "AG",
    ("B", True): "BG",
    ("C", True): "CG",
    ("AB", True): "ABG",
    ("BC", True): "BCG",
    ("AC", True): "CAG",
    ("AB", False): "AB",
    ("BC", False): "BC",
    ("AC", False): "CA",
}


@dataclass(frozen=True, eq=False)
class _Balance:
    """The test as stated, then once with each of its doubts at one standard deviation."""

    cable: Cable
    phasors: Complexes
    severed: bool

    def at_fault(self, km: Floats) -> tuple[Complexes, Complexes, Complexes]:
        """U(x), I(x) and the tail's current, by variant, conductor and place."""
        volts, amperes = self.cable.carry(self.phasors[:, 0], self.phasors[:, 1], km)
        return volts, amperes, volts * (0.0 if self.severed else self.cable.open_admittance(km))

    def fault_power(self, km: Floats) -> Complexes:
        """P + jQ that a fault at each place would have to take, by variant."""
        volts, amperes, tail = self.at_fault(km)
        return np.asarray((volts * np.conj(amperes - tail)).sum(axis=1))

    def left_var(self, km: float) -> float:
        return float(self.fault_power(np.array([km]))[0, 0].imag)


def estimate(evidence: Evidence) -> Estimate | Skipped:
    if evidence.event.kind != "cable_test":
        return Skipped("needs an AC test of a dead cable")
    line, event = evidence.line, evidence.event
    if lacking := [line.section_name(k) for k, section in enumerate(line.sections) if not section.x1_ohm_per_km]:
        return Skipped(f"needs the reactance of {', '.join(lacking)}", "Add the cable's reactance per km to the line.")
    readings = [(record.station, steady_phasors.recorded(record)) for record in evidence.records]
    given = [each for each in event.phasors if each.state == "fault" and each.station not in event.settings.left_out]
    readings += [(line.station(each.station), steady_phasors.typed(each)) for each in given]
    answers = [
        _locate(terminal, reading, event.severed)
        for station, reading in readings
        if reading and (terminal := Terminal.of(line, station))
    ]
    if not answers:
        return Skipped(
            "needs the voltage and current at one end of the cable, as phasors or for a whole cycle",
            "Give the test set's voltage and current, at a station that stands at an end of the cable.",
        )
    located = [answer for answer in answers if isinstance(answer, Estimate)]
    return _best(located) if located else answers[0]


def _best(located: list[Estimate]) -> Estimate:
    """The sharpest of several tests, widened to reach any that contradict it."""
    best = min(located, key=lambda each: each.place.half_width_km)
    low_km, high_km = best.place.interval_km
    apart = [
        e.place.distance_km for e in located if e.place.interval_km[0] > high_km or e.place.interval_km[1] < low_km
    ]
    if not apart:
        return best
    warning = "The tests of this cable contradict each other. Check the cable's data and the test set's connections."
    place = Place(best.place.distance_km, (min(low_km, *apart), max(high_km, *apart)))
    return replace(best, place=place, warnings=(*best.warnings, warning))


def _locate(terminal: Terminal, reading: steady_phasors.Reading, severed: bool) -> Estimate | Skipped:
    warnings = []
    fed = np.vdot(reading.phasors[1], reading.phasors[0])
    if fed.real < REVERSED_POWER_FACTOR * abs(fed):
        reading = replace(reading, phasors=reading.phasors * np.array([[1], [-1]]))
        warnings.append("The current flowed out of the cable, so it was reversed. Check the current probe's direction.")
    balance = _Balance(*variants(terminal.cable, reading), severed)
    length_km = terminal.cable.length_km
    trial_km = np.linspace(0, length_km, TRIAL_POINTS)
    left = balance.fault_power(trial_km).imag
    doubts = np.linalg.norm(left[1:] - left[0], axis=0)
    km = _root(balance, trial_km, left[0], doubts)

    slope = abs(np.interp(km, trial_km, np.gradient(left[0], trial_km)))
    doubt = float(np.interp(km, trial_km, doubts))
    length_sigma = terminal.cable.tolerance.length_percent / 100 / SIGMAS_95
    own_km = np.hypot(OWN_SIGMA_KM, km * np.hypot(OWN_SIGMA_SHARE, length_sigma))
    half_km = SIGMAS_95 * np.hypot(doubt / slope, own_km) if slope else np.inf
    allowed_km = trial_km[np.abs(left[0]) <= SIGMAS_95 * doubts]
    low_km, high_km = min([km - half_km, *allowed_km]), max([km + half_km, *allowed_km])
    chart = _chart(balance, terminal, trial_km, SIGMAS_95 * doubts)
    if abs(balance.left_var(km)) > 3 * np.hypot(doubt, slope * own_km):
        advice = f"Check the cable's data, and whether it is severed at the fault. {PULSE_ADVICE}"
        return Skipped("finds no place on the cable where the reactive power balances", advice, (chart,))
    if high_km - low_km > 2 * WIDEST_USEFUL_SHARE * length_km:
        reason = "cannot tell one place from another: within the stated tolerances, too little depends on the distance"
        return Skipped(reason, PULSE_ADVICE, (chart,))

    place = terminal.place(km, low_km, high_km)
    fault_type, ohms = _describe(balance, km, reading.conductors)
    guides = (Guide(axis="x", at=place.interval_km[0], to=place.interval_km[1], label="Fault", tone="accent"),)
    return Estimate(
        place,
        "test",
        fault_type=fault_type,
        fault_resistance_ohm=ohms,
        set_by_user=bool(reading.window and reading.window.set_by_user),
        notes=("The cable is taken to end at the fault." if severed else "The healthy rest of the cable is included.",),
        warnings=tuple(warnings),
        exhibits=(chart.model_copy(update={"guides": guides}), _phasor_table(reading, terminal)),
    )


def _root(balance: _Balance, trial_km: Floats, left: Floats, doubts: Floats) -> float:
    """The first balance along the cable, or failing that the place that comes nearest to one."""
    crossings = np.flatnonzero(left[:-1] * left[1:] < 0)
    if not len(crossings):
        return float(trial_km[np.argmin(np.abs(left) / np.maximum(doubts, np.finfo(float).tiny))])
    return float(optimize.brentq(balance.left_var, trial_km[crossings[0]], trial_km[crossings[0] + 1], xtol=1e-7))


def _describe(balance: _Balance, km: float, conductors: str) -> tuple[FaultType | None, float | None]:
    """The fault's type and resistance. Where it takes no power that the test can measure, the conductor is open."""
    watts = balance.fault_power(np.array([km]))[:, 0].real
    if watts[0] <= 3 * np.linalg.norm(watts[1:] - watts[0]):
        return ("open" if balance.severed else None), None
    _, amperes, tail = (values[0, :, 0] for values in balance.at_fault(np.array([km])))
    sizes = np.abs(amperes - tail)
    faulted = "".join(name for name, size in zip(conductors, sizes, strict=True) if size >= FAULTED_SHARE * sizes.max())
    earthed = bool(abs((amperes - tail).sum()) >= FAULTED_SHARE * sizes.max())
    return TYPES.get((faulted, earthed), "ABC"), float(watts[0] / sizes.max() ** 2)


def _chart(balance: _Balance, terminal: Terminal, trial_km: Floats, doubts_var: Floats) -> Chart:
    volts, amperes, tail = (values[0] for values in balance.at_fault(trial_km))
    passing, tail_var = ((volts * np.conj(each)).sum(axis=0).imag for each in (amperes, tail))
    fed = np.full_like(passing, passing[0])
    x = points(terminal.cable.length_km - trial_km if terminal.at_last_end else trial_km)
    taken = "Taken by the cable up to here" + ("" if balance.severed else " and by its tail")
    bounds = points([*(fed + doubts_var), np.nan, *(fed - doubts_var)])
    series = [
        Series(name="Fed in", x=x, y=points(fed), tone="first"),
        Series(name="95 % bounds", x=(*x, None, *x), y=bounds, style="dashed", tone="muted"),
        Series(name=taken, x=x, y=points(fed - passing + tail_var)),
    ]
    if not balance.severed:
        series.append(Series(name="Without the tail", x=x, y=points(fed - passing), style="dashed", tone="second"))
    return Chart(
        title="Reactive-power balance",
        caption="A resistive fault takes no reactive power, so it lies where the cable has taken all that is fed in.",
        x_title="Distance along the cable (km)",
        y_title="Reactive power (var)",
        series=tuple(series),
    )


def _phasor_table(reading: steady_phasors.Reading, terminal: Terminal) -> Table:
    reference = reading.phasors[0, np.argmax(np.abs(reading.phasors[0]))]
    turned = reading.phasors * np.exp(-1j * np.angle(reference))
    rows = tuple(
        (quantity + name, f"{abs(value):.5g} {unit}", f"{np.angle(value, deg=True):z.4f}°")
        for quantity, unit, row in zip("VI", "VA", turned, strict=True)
        for name, value in zip(reading.conductors, row, strict=True)
    )
    source = "As typed."
    if reading.window and reading.frequency_hz:
        start_ms, end_ms = reading.window.start_us / 1e3, reading.window.end_us / 1e3
        source = f"Fitted at {reading.frequency_hz:.3f} Hz, from {start_ms:.0f} to {end_ms:.0f} ms of the record."
    title = f"Phasors at {terminal.station.name}"
    return Table(title=title, caption=source, columns=("Channel", "Rms", "Angle"), rows=rows)
