"""One station's phasors before the fault and during it, with how far each may be off."""

from dataclasses import dataclass, field, replace

import numpy as np

from locator.arrays import Complexes, Floats
from locator.documents.line import END_SLACK_KM, Line, Station
from locator.measurement.phasors.waveform import Waveform
from locator.network.route import USUAL_SURGE_OHM
from locator.network.sequences import rotation, size, without_positive
from locator.network.tolerances import Deviates, Doubts

QUANTITIES = ("voltage", "current")
# An open breaker's current transformers show less than this share of the natural load.
OPEN_BREAKER_SHARE = 0.004
# A line is dead below this share of the voltage that it has afterwards.
DEAD_SHARE = 0.3
# From one window to another a steady fault's current moves by a per cent or two. Ringing moves it by more than this.
RINGING_SHARE = 0.06
# A transformer's error differs between load and fault by these shares of its tolerance: voltage, then current.
NONLINEAR_SHARE = np.array([[0.15], [0.4]])


@dataclass(frozen=True, eq=False)
class Source:
    """Where in a record the phasors come from. Times are samples of `waveform`, whose currents are the terminal's."""

    recording: int
    waveform: Waveform
    origin: int  # where the phasors' angles are counted from
    before: tuple[int, int] | None
    during: tuple[int, int]
    parts: tuple[tuple[int, int], ...]  # shorter windows inside `during`
    set_by_user: bool = False

    @property
    def origin_name(self) -> str:
        return "the disturbance" if self.origin else "the first sample"

    def since_origin_ms(self, sample: float) -> float:
        return 1e3 * (sample - self.origin) / self.waveform.rate_hz


@dataclass(frozen=True, eq=False)
class Terminal:
    """States are (voltage and current, phase), with the current counted toward rising kilometres."""

    station: Station
    km: float
    frequency_hz: float
    before: Complexes | None
    during: Complexes
    before_noise: Floats
    during_noise: Floats
    parts: tuple[Complexes, ...] = ()  # `during` again, from each shorter window
    drifts: Complexes = field(default_factory=lambda: np.zeros((1, 2, 3), complex))  # of `during`, then of each part
    branch: str | None = None  # `km` runs from the first end through its tee
    between_phases: bool = False  # its voltages lack their zero sequence
    parallel_amps: Complexes | None = None  # a parallel circuit's residual current, before and during
    onset_rad: float | None = (
        None  # one standard deviation of the instant that its angles count from, if that is the onset
    )
    lead_cycles: float = 0.0  # from the middle of the window before the fault to that of the one in it
    source: Source | None = None  # None where the samples are not at hand
    typed: bool = False
    steady: bool = False  # the record shows no step into this state
    energised: bool = False  # the line was dead before it
    tripped: bool = False
    saturated: bool = False
    odd_current: int | None = None  # the phase whose current before the fault is unlike the other two
    magnetises: bool = False  # the current that was added has the second harmonic of a transformer's inrush
    ratio_doubt: Floats = field(default_factory=lambda: np.zeros(2))  # beyond the tolerance, common to three phases

    @property
    def name(self) -> str:
        return self.station.name

    @property
    def set_by_user(self) -> bool:
        return self.source is not None and self.source.set_by_user

    @property
    def has_volts(self) -> bool:
        return bool(self.during[0].any())

    @property
    def volts(self) -> float:
        """The healthy voltage to earth, as near as this station shows it."""
        return size(self.before[0]) if self.before is not None else float(np.abs(self.during[0]).max())

    @property
    def surge_amps(self) -> float:
        """An overhead line's natural load at this voltage: the measure of a current, on any grid."""
        return self.volts / USUAL_SURGE_OHM["overhead"]

    @property
    def is_connected(self) -> bool:
        return size(self.during[1]) > OPEN_BREAKER_SHARE * self.surge_amps

    @property
    def rings(self) -> bool:
        """Whether the current swings below power frequency, as it does near a series capacitor."""
        moved = max((size(part[1] - self.during[1]) for part in self.parts), default=0.0)
        return not self.saturated and moved > RINGING_SHARE * max(size(self.change[1]), self.surge_amps)

    @property
    def rotation(self) -> int:
        return rotation((self.during if self.before is None else self.before)[int(not self.has_volts)])

    @property
    def change(self) -> Complexes:
        """What the fault added. Without a state before it, that is all but the positive sequence."""
        if self.before is not None:
            return self.during - self.before
        return without_positive(self.during, self.rotation)

    def rewired(self, gains: Floats | None = None, order: np.ndarray | None = None) -> "Terminal":
        """With the channels taken in `order`, then multiplied by `gains`. Both broadcast to a state's shape."""
        rows, columns = np.arange(2)[:, None], np.arange(3) if order is None else order
        factors = np.ones((2, 3)) * (1.0 if gains is None else gains)
        source = self.source
        if source is not None:
            values = source.waveform.values[rows, columns] * factors[..., None]
            source = replace(source, waveform=replace(source.waveform, values=values))
        return replace(
            self,
            before=None if self.before is None else self.before[rows, columns] * factors,
            during=self.during[rows, columns] * factors,
            before_noise=self.before_noise[rows, columns] * np.abs(factors),
            during_noise=self.during_noise[rows, columns] * np.abs(factors),
            parts=tuple(part[rows, columns] * factors for part in self.parts),
            drifts=self.drifts[:, rows, columns] * factors,
            source=source,
        )

    def reversed(self) -> "Terminal":
        return self.rewired(np.array([[1.0], [-1.0]]))

    def doubted(self, shares: Floats) -> "Terminal":
        """With each channel uncertain by a further share of itself."""
        before = np.zeros((2, 3)) if self.before is None else np.abs(self.before)
        return replace(
            self,
            before_noise=np.hypot(self.before_noise, shares * before),
            during_noise=np.hypot(self.during_noise, shares * np.abs(self.during)),
        )

    def windows(self) -> list["Terminal"]:
        """This terminal as each shorter window measures it."""
        return [replace(self, during=part, parts=()) for part in self.parts]

    def varied(self, doubts: Doubts, deviates: Deviates) -> tuple[Complexes, Complexes]:
        """Variants of the states before and during the fault. A channel's ratio and angle err alike in both."""
        sigma = complex(doubts.ratio, doubts.angle_rad)
        gains = np.exp(deviates.complex(sigma, 2, 3) + self.ratio_doubt[:, None] * deviates.real(2, 1))
        before = np.zeros((2, 3)) if self.before is None else self.before
        before = before * (1 + NONLINEAR_SHARE * deviates.complex(sigma, 2, 3))
        return (
            gains * (before + self.before_noise * deviates.complex(1 + 1j, 2, 3)),
            gains * (self.during + self.during_noise * deviates.complex(1 + 1j, 2, 3)),
        )


def was_dead(before: Complexes | None, during: Complexes) -> bool:
    return before is not None and size(before[0]) < DEAD_SHARE * size(during[0])


def least_noise(state: Complexes, resolution: float) -> Floats:
    """No channel is truer than a share of its quantity's largest phase."""
    return np.asarray(resolution * np.abs(state).max(axis=-1, keepdims=True) * np.ones(3), float)


def place_of(line: Line, station: Station) -> tuple[str | None, float]:
    """A station's branch and its kilometre from the first end, put exactly on an end where it stands at one."""
    branch = line.branch_of(station.name)
    name, km = (branch.name, branch.from_km + station.at_km) if branch else (None, station.at_km)
    end_km = line.via(name).length_km
    if km >= end_km - END_SLACK_KM and km > end_km / 2:
        return name, end_km
    return name, 0.0 if km <= END_SLACK_KM else km


def ends_of(line: Line) -> set[tuple[str | None, float]]:
    """The first end and each leg's last, as `place_of` gives them."""
    return {(None, 0.0), *((name, line.via(name).length_km) for name in (None, *(b.name for b in line.branches)))}


def toward_rising_km(line: Line, station: Station) -> Floats:
    """Factors for a state. Current is positive into the line at a far end, which is toward falling kilometres."""
    branch, km = place_of(line, station)
    return np.array([[1.0], [-1.0 if km == line.via(branch).length_km else 1.0]])
