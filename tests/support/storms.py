"""Simulated records with chosen times, as a storm leaves them at a line's two ends."""

import re
from datetime import datetime, timedelta
from functools import cache

from locator.documents import Line
from locator.simulation import RELAY, Fault, simulate

CONSTANTS = {"r1_ohm_per_km": 0.06, "x1_ohm_per_km": 0.38, "r0_ohm_per_km": 0.25, "x0_ohm_per_km": 1.15}
LINE = {
    "name": "Harbour 220 kV",
    "frequency_hz": 50,
    "voltage_kv": 220,
    "sections": [{"kind": "overhead", "length_km": 100, "velocity_km_per_ms": 296, **CONSTANTS}],
    "stations": [{"name": "North", "at_km": 0}, {"name": "South", "at_km": 100}],
    "towers": [{"name": str(number), "at_km": 4 * number + 0.5} for number in range(25)],
}
NOON = datetime(2024, 7, 9, 12, 0, 0, 345_678)
STAMP = re.compile(rb"(\d\d/\d\d/\d{4},\d\d:\d\d:\d\d)\.(\d{9})")
STAMP_FORMAT = "%d/%m/%Y,%H:%M:%S"


def fault(km, type="AG", **details):
    return Fault(km=km, type=type, **details)


def recorded(cause, station, at=NOON, recorder=RELAY, name=None):
    """One end's .cfg and .dat, by name. Its clock shows `at` when the cause strikes."""
    event, files = _simulated(cause, recorder)
    stem = next(entry.file for entry in event.recordings if entry.station == station).removesuffix(".cfg")
    config = files[f"{stem}.cfg"]
    trigger_ns = _ns(*STAMP.findall(config)[1])
    wanted_ns = (at - datetime(1970, 1, 1)) // timedelta(microseconds=1) * 1000
    config = STAMP.sub(lambda stamp: _stamp(_ns(*stamp.groups()) - trigger_ns + wanted_ns), config)
    name = name or f"{station}-{at:%y%m%d-%H%M%S-%f}-{recorder.rate_hz:.0f}"
    return {f"{name}.cfg": config, f"{name}.dat": files[f"{stem}.dat"]}


def later(seconds, start=NOON):
    return start + timedelta(seconds=seconds)


@cache
def _simulated(cause, recorder):
    return simulate(Line.parse(LINE), cause, [recorder])


def _ns(whole, fraction):
    elapsed = datetime.strptime(whole.decode(), STAMP_FORMAT) - datetime(1970, 1, 1)
    return int(elapsed.total_seconds()) * 10**9 + int(fraction)


def _stamp(time_ns):
    seconds, fraction_ns = divmod(time_ns, 10**9)
    return f"{datetime(1970, 1, 1) + timedelta(seconds=seconds):{STAMP_FORMAT}}.{fraction_ns:09d}".encode()
