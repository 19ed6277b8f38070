"""The lines of the demonstration. Those for one method each take their lengths from the methods' published examples."""

from itertools import accumulate

import numpy as np

from locator.documents.line import Branch, Line, ParallelCircuit, Section, SectionKind, Station, Tolerance, Tower

KM_PER_DEGREE = 111.195
SPAN_KM = 0.4


def _section(name: str, kind: SectionKind, length_km: float, velocity: float | None, *data: float) -> Section:
    """`data` are r, x and c per km of the positive sequence, then of the zero sequence."""
    fields = ("r1_ohm_per_km", "x1_ohm_per_km", "c1_nf_per_km", "r0_ohm_per_km", "x0_ohm_per_km", "c0_nf_per_km")
    stated = {"name": name, "kind": kind, "length_km": length_km, "velocity_km_per_ms": velocity}
    return Section.parse(stated | dict(zip(fields, data, strict=False)))


def _stations(names: list[str], sections: tuple[Section, ...]) -> tuple[Station, ...]:
    """One at each end and each joint."""
    places = accumulate((section.length_km for section in sections), initial=0.0)
    return tuple(Station(name=name, at_km=round(km, 6)) for name, km in zip(names, places, strict=True))


def _towers(
    length_km: float, start: tuple[float, float] = (39.1, -3.2), heading_deg: float = 55, mark: str = ""
) -> tuple[Tower, ...]:
    """A made-up route that winds across open country."""
    places = np.linspace(0, length_km, round(length_km / SPAN_KM) + 1)
    bearings = np.radians(heading_deg + 30 * np.sin(np.floor(places[1:] / 7.5) * 1.1))
    latitudes = start[0] + np.cumsum([0, *np.diff(places) * np.cos(bearings)]) / KM_PER_DEGREE
    eastings = np.diff(places) * np.sin(bearings) / np.cos(np.radians(latitudes[1:]))
    longitudes = start[1] + np.cumsum([0, *eastings]) / KM_PER_DEGREE
    return tuple(
        Tower(name=f"{mark}{number}", at_km=round(km, 3), latitude=round(north, 5), longitude=round(east, 5))
        for number, (km, north, east) in enumerate(zip(places, latitudes, longitudes, strict=True), 1)
    )


def overhead_line() -> Line:
    sections = (_section("Plain", "overhead", 118.4, 296.5, 0.058, 0.315, 11.8, 0.25, 1.05, 7.4),)
    return Line(
        name="North–Port 220 kV (demo)",
        frequency_hz=50,
        voltage_kv=220,
        sections=sections,
        stations=_stations(["North", "Port"], sections),
        towers=_towers(118.4),
    )


def teed_line() -> Line:
    """A double circuit as far as the tee."""
    data = (0.071, 0.39, 9.4, 0.29, 1.21, 5.9)
    route = (_section("Moor", "overhead", 26.4, 295.5, *data), _section("Dale", "overhead", 37.2, 295.5, *data))
    spur = (_section("Spur", "overhead", 18.8, 295.5, 0.119, 0.41, 8.9, 0.34, 1.29, 5.4),)
    towers = _towers(63.6, (40.2, -4.6), 95)
    tee = min(towers, key=lambda tower: abs(tower.at_km - 26.4))
    branch = Branch(
        name="Mill branch",
        from_km=26.4,
        sections=spur,
        stations=(Station(name="Mill", at_km=18.8),),
        towers=_towers(18.8, (tee.latitude or 0, tee.longitude or 0), 170, "M")[1:],
    )
    return Line(
        name="Weir–Ford–Mill 132 kV (demo)",
        frequency_hz=50,
        voltage_kv=132,
        sections=route,
        stations=(Station(name="Weir", at_km=0), Station(name="Ford", at_km=63.6)),
        towers=towers,
        branches=(branch,),
        parallel_circuits=(
            ParallelCircuit(name="Weir–Quarry", from_km=0, to_km=26.4, r0m_ohm_per_km=0.21, x0m_ohm_per_km=0.68),
        ),
    )


def strait() -> Line:
    sections = (
        _section("Mainland", "overhead", 124.411, 297.0),
        _section("Sea cable", "cable", 31.4, 189.0),
        _section("Island", "overhead", 13.468, 297.0),
    )
    return Line(
        name="Strait 500 kV (demo)",
        frequency_hz=50,
        voltage_kv=500,
        sections=sections,
        stations=_stations(["M", "P", "Q", "N"], sections),
        tolerance=Tolerance(length_percent=0.05, velocity_percent=0.1, clock_us=0.3),
    )


def fifteen_sections() -> Line:
    lengths_km = (12, 21, 14, 26, 8, 17, 21, 34, 15, 27, 22, 15, 30, 22, 16)
    sections = tuple(
        _section(f"Cable {k + 1}", "cable", km, 172.1)
        if k % 2
        else _section(f"Overhead {k + 1}", "overhead", km, 292.5)
        for k, km in enumerate(lengths_km)
    )
    return Line(
        name="Fifteen sections 500 kV (demo)",
        frequency_hz=50,
        voltage_kv=500,
        sections=sections,
        stations=_stations([f"K{k}" for k in range(16)], sections),
        tolerance=Tolerance(length_percent=0.05, velocity_percent=0.1, clock_us=0.2),
    )


def bipole(velocity_km_per_ms: float) -> Line:
    sections = (_section("Bipole", "overhead", 300, velocity_km_per_ms, 0.006),)
    return Line(
        name="Bipole ±800 kV (demo)",
        system="dc",
        frequency_hz=0,
        voltage_kv=800,
        sections=sections,
        stations=_stations(["Rectifier", "Inverter"], sections),
        tolerance=Tolerance(length_percent=0.1, velocity_percent=5),
    )


def four_sections() -> Line:
    sections = (
        _section("City cable", "cable", 3, None, 0.016, 0.084, 456.9, 0.059, 0.065, 456.9),
        _section("Valley", "overhead", 36, None, 0.038, 0.281, 13.1, 0.248, 0.834, 7.12),
        _section("Plateau", "overhead", 90, None, 0.048, 0.282, 13.4, 0.380, 0.989, 7.17),
        _section("Coast", "overhead", 11, None, 0.061, 0.284, 12.6, 0.362, 1.046, 6.7),
    )
    return Line(
        name="Four sections 500 kV (demo)",
        frequency_hz=50,
        voltage_kv=500,
        sections=sections,
        stations=(Station(name="S", at_km=0), Station(name="R", at_km=140)),
        tolerance=Tolerance(
            length_percent=0.1,
            impedance_percent=0.5,
            zero_sequence_percent=2,
            clock_us=None,
            ratio_percent=0.2,
            angle_deg=0.1,
        ),
    )


def cable_on_test() -> Line:
    cable = _section("Cable", "cable", 5, 157.2, 0.032568, 0.038579, 329.6)
    return Line(
        name="5 km cable under test (demo)",
        system="ac1",
        frequency_hz=50,
        sections=(cable,),
        stations=(Station(name="Test set", at_km=0),),
        tolerance=Tolerance(length_percent=0.1, impedance_percent=0.5, ratio_percent=0.1, angle_deg=0.01),
    )


def old_line(*, as_built: bool = False) -> Line:
    """Its stated data come from a table of conductors and a guess at the soil, as they often do."""
    data = (0.125, 0.412, 9.1, 0.31, 1.13, 5.7) if as_built else (0.119, 0.401, 9.0, 0.29, 1.29, 5.6)
    sections = (_section("Common", "overhead", 72.5, None, *data),)
    return Line(
        name="Heath–Brook 110 kV, with a past (demo)",
        frequency_hz=50,
        voltage_kv=110,
        sections=sections,
        stations=_stations(["Heath", "Brook"], sections),
        towers=_towers(72.5, (41.3, -2.4), 120),
    )
