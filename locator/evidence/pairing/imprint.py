"""A record in a few numbers that need no clock, so that it can be compared with others and never read again."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from locator.arrays import Complexes
from locator.documents.base import Document
from locator.documents.event import RecordingEntry, Settings
from locator.documents.line import Line
from locator.evidence.pairing.onset import onset_sample, shows_fault
from locator.measurement.phasors.least_squares import fit_phasors
from locator.measurement.phasors.waveform import Waveform, waveform_of
from locator.measurement.waves.picking import pick
from locator.network.route import Route
from locator.recordings import formats
from locator.recordings.preparation import prepare_one
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ
from locator.recordings.station_record import Record

# "unknown" is a record that cannot be judged alone, which must be treated as a fault's.
Kind = Literal["fault", "switching", "load", "unknown"]
Pairs = tuple[tuple[float, float], ...]

# A clock that has lost its battery starts again in 1970, 1980 or 2000.
EARLIEST_SET_CLOCK_NS = 978_307_200 * 10**9
LATEST_SET_CLOCK_NS = 4_102_444_800 * 10**9
# Even the fastest breakers let a fault last this long, and both ends must look at the same stretch.
FAULT_CYCLES = (0.25, 1.75)
LOAD_CYCLES = (-2.25, -0.25)
MOST_ECHOES = 4
# What is trapped on a dead line, or induced in it, stays below this share of the rated voltage.
DEAD_SHARE = 0.1


class Imprint(Document):
    """Phasors are (real, imaginary) of VA, VB, VC, IA, IB, IC, with their angles at the onset. Absent ones are 0."""

    version: Literal[1] = 1
    kind: Kind
    onset_ns: int | None  # by the recorder's clock; None where that was never set
    loose_clock: bool  # a relay's, or one that is known not to be synchronised
    rate_hz: float
    frequency_hz: float = 0.0
    before: Pairs = ()
    during: Pairs = ()
    front: tuple[float, ...] = ()  # the first front in the line modes, with the sign of a current into the line
    echoes_us: tuple[float, ...] = ()  # the most salient

    def phasors(self) -> tuple[Complexes, Complexes]:
        """Before and during the disturbance, each as (voltage and current, phase)."""
        before, during = (np.array(self.before + self.during) @ [1, 1j]).reshape(2, 2, 3)
        return before, during


def imprint_of(line: Line, entry: RecordingEntry, files: Mapping[str, bytes]) -> Imprint:
    """Raises `InputError` where no analysis could use the recording."""
    record = prepare_one(0, entry, line, formats.read(files, entry.file, entry.member))
    found: dict[str, Any] = {"kind": "unknown", "onset_s": record.trigger_s or 0.0}
    if record.rate_hz >= SLOWEST_FRONT_RATE_HZ:
        found |= _of_fronts(record, line)
    if line.system == "ac3" and (waveform := waveform_of(record)):
        by_phasors = _of_phasors(waveform, line)
        # A front is the sharper witness of the instant, and the only one in a record that ends soon after it.
        found = by_phasors | found if found["kind"] == "fault" and "before" not in by_phasors else found | by_phasors
    onset_ns = (record.start_ns or 0) + round(found.pop("onset_s") * 1e9)
    is_set = EARLIEST_SET_CLOCK_NS < onset_ns < LATEST_SET_CLOCK_NS
    is_loose = record.rate_hz < SLOWEST_FRONT_RATE_HZ or record.clock_us is None
    return Imprint(onset_ns=onset_ns if is_set else None, loose_clock=is_loose, rate_hz=record.rate_hz, **found)


def _of_fronts(record: Record, line: Line) -> dict[str, Any]:
    picked = pick(record, Route.of(line).travel_us, Settings())
    if picked is None:
        return {"kind": "load"}
    salient = sorted(picked.echoes, key=lambda echo: -echo.salience)[:MOST_ECHOES]
    step = picked.first.timing.step * (-1 if picked.conductors.quantity == "voltage" else 1)
    return {
        "kind": "switching" if _was_dead(record, picked.first_us * 1e-6, line) else "fault",
        "onset_s": picked.first_us * 1e-6,
        # Channels of unknown quantity have unknown gains and signs too, and they clip.
        "front": () if picked.conductors.quantity == "wave" else tuple(step.tolist()),
        "echoes_us": tuple(float(echo.delay_us) for echo in salient),
    }


def _was_dead(record: Record, onset_s: float, line: Line) -> bool:
    """Whether the front brought voltage to a dead line. A high-passed channel is quiet too, but falls quiet again."""
    volts = np.array([signal for role, signal in record.signals.items() if role in ("VA", "VB", "VC")])
    onset = int(onset_s * record.rate_hz)
    if line.voltage_kv is None or len(volts) < 3 or onset < 2:
        return False
    dead_v = DEAD_SHARE * line.voltage_kv * 1e3 / np.sqrt(3)
    return bool(np.abs(volts[:, : onset // 2]).max() < dead_v < np.abs(volts[:, onset:].mean(axis=1)).max() / 2)


def _of_phasors(waveform: Waveform, line: Line) -> dict[str, Any]:
    onset = onset_sample(waveform)
    is_fault = shows_fault(waveform, line.voltage_kv)
    if onset is None:
        is_long_enough = waveform.samples >= 4 * waveform.cycle
        return {"kind": "fault" if is_fault else "load" if is_long_enough else "unknown"}
    found: dict[str, Any] = {"onset_s": waveform.seconds(onset), "frequency_hz": waveform.frequency_hz}
    if is_fault:
        found["kind"] = "fault"
    elif waveform.samples - onset >= 3 * waveform.cycle:
        found["kind"] = "switching"
    before, during = (_fitted(waveform, onset, cycles) for cycles in (LOAD_CYCLES, FAULT_CYCLES))
    return found | ({"before": before, "during": during} if before and during else {})


def _fitted(waveform: Waveform, onset: int, cycles: tuple[float, float]) -> Pairs:
    start, end = np.clip(np.rint(onset + np.array(cycles) * waveform.cycle), 0, waveform.samples).astype(int).tolist()
    if end - start < 0.7 * waveform.cycle:
        return ()
    fit = fit_phasors(waveform.values, waveform.cycle, (start, end), onset, offset=cycles[0] > 0)
    return tuple((each.real, each.imag) for each in fit.phasors.ravel().tolist())
