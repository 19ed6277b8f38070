"""What was learned, in the units of the line's own data, for people to read."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from locator.arrays import Floats
from locator.documents.learned import LearnedValue
from locator.documents.line import Line, Section
from locator.learning.circuit import LASTING_SHARE, CircuitPool
from locator.learning.waves import LEARNED_SHARE, ROUTE, WavePool
from locator.methods.joint_fit.model import USUAL_Z0_OVER_Z1
from locator.network.constants import series_ohm_per_km, shunt_siemens_per_km
from locator.network.place import SIGMAS_95
from locator.network.route import velocity_key

# An event has taught a value if it gave this share of what the most telling one did.
TELLING_SHARE = 0.05
DEGREES = 180 / np.pi


@dataclass(frozen=True)
class Datum:
    """Its value is the real part of `base`·exp(Σ weight·θ), or with no base it is `offset` + Σ weight·θ."""

    name: str
    unit: str
    weights: Mapping[str, complex]
    base: complex | None = None
    is_stated: bool = True
    offset: float = 0.0
    is_detail: bool = False  # worth showing only if it differs from the stated value


def circuit_values(found: CircuitPool) -> list[LearnedValue]:
    return _values(found, _circuit_data(found))


def wave_values(found: WavePool) -> list[LearnedValue]:
    line = found.route.whole
    data: dict[str, Datum] = {}
    for leg in found.route.others.values():
        for index, section in enumerate(leg.line.sections):
            key, velocity = f"velocity|{velocity_key(section)}", leg.velocities_km_per_ms[index]
            name = f"Wave velocity of {leg.line.section_name(index)} and sections like it"
            name = name if len(leg.line.sections) > 1 else "Wave velocity"
            data.setdefault(key, Datum(name, "km/ms", {key: -1}, velocity, section.velocity_km_per_ms is not None))
    delays = [
        Datum(f"Delay at {each.name}", "µs", {f"delay|{each.name}": 1}, offset=each.delay_us)
        for each in line.all_stations
    ]
    route = Datum("A crew's kilometres over the waves'", "%", {ROUTE: 100}, offset=100)
    return _values(found, (*data.values(), route, *delays))


def _values(found: CircuitPool | WavePool, data: Iterable[Datum]) -> list[LearnedValue]:
    posterior = (*found.pool.posterior(), found.pool.likeliest()[1])
    return [value for datum in data if (value := _value(found, datum, *posterior))]


def _value(
    found: CircuitPool | WavePool, datum: Datum, mean: Floats, covariance: Floats, likeliest: Floats
) -> LearnedValue | None:
    """None unless the events narrowed the datum's doubt, or raised it."""
    pool = found.pool
    weights = np.array([datum.weights.get(name, 0) for name in found.names], complex)
    learned, slopes = datum.offset + weights @ mean, weights.real
    if datum.base is not None:
        learned = datum.base * np.exp(weights @ mean)
        slopes = (learned * weights).real
    variance, narrowed = slopes @ covariance @ slopes, slopes @ likeliest @ slopes
    is_as_stated = abs(learned - datum.offset) < SIGMAS_95 * np.sqrt(variance)
    is_untouched = narrowed >= LEARNED_SHARE * (slopes**2 @ pool.prior) and variance <= 2 * narrowed
    if is_untouched or (datum.is_detail and is_as_stated):
        return None
    pull = covariance @ slopes
    shares = pool.informations[:, :, :-1] @ pull @ pull
    return LearnedValue(
        name=datum.name,
        unit=datum.unit,
        stated=float(f"{datum.offset if datum.base is None else datum.base.real:.6g}") if datum.is_stated else None,
        learned=float(f"{learned.real:.6g}"),
        within=float(f"{SIGMAS_95 * np.sqrt(variance + LASTING_SHARE**2 * slopes**2 @ pool.stated):.2g}"),
        taught_by=tuple(found.numbers[k] for k in np.flatnonzero(shares > TELLING_SHARE * shares.max()).tolist()),
    )


def _circuit_data(found: CircuitPool) -> Iterator[Datum]:
    model = found.model
    line, scale = model.line, f"scale|{model.sections_key}"
    groups = {group: section for section, group in reversed(model.groups.items())}
    for group, section in reversed(groups.items()):
        of = f" of {_name(line, model.groups, group)}" if len(groups) > 1 else ""
        z, y = (of_section(section, model.rated_hz) for of_section in (series_ohm_per_km, shunt_siemens_per_km))
        for k, sequence in enumerate("10"):
            weights = {f"z|{group}#{2 * k}": 1, f"z|{group}#{2 * k + 1}": 1j, f"{scale}#0": 1, f"{scale}#1": 1}
            is_stated = [getattr(section, f"{part}{sequence}_ohm_per_km") is not None for part in "rx"]
            yield Datum(f"R{sequence}{of}", "Ω/km", weights, z[k], is_stated[0])
            yield Datum(f"X{sequence}{of}", "Ω/km", weights, -1j * z[k], is_stated[1])
            nf_per_km, weights = 1e9 * y[k].imag / (2 * np.pi * model.rated_hz), {f"y|{group}#{k}": 1, f"{scale}#1": 1}
            yield Datum(
                f"C{sequence}{of}", "nF/km", weights, nf_per_km, bool(getattr(section, f"c{sequence}_nf_per_km"))
            )
        for pair, turn in zip(("B–C", "C–A", "A–B"), np.exp(2j * np.pi / 3 * np.arange(3)), strict=True):
            weights = {f"skew|{group}#0": z[0].imag * turn.real, f"skew|{group}#1": z[0].imag * turn.imag}
            yield Datum(f"Mutual reactance {pair}{of}, above the mean", "Ω/km", weights)
    for index, circuit in enumerate(line.parallel_circuits):
        key, name = f"mutual|{model.sections_key} {index}", circuit.name or "the parallel circuit"
        yield Datum(f"Mutual impedance to {name}", "% of the stated or usual", {f"{key}#0": 1}, 100)
    for station in line.all_stations:
        yield from _transformers(station.name)
    for end in model.legs.ends:
        key, ohm = f"source|{end.name}", abs(model.source_ohm)
        yield Datum(f"Source Z1 behind {end.name}", "Ω", {f"{key}#0": 1}, ohm, False)
        yield Datum(f"Source Z0 behind {end.name}", "Ω", {f"{key}#0": 1, f"{key}#2": 1}, ohm * USUAL_Z0_OVER_Z1, False)
        angle_deg = float(np.angle(model.source_ohm, deg=True))
        yield Datum(f"Source angle behind {end.name}", "°", {f"{key}#1": DEGREES}, None, False, angle_deg)


def _transformers(station: str) -> Iterator[Datum]:
    """A gain is numbered by quantity, phase, and then size or angle."""

    def gains(quantity: int, part: int, weights: Floats) -> dict[str, complex]:
        return {f"gain|{station}#{6 * quantity + 2 * phase + part}": weights[phase] for phase in range(3)}

    third = np.ones(3) / 3
    for quantity, kind in enumerate(("VT", "CT")):
        weights = gains(quantity, 0, 100 * third) | {f"ratio|{station}#{quantity}": 100}
        yield Datum(f"{kind}s at {station}: ratio error", "%", weights)
        for phase, apart in zip("ABC", np.eye(3) - third, strict=True):
            name = f"{kind} of phase {phase} at {station}"
            yield Datum(f"{name}: ratio against the mean", "%", gains(quantity, 0, 100 * apart), is_detail=True)
            yield Datum(f"{name}: angle against the mean", "°", gains(quantity, 1, DEGREES * apart), is_detail=True)
    weights = gains(1, 1, DEGREES * third) | gains(0, 1, -DEGREES * third)
    yield Datum(f"CTs at {station}: angle against the VTs", "°", weights)


def _name(line: Line, groups: Mapping[Section, str], group: str) -> str:
    sections = [(line.section_name(k), each) for k, each in enumerate(line.sections)]
    sections += [(each.name or branch.name, each) for branch in line.branches for each in branch.sections]
    return ", ".join(dict.fromkeys(name for name, section in sections if groups[section] == group))[:200]
