"""A line and a fault to recordings, for the demonstration, the tests and what-if studies.

event, files = simulate(line, Fault(km=31.4, type="BG"), [WAVES, RELAY])
analysis = locator.locate(event, files)
"""

from collections.abc import Sequence

from locator.documents.errors import InputError
from locator.documents.line import Line
from locator.simulation.bench import AcSource, Reflectometer, simulate_cable_test, simulate_pulse_echo
from locator.simulation.live import simulate_live
from locator.simulation.output import Simulation
from locator.simulation.recorder import Recorder
from locator.simulation.scenario import Bus, Energisation, Fault, Grid

__all__ = [
    "RELAY",
    "WAVES",
    "AcSource",
    "Bus",
    "Energisation",
    "Fault",
    "Grid",
    "Recorder",
    "Reflectometer",
    "Simulation",
    "simulate",
    "simulate_cable_test",
    "simulate_pulse_echo",
]

WAVES = Recorder(rate_hz=1e6)
RELAY = Recorder(rate_hz=2e3)


def simulate(
    line: Line,
    fault: Fault | Energisation | None,
    recorders: Sequence[Recorder] = (WAVES,),
    seed: int = 0,
    grid: Grid | None = None,
) -> Simulation:
    """The event and the files that `recorders` would give. With no fault the line carries plain load.

    A dead cable (`ac1`) has no recorders: it gets a reflectometer's trace if one of them is fast, else an AC test.
    """
    if line.system != "ac1":
        return simulate_live(line, fault, recorders, seed, grid or Grid())
    if isinstance(fault, Energisation):
        raise InputError("A cable under test has no breaker to close; simulate a fault on it instead.")
    if any(recorder.for_waves for recorder in recorders):
        return simulate_pulse_echo(line, fault, seed=seed)
    return simulate_cable_test(line, fault, seed=seed)
