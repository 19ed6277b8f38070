"""Which channels are the line's voltages and currents."""

import hashlib

from locator.recordings.recording import Recording
from locator.recordings.roles.circuits import Circuit
from locator.recordings.roles.proposal import Proposal, propose

__all__ = ["Circuit", "Proposal", "propose", "recorder_key"]


def recorder_key(recording: Recording) -> str:
    """The same 64 characters for every recording of one recorder with one set of channels and ratios.

    Firmware versions are left out. Two ends that are set up alike and state no station share a key, so it may
    recall a choice of channels, but does not prove a station.
    """
    device = "" if "FID=" in recording.device else recording.device
    parts = [recording.station, device, *(f"{each.name}|{each.circuit}|{each.ratio}" for each in recording.channels)]
    return hashlib.sha256("\n".join(parts).encode(errors="replace")).hexdigest()
