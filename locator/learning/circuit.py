"""What phasors teach: the joint fit's lasting unknowns, such as impedances, ratios and sources."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from locator.arrays import Floats
from locator.documents.learned import Circuit
from locator.documents.line import Line
from locator.learning.lesson import Lesson
from locator.learning.pooling import ANYWHERE, Doubt, Pool, Rows, pool
from locator.measurement.phasors.terminal import Terminal, ends_of, place_of
from locator.methods.joint_fit.accounts import Account
from locator.methods.joint_fit.hypotheses import examine, first_guess
from locator.methods.joint_fit.model import Model, Spot
from locator.methods.joint_fit.priors import stated_roughness
from locator.methods.joint_fit.solver import Linear, Solver
from locator.network.legs import Stretch
from locator.network.place import SIGMAS_95, Place
from locator.network.tolerances import FLOOR

# The equations are made linear again this often, near what the line has learned so far.
RELINEARISATIONS = 2
# Weather and age keep this share of each stated doubt alive, however many events agree.
LASTING_SHARE = 0.05
# An open line takes almost no active power.
OPEN_POWER_FACTOR = 0.15
DIGITS = 8


@dataclass(frozen=True, eq=False)
class Fitted:
    """One event at its own best fit. `zone` is empty unless it is a fault on the line."""

    model: Model
    linear: Linear
    account: Account
    zone: Sequence[Stretch]
    is_disturbed: bool


@dataclass(frozen=True, eq=False)
class CircuitPool:
    """`numbers` are those of the lessons in the pool, and `names` those of its unknowns."""

    numbers: Sequence[int]
    names: Sequence[str]
    pool: Pool
    model: Model

    def circuit(self, without: int | None = None) -> Circuit:
        mean, covariance = self.pool.posterior(without)
        covariance = covariance + np.diag(LASTING_SHARE**2 * self.pool.stated)
        return Circuit(
            names=tuple(self.names),
            mean=_rounded(mean),
            covariance=tuple(_rounded(row[: index + 1]) for index, row in enumerate(covariance)),
            information=_rounded(np.maximum(self.pool.information(without).diagonal(), 0)),
            roughness=max(self.pool.roughness, self.pool.least_roughness(without)),
        )


def learn_circuit(line: Line, lessons: Mapping[int, Lesson], places: Mapping[int, Place]) -> CircuitPool | None:
    """`places` are where crews or waves found the faults."""
    fits = {number: _fitted(line, lesson) for number, lesson in lessons.items() if lesson.phasors}
    if not fits:
        return None
    names, stated, doubts = _shared([fit.model for fit in fits.values()])
    solvers, found = {number: Solver(fit.model) for number, fit in fits.items()}, None
    for _ in range(1 + RELINEARISATIONS):
        if found:
            circuit = found.circuit()
            for (number, fit), standing in zip(fits.items(), found.pool.standings, strict=True):
                solvers[number] = Solver(fit.model, None if standing.is_out else circuit)
                fits[number] = _again(fit, solvers[number], places[number] if standing.trusts_finding else None)
        events = [_rows(fit, solvers[number], names, places.get(number)) for number, fit in fits.items()]
        pooled = pool(events, stated, doubts, stated_roughness(line))
        found = CircuitPool(list(fits), names, pooled, next(iter(fits.values())).model)
    return found


def _fitted(line: Line, lesson: Lesson) -> Fitted:
    terminals = [each.on(line) for each in lesson.phasors]
    if lesson.kind in ("fault", "through_fault"):
        model = Model(line, terminals, lesson.rated_hz, lesson.actual_hz)
        best = examine(model, None).best
        zone = best.zone if lesson.kind == "fault" else []
        return Fitted(model, best.solution.linear, best.solution.account, zone, is_disturbed=True)
    # Nothing says where a switching step came from, so only the state after it is used, and no source is measured.
    terminals = [replace(each, before=None, parallel_amps=None) for each in (*terminals, *_open_ends(line, terminals))]
    model = Model(line, terminals, lesson.rated_hz, lesson.actual_hz)
    solver, spot = Solver(model), Spot(behind=model.legs.ends[0])
    _, account, values = first_guess(solver)
    solution = solver.solve(solver.start(values, spot), spot, [], account, np.inf)
    return Fitted(model, solution.linear, solution.account, [], is_disturbed=False)


def _open_ends(line: Line, terminals: Sequence[Terminal]) -> list[Terminal]:
    """The end that a line is energised from shows that the others carry no current."""
    first, power = terminals[0], terminals[0].during[0] @ terminals[0].during[1].conj()
    if len(terminals) > 1 or not first.energised or line.taps or abs(power.real) > OPEN_POWER_FACTOR * abs(power):
        return []
    stations = {place_of(line, station): station for station in line.all_stations}
    nothing = replace(first, during=0 * first.during, parts=(), drifts=0 * first.drifts[:1], onset_rad=None)
    return [
        replace(nothing, station=stations[end], branch=end[0], km=end[1])
        for end in sorted(ends_of(line) & stations.keys() - {(first.branch, first.km)}, key=str)
    ]


def _shared(models: Sequence[Model]) -> tuple[list[str], Floats, list[Doubt]]:
    """The lasting unknowns of all the events, their stated variances, and the mistakes that bear on them."""
    names = sorted({key for model in models for key in model.priors.keys(model.priors.lasting)})
    stated, costs = np.zeros(len(names)), {}
    widths: dict[tuple[str, str], Floats] = {}
    for priors in (model.priors for model in models):
        ours, theirs = priors.columns(priors.lasting), np.searchsorted(names, priors.keys(priors.lasting))
        stated[theirs] = priors.vector(priors.stated)[ours] ** 2
        for mistake in priors.mistakes:
            if (variances := priors.vector(mistake.widths)[ours] ** 2).any():
                key = mistake.kind, mistake.subject
                widest = widths.setdefault(key, np.zeros(len(names)))
                widest[theirs], costs[key] = np.maximum(widest[theirs], variances), mistake.cost
    doubts = [Doubt(key[0], key[1], costs[key], widths[key], key[0].endswith("source")) for key in sorted(widths)]
    return names, stated, doubts


def _again(fit: Fitted, solver: Solver, place: Place | None) -> Fitted:
    values, spot, zone = fit.linear.values.copy(), fit.linear.spot, fit.zone
    if place and zone:
        spot = replace(spot, stretch=fit.model.legs.stretch_at(place.branch, place.distance_km))
        values[0] = place.distance_km / fit.model.length_km
        values = solver.start(values, spot)
        zone = next(each for each in fit.model.legs.zones() if spot.stretch in each)
    held = not fit.zone or place is not None
    linear, _, _ = solver.settle(values, spot, () if held else zone, fit.account)
    return replace(fit, linear=linear, zone=zone)


def _own(fit: Fitted) -> Account:
    """The event's account without the mistakes in the line's data, which the pool judges."""
    shared = set(fit.model.priors.lasting)
    mistakes = [m for m in fit.account.mistakes if m.kind.endswith("source") or not shared & set(m.widths)]
    return Account(fit.account.roughness, frozenset(mistakes))


def _rows(fit: Fitted, solver: Solver, names: Sequence[str], place: Place | None) -> Rows:
    priors, linear = solver.priors, fit.linear
    lasting, theirs = priors.columns(priors.lasting), np.searchsorted(names, priors.keys(priors.lasting))
    slopes, misfit = solver.reduced(linear)
    mix = np.vstack([solver.mix([_own(fit)]), np.eye(len(solver.variances))[1:3]])
    mix[0, 1:3] = 0
    misfit = misfit - slopes @ (mix[0] @ solver.shifts) + slopes[:, lasting] @ solver.mean[lasting]
    variances = solver.variances.copy()
    variances[3:, lasting] = 0
    if not fit.is_disturbed:
        variances[0, priors.columns([name for name in priors.lasting if name.startswith("source")])] = 100
    both = np.hstack([slopes, linear.rest.T])
    noise = (both * (mix @ np.hstack([variances, linear.row_variances]))[:, None]) @ both.T
    shared = np.zeros((len(misfit), len(names)))
    shared[:, theirs] = slopes[:, lasting]
    along, stretch = slopes[:, 0], linear.spot.stretch
    is_found = bool(place and fit.zone and stretch)
    if place and fit.zone and stretch:
        length_km, km = fit.model.length_km, linear.values[0] * fit.model.length_km
        fitted = Place(km, (km, km), 1.0, stretch.branch, fit.model.legs.tees_km[stretch.branch])
        sigma_km = np.hypot(place.half_width_km, fit.model.line.tolerance.length_percent / 100 * km) / SIGMAS_95
        noise, shared = np.pad(noise, [(0, 0), (0, 1), (0, 1)]), np.pad(shared, [(0, 1), (0, 0)])
        noise[:, -1, -1] = (sigma_km / length_km) ** 2 + FLOOR[0] ** 2, 0, FLOOR[1] ** 2
        along, misfit = np.append(along, 1), np.append(misfit, (place.seen_from(fitted).distance_km - km) / length_km)
    noise[0] += ANYWHERE**2 * np.outer(along, along) + 1e-9 * np.eye(len(along))
    judges = bool(fit.zone) and (is_found or sum(each.has_volts for each in fit.model.terminals) > 1)
    return Rows(shared, misfit, noise, is_found, judges)


def _rounded(numbers: Floats) -> tuple[float, ...]:
    return tuple(float(f"{number:.{DIGITS}g}") for number in numbers)
