"""A line's simulated past, for it to learn from. The line as built is not quite the line as stated."""

from dataclasses import dataclass, replace

from locator.simulation import RELAY, Bus, Fault, Grid, Simulation, demo_lines, simulate

BUSES = {"Heath": Bus(short_circuit_ka=14, neighbours_km=(31.0,)), "Brook": Bus(short_circuit_ka=7, neighbours_km=())}
RELAYS = (
    replace(RELAY, station="Heath", current_ratio=1.007, voltage_ratio=0.996),
    replace(RELAY, station="Brook", current_ratio=0.994, voltage_ratio=1.003),
)


@dataclass(frozen=True)
class PastDemo:
    """Without a `fault` the line carries plain load."""

    title: str
    fault: Fault | None
    load_deg: float
    found_km: float | None = None
    description: str = ""
    relays: int = 2

    def make(self) -> Simulation:
        grid = Grid(BUSES["Heath"], BUSES["Brook"], load_deg=self.load_deg, asymmetry=0.04)
        built = demo_lines.old_line(as_built=True)
        event, files = simulate(built, self.fault, RELAYS[: self.relays], PAST.index(self), grid)
        return Simulation(event.model_copy(update={"line": demo_lines.old_line()}), files)


PAST = (
    PastDemo("Lightning near Heath", Fault(km=14.3, type="AG", ohms=6), 7, 14.4),
    PastDemo("Ice between two phases", Fault(km=41.8, type="BC", ohms=2), 10, 41.7),
    PastDemo("Plain load", None, 14),
    PastDemo("A tree near Brook", Fault(km=61.2, type="CG", ohms=14), 4, 61.2),
    PastDemo("A fault behind Heath", Fault(km=-9.0, type="AG", ohms=3), 6),
    PastDemo(
        "Old flash marks taken for the fault",
        Fault(km=27.6, type="BG", ohms=9),
        8,
        43.2,
        "The crew's finding is wrong, so the line leaves it out.",
    ),
    PastDemo("A bird on a crossarm", Fault(km=49.5, type="BG", ohms=4), -3, 49.6),
    PastDemo(
        "A new fault, from one relay",
        Fault(km=56.4, type="AG", ohms=8),
        9,
        description="Accept the calibration on the line's page, then analyse this fault with the new data.",
        relays=1,
    ),
)
