"""PQDIF (IEEE 1159.3), the power-quality monitors' format. Each observation with waveforms is a recording."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from locator.arrays import Floats
from locator.documents.errors import InputError
from locator.recordings.formats import axes, limits, sampling
from locator.recordings.formats.archive import check_packing
from locator.recordings.formats.dates import NS_PER_S
from locator.recordings.formats.pqdif.records import DAMAGED, SIGNATURE, CutShort, Node, Tag, records
from locator.recordings.formats.pqdif.series import Series, series_of, time_ns
from locator.recordings.header import Header, Setting
from locator.recordings.recording import Channel, Clock, Recording, StatusChannel

SUFFIXES = ("pqd", "pqdif")
WAVEFORM, STATUS = 0x67F6AF80, 17
PHASES = {1: "A", 2: "B", 3: "C", 4: "N", 5: "AB", 6: "BC", 7: "CA", 8: "N", 17: "+", 18: "-"}
QUANTITIES = {1: "V", 2: "I"}
UNITS = {6: "V", 7: "A", 8: "VA", 9: "W", 10: "var", 15: "Hz", 19: "%", 20: "pu"}
FACTS = {
    "Monitor": Tag.SOURCE_NAME,
    "Location": Tag.SOURCE_LOCATION,
    "Owner": Tag.SOURCE_OWNER,
    "Serial number": Tag.SERIAL_NUMBER,
    "Version": Tag.SOURCE_VERSION,
    "Time zone": Tag.SOURCE_TIME_ZONE,
    "Written by": Tag.APPLICATION,
    "Observation": Tag.OBSERVATION_NAME,
}
NO_WAVEFORM = "It holds trends or rms values, and no waveform. Export the event with its waveform capture."


def recognises(data: bytes) -> bool:
    return data.startswith(SIGNATURE)


def read_all(data: bytes) -> list[Recording]:
    """In the file's order. An observation goes by the data source and the settings that last came before it."""
    found, values = list[Recording](), 0
    latest: dict[int, Node] = dict.fromkeys((Tag.CONTAINER, Tag.DATA_SOURCE, Tag.MONITOR_SETTINGS), Node({}, []))
    try:
        for kind, tree in records(data):
            latest[kind] = tree
            if kind == Tag.OBSERVATION and (recording := _recording(latest, values, len(data))):
                found.append(recording)
                values += recording.samples * (len(recording.channels) + len(recording.statuses))
                limits.check_count(len(found), limits.MOST_ARCHIVE_MEMBERS, "waveforms or more")
    except CutShort:
        if not found:
            raise
        warning = "The file is cut short, and any later waveforms are lost."
        return [replace(each, warnings=(*each.warnings, warning)) for each in found]
    if not found:
        raise InputError(NO_WAVEFORM if Tag.OBSERVATION in latest else DAMAGED)
    return found


def _recording(latest: Mapping[int, Node], earlier_values: int, file_bytes: int) -> Recording | None:
    observation, source, settings = latest[Tag.OBSERVATION], latest[Tag.DATA_SOURCE], latest[Tag.MONITOR_SETTINGS]
    definitions = source.children(Tag.CHANNEL_DEFINITIONS)
    listed = [
        (int(each.number(Tag.DEFINITION_INDEX, -1)), each) for each in observation.children(Tag.CHANNEL_INSTANCES)
    ]
    if not all(0 <= at < len(definitions) for at, _ in listed):
        raise InputError(DAMAGED)
    listed = [(at, each) for at, each in listed if _is_status(definitions[at]) or _is_waveform(definitions[at])]
    limits.check_count(len(listed), limits.MOST_ANALOG_CHANNELS, "channels")
    # Channels may share their samples, so a small file can stand for many.
    stored = (each for _, channel in listed for each in channel.children(Tag.SERIES_INSTANCES))
    longest = max((len(each.array(Tag.VALUES)) for each in stored), default=0)
    limits.check_count(earlier_values + longest * len(listed), limits.MOST_SAMPLES, "values or more")
    check_packing(8 * (earlier_values + longest * len(listed)), file_bytes)
    held = [(at, series) for at, each in listed if (series := series_of(each, definitions[at], observation))]
    waves = [(at, series) for at, series in held if not _is_status(definitions[at]) and len(series.times) > 1]
    if not waves:
        return None
    finest = min((series for _, series in waves), key=lambda each: (_step(each), -len(each.times)))
    frequency_hz = hz if 10 < (hz := settings.number(Tag.NOMINAL_FREQUENCY)) <= 1000 else 0.0
    unit_s = 1 / (frequency_hz or axes.USUAL_FREQUENCY_HZ) if finest.in_cycles else 1.0
    timed = sampling.from_times(finest.times, unit_s, float(np.spacing(np.float32(np.abs(finest.times).max()))))
    if finest.in_cycles and not frequency_hz:
        timed = replace(timed, axis="cycles", warnings=(*timed.warnings, axes.IN_CYCLES))
    start_ns, trigger_ns = (time_ns(observation.array(tag)) for tag in (Tag.TIME_START, Tag.TIME_TRIGGERED))
    start_ns = start_ns and start_ns + round(finest.times[0] * unit_s * NS_PER_S)
    transformers = {int(each.number(Tag.DEFINITION_INDEX)): each for each in settings.children(Tag.CHANNEL_SETTINGS)}
    channels = [
        _with_transformer(_channel(definitions[at], series, finest.times), transformers.get(at), settings)
        for at, series in waves
    ]
    said = Node(latest[Tag.CONTAINER].values | source.values | observation.values, [])
    version = said.array(Tag.VERSION)
    return Recording(
        format="PQDIF" + (f" {version[0]}.{version[1]}" if len(version) > 1 else ""),
        channels=tuple(channels),
        sampling=timed,
        clock=Clock(start_ns),
        statuses=tuple(
            _status(definitions[at], each, finest.times) for at, each in held if _is_status(definitions[at])
        ),
        station=source.text(Tag.SOURCE_LOCATION) or source.text(Tag.SOURCE_NAME),
        device=source.text(Tag.SOURCE_NAME),
        frequency_hz=frequency_hz,
        trigger_s=(trigger_ns - start_ns) / NS_PER_S if trigger_ns and start_ns and timed.axis == "time" else None,
        header=Header(tuple(Setting("", name, text) for name, tag in FACTS.items() if (text := said.text(tag)))),
        warnings=_warnings([series for _, series in waves], finest, len(listed) - len(held)),
    )


def _is_waveform(definition: Node) -> bool:
    return definition.number(Tag.QUANTITY_TYPE) == WAVEFORM


def _is_status(definition: Node) -> bool:
    return definition.number(Tag.QUANTITY_MEASURED) == STATUS


def _step(series: Series) -> float:
    return float(f"{series.times[1] - series.times[0]:.3g}")


def _warnings(waves: list[Series], finest: Series, unread: int) -> tuple[str, ...]:
    slower = sum(_step(each) > _step(finest) for each in waves)
    warnings = [f"{slower} channel(s) were sampled more slowly than the rest, and were interpolated."] * (slower > 0)
    return (*warnings, *[f"{unread} channel(s) lack their times or values, and were left out."] * (unread > 0))


def _channel(definition: Node, series: Series, times: Floats) -> Channel:
    phase = PHASES.get(int(definition.number(Tag.PHASE)), "")
    name = (
        definition.text(Tag.CHANNEL_NAME) or QUANTITIES.get(int(definition.number(Tag.QUANTITY_MEASURED)), "") + phase
    )
    channel = Channel(name, UNITS.get(series.units, ""), series.counts, series.gain, series.offset, phase=phase)
    if np.array_equal(series.times, times):
        return channel
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    values = channel.values()
    known, reach = np.isfinite(values), 0.99 * (series.times[1] - series.times[0])
    # A channel's values reach a step past its own samples, and not into a gap.
    nearest = series.times[np.searchsorted((series.times[1:] + series.times[:-1]) / 2, times)]
    even = CubicSpline(series.times[known], values[known])(times) if known.sum() > 1 else times * np.nan
    return replace(channel, counts=np.where(np.abs(times - nearest) <= reach, even, np.nan), gain=1.0, offset=0.0)


def _with_transformer(channel: Channel, transformer: Node | None, settings: Node) -> Channel:
    """The settings say whether the ratios have still to be applied."""
    primary, secondary = (transformer.number(tag) if transformer else 0 for tag in (Tag.SYSTEM_SIDE, Tag.MONITOR_SIDE))
    if not (1e-6 < primary < 1e9 and 1e-6 < secondary < 1e9) or primary == secondary:
        return channel
    ratio = primary / secondary if settings.number(Tag.USE_TRANSDUCER) else 1.0
    return replace(channel, ratio=ratio, transformer_ratio=primary / secondary, rating=(primary, secondary))


def _status(definition: Node, series: Series, times: Floats) -> StatusChannel:
    states = np.nan_to_num(Channel("", "", series.counts, series.gain, series.offset).values()) != 0
    latest = (np.searchsorted(series.times, times, "right") - 1).clip(0)
    return StatusChannel(definition.text(Tag.CHANNEL_NAME) or "Status", states[latest].astype(np.uint8))
