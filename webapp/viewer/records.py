"""A recording as the viewer shows it: numbered channels in primary values, in sets that share a lane."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from locator.documents import Role, System
from locator.measurement.instruments import Status, Timebase, Waveform, power_frequency_hz, running_rms, weighted_sum
from locator.network import Reach
from locator.recordings import Channel, Recording, electrical_unit, is_other_unit, propose, to_primary

# Each role's channels by name, with their signs.
Terms = tuple[tuple[str, int], ...]
Wiring = Mapping[Role, Terms]

# A file with no rate is drawn as if its samples were a millisecond apart.
UNSTATED_RATE_HZ = 1000.0
UNITS = {"V": "V", "I": "A"}
RESIDUALS = {"V": "3V0", "I": "3I0"}
# Trip, breaker and reclose signals, in the words of the makers and languages whose files are read.
SWITCHING = re.compile(
    r"trip|\b[13S]PT\b|\bTP[ABC]\d?\b|\b52|\b79|breaker|\bCB|\bBKR|recl|\bAR\b|\b[3S]PO[ABC]?\b|pole.?open|"
    r"disparo|disjuntor|\bDJ|relig|откл|выкл|апв|跳|重合|开关|断路器",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Analog:
    number: int
    name: str
    unit: str
    waveform: Waveform
    frequency_hz: float  # 0 where a reading over a cycle means nothing
    transformer_ratio: float | None
    is_primary: bool  # False where the file does not say which side it is of
    is_computed: bool = False

    @cached_property
    def rms(self) -> Waveform:
        return running_rms(self.waveform, self.frequency_hz) if self.frequency_hz else self.waveform


@dataclass(frozen=True, eq=False)
class Digital:
    number: int
    name: str
    status: Status

    @property
    def is_switching(self) -> bool:
        return SWITCHING.search(self.name.replace("_", " ")) is not None


@dataclass(frozen=True, eq=False)
class Group:
    """A circuit's voltages or currents, or a channel by itself."""

    name: str
    kind: str  # V, I or W; empty for a channel by itself
    members: Mapping[str, Analog]  # by conductor: A, B, C, AB, +, N and so on
    is_the_lines: bool = False

    @property
    def phases(self) -> tuple[Analog, ...]:
        """A, B and C, or none."""
        has_all = self.kind in UNITS and all(phase in self.members for phase in "ABC")
        return tuple(self.members[phase] for phase in "ABC") if has_all else ()


@dataclass(frozen=True, eq=False)
class Channels:
    timebase: Timebase
    frequency_hz: float
    analogs: tuple[Analog, ...]
    digitals: tuple[Digital, ...]
    groups: tuple[Group, ...]

    @property
    def count(self) -> int:
        return len(self.analogs) + len(self.digitals)


@dataclass(frozen=True, eq=False)
class Record:
    title: str
    file: str
    recording: Recording
    channels: Channels
    start_s: float  # of its first sample, on the viewer's clock
    focus_s: tuple[float, float]  # the stretch to open on, from its first sample
    placing: str = ""  # how it came onto that clock
    reach: Reach | None = None


def channels_of(
    recording: Recording,
    first_number: int,
    system: System | None = None,
    frequency_hz: float | None = None,
    wiring: Wiring | None = None,
) -> Channels:
    """`system`, `frequency_hz` and `wiring` are the line's, where one is known."""
    timebase = Timebase(recording.samples, recording.rate_hz or UNSTATED_RATE_HZ, recording.sampling.times_s)
    waveforms = [_waveform(channel, timebase) for channel in recording.channels]
    if recording.rate_hz is None or system == "dc":
        frequency_hz = 0.0
    elif not frequency_hz:
        frequency_hz = recording.frequency_hz or power_frequency_hz(waveforms)
    analogs, circuits = _Analogs(first_number), list(_circuits(recording, system, wiring))
    set_ratios = _set_ratios(recording, [roles for _, roles, is_the_lines in circuits if is_the_lines])
    for channel, waveform in zip(recording.channels, waveforms, strict=True):
        analogs.add_recorded(channel, waveform, frequency_hz, channel.transformer_ratio or set_ratios.get(channel.name))
    groups = [analogs.group(*circuit) for circuit in circuits]
    grouped = {member for group in groups for member in group.members.values()}
    groups += [Group(each.name, "", {"": each}) for each in analogs.made.values() if each not in grouped]
    digitals = (
        Digital(analogs.next_number + at, each.name or f"Status {at + 1}", Status.of(each.values(), timebase))
        for at, each in enumerate(recording.statuses)
    )
    return Channels(timebase, frequency_hz, tuple(analogs.made.values()), tuple(digitals), tuple(groups))


def _waveform(channel: Channel, timebase: Timebase) -> Waveform:
    factor = 1.0 if is_other_unit(channel.unit) else to_primary(channel)
    # No multiplexer is later than a sample or two. A skew beyond that is a mistake in the file.
    late_s = channel.skew_us * 1e-6 if abs(channel.skew_us) <= max(100, 2e6 / timebase.rate_hz) else 0.0
    return Waveform(lambda part: factor * channel.values(part), timebase, late_s)


def _circuits(recording: Recording, system: System | None, wiring: Wiring | None) -> Iterator[tuple[str, Wiring, bool]]:
    """Each circuit's name and roles, and whether it is the line's. The line's come first, currents before voltages."""
    proposal = propose(recording, system)
    found = [
        (each.name, {role: tuple((name, 1) for name in names) for role, names in each.channels.items()})
        for each in proposal.circuits
    ]
    if wiring is None:
        wiring = {role: tuple((name, 1) for name in names) for role, names in proposal.channels.items()}
    own = [roles for kind in "IVW" if (roles := {role: each for role, each in wiring.items() if role[0] == kind})]
    for roles in own:
        yield (
            next((name for name, same in found if same == roles), ", ".join(map(_written, roles.values()))),
            roles,
            True,
        )
    yield from ((name, roles, False) for name, roles in found if roles not in own)


def _set_ratios(recording: Recording, circuits: Iterable[Wiring]) -> dict[str, float | None]:
    """The CT and VT ratios of a relay's settings, for those of the line's phases that are one channel each."""
    line = recording.header.line
    ratios = {"I": line.ct_ratio, "V": line.vt_ratio}
    phases = ((role, terms) for roles in circuits for role, terms in roles.items() if role[1:] in ("A", "B", "C"))
    return {terms[0][0]: ratios.get(role[0]) for role, terms in phases if len(terms) == 1}


def _written(terms: Iterable[tuple[str, int]]) -> str:
    text = " ".join(f"{'+' if sign > 0 else '−'} {name}" for name, sign in terms)
    return text[2:] if text[0] == "+" else f"−{text[2:]}"


class _Analogs:
    """The recorded channels, then those that are added up from them, each made once."""

    def __init__(self, first_number: int) -> None:
        self.made: dict[Terms, Analog] = {}
        self._first_number = first_number

    @property
    def next_number(self) -> int:
        return self._first_number + len(self.made)

    def add_recorded(self, channel: Channel, waveform: Waveform, frequency_hz: float, ratio: float | None) -> None:
        electrical, is_other = electrical_unit(channel.unit), is_other_unit(channel.unit)
        self.made[((channel.name, 1),)] = Analog(
            number=self.next_number,
            name=channel.name,
            unit=UNITS[electrical.quantity] if electrical else channel.unit,
            waveform=waveform,
            frequency_hz=0.0 if is_other else frequency_hz,
            transformer_ratio=ratio if electrical else None,
            is_primary=channel.ratio is not None or not electrical,
        )

    def group(self, name: str, roles: Wiring, is_the_lines: bool) -> Group:
        kind = next(iter(roles))[0]
        members = {role[1:]: self._sum(terms, _written(terms)) for role, terms in roles.items()}
        phases = [terms for role, terms in roles.items() if role[1:] in ("A", "B", "C")]
        if kind in RESIDUALS and len(phases) == 3:
            members["0"] = self._sum(sum(phases, ()), f"{RESIDUALS[kind]} of {name}")
        return Group(name, kind, members, is_the_lines)

    def _sum(self, terms: Terms, name: str) -> Analog:
        if terms not in self.made:
            parts = [(self.made[((each, 1),)], sign) for each, sign in terms]
            first = parts[0][0]
            ratios = {part.transformer_ratio for part, _ in parts}
            self.made[terms] = Analog(
                number=self.next_number,
                name=name,
                unit=first.unit,
                waveform=weighted_sum([(part.waveform, sign) for part, sign in parts]),
                frequency_hz=first.frequency_hz,
                transformer_ratio=ratios.pop() if len(ratios) == 1 else None,
                is_primary=all(part.is_primary for part, _ in parts),
                is_computed=True,
            )
        return self.made[terms]
