"""What an analysis was made from, as tables of text. Columns that are empty throughout are left out."""

from collections.abc import Iterable, Sequence

from lines.models import own_part
from lines.number_format import figure
from lines.places import legs
from locator.documents import Event, Line, ParallelCircuit, RecordingEntry, Result, Table
from locator.network import Route
from webapp.reports.figures.style import prefixed
from webapp.reports.report import Report
from webapp.wording import digits

SYSTEMS = {"ac3": "Three-phase AC", "dc": "DC", "ac1": "Single cable"}
KINDS = {"fault": "Fault", "cable_test": "Cable test", "pulse_echo": "Pulse echo", "energisation": "Energisation"}
CONSTANTS = {
    "r1_ohm_per_km": "R₁ (Ω/km)",
    "x1_ohm_per_km": "X₁ (Ω/km)",
    "c1_nf_per_km": "C₁ (nF/km)",
    "g1_us_per_km": "G₁ (µS/km)",
    "r0_ohm_per_km": "R₀ (Ω/km)",
    "x0_ohm_per_km": "X₀ (Ω/km)",
    "c0_nf_per_km": "C₀ (nF/km)",
}
PHASOR_ROLES = ("VA", "VB", "VC", "IA", "IB", "IC")

Fact = tuple[str, str]


def tables(report: Report) -> list[Table]:
    event = report.event
    made = [_recordings(report), _arrivals(event), _phasors(event), _sections(event.line), _stations(event)]
    made.append(_learned_values(event.line, report.result))
    return [table for table in made if table.rows]


def facts(report: Report) -> list[Fact]:
    event, result = report.event, report.result
    line, settings = event.line, event.settings
    rating = [SYSTEMS[line.system], _number(line.voltage_kv, "kV"), _number(line.frequency_hz or None, "Hz")]
    gate = [
        _number(settings.gate_samples, "samples"),
        _number(settings.gate_threshold_per_s, "A/s (V/s without currents)"),
        _number(settings.gate_window_samples, "samples each side"),
    ]
    threshold = _number(settings.pick_threshold, "times the noise") or "from the record"
    stated = [
        ("Line", line.name),
        ("System", _listed([*rating, _number(line.length_km, "km")])),
        ("Learned", learning(line, result)),
        ("Equipment", _equipment(line)),
        ("Tolerances (95 %)", _tolerances(line)),
        ("Kind of event", KINDS[event.kind] + (", cable severed" if event.severed else "")),
        ("Picking", f"Wavelet {settings.wavelet}, threshold {threshold}" if event.recordings else ""),
        ("Derivative gate", _listed(gate)),
        ("Stations left out", _listed(settings.left_out)),
    ]
    return [(name, text) for name, text in stated if text]


def learning(line: Line, result: Result) -> str:
    """What the analysis took from the line's earlier events. Empty if it kept to the stated data."""
    if not result.learned_from:
        return ""
    own, count = own_part(line), f"{result.learned_from} event{'s' * (result.learned_from != 1)}"
    return f"Located with what the line has learned from {count}{f', among them {own}' if own else ''}."


def _learned_values(line: Line, result: Result) -> Table:
    values = line.learned.values if line.learned and result.learned_from else ()
    rows = [
        [each.name, each.unit, _number(each.stated)]
        + [digits.to_its_doubt(number, each.within) for number in (each.learned, each.within)]
        for each in values
    ]
    title = "Learned values"
    if line.learned and line.learned.sections != line.sections_key:
        title += " (those of sections that had been edited since were not used)"
    return _table(title, ["Value", "Unit", "Stated", "Learned", "Doubt (95 %)"], rows)


def _recordings(report: Report) -> Table:
    panels, rows = {panel.recording: panel for panel in report.workings.panels}, []
    for index, entry in enumerate(report.event.recordings):
        panel = panels.get(index)
        divisor, unit = prefixed(panel.rate_hz if panel else 1, "Hz")
        sampling = (
            [f"{figure(panel.rate_hz / divisor)} {unit}", f"{panel.samples:,}".replace(",", "\u202f")]
            if panel
            else ["", ""]
        )
        file = f"{entry.file}: {entry.member}" if entry.member else entry.file
        rows.append([str(index + 1), entry.station, file, *sampling, _channels(entry), _stated(entry)])
    return _table("Recordings", ["No.", "Station", "File", "Rate", "Samples", "Channels", "Stated"], rows)


def _channels(entry: RecordingEntry) -> str:
    chosen = {role: names for role, names in entry.channels.items() if names}
    return _listed(
        f"{role} = {names if isinstance(names, str) else ' + '.join(names)}" for role, names in chosen.items()
    )


def _stated(entry: RecordingEntry) -> str:
    clock = _clock(entry.clock_us) if "clock_us" in entry.model_fields_set else ""
    delay = "" if entry.delay_us is None else f"delay {figure(entry.delay_us)} µs"
    units = [f"{channel} in {unit}" for channel, unit in entry.units.items()]
    return _listed([delay, clock, _number(entry.rate_hz, "Hz"), f"start {entry.start}" if entry.start else "", *units])


def _arrivals(event: Event) -> Table:
    rows = [[typed.station, _listed(figure(time_us, None) for time_us in typed.times_us)] for typed in event.arrivals]
    return _table("Typed arrival times", ["Station", "Fronts (µs)"], rows)


def _phasors(event: Event) -> Table:
    rows = []
    for typed in event.phasors:
        polars = [getattr(typed, role) for role in PHASOR_ROLES]
        cells = [f"{figure(polar[0])} at {figure(polar[1])}°" if polar else "" for polar in polars]
        rows.append([typed.station, typed.state, *cells])
    columns = [f"{role} ({'V' if role.startswith('V') else 'A'} rms)" for role in PHASOR_ROLES]
    return _table("Typed phasors", ["Station", "State", *columns], rows)


def _sections(line: Line) -> Table:
    rows = []
    for branch, _, leg in legs(line):
        route = Route.of(line.via(branch))
        for index, section in list(enumerate(route.line.sections))[-len(leg.sections) :]:
            used = figure(route.velocities_km_per_ms[index]) + ("" if section.velocity_km_per_ms else " (usual)")
            outline = [route.line.section_name(index), branch or "", section.kind, figure(section.length_km), used]
            rows.append([*outline, *(_number(getattr(section, name)) for name in CONSTANTS)])
    columns = ["Section", "Branch", "Kind", "Length (km)", "Velocity (km/ms)", *CONSTANTS.values()]
    return _table("Sections", columns, rows)


def _stations(event: Event) -> Table:
    rows = [
        [
            station.name,
            branch or "",
            figure(start_km + station.at_km),
            _number(station.delay_us or None),
            station.voltage_transformer or "",
            station.time_zone or "",
        ]
        for branch, start_km, leg in legs(event.line)
        for station in leg.stations
    ]
    return _table("Stations", ["Station", "Branch", "At (km)", "Delay (µs)", "VT", "Time zone"], rows)


def _equipment(line: Line) -> str:
    listed = _listed(
        [f"shunt reactor of {figure(each.mvar)} Mvar at {figure(each.at_km)} km" for each in line.shunt_reactors]
        + [f"series capacitor at {figure(each.at_km)} km" for each in line.series_capacitors]
        + [f"tap at {figure(each.at_km)} km" for each in line.taps]
        + [f"tee to {each.name} at {figure(each.from_km)} km" for each in line.branches]
        + [_parallel(each) for each in line.parallel_circuits]
    )
    return listed[:1].upper() + listed[1:]


def _parallel(circuit: ParallelCircuit) -> str:
    mutual = {"R₀": circuit.r0m_ohm_per_km, "X₀": circuit.x0m_ohm_per_km}
    data = [f"mutual {name} {_number(ohm, 'Ω/km')}" for name, ohm in mutual.items() if ohm is not None]
    details = _listed([*data, "same buses" * circuit.same_buses])
    reach = f"parallel circuit from {figure(circuit.from_km)} to {figure(circuit.to_km)} km"
    return f"{reach} ({details})" if details else reach


def _tolerances(line: Line) -> str:
    tolerance = line.tolerance
    shares = {
        "Length": tolerance.length_percent,
        "velocity": tolerance.velocity_percent,
        "impedance": tolerance.impedance_percent,
        "zero sequence": tolerance.zero_sequence_percent,
        "ratio": tolerance.ratio_percent,
    }
    stated = [f"{name} {_number(percent, '%')}" for name, percent in shares.items() if percent is not None]
    return _listed([*stated, f"angle {figure(tolerance.angle_deg)}°", _clock(tolerance.clock_us)])


def _clock(clock_us: float | None) -> str:
    return "clock not synchronised" if clock_us is None else f"clock {_number(clock_us, 'µs')}"


def _number(value: float | None, unit: str = "") -> str:
    return "" if value is None else f"{figure(value)}\u00a0{unit}".strip()


def _listed(parts: Iterable[str]) -> str:
    return ", ".join(filter(None, parts))


def _table(title: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    filled = [index for index in range(len(columns)) if any(row[index] for row in rows)]
    return Table(
        title=title,
        columns=tuple(columns[index] for index in filled),
        rows=tuple(tuple(row[index] for index in filled) for row in rows),
    )
