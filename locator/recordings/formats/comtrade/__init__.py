"""COMTRADE (IEEE C37.111, IEC 60255-24) of 1991, 1999 and 2013: a .cfg with its .dat, or one .cff."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from locator.documents.errors import InputError
from locator.recordings.formats import limits, sampling
from locator.recordings.formats.comtrade.cff import split_sections
from locator.recordings.formats.comtrade.config import Config, parse_config
from locator.recordings.formats.comtrade.data import Samples, read_samples
from locator.recordings.formats.comtrade.header import with_header
from locator.recordings.formats.names import base_name, sibling, stem, suffix
from locator.recordings.formats.text import decode
from locator.recordings.formats.time_unit import unit_factor
from locator.recordings.recording import Recording, Sampling

SUFFIXES = ("cfg", "cff")
READ_SUFFIXES = ("cfg", "dat", "hdr")
# Makers put settings and displays beside a record under its name. They belong to it, but are not read.
SIDE_SUFFIXES = ("inf", "rio", "xrio", "dmf", "xml")
MISSING_STAMP = 0xFFFFFFFF


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    extensions = ("dat", "hdr", *SIDE_SUFFIXES) if suffix(name) == "cfg" else ()
    return tuple(found for extension in extensions if (found := sibling(name, extension, names)))


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    if suffix(name) == "cff":
        parts = split_sections(files[name])
    else:
        parts = {
            suffix(each): files[each] for each in (name, *companions(name, files)) if suffix(each) in READ_SUFFIXES
        }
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
        cut_short=len(samples.numbers) < config.declared_samples,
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
    return _from_stamps(config, samples, tick_s)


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
