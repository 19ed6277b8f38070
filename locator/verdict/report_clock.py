"""Puts every record on the report's clock, with its picks, windows and wavelet coefficients."""

from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.analysis import Maximum, Panel, Pick, StationWaves, Trace, Window
from locator.documents.event import Role
from locator.evidence.bundle import Evidence
from locator.evidence.waves.arrivals import Arrival
from locator.measurement.waves.envelope import envelope
from locator.measurement.waves.modes import ROLES, UNITS
from locator.measurement.waves.picking import Picked
from locator.measurement.waves.scales import Scale
from locator.network.wave_route import WaveRoute
from locator.recordings.station_record import Record
from locator.verdict.cable_test_marks import marks
from locator.verdict.choosing import STRAINED

OTHER_ROLES: dict[str, tuple[Role, ...]] = {"voltage": ("VAB", "VBC", "VCA"), "current": ("IP",)}
SCALES_SHOWN = 4
LATTICE_POINTS = 600
# A view opens this share of its length ahead of the event. A relay's shows this many cycles.
WAVE_LEAD_SHARE = 0.05
RELAY_LEAD_SHARE = 0.3
CYCLES_SHOWN = 9


@dataclass(frozen=True)
class Timeline:
    panels: tuple[Panel, ...]
    waves: tuple[StationWaves, ...]
    traces: tuple[Trace, ...]


def timeline(evidence: Evidence, fault_km: float | None, branch: str | None = None) -> Timeline:
    route = WaveRoute.main(evidence.line).via(branch)
    fronts_us, trusted = _first_fronts_us(evidence, route, fault_km)
    picks = {picked.record.index: picked for picked in evidence.waves.picks}
    echoes_us = _marked_echoes_us(evidence, fault_km)
    panels, traces = [], []
    for record in evidence.records:
        picked = picks.get(record.index)
        event_us = picked.first_us if picked else evidence.phasors.inception_us.get(record.index)
        reached_us = fronts_us.get(record.station.name, _way_us(route, record.station.name, fault_km))
        start_us = 0.0 if event_us is None else reached_us - event_us
        is_trusted = bool(picked) and record.station.name in trusted
        panels.append(_panel(evidence, record, picked, start_us, event_us, is_trusted, echoes_us.get(record.index)))
        traces += _signal_traces(record, start_us) + (_wavelet_traces(picked, start_us) if picked else [])
    waves = tuple(_station_waves(arrival, fronts_us[arrival.name]) for arrival in evidence.waves.arrivals)
    return Timeline(tuple(panels), waves, tuple(traces))


def _way_us(route: WaveRoute, station: str, fault_km: float | None) -> float:
    return 0.0 if fault_km is None else route.way_us(fault_km, route.station_point(station))


def _first_fronts_us(evidence: Evidence, route: WaveRoute, fault_km: float | None) -> tuple[dict[str, float], set[str]]:
    """Each station's first front: by its clock where that agrees with the verdict, else where the verdict puts it."""
    waves = evidence.waves
    fronts_us = {arrival.name: _way_us(route, arrival.name, fault_km) for arrival in waves.arrivals}
    origin = waves.origin
    if origin is None:
        return fronts_us, set()
    if fault_km is not None and route.way_us(fault_km, origin.route.point(origin.km)) > max(6 * origin.sigma_us, 1):
        return fronts_us, set()
    timed_us = {stamp.name: stamp.recorded_us - origin.zero_us for stamp in origin.agreeing}
    return fronts_us | timed_us, set(timed_us)


def _marked_echoes_us(evidence: Evidence, fault_km: float | None) -> dict[int, float]:
    """By recording: the echo of a method that agrees with the verdict. The one that names most goes first."""
    agreeing = [
        each
        for each in evidence.earlier.values()
        if fault_km is None or abs(each.place.distance_km - fault_km) <= STRAINED * each.place.half_width_km
    ]
    agreeing.sort(key=lambda each: -len(each.echoes_us))
    return {index: delay_us for each in reversed(agreeing) for index, delay_us in each.echoes_us}


def _panel(
    evidence: Evidence,
    record: Record,
    picked: Picked | None,
    start_us: float,
    event_us: float | None,
    trusted: bool,
    echo_us: float | None,
) -> Panel:
    end_us = start_us + 1e6 * (record.samples - 1) / record.rate_hz
    view_us = (start_us, end_us)
    if event_us is not None:
        length_us = picked.watched_us if picked else 1e6 * CYCLES_SHOWN / (record.frequency_hz or 50)
        lead_us = length_us * (WAVE_LEAD_SHARE if picked else RELAY_LEAD_SHARE)
        view_us = (max(start_us, -lead_us), min(end_us, start_us + event_us + length_us))
    bench = marks(evidence.event, record)
    return Panel(
        recording=record.index,
        station=record.station.name,
        start_us=start_us,
        rate_hz=record.rate_hz,
        samples=record.samples,
        view_us=view_us,
        clock_trusted=trusted,
        picks=_picks(picked, start_us, echo_us) if picked else bench.picks,
        windows=tuple(
            Window(kind=w.kind, start_us=start_us + w.start_us, end_us=start_us + w.end_us, set_by_user=w.set_by_user)
            for w in (*evidence.phasors.windows.get(record.index, ()), *bench.windows)
        ),
        maxima=_maxima(picked, start_us) if picked else (),
    )


def _picks(picked: Picked, start_us: float, echo_us: float | None) -> tuple[Pick, ...]:
    stated = picked.record.entry.picks_us
    first = Pick(order=1, time_us=start_us + picked.first_us, set_by_user=bool(stated))
    delay_us = stated[1] - stated[0] if len(stated) > 1 else echo_us
    if delay_us is None:
        return (first,)
    return first, Pick(order=2, time_us=first.time_us + delay_us, set_by_user=len(stated) > 1)


def _signal_traces(record: Record, start_us: float) -> list[Trace]:
    return [
        Trace(record.index, quantity, role, UNITS[quantity], start_us, record.rate_hz, record.signals[role])
        for quantity in ("voltage", "current", "wave")
        for role in (*ROLES[quantity], *OTHER_ROLES.get(quantity, ()))
        if role in record.signals
    ]


def _shown_scales(picked: Picked) -> dict[str, Scale]:
    first = max(0, min(picked.first.level, len(picked.scales) - SCALES_SHOWN))
    return {f"{2 * scale.span / picked.per_us:.3g} µs": scale for scale in picked.scales[first : first + SCALES_SHOWN]}


def _along_first_front(picked: Picked, scale: Scale) -> Floats:
    """The coefficients of the mix of modes that the first front has, so that its polarity is positive."""
    step = picked.first.timing.step
    values: Floats = step / max(float(np.linalg.norm(step)), np.finfo(float).tiny) @ scale.coefficients
    return values


def _wavelet_traces(picked: Picked, start_us: float) -> list[Trace]:
    unit, traces = UNITS[picked.conductors.quantity], []
    for name, scale in _shown_scales(picked).items():
        values = _along_first_front(picked, scale)
        first_us = start_us + picked.offset / picked.per_us
        traces.append(Trace(picked.record.index, "wavelet", name, unit, first_us, picked.record.rate_hz, values))
    return traces


def _maxima(picked: Picked, start_us: float) -> tuple[Maximum, ...]:
    """At each scale, the modulus maximum of the first front and of each echo."""
    peaks = [
        picked.first.timing.peak + round(delay * picked.per_us) for delay in (0, *(e.delay_us for e in picked.echoes))
    ]
    maxima = []
    for name, scale in _shown_scales(picked).items():
        reach = 2 * scale.span + round(picked.first.timing.rise)
        nearby = [slice(max(0, peak - reach), peak + reach + 1) for peak in peaks if peak < len(scale.modulus)]
        values = _along_first_front(picked, scale)
        for index in sorted({near.start + int(np.argmax(np.abs(values[near]))) for near in nearby}):
            time_us = start_us + (picked.offset + index) / picked.per_us
            maxima.append(Maximum(trace=name, time_us=round(time_us, 4), value=float(f"{values[index]:.5g}")))
    return tuple(maxima)


def _station_waves(arrival: Arrival, front_us: float) -> StationWaves:
    fronts_us = tuple(round(front_us + delay_us, 3) for delay_us in (0, *(echo.delay_us for echo in arrival.echoes)))
    picked = arrival.picked
    if picked is None:
        return StationWaves(station=arrival.name, fronts_us=fronts_us)
    scale = picked.scales[min(picked.first.level + 1, len(picked.scales) - 1)]
    start = max(0, round(picked.first.timing.at - front_us * picked.per_us))
    values = _along_first_front(picked, scale)[start:]
    shown = envelope(values, LATTICE_POINTS)
    time_us = front_us + (start + shown - picked.first.timing.at) / picked.per_us
    peak = max(float(np.abs(values).max()), np.finfo(float).tiny)
    return StationWaves(
        station=arrival.name,
        fronts_us=fronts_us,
        time_us=tuple(np.round(time_us, 2).tolist()),
        values=tuple(np.round(values[shown] / peak, 3).tolist()),
    )
