"""Terminals from phasors that the user typed."""

import numpy as np

from locator.arrays import Complexes
from locator.documents.event import Event, Phasors
from locator.measurement.phasors.terminal import Terminal, least_noise, place_of, toward_rising_km, was_dead
from locator.measurement.phasors.waveform import ROLES

# A typed phasor has four or five digits.
RESOLUTION = 1e-4


def typed_terminals(event: Event, rated_hz: float) -> list[Terminal]:
    """A terminal for each station that has all six phasors of the fault typed in."""
    states = {(entry.station, entry.state): state for entry in event.phasors if (state := _state(entry)) is not None}
    terminals = []
    for station in event.line.all_stations:
        during, before = (states.get((station.name, state)) for state in ("fault", "prefault"))
        if during is None or station.name in event.settings.left_out:
            continue
        energised = was_dead(before, during)
        branch, km = place_of(event.line, station)
        terminal = Terminal(
            station,
            km,
            rated_hz,
            before=None if energised else before,
            during=during,
            before_noise=least_noise(during if before is None else before, RESOLUTION),
            during_noise=least_noise(during, RESOLUTION),
            branch=branch,
            typed=True,
            energised=energised,
        )
        terminals.append(terminal.rewired(toward_rising_km(event.line, station)))
    return terminals


def _state(entry: Phasors) -> Complexes | None:
    polar = [getattr(entry, role) for roles in ROLES for role in roles]
    if None in polar:
        return None
    rms, degrees = np.array(polar).T
    state = (rms * np.exp(1j * np.radians(degrees))).reshape(2, 3)
    return np.asarray(state, complex) if state[0].any() else None
