"""What `faultline inspect` says of a file."""

from pathlib import Path
from typing import Any

import numpy as np

from locator.recordings.date_order import order_warnings
from locator.recordings.formats import read
from locator.recordings.formats.dates import iso_time
from locator.recordings.formats.disk import load_files
from locator.recordings.formats.units import electrical_unit, per_unit_base, to_primary
from locator.recordings.recording import Channel, Recording
from locator.recordings.roles import Proposal, propose

VERSION = 1


def inspect(path: Path | str, member: str | None = None) -> dict[str, Any]:
    """The summary of a file on this machine, as JSON values."""
    path = Path(path)
    return summarise(read(load_files(path.parent, [path.name]), path.name, member))


def summarise(recording: Recording) -> dict[str, Any]:
    proposal = propose(recording)
    start_ns = recording.clock.start_ns
    channels = [_channel(channel, proposal) for channel in recording.channels]
    warnings = [*recording.warnings, *recording.sampling.warnings, *proposal.doubts.values()]
    warnings += [*proposal.left_out, *order_warnings(recording.clock)]
    if recording.rate_hz is None:
        warnings.append("It does not state its sample rate. Give the rate with the event.")
    if holed := [channel["name"] for channel in channels if channel["missing"]]:
        warnings.append(f"{len(holed)} channel(s) have missing samples, the first being “{holed[0]}”.")
    return {
        "version": VERSION,
        "format": recording.format,
        "station": recording.station,
        "device": recording.device,
        "start": None if start_ns is None else iso_time(start_ns),
        "samples": recording.samples,
        "rate_hz": recording.rate_hz,
        "frequency_hz": recording.frequency_hz,
        "warnings": warnings,
        "channels": channels,
        "status_channels": [status.name for status in recording.statuses],
    }


def _channel(channel: Channel, proposal: Proposal) -> dict[str, Any]:
    values = channel.values()
    missing = int(np.isnan(values).sum())
    homes = (
        (role, circuit)
        for circuit in (*proposal.chosen, *proposal.circuits)
        for role, names in {**circuit.channels, **circuit.residuals}.items()
        if channel.name in names
    )
    role, circuit = next(homes, (None, None))
    return {
        "name": channel.name,
        "unit": channel.unit,
        "role": role,
        "circuit": circuit.name if circuit else None,
        "used": circuit in proposal.chosen,
        "min": float(np.fmin.reduce(values)) if missing < len(values) else None,
        "max": float(np.fmax.reduce(values)) if missing < len(values) else None,
        "missing": missing,
        "to_primary": to_primary(channel) if electrical_unit(channel.unit) or per_unit_base(channel) else None,
    }


def as_text(summary: dict[str, Any]) -> str:
    """The summary for a terminal. A star marks the roles that an analysis would use."""
    rate = f"at {summary['rate_hz']:,.10g} Hz" if summary["rate_hz"] else "at an unknown rate"
    lines = [
        f"Format   {summary['format']}",
        f"Station  {summary['station'] or 'not stated'}",
        f"Start    {summary['start'] or 'not stated'}",
        f"Samples  {summary['samples']:,} {rate}, with {len(summary['status_channels'])} status channels",
        "",
        f"{'Role':<5}{'Min':>13}{'Max':>13}  {'Unit':<7}{'To primary':>11}  Name",
    ]
    for channel in summary["channels"]:
        role = (channel["role"] or "") + "*" * channel["used"]
        least, most, factor = (
            "" if channel[key] is None else f"{channel[key]:.6g}" for key in ("min", "max", "to_primary")
        )
        lines.append(f"{role:<5}{least:>13}{most:>13}  {channel['unit']:<7}{factor:>11}  {channel['name']}")
    lines += [f"Warning: {warning}" for warning in summary["warnings"]]
    # A file's names must not be able to steer the terminal.
    return "\n".join("".join(letter if letter.isprintable() else " " for letter in line) for line in lines)
