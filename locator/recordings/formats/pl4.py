"""ATP's plot file in the Pisa layout: a header of 80 bytes, 16 bytes naming each variable, then rows of floats."""

import struct
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from locator.documents.errors import InputError
from locator.recordings.formats import limits, sampling
from locator.recordings.header import Header, Setting
from locator.recordings.recording import Channel, Numbers, Recording, Sampling

SUFFIXES = ("pl4",)
# The run's date, the time step, twice the count of variables, and the samples' first and last place, counted from 1.
HEADER = struct.Struct("<x19s20xf4xIII20x")
NAME = struct.Struct("3xc6s6s")
# By a variable's type: the prefix that ATP's plotters give it, and its unit. Control signals have none.
KINDS = {b"4": ("v", "V"), b"8": ("v", "V"), b"9": ("c", "A"), b"7": ("e", "W")}
END_TIME_S = -9999.0
OTHER_LAYOUT = (
    "It is not an ATP plot file in the Pisa layout, or it is damaged. "
    "Run ATP with NEWPL4 = 2 in its STARTUP file, or export COMTRADE."
)


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    return ()


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    data = files[name]
    if len(data) < HEADER.size:
        raise InputError(OTHER_LAYOUT)
    date, step_s, twice_count, first_place, end_place = HEADER.unpack_from(data)
    count, start = twice_count // 2, first_place - 1
    names_end = HEADER.size + NAME.size * count
    if not count or not names_end <= start <= len(data):
        raise InputError(OTHER_LAYOUT)
    limits.check_count(count, limits.MOST_ANALOG_CHANNELS, "channels")
    described = list(NAME.iter_unpack(data[HEADER.size : names_end]))
    if not all(kind.isdigit() for kind, _, _ in described):
        raise InputError(OTHER_LAYOUT)
    # A run that was stopped never wrote its end.
    end = end_place - 1 if start < end_place - 1 <= len(data) else len(data)
    held = (end - start) // (4 * (count + 1))
    limits.check_count(held, limits.MOST_SAMPLES, "samples")
    rows = np.frombuffer(data, "<f4", held * (count + 1), start).reshape(held, count + 1)
    rows = rows[:-1] if held and rows[-1, 0] == END_TIME_S else rows
    if len(rows) < 2:
        raise InputError("It holds no samples. Run the case again.")
    is_short = end_place - 1 > len(data)
    return Recording(
        format="ATP plot file",
        channels=tuple(_channel(kind, nodes, rows[:, at]) for at, (kind, *nodes) in enumerate(described, 1)),
        sampling=_sampling(rows[:, 0], step_s),
        header=Header(facts=(Setting("", "Run", _text(date)), Setting("", "Time step", f"{step_s:.6g} s"))),
        cut_short=is_short,
        warnings=("It holds fewer samples than it declares, so it may be cut short.",) * is_short,
    )


def _text(field: bytes) -> str:
    return " ".join(field.replace(b"\x00", b" ").decode("latin-1").split())


def _channel(kind: bytes, nodes: list[bytes], counts: Numbers) -> Channel:
    prefix, unit = KINDS.get(kind, ("t", ""))
    return Channel(f"{prefix}:{'-'.join(filter(None, map(_text, nodes)))}", unit, counts)


def _sampling(times_s: Numbers, step_s: float) -> Sampling:
    """Times have only seven digits, so the time step is the more exact. A run may plot one step in several."""
    with np.errstate(all="ignore"):
        timed = sampling.from_times(times_s, 1.0, float(np.nan_to_num(np.spacing(np.abs(times_s[-1])))))
    if timed.rate_hz is None or timed.times_s is not None or not 1e-15 < step_s < 1e6:
        return timed
    steps = 1 / (timed.rate_hz * step_s)
    if abs(round(steps) / steps - 1) > 1e-4:
        return timed
    return replace(timed, rate_hz=float(f"{1 / (round(steps) * step_s):.7g}"))
