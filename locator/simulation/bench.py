"""A dead cable, open at its far end, on a test set or a reflectometer at its first end."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from locator.arrays import Complexes
from locator.documents.errors import InputError
from locator.documents.event import Event, Phasors
from locator.documents.line import Line
from locator.network.route import Route
from locator.simulation.circuit import Values
from locator.simulation.laplace import Timebase, sinusoids
from locator.simulation.media import Conditions, Medium, Mode
from locator.simulation.network import USUAL_HZ
from locator.simulation.output import Capture, Channel, Simulation, publish
from locator.simulation.recorder import Recorder, digitise, response
from locator.simulation.scenario import Fault
from locator.simulation.switching import LEAST_FAULT_OHM

# Samples in a trace times the cable's pieces: at most a few seconds.
MOST_WORK = 5e6


@dataclass(frozen=True)
class AcSource:
    """A test set. With `typed` it shows phasors and writes no file."""

    volts: float = 350.0  # rms
    source_ohms: float = 2.0
    rate_hz: float = 10e3
    cycles: float = 10.0
    noise: float = 1e-4
    angle_error_deg: float = 0.0  # of the currents against the voltages
    typed: bool = False


@dataclass(frozen=True)
class Reflectometer:
    rate_hz: float = 100e6
    pulse_ns: float = 100.0
    volts: float = 20.0
    source_ohms: float = 50.0
    noise: float = 1e-4
    joints_km: tuple[float, ...] = ()
    joint_pf: float = 100.0


def simulate_cable_test(
    line: Line, fault: Fault | None, source: AcSource | None = None, seed: int = 0, *, severed: bool = False
) -> Simulation:
    """The steady state. A fault between phases is tested on two conductors, with B earthed at the test set."""
    source, rng = source or AcSource(), np.random.default_rng(seed)
    frequency_hz = line.frequency_hz or USUAL_HZ
    tone = np.array([2j * np.pi * frequency_hz])
    admittances = {"A": _admittance(line, fault, severed, tone, for_fronts=False)}
    if fault and fault.type in ("AB", "BC", "CA"):
        # Half the voltage drives both conductors alike and misses the fault. The other half meets half its resistance.
        alike = _admittance(line, Fault(fault.km, ohms=np.inf), severed, tone, for_fronts=False)
        opposed = _admittance(line, Fault(fault.km, ohms=fault.ohms / 2), severed, tone, for_fronts=False)
        admittances = {"A": (alike + opposed) / 2, "B": (alike - opposed) / 2}
    volts = source.volts / (1 + source.source_ohms * admittances["A"])
    turn = np.exp(1j * np.radians(source.angle_error_deg))
    phasors = {f"V{name}": volts * (name == "A") for name in admittances}
    phasors |= {f"I{name}": volts * admittance * turn for name, admittance in admittances.items()}
    station = min(line.stations, key=lambda each: each.at_km).name
    if source.typed:
        polar = {role: (np.abs(value).item(), np.angle(value, deg=True).item()) for role, value in phasors.items()}
        typed = Phasors.parse({"station": station} | polar)
        return Simulation(Event(line=line, kind="cable_test", severed=severed, phasors=(typed,)), {})
    recorder = Recorder(rate_hz=source.rate_hz, noise=source.noise)
    times_s = (np.arange(round(source.cycles * source.rate_hz / frequency_hz)) / source.rate_hz) + rng.random()
    channels = []
    for quantity, unit in (("V", "V"), ("I", "A")):
        peaks = 2**0.5 * np.array([phasors[quantity + name] for name in admittances])
        signals = digitise(sinusoids(peaks, tone, times_s), recorder, rng)
        channels += [Channel(quantity + name, name, unit, row) for name, row in zip(admittances, signals, strict=True)]
    event, files = publish(line, "cable_test", [Capture(station, recorder, channels, 0)], frequency_hz, rng)
    return Simulation(event.model_copy(update={"severed": severed}), files)


def simulate_pulse_echo(
    line: Line, fault: Fault | None, instrument: Reflectometer | None = None, seed: int = 0
) -> Simulation:
    """The voltage at the instrument's terminal: the pulse that it sends, then the echoes."""
    instrument, rng = instrument or Reflectometer(), np.random.default_rng(seed)
    pulse_s = 1e-9 * instrument.pulse_ns
    before_s = 10 * pulse_s + (200 + rng.random()) / instrument.rate_hz
    after_s = 2.5e-6 * Route.of(line).travel_us + 10 * pulse_s
    if (before_s + after_s) * instrument.rate_hz * (len(line.sections) + len(instrument.joints_km) + 4) > MOST_WORK:
        raise InputError("This cable's trace is too long to simulate; use a lower sample rate.")
    timebase = Timebase.spanning(0.0, before_s + after_s, 0.5 / instrument.rate_hz)
    s = timebase.s
    joints = [(km, 1e-12 * instrument.joint_pf * s) for km in instrument.joints_km]
    admittance = _admittance(line, fault, False, s, for_fronts=True, joints=joints)
    pulse = instrument.volts * np.exp(-s * before_s) * (1 - np.exp(-s * pulse_s)) / (s * timebase.step_s)
    recorder = Recorder(rate_hz=instrument.rate_hz, noise=instrument.noise)
    trace = timebase.signal(pulse * response(recorder, s, 0.0) / (1 + instrument.source_ohms * admittance))
    channel = Channel("VA", "A", "V", digitise(trace[: timebase.used : 2], recorder, rng))
    station = min(line.stations, key=lambda each: each.at_km).name
    return publish(line, "pulse_echo", [Capture(station, recorder, [channel], round(1e9 * before_s))], 0.0, rng)


def _admittance(
    line: Line,
    fault: Fault | None,
    severed: bool,
    s: Complexes,
    for_fronts: bool,
    joints: Sequence[tuple[float, Values]] = (),
) -> Values:
    """Seen into one conductor at the first end."""
    route, shunts, end_km = Route.of(line), dict(joints), line.length_km
    if fault:
        if not 0 < fault.km <= line.length_km:
            raise InputError(f"A fault at {fault.km:g} km is off the cable; put it within {line.length_km:g} km.")
        if fault.type != "open":
            shunts[fault.km] = shunts.get(fault.km, 0.0) + 1 / max(fault.ohms, LEAST_FAULT_OHM)
        if severed or fault.type == "open":
            end_km = fault.km
    conditions = Conditions(2 * np.pi * (line.frequency_hz or USUAL_HZ), for_fronts)
    medium = cache(lambda section: Medium.of(section, Mode(), conditions, s))
    admittance: Values = 0.0
    places = sorted({km for km in (*route.joints_km[:-1], *shunts, end_km) if 0 <= km <= end_km}, reverse=True)
    for far_km, near_km in pairwise(places):
        section = line.sections[route.section_index((near_km + far_km) / 2)]
        admittance = medium(section).loaded(far_km - near_km, admittance + shunts.get(far_km, 0.0))
    return admittance
