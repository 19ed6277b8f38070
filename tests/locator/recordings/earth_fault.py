"""Phase A to earth on a 132 kV line with a source at each end, and its records in any scale."""

import numpy as np

from locator.documents.event import Event
from locator.recordings.preparation import prepare
from tests.locator.recordings.formats.files import waveforms

LINE = {
    "frequency_hz": 50,
    "voltage_kv": 132,
    "sections": [{"kind": "overhead", "length_km": 50}],
    "stations": [{"name": "North", "at_km": 0}, {"name": "Port", "at_km": 50}],
}
TIME = np.arange(200) / 1000
ORDER = np.exp(-2j * np.pi * np.arange(3) / 3)


def waves(before, change):
    return (2**0.5 * (before[:, None] + change[:, None] * (TIME >= 0.083)) * np.exp(100j * np.pi * TIME)).real


def end(load_a, fault_a, source_ohm):
    change = -1j * fault_a * np.array([1, 0.05, 0.05])
    dip = -1j * source_ohm * (change + 0.2 * change.sum())
    return waves(132e3 / 3**0.5 * ORDER, dip), waves(load_a * ORDER, change)


VOLTS, AMPS = end(300, 3000, 10)
FAR_VOLTS, FAR_AMPS = end(-300, 5000, 5)


def channels(names, rows, unit, rating="1,1,P"):
    return [(name, row, unit, rating) for name, row in zip(names.split("|"), rows, strict=True)]


def voltages(per=1e3, unit="kV", rating="132000,110,P"):
    return channels("VA|VB|VC", VOLTS / per, unit, rating)


def currents(per=1.0, unit="A", rating="800,5,P"):
    return channels("IA|IB|IC", AMPS / per, unit, rating)


FAR_END = channels("VA|VB|VC", FAR_VOLTS, "V") + channels("IA|IB|IC", FAR_AMPS, "A")


def files_of(station, listed):
    lines = [f"{at},{name},,,{unit},1,0,0,0,0,{rating}" for at, (name, _, unit, rating) in enumerate(listed, 1)]
    files = waveforms({f"{at} [V]": each[1] for at, each in enumerate(listed)}, lines=lines)
    return {name.replace("r.", f"{station}."): data for name, data in files.items()}


def north(listed, far=None, line=LINE, **entry):
    """North's record, in an event with or without Port's."""
    entries = [{"station": "North", "file": "North.cfg"} | entry] + [{"station": "Port", "file": "Port.cfg"}] * bool(
        far
    )
    files = files_of("North", listed) | (files_of("Port", far) if far else {})
    return prepare(Event.parse({"line": line, "recordings": entries}), files)[0]


def assert_true_signals(record, share=1e-4):
    for role, row in zip(("VA", "VB", "VC", "IA", "IB", "IC"), (*VOLTS, *AMPS), strict=True):
        np.testing.assert_allclose(record.signals[role], row, atol=share * np.abs(row).max(), err_msg=role)
