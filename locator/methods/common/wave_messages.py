"""Every sentence of the travelling-wave methods. The reason of a `Skipped` continues the method's name."""

from collections.abc import Sequence

from locator.evidence.estimate import Skipped
from locator.evidence.waves.diagnosis import SURE
from locator.measurement.waves.gate import Gate
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ

_STATIONS = {1: "one station", 2: "two stations", 3: "three stations or more"}

# What all the methods need

NOT_A_FAULT = Skipped("applies to a fault on a live line")
BY_SCOPE = {
    "external": Skipped("found that the wave came from outside the line"),
    "no_fault": Skipped("found that the wave came from a breaker"),
}
TOO_FAR_APART = Skipped("found the first fronts further apart than the line's travel time")
NO_SINGLE_PLACE = Skipped("found that the first fronts fit no single place")
ONE_SIDED = Skipped("needs a station on each side of the fault")
FROM_SILENT_LEG = Skipped("found that the fronts came from a tee, beyond which no station recorded")


def needs_fronts(stations: int, slow_hz: Sequence[float]) -> Skipped:
    """`slow_hz` are the rates of the stations that have only slow records."""
    has = f", not {max(slow_hz) / 1e3:.4g} kHz" if slow_hz else ""
    rate = f"{SLOWEST_FRONT_RATE_HZ / 1e3:g} kHz or faster{has}"
    return Skipped(f"needs fronts from {_STATIONS[stations]}: records of {rate}, or typed time stamps")


def needs_clocks(stations: int) -> Skipped:
    return Skipped(f"needs synchronised clocks at {_STATIONS[stations]}")


def doubt_notes(chances: Sequence[float]) -> tuple[str, ...]:
    """Says so where a method's row shows only the first of several places."""
    if chances[0] >= SURE:
        return ()
    return (f"Not decisive: this is the likeliest of the places that the echoes allow, at {100 * chances[0]:.0f} %.",)


def held_up(station: str) -> str:
    return f"Taken off the echo's delay, since {station} reversed it"


def echo_source(seen_at: str, measures: str) -> str:
    """Where the echo turned that times the way from `measures` to the fault."""
    return "from the fault" if seen_at == measures else f"from {measures}, through the fault"


# two_ended_wave

FRONTS_CAPTION = "Times count from the fault's instant, with each station's delay removed."
WORKING_CAPTION = (
    "τ is a wave's travel time from the line's first end. The interval adds the section's length tolerance."
)


def other_agreement(km: float) -> str:
    return f"With other stations left out, the times give {km:.2f} km."


# linear_fit

TOO_FEW_AGREE = Skipped("needs three stations or more whose times agree")
TOO_CLOSE = Skipped("needs stations that are further apart than their times can tell")
LENGTHS_CAPTION = "Each section as the length of overhead line that takes a wave as long, by the line's data."


def dropped(station: str, late_us: float) -> str:
    return f"Dropped {station}, which is {late_us:+.1f} µs off its line."


def crossing_caption(normalised_km: float, route_km: float) -> str:
    return (
        f"The lines cross at {normalised_km:.3f} normalised km, which is {route_km:.3f} km of route. Each slope is "
        "the overhead velocity that the first fronts on that side imply."
    )


# section_echo

DECISIONS_CAPTION = "A threshold is the difference that a fault at the joint itself would give."
ECHO_CAPTION = "The delay counts from the first front at the same station, not from the fault's instant."


def at_joint(station: str) -> str:
    return f"The difference equals its threshold, so the fault is at the joint at {station}."


def no_echo_between(left: str, right: str) -> Skipped:
    return Skipped(f"found the fault between {left} and {right}, but no echo from it")


# velocity_free

NO_SECOND_FRONT = Skipped("found no second front that fits the first fronts")
IMPOSSIBLE_VELOCITY = Skipped("found that the four fronts imply an impossible velocity")


def gate_shut(station: str) -> Skipped:
    return Skipped(f"found that the gate at {station} does not open at the first front")


def outside_gate(station: str) -> Skipped:
    return Skipped(f"found the echo at {station} outside the gate's window")


def gate_caption(gate: Gate, threshold: float, unit: str) -> str:
    return (
        f"|y(i+n) − y(i)|/(nT) with n = {gate.samples}. The threshold is {threshold:.1f} {unit}, and the window "
        f"reaches {gate.window_us:.0f} µs each way."
    )


def four_fronts_caption(is_measured: bool) -> str:
    caption = "Times count from the fault's instant, as on the waveforms."
    if not is_measured:
        return caption
    return (
        f"{caption} The implied velocity rests on the clocks and one echo, and is the mean of all the sections. The "
        "measured one needs no clock, and is that of the least known sections: it is the one offered for saving."
    )


# clock_free_wave and one_ended_wave

NO_ECHOES = Skipped(
    "found no echoes that fit one place on the line",
    "Check that this is the right line. Then mend the clocks, add the relays' records, or pick the echo.",
)
NO_ECHO = Skipped("found no echo that marks a place on the line")
NO_ECHO_ALONE = Skipped(NO_ECHO.reason, "Add the other end's record or a relay's, or set the echo's pick by hand.")
NEITHER_DECIDES = Skipped("found that neither end's echoes alone decide between several places")
ELSEWHERE_BY_PHASORS = Skipped("does not apply, since the phasors put the fault outside the line")
ALONE_WARNING = (
    "One end's echoes cannot prove that the fault is on this line. Confirm that its protection tripped, or add the "
    "relay's record."
)
BOTH_ENDS_CAPTION = "Ranked by the delays and polarities at both ends."
ECHOES_CAPTION = (
    "A front above the axis has the first front's polarity, as the fault's own echo usually does. The guides are the "
    "delays that this method's place predicts."
)


def one_end_caption(station: str, with_phasors: bool) -> str:
    phasors = ", and by the phasors' interval" if with_phasors else ""
    return f"Ranked by the delays and polarities at {station}{phasors}."
