"""COMTRADE (IEEE C37.111, IEC 60255-24) of 1991, 1999 and 2013: a .cfg with its .dat, or one .cff."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from locator.errors import InputError
from locator.formats import limits, sampling
from locator.formats.comtrade.cff import split_sections
from locator.formats.comtrade.config import Config, parse_config
from locator.formats.comtrade.data import Samples, read_samples
from locator.formats.comtrade.header import with_header
from locator.formats.names import base_name, sibling, stem, suffix
from locator.formats.text import decode
from locator.recording import Numbers, Recording, Sampling

SUFFIXES = ("cfg", "cff")
MISSING_STAMP = 0xFFFFFFFF


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    extensions = ("dat", "hdr", "inf") if suffix(name) == "cfg" else ()
    return tuple(found for extension in extensions if (found := sibling(name, extension, names)))


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    if suffix(name) == "cff":
        parts = split_sections(files[name])
    else:
        parts = {suffix(each): files[each] for each in (name, *companions(name, files)) if suffix(each) != "inf"}
    limits.check_size(len(parts["cfg"]), limits.MOST_HEADER_BYTES)
    config = parse_config(decode(parts["cfg"]))
    if "dat" not in parts:
        raise InputError(f"Its samples are in {base_name(stem(name))}.dat, which is missing. Add that file.")
    samples = read_samples(parts["dat"], config)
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
        warnings=config.warnings + samples.warnings,
    )
    return with_header(recording, decode(parts.get("hdr", b"")[: limits.MOST_HEADER_BYTES]))


def _sampling(config: Config, samples: Samples) -> Sampling:
    tick_s = config.multiplier * (1e-9 if config.in_nanoseconds else 1e-6)
    stamps = samples.stamps
    if len(config.segments) == 1 and (np.isnan(stamps[0]) or stamps[0] == stamps[len(stamps) // 2]):
        # Empty or constant stamps show no gaps, but the sample numbers still may.
        return sampling.from_rates(config.segments, samples.numbers, 1 / config.segments[0][0])
    if config.segments:
        return sampling.from_rates(config.segments, stamps, tick_s)
    if stamps.dtype.kind == "u":
        stamps = np.where(stamps == MISSING_STAMP, np.nan, stamps)
    return _from_stamps(stamps, tick_s, config.trigger_s or 0.0)


def _from_stamps(stamps: Numbers, tick_s: float, trigger_s: float) -> Sampling:
    """With no rate to check them by, stamps in too fine a unit show in a record that ends long before its trigger."""
    timed = sampling.from_times(stamps, tick_s, resolution=1.0)
    if timed.rate_hz is None or not 10 < trigger_s * timed.rate_hz / len(stamps) <= 1000:
        return timed
    timed = sampling.from_times(stamps, 1000 * tick_s, resolution=1.0)
    warning = (
        "Its time stamps were taken in a unit 1,000 times the stated one, as its trigger time requires. Check the rate."
    )
    return replace(timed, warnings=(*timed.warnings, warning))
