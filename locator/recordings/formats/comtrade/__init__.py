"""COMTRADE (IEEE C37.111, IEC 60255-24) of 1991, 1999 and 2013: a .cfg with its .dat, or one .cff."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from locator.documents.errors import InputError
from locator.recordings.formats import limits, sampling
from locator.recordings.formats.comtrade.cff import MARKER, split_sections
from locator.recordings.formats.comtrade.config import Config, is_config, parse_config
from locator.recordings.formats.comtrade.data import Samples, is_text, read_samples
from locator.recordings.formats.comtrade.header import with_header
from locator.recordings.formats.encoding import decode, roughly
from locator.recordings.formats.names import base_name, family, sibling, stem, suffix
from locator.recordings.formats.time_unit import shown_rate_hz, unit_factor
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ, Recording, Sampling

SUFFIXES = ("cfg", "cff")
# Makers put settings and displays beside a record under its name. They belong to it, but are not read.
SIDE_SUFFIXES = ("inf", "rio", "xrio", "dmf", "xml")
MISSING_STAMP = 0xFFFFFFFF
# The standard lets a long .dat be split into .D00, .D01 and so on.
PART_SUFFIX = re.compile(r"d\d\d", re.ASCII)
SNIFFED_BYTES = 1000
# A stated rate is wrong only where the waveforms' frequency is off by more than 60 Hz is from 50, and a few cycles'
# blur. Another rate takes its place only if it fits more closely.
WRONG_RATE, FITTING_RATE = 1.5, 1.2
# At fewer samples a cycle than this, a rate is worth checking even where the stamps agree.
FEWEST_PER_CYCLE = 4


def recognises(data: bytes) -> bool:
    head = data[:SNIFFED_BYTES]
    return bool(MARKER.search(head)) or is_config(roughly(head))


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    if suffix(name) == "cff":
        return ()
    named = [found for extension in ("dat", "hdr", *SIDE_SUFFIXES) if (found := sibling(name, extension, names))]
    parts = [each for each in names if PART_SUFFIX.fullmatch(suffix(each)) and family(each) == family(name)]
    return (*named, *sorted(parts, key=suffix))


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    if suffix(name) == "cff" or MARKER.search(files[name][:SNIFFED_BYTES]):
        parts = split_sections(files[name])
    elif suffix(name) != "cfg":
        raise InputError("It is a COMTRADE configuration. Give it its .dat's name, with the extension .cfg.")
    else:
        parts = {suffix(each): files[each] for each in companions(name, files) if suffix(each) not in SIDE_SUFFIXES}
        parts["cfg"] = files[name]
    limits.check_size(len(parts["cfg"]), limits.MOST_HEADER_BYTES)
    config = parse_config(decode(parts["cfg"]))
    title = base_name(stem(name))
    samples = read_samples(_whole_data(parts, title), config)
    if "d01" in parts and not {"dat", "d00"} & parts.keys() and samples.numbers[0] > 1:
        raise InputError(f"Its samples begin in {title}.D00, which is missing. Add that file.")
    recording = Recording(
        format=f"COMTRADE {config.revision} {samples.data_type}",
        channels=samples.channels,
        sampling=_sampling(config, samples),
        clock=config.clock,
        statuses=samples.statuses,
        station=config.station,
        device=config.device,
        frequency_hz=config.frequency_hz,
        trigger_s=config.trigger_s,
        cut_short=len(samples.numbers) < config.declared_samples,
        warnings=config.warnings + samples.warnings,
    )
    return with_header(recording, decode(parts.get("hdr", b"")[: limits.MOST_HEADER_BYTES]))


def _whole_data(parts: Mapping[str, bytes], title: str) -> bytes:
    numbers = sorted(int(each[1:]) for each in parts if PART_SUFFIX.fullmatch(each))
    if "dat" in parts and numbers[:1] != [1]:
        return parts["dat"]
    if not numbers:
        raise InputError(f"Its samples are in {title}.dat, which is missing. Add that file.")
    if absent := set(range(1, numbers[-1])).difference(numbers):
        raise InputError(f"A part of its samples is in {title}.D{min(absent):02}, which is missing. Add that file.")
    pieces = [parts["dat"]] if "dat" in parts else []
    pieces += [parts[f"d{number:02}"] for number in numbers]
    if is_text(pieces[0]):
        # A part may end in mid-row, or after a whole row without a line end.
        commas = pieces[0].partition(b"\n")[0].count(b",")
        pieces = [piece.rstrip(b"\x1a") for piece in pieces]
        pieces[1:] = [
            b"\n" * (before.rpartition(b"\n")[2].count(b",") == commas == piece.partition(b"\n")[0].count(b",")) + piece
            for before, piece in pairwise(pieces)
        ]
    return b"".join(pieces)


def _sampling(config: Config, samples: Samples) -> Sampling:
    tick_s = config.multiplier * (1e-9 if config.in_nanoseconds else 1e-6)
    if not config.segments:
        return _from_stamps(config, samples, tick_s)
    factor, warnings = _rate_factor(config, samples, tick_s)
    segments, stamps = [(factor * rate_hz, last) for rate_hz, last in config.segments], samples.stamps
    if len(segments) == 1 and (np.isnan(stamps[0]) or stamps[0] == stamps[len(stamps) // 2]):
        # Empty or constant stamps show no gaps, but the sample numbers still may.
        stamps, tick_s = samples.numbers, 1 / segments[0][0]
    timed = sampling.from_rates(segments, stamps, tick_s)
    return replace(timed, warnings=warnings + timed.warnings)


def _rate_factor(config: Config, samples: Samples, tick_s: float) -> tuple[float, tuple[str, ...]]:
    """What the stated rates must be multiplied by, where the stamps or their size put them in doubt."""
    (stated_hz, last), frequency_hz = config.segments[0], config.frequency_hz
    count = last if last > 0 else len(samples.stamps)
    stamps = samples.stamps[: min(count, sampling.JUDGED_STEPS)]
    span_s = (float(stamps[-1]) - float(stamps[0])) * tick_s
    stamped_hz = (len(stamps) - 1) / span_s if 1e-12 < span_s < 1e12 else stated_hz
    is_sound = stated_hz >= FEWEST_PER_CYCLE * frequency_hz and 1 / WRONG_RATE < stamped_hz / stated_hz < WRONG_RATE
    if is_sound or stated_hz >= SLOWEST_FRONT_RATE_HZ:
        return 1.0, ()
    readings = {
        1e3 * stated_hz: "kHz",
        1e6 * stated_hz: "MHz",
        frequency_hz * stated_hz: "samples a cycle",
        1 / stated_hz: "seconds a sample",
        1e3 / stated_hz: "milliseconds a sample",
        1e6 / stated_hz: "microseconds a sample",
    }
    # Rounded stamps only come near a rate, so a reading of the stated one that agrees with them is the more exact.
    agreed_hz = next((each for each in readings if abs(each / stamped_hz - 1) < 0.01), stamped_hz)
    shown_hz = shown_rate_hz(samples.channels, frequency_hz, count)
    if shown_hz is None:
        doubt = (
            f"It states a rate of {stated_hz:,.6g} Hz, which was used, but its time stamps imply {agreed_hz:,.6g} Hz. "
            "If the stamps are right, give that rate."
        )
        # Stamps that count 1, 2, 3 only number the samples.
        is_faster = agreed_hz >= max(500 * stated_hz, SLOWEST_FRONT_RATE_HZ) and abs(stamped_hz * tick_s - 1) > 0.01
        return 1.0, (doubt,) * is_faster
    fitting = (each for each in (agreed_hz, *readings) if 1 / FITTING_RATE < each / shown_hz < FITTING_RATE)
    rate_hz = stated_hz if 1 / WRONG_RATE < stated_hz / shown_hz < WRONG_RATE else next(fitting, stated_hz)
    if rate_hz == stated_hz:
        return 1.0, ()
    done = f"was taken as {readings[rate_hz]}" if rate_hz in readings else "gave way to its time stamps"
    reason = f"only at {rate_hz:,.6g} Hz do its waveforms show {frequency_hz:g} Hz"
    return rate_hz / stated_hz, (f"Its stated rate of {stated_hz:g} {done}: {reason}.",)


def _from_stamps(config: Config, samples: Samples, tick_s: float) -> Sampling:
    """With no rate to check them by, stamps in a wrong unit show in the waveforms' frequency or the trigger's time."""
    stamps = samples.stamps
    if stamps.dtype.kind == "u":
        stamps = np.where(stamps == MISSING_STAMP, np.nan, stamps)
    timed = sampling.from_times(stamps, tick_s, resolution=1.0)
    if timed.rate_hz is None:
        return timed
    factor, witness = unit_factor(samples.channels, timed.rate_hz, config.frequency_hz), "its waveforms' frequency"
    records_to_trigger = (config.trigger_s or 0.0) * timed.rate_hz / len(stamps)
    if factor == 1 and 10 < records_to_trigger <= 1000:
        factor, witness = 1000, "its trigger time"
    if factor == 1:
        return timed
    timed = sampling.from_times(stamps, factor * tick_s, resolution=1.0)
    warning = f"Its time stamps were taken in {factor:,.10g} times their stated unit, to fit {witness}. Check the rate."
    return replace(timed, warnings=(*timed.warnings, warning))
