"""What happens to the line, and the grid around it. Times count from the instant of the fault."""

from dataclasses import dataclass
from typing import Literal

from locator.documents.result import FaultType


@dataclass(frozen=True)
class Fault:
    """A fault `km` from the first end. Below 0 or past the line's length it is on a neighbouring line.

    `ohms` lies between the two conductors of AB, BC, CA and PN, and otherwise in each faulted conductor's path.
    The type "open" breaks the first conductor. On a `branch`, `km` runs from the first end through the tee.
    """

    km: float
    type: FaultType | None = None  # None: the first conductor to earth
    ohms: float = 5.0
    angle_deg: float = 80.0  # of the voltage across the fault when it strikes; 90 is the crest
    rise_us: float = 0.0  # time constant of the voltage's collapse
    precursor_us: float = 0.0  # a weak discharge comes this long before the flashover
    precursor_share: float = 0.03
    trip_ms: tuple[float, ...] | None = (70.0, 80.0)  # by end; branches' ends that it leaves out trip with the last
    single_pole: bool = False  # only the faulted phase of a phase-to-earth fault is tripped
    reclose_ms: float | None = None  # the first end closes again, and the others follow if the fault has gone
    permanent: bool = False
    branch: str | None = None
    circuit: int | None = None  # the fault is on this one of the line's parallel circuits, counted from 0


@dataclass(frozen=True)
class Energisation:
    """One end's breaker closes on to the dead line, whose other ends stay open."""

    end: Literal["first", "last"] = "first"
    angle_deg: float = 80.0  # of phase A's voltage
    pole_lag_ms: float = 0.0  # each pole closes this long after the one before


@dataclass(frozen=True)
class Bus:
    """What a line end is connected to. Each neighbouring line leads to a source a third as strong."""

    short_circuit_ka: float = 12.0  # of the local source; 0 for a bus that only takes load
    x_over_r: float = 12.0
    zero_sequence_ratio: float = 1.3  # the source's Z0 / Z1
    capacitance_nf: float = 5.0
    neighbours_km: tuple[float, ...] = (47.0,)
    load_mw: float = 0.0


# A smoothing reactor with a filter's capacitance on its line side.
CONVERTER = Bus(short_circuit_ka=6.0, zero_sequence_ratio=1.0, capacitance_nf=300.0, neighbours_km=())
# A branch mostly serves a small station.
BRANCH_BUS = Bus(short_circuit_ka=5.0, neighbours_km=(23.0,))


@dataclass(frozen=True)
class Grid:
    """All that the line's document does not say. A bus left out is an ordinary one, or on DC a converter."""

    first: Bus | None = None
    last: Bus | None = None
    load_deg: float = 8.0  # the first end's source leads the other ends'
    frequency_offset_hz: float = 0.0
    asymmetry: float = 0.0  # an untransposed line's two line modes lie this share above and below Z1; 0.06 is usual
    earth_ohm_m: float = 100.0
    poles: Literal[1, 2] = 2  # on DC
    ripple: float = 0.02  # the converters' twelfth harmonic, as a share of the DC voltage
    branches: tuple[Bus, ...] = ()  # at each branch's end, in the line's order
    beside: Bus = Bus(neighbours_km=())  # at both ends of a parallel circuit that does not share the line's buses
