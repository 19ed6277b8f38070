"""A recording from named columns of numbers, as tables and simulators give them."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from locator.documents.errors import InputError
from locator.documents.velocities import LIGHT_KM_PER_MS
from locator.recordings.formats import axes, limits, sampling
from locator.recordings.formats.text import number_or_none
from locator.recordings.formats.time_unit import unit_factor
from locator.recordings.formats.units import electrical_unit, is_in_cycles, metres_per, seconds_per, split_unit
from locator.recordings.recording import Axis, Channel, Numbers, Recording, Sampling

TIME_NAME = re.compile(
    r"(relative |elapsed |rel\.? ?|sim(ulation)? ?)?(t|tout|time|times|time ?stamp|x-axis|domain|tempo|tiempo|temps"
    r"|zeit|время|时间)([ _.]?\d{0,2}|[ _](vector|values?))|x_value|x ?\(ch\d\)",
    re.IGNORECASE,
)
DISTANCE_NAME = re.compile(
    r"dist(\.|ance|anz|[aâ]ncia)?|length|range|position|entfernung|länge|расстояние|длина|距离", re.IGNORECASE
)
VELOCITY_KEY = re.compile(
    r"(?P<half>v/2|vp?/2 .*)|vop|nvp|vf|vp|pvf|(propagation |pulse )?velocity( factor| of propagation)?", re.IGNORECASE
)
COUNTER_NAME = re.compile(
    r"n|nr\.?|no\.?|#|№|k|i|x|id|idx|index|row|sequence|points?|samples?( ?(no\.?|number|index|#))?|amostra|序号|"
    r"column \d+|unnamed: ?0",
    re.IGNORECASE,
)
RATE_KEY = re.compile(r"fs|f_s|rate|sampl(e|ing)[ _]?(rate|freq(uency)?)|частота дискретизации|采样率", re.IGNORECASE)
STEP_KEY = re.compile(
    r"dt|ts|delta[ _]?[tx]|t_?interval|t_?inc|x_?inc(rement)?|increment|hresolution|time[ _]?(step|interval)"
    r"|sampl(e|ing)[ _]?(interval|period|time)",
    re.IGNORECASE,
)
RATE_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
TIME_UNIT_WORDS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
# A table does not state its power frequency, and this is near enough to both.
ANY_POWER_FREQUENCY_HZ = 55.0
CHECKED_SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    unit: str
    values: Numbers


def stated_rate_hz(key: str, value: str) -> float | None:
    """The rate that a note such as "Sample rate (kHz)": "10" or "dt": "50 us" gives, if it is one."""
    key, key_unit = split_unit(key[:80].strip(" #%:="))
    match = re.fullmatch(r"(?:\w+: *)?([\d.,]+(?:[eE][+-]?\d+)?) *(\D{0,8})", value[:80].strip())
    number = number_or_none(match[1]) if match else None
    if not match or not number:
        return None
    unit, rate_hz = match[2] or key_unit, 0.0
    if STEP_KEY.fullmatch(key):
        rate_hz = 1 / number / (seconds_per(unit) or 1.0)
    elif RATE_KEY.fullmatch(key) and (prefixed := re.fullmatch(r"([kmg]?)(?:hz|sa?/s|sps)|", unit.lower())):
        rate_hz = number * RATE_PREFIXES[prefixed[1] or ""]
    return float(f"{rate_hz:.12g}") if sampling.RATES_HZ[0] < rate_hz < sampling.RATES_HZ[1] else None


def stated_velocity_km_per_ms(key: str, value: str) -> float | None:
    """A reflectometer's setting, from a note such as "VOP": "57 %", "Velocity factor": "0.57" or "v/2": "85 m/us"."""
    name = re.sub(r" *[(\[].*", "", key[:80].strip(" #%:="))
    named, stated = VELOCITY_KEY.fullmatch(name), re.fullmatch(r"([\d.,]+) *(\D{0,8})", value[:80].strip())
    number = number_or_none(stated[1]) if stated else None
    if not named or not stated or not number:
        return None
    unit = f"{key} {stated[2]}".lower()
    if re.search(r"(m|ft)/[uµμm]s", unit) or (named["half"] and number > 1):
        velocity = number * (0.3048 if "ft/" in unit else 1.0) * (2 if named["half"] else 1)
    else:
        velocity = LIGHT_KM_PER_MS * (number if number <= 1 else number / 100) if number <= 100 else number
    return velocity if 10 < velocity <= 1.01 * LIGHT_KM_PER_MS else None


def recording_of(
    format_name: str, columns: list[Column], rate_hz: float | None = None, velocity_km_per_ms: float | None = None
) -> Recording:
    """A column of times gives the sampling, or else the stated rate does. A column that counts rows is dropped."""
    limits.check_count(len(columns), limits.MOST_ANALOG_CHANNELS + 2, "columns")
    if not columns or len(columns[0].values) < 2:
        raise InputError("It holds no columns of samples. Give one row a sample, with a column for each channel.")
    limits.check_count(len(columns[0].values), limits.MOST_SAMPLES, "samples")
    columns, warnings = _in_order(columns)
    if _counts_rows(columns[0]):
        columns = columns[1:]
    times = sorted(filter(_is_time, columns), key=lambda column: _axis(column) != "time")
    if not times and columns and not electrical_unit(columns[0].unit) and _rises(columns[0].values):
        times = columns[:1]
    # Some oscilloscopes repeat the times beside each channel.
    times += [column for column in columns if times and np.array_equal(column.values, times[0].values)]
    channels = tuple(Channel(each.name, each.unit, each.values) for each in columns if each not in times)
    if not channels:
        raise InputError("It has times but no column of samples. Export it with its channels.")
    recording = Recording(format_name, channels, Sampling(rate_hz), warnings=warnings)
    if not times:
        return recording
    if blanks := np.flatnonzero(np.isnan(times[0].values)).tolist():
        warning = f"{len(blanks):,} time cell(s) with no number were filled in, the first at sample {blanks[0] + 1}."
        recording = replace(recording, warnings=(*warnings, warning))
    if _axis(times[0]) == "time":
        return _timed(recording, times[0])
    return _along_axis(recording, times[0], velocity_km_per_ms)


def _in_order(columns: list[Column]) -> tuple[list[Column], tuple[str, ...]]:
    """A spreadsheet or a database may have sorted the rows by falling time, or by another column."""
    key = next((each for each in columns if _is_named_axis(each)), columns[0])
    is_named = _is_named_axis(key)
    if (not is_named and not COUNTER_NAME.fullmatch(key.name)) or _rises(key.values, strictly=False):
        return columns, ()
    if _rises(key.values[::-1], strictly=not is_named):
        return [replace(each, values=each.values[::-1]) for each in columns], (sampling.NEWEST_FIRST,)
    order = np.argsort(key.values, kind="stable")
    with np.errstate(all="ignore"):
        steps = np.diff(key.values[order].astype(np.float64))
    if not is_named or not 0 < steps.max() < 1.5 * steps.min():
        return columns, ()
    warning = "Its rows were out of order, and were sorted by time."
    return [replace(each, values=each.values[order]) for each in columns], (warning,)


def _axis(column: Column) -> Axis:
    if is_in_cycles(column.unit) or is_in_cycles(column.name):
        return "cycles"
    return "distance" if metres_per(column.unit or column.name) or DISTANCE_NAME.fullmatch(column.name) else "time"


def _along_axis(recording: Recording, column: Column, velocity_km_per_ms: float | None) -> Recording:
    axis, warnings = _axis(column), [axes.IN_CYCLES]
    unit_s = 1 / axes.USUAL_FREQUENCY_HZ
    if axis == "distance":
        metres = metres_per(column.unit or column.name)
        unit_s = (metres or 1.0) * axes.round_trip_s_per_m(velocity_km_per_ms or axes.USUAL_CABLE_KM_PER_MS)
        warnings = [axes.IN_DISTANCE]
        if velocity_km_per_ms:
            axis = "time"
            warnings = [f"Its distances were turned into times at its own setting, {velocity_km_per_ms:.4g} km/ms."]
        if not metres:
            warnings.append("Its distances have no unit, and were taken as metres. Put the unit in the heading.")
    timed = sampling.from_times(column.values, unit_s, _resolution(column.values))
    if recording.rate_hz and timed.times_s is None:
        timed = recording.sampling
    else:
        timed = replace(timed, axis=axis, warnings=(*timed.warnings, *warnings))
    return replace(recording, sampling=timed, trigger_s=_trigger_s(column.values, unit_s))


def _trigger_s(times: Numbers, unit_s: float) -> float | None:
    """An oscilloscope counts time from its trigger."""
    first_s = (
        float(times[0] if np.isfinite(times[0]) or len(times) < 3 else 2 * float(times[1]) - float(times[2])) * unit_s
    )
    return -first_s if -1e9 < first_s < 0 else None


def _timed(recording: Recording, time: Column) -> Recording:
    resolution, stated_hz = _resolution(time.values), recording.rate_hz
    unit_s = seconds_per(time.unit) or seconds_per(time.name)
    timed = sampling.from_times(time.values, unit_s or 1.0, resolution)
    if (rate_hz := timed.rate_hz) is None:
        return recording
    # A stated rate is exact where the times are rounded, and tells their unit where they have none.
    if stated_hz and timed.times_s is None and (not unit_s or abs(stated_hz / rate_hz - 1) < 0.01):
        unit_s, timed = unit_s or rate_hz / stated_hz, Sampling(stated_hz)
    elif not unit_s:
        shown_s = unit_factor(recording.channels, rate_hz, ANY_POWER_FREQUENCY_HZ)
        unit_s = next((each for each in TIME_UNIT_WORDS if math.isclose(each, shown_s)), 1.0)
        warning = (
            f"Its times ({time.name}) have no unit and were taken as {TIME_UNIT_WORDS[unit_s]}, "
            f"which makes {rate_hz / unit_s:,.6g} Hz. If that is wrong, give the rate."
        )
        timed = sampling.from_times(time.values, unit_s, resolution)
        timed = replace(timed, warnings=(*timed.warnings, warning))
    elif len(recording.channels) >= 6:  # one conductor may be under test at any frequency, but three phases are not
        factor = unit_factor(recording.channels, rate_hz, ANY_POWER_FREQUENCY_HZ, CHECKED_SAMPLES)
        if factor < 1:
            unit_s *= factor
            timed = sampling.from_times(time.values, unit_s, resolution)
        if factor != 1:  # a fast record may be full of a carrier's tone, so it is not slowed down
            advice = "and that was used" if factor < 1 else "so give that rate if they are not of a carrier"
            warning = (
                f"Its times make {rate_hz:,.6g} Hz, but its waveforms show the power frequency only at "
                f"{rate_hz / factor:,.6g} Hz, {advice}. Check the unit of the times."
            )
            timed = replace(timed, warnings=(*timed.warnings, warning))
    return replace(recording, sampling=timed, trigger_s=_trigger_s(time.values, unit_s))


def _is_named_axis(column: Column) -> bool:
    return bool(seconds_per(column.unit)) or _names_time(column.name) or _axis(column) != "time"


def _is_time(column: Column) -> bool:
    return _is_named_axis(column) and _rises(column.values, strictly=False)


def _names_time(name: str) -> bool:
    return bool(TIME_NAME.fullmatch(name.rpartition(".")[2] or name) or seconds_per(name))


def _counts_rows(column: Column) -> bool:
    if seconds_per(column.unit) or not COUNTER_NAME.fullmatch(column.name):
        return False
    with np.errstate(all="ignore"):
        return bool(np.all(np.diff(column.values.astype(np.float64)) == 1))


def _rises(values: Numbers, *, strictly: bool = True) -> bool:
    """Whether the values could be times. A phase named T or S falls as often as it rises."""
    with np.errstate(all="ignore"):
        steps = np.diff(values[np.isfinite(values)].astype(np.float64))
    if not len(steps):
        return False
    return bool(np.all(steps >= 0) and np.mean(steps > 0) > 0.9) if strictly else bool(np.mean(steps < 0) < 0.1)


def _resolution(times: Numbers) -> float:
    """How coarsely the times were written: to their last decimal place, or to their type's precision."""
    with np.errstate(all="ignore"):
        last = times[np.isfinite(times)][-200:]
        precision = float(np.spacing(np.abs(last).max())) if last.dtype.kind == "f" and len(last) else 0.0
        for places in range(16):
            scaled = last.astype(np.float64) * 10.0**places
            if np.all(np.abs(scaled - np.round(scaled)) < 1e-6 * np.minimum(1, np.abs(scaled)) + 1e-300):
                return max(10.0**-places, precision)
    return precision
