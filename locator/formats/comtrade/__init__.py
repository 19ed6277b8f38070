"""COMTRADE (IEEE C37.111, IEC 60255-24) of 1991, 1999 and 2013: a .cfg with its .dat, or one .cff."""

from collections.abc import Collection, Mapping

import numpy as np

from locator.errors import InputError
from locator.formats import limits, sampling
from locator.formats.comtrade.cff import split_sections
from locator.formats.comtrade.config import Config, parse_config
from locator.formats.comtrade.data import Samples, read_samples
from locator.formats.comtrade.header import with_header
from locator.formats.names import base_name, sibling, stem, suffix
from locator.formats.text import decode
from locator.recording import Recording, Sampling

SUFFIXES = ("cfg", "cff")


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
    if config.segments:
        return sampling.from_rates(config.segments, samples.stamps, tick_s)
    stamps = samples.stamps
    if stamps.dtype.kind == "u":
        stamps = np.where(stamps == 0xFFFFFFFF, np.nan, stamps)
    return sampling.from_times(stamps, tick_s, resolution=1.0)
