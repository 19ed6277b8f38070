"""Every sentence that the wave evidence gives a user."""

from typing import assert_never

from locator.evidence.diagnosis import Diagnosis
from locator.evidence.waves import findings as found
from locator.evidence.waves.clock_alignment import ahead_or_behind, duration
from locator.evidence.waves.diagnosis import SURE
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ

QUARTER_HOUR_S = 900
# A free-running clock drifts by seconds. Past this, the records may well be of two events.
SAME_EVENT_US = 60e6

OWN_ECHOES = "this event's own echoes"
_REVERSED = "If this line's protection tripped, check that neither end's CTs are reversed."
_FRONTLESS = {
    "threshold": "No front passes the pick threshold that was set. Lower it, or leave it empty.",
    "steady": (
        "The fast records show no front and no change. If the line tripped, look for the records of that instant."
    ),
    "slow_change": "The fast records show no steep front. Add the relays' records, which need none.",
}


def passage(first: str, last: str) -> str:
    return f"the wave's passage between {first} and {last}"


def open_end_echo(station: str) -> str:
    return f"the far end's echo of the energisation at {station}"


def diagnosis(cause: found.Cause | None) -> Diagnosis:
    match cause:
        case None:
            return Diagnosis()
        case found.Between(left, right, sure):
            reason = f"The first fronts spread from between {left} and {right}."
            return Diagnosis("internal" if sure else "unknown", reason)
        case found.FromSilentLeg(tee_km, branch, past):
            leg = branch or f"the main route {'past' if past else 'before'} it"
            return Diagnosis(
                reason=f"The first fronts spread from the tee at {tee_km:g} km, so the fault is there, on {leg}, or "
                "behind that leg's end. Add a record from that end."
            )
        case found.FromUnwatchedPart(entry, exit_, end):
            return Diagnosis(
                reason=f"The wave took the whole travel time from {entry} to {exit_}, so it came from {entry} or "
                f"beyond. Add a record from the line's {end} end."
            )
        case found.PassedThrough():
            return Diagnosis("external", _passed_through(cause))
        case found.OppositeSigns(first, last, at_ends):
            reason = f"The current wave has opposite signs at {first} and {last}, so it passed both. {_REVERSED}"
            return Diagnosis("external" if at_ends else "unknown", reason)
        case found.FromBehind(station):
            return Diagnosis(
                "external",
                f"The wave's voltage and current have the same sign at {station}, so it came from behind that "
                "station. If this line's protection tripped, check that the CTs are not reversed.",
            )
        case found.Closing(station):
            return Diagnosis(
                "no_fault",
                f"The line carried no current, and the wave from {station} came back from an open far end: a breaker "
                "closed on to the line. If its protection then tripped, add the relays' records.",
            )
        case found.Energised(measured):
            taught = "Its wave tells nothing new of the line's velocity. If the line tripped, analyse it as a fault."
            taught = "Its wave measured the line's velocity." if measured else taught
            return Diagnosis("no_fault", f"The event is an energisation. {taught}")
        case found.Frontless(why):
            return Diagnosis("no_fault" if why == "steady" else "unknown", _FRONTLESS[why])
        case found.TooSlow():
            return Diagnosis(reason=_too_slow(cause))
        case found.FromFarEnd(station, end_km):
            return Diagnosis(
                reason=f"The wave's clearest echo at {station} takes the whole round trip to the end at {end_km:g} km, "
                "so the wave most likely came from that end or from behind it. If this line's protection did not "
                "trip, the fault is on a line beyond."
            )
        case found.OtherLine():
            return Diagnosis("wrong_line", _other_line(cause))
    assert_never(cause)


def warning(flaw: found.Flaw) -> str:
    match flaw:
        case found.MixedClocks(left_out):
            return (
                f"Typed time stamps and recordings share no clock, so the first front at {', '.join(left_out)} was "
                "not compared with the others. Type every station's time stamp to compare them all."
            )
        case found.WholeSeconds(station, reference, ahead_s):
            offset = f"{station}'s clock is {ahead_or_behind(ahead_s * 1e6)} {reference}'s"
            if ahead_s % QUARTER_HOUR_S == 0:
                return f"{offset}; the whole hours were removed. Check the recorders' time zones."
            return f"{offset}; the whole seconds were removed. Check the recorders' time sources."
        case found.Unsynchronised(stations):
            return (
                f"The clock at {', '.join(stations)} is not synchronised, or its date is unreadable, so only echoes "
                "were used from there. Check the recorder's time source."
            )
        case found.ImpossibleLag():
            return _impossible_lag(flaw)
        case found.NoSinglePlace(stations):
            names = ", ".join(stations)
            return f"The first fronts at {names} fit no single place. Check their clocks and their kilometres."
        case found.Dropped(station, late_us):
            return (
                f"The first front at {station} is {duration(late_us)} {'later' if late_us > 0 else 'earlier'} than the "
                "other stations say, so it was left out. Check that station's clock, its time stamp and its kilometre."
            )
        case found.ClockOff(station, reference, ahead_us, by_clocks_km, by_echoes_km):
            return (
                f"The clocks give {by_clocks_km:.2f} km, but the echoes {by_echoes_km:.2f} km. By the echoes, "
                f"{station}'s clock is {ahead_or_behind(ahead_us)} {reference}'s. Check both recorders' time sources, "
                "the stations' delays, and which station each file came from."
            )
        case found.UnsurePairing(chance):
            return (
                f"The arc struck in steps, and the chance that every station timed the same one is only "
                f"{100 * chance:.0f} %. Look at the picks, and move them on to one step."
            )
        case found.NoFront(station):
            return (
                f"The fast record at {station} shows no front. Check that it is of this event, or set its pick by hand."
            )
        case found.ReversedCurrent(left, right):
            return (
                f"The current waves at {left} and {right} have the signs of a wave that passed through, but the times "
                "of a fault between them. Check for a reversed CT; if there is none, a clock is wrong "
                "and the fault lies on another line."
            )
        case found.OtherPhase(by_relays, by_waves):
            return (
                f"The relays put the fault on phase {by_relays}, but the fast records show it on the channel taken as "
                f"phase {by_waves}. The distance does not depend on that, but check their wiring, and that all are of "
                "one event."
            )
        case found.SlowSections(velocities):
            return (
                f"The velocity given for {', '.join(f'{name} ({each:g} km/ms)' for name, each in velocities)} is lower "
                "than any such section's, and the wave methods' distances rest on it. Check it and its unit: one "
                "worked out from the reactance comes out too low."
            )
        case found.TravelMisfit(stated_us, misfit_us):
            return (
                f"The waves take {duration(stated_us + misfit_us)} to cross the line, where its data give "
                f"{duration(stated_us)}, so the interval was widened. Check the sections' lengths and velocities, and "
                "that these records belong to this line."
            )
        case found.TooSlow():
            return _too_slow(flaw)
        case found.OtherLine():
            return _other_line(flaw)
    assert_never(flaw)


def _passed_through(wave: found.PassedThrough) -> str:
    took = f"The wave took the whole travel time from {wave.entry} to {wave.exit}"
    if wave.doubt_km is None:
        return (
            f"{took}, and its current has opposite signs there. It came from a fault or switching behind "
            f"{wave.entry}. {_REVERSED}"
        )
    return (
        f"{took}, as one from a fault or switching behind {wave.entry} does. Times alone cannot rule out a fault "
        f"within {max(wave.doubt_km, 0.1):.1f} km of it: if this line's protection tripped, add the relays' records."
    )


def _too_slow(slow: found.TooSlow) -> str:
    rates = " and ".join(f"{rate_hz / 1e3:.4g} kHz at {station}" for station, rate_hz in slow.rates_hz)
    return (
        f"Travelling waves need {SLOWEST_FRONT_RATE_HZ / 1e3:g} kHz or more, but the sample rate is {rates}. "
        "Add a wave record, or type the arrival times."
    )


def _other_line(other: found.OtherLine) -> str:
    return (
        f"The fast records {'are' if other.chance >= SURE else 'may be'} from another line: their fronts and echoes "
        f"time one of about {other.length_km:.0f} km, with a fault {other.fault_km:.0f} km from {other.station}, but "
        f"this one is {other.stated_km:g} km long. Check which line they came from, this line's length, and the clocks."
    )


def _impossible_lag(lag: found.ImpossibleLag) -> str:
    remedy = "Check the recorders' time sources and the line's length"
    if lag.lag_us > SAME_EVENT_US:
        remedy = "Check that both records are of the same event, and the recorders' time sources"
    return (
        f"The first fronts at {lag.first} and {lag.last} are {duration(lag.lag_us)} apart, but a wave crosses the line "
        f"in {duration(lag.travel_us)}. A clock or the line's data is wrong, so the times were not compared. {remedy}."
    )
