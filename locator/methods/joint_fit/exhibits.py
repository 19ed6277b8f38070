"""The joint fit's figures: the misfit along the line, and measured beside modelled phasors."""

import math

import numpy as np

from locator.documents.exhibits import MOST_POINTS, Chart, Guide, Series, Table, Tone, points
from locator.methods.common import phasor_exhibits
from locator.methods.joint_fit.hypotheses import Outcome
from locator.network.place import SIGMAS_95, Place
from locator.network.sequences import PHASES

BRANCH_TONES: tuple[Tone, ...] = ("second", "first", "muted")
HIGHEST_SHOWN = 60.0
# An interval under this share of the route is a hair in a chart of all of it. A close-up spans this many intervals.
CLOSE_UP_SHARE, CLOSE_UP_INTERVALS = 0.03, 5


def misfit_charts(outcome: Outcome, place: Place) -> tuple[Chart, ...]:
    model = outcome.solver.model
    line = model.line.via(place.branch)
    stations = sorted(line.stations, key=lambda station: station.at_km)
    ends = [Guide(axis="x", at=each.at_km, label=each.name) for each in dict.fromkeys([stations[0], stations[-1]])]
    ends += [Guide(axis="x", at=branch.from_km, label="Tee") for branch in model.line.branches]
    level = Guide(axis="y", at=round(SIGMAS_95**2, 2), label="95 %")
    whole = Chart(
        title="Misfit along the line",
        caption=(
            "How much worse the phasors fit a fault at each place than at the best, with every datum free to move "
            f"within its doubt. Where a {'leg' if model.line.branches else 'stretch'} has no curve, it fits far worse."
            + phasor_exhibits.joints_note(line)
        ),
        x_title=phasor_exhibits.distance_title(model.line),
        y_title="Added misfit (χ²)",
        series=_curves(outcome, (-math.inf, math.inf)),
        guides=(level, *ends, *phasor_exhibits.place_guides(line, place)),
        y_range=(-2, HIGHEST_SHOWN),
    )
    width_km = place.interval_km[1] - place.interval_km[0]
    span_km = tuple(place.distance_km + side * CLOSE_UP_INTERVALS * width_km / 2 for side in (-1, 1))
    if width_km > CLOSE_UP_SHARE * line.length_km or not (near := _curves(outcome, span_km)):
        return (whole,)
    guides = tuple(each for each in whole.guides if each.axis == "y" or span_km[0] <= each.at <= span_km[1])
    caption = "The interval also holds the doubt that the curve does not show, such as the spread between windows."
    close_up = {"title": "Misfit near the fault", "caption": caption, "series": near, "guides": guides}
    return whole, whole.model_copy(update=close_up | {"y_range": (-1, HIGHEST_SHOWN / 3)})


def _curves(outcome: Outcome, span_km: tuple[float, ...]) -> tuple[Series, ...]:
    """One for each leg that has at least two points in the span."""
    model = outcome.solver.model
    cells = [cell for cell in outcome.cells if not cell.stretch.beyond]
    least, series = min(cell.cost.min() for cell in cells), []
    for index, branch in enumerate(model.legs.steps):
        if ours := sorted((cell for cell in cells if cell.stretch.branch == branch), key=lambda cell: cell.km[0]):
            km, cost = np.hstack([[cell.km, cell.cost - least] for cell in ours])
            within = np.flatnonzero((km >= span_km[0]) & (km <= span_km[1]))
            if len(shown := within[:: len(within) // MOST_POINTS + 1]) < 2:
                continue
            series.append(
                Series(
                    name=branch or ("Main route" if model.line.branches else "Misfit"),
                    x=points(km[shown]),
                    y=points(np.minimum(cost[shown], 2 * HIGHEST_SHOWN)),
                    tone=BRANCH_TONES[(index - 1) % len(BRANCH_TONES)] if branch else "accent",
                )
            )
    return tuple(series)


def phasor_table(outcome: Outcome) -> Table:
    model, linear, rows = outcome.solver.model, outcome.best.solution.linear, []
    for terminal in model.terminals:
        modelled = (
            outcome.solver.equations.modelled(linear.values[None], linear.walk, terminal)[0, ..., 1] * model.volts
        )
        reference = (terminal.during if terminal.before is None else terminal.before)[int(not terminal.has_volts), 0]
        at_last_end = any((end.branch, end.km) == (terminal.branch, terminal.km) for end in model.legs.ends[1:])
        for quantity, phase in np.ndindex(2, 3):
            if quantity or terminal.has_volts:
                turn = (-1 if quantity and at_last_end else 1) * np.conj(reference)
                pair = terminal.during[quantity, phase], modelled[quantity, phase]
                unit, decimals = ("kA", 3) if quantity else ("kV", 2)
                cells = [
                    text
                    for each in pair
                    for text in (f"{abs(each) / 1e3:.{decimals}f} {unit}", f"{np.angle(each * turn, deg=True):z.1f}°")
                ]
                apart = 100 * abs(pair[0] - pair[1]) / np.abs(terminal.during[quantity]).max()
                rows.append((f"{'VI'[quantity]}{PHASES[phase]} at {terminal.name}", *cells, f"{apart:.2f} %"))
    return Table(
        title="Measured and modelled phasors during the fault",
        caption=(
            "The model includes each CT's and VT's fitted error. Angles count from each station's phase A, and the "
            "difference is a share of its largest phase."
        ),
        columns=("Channel", "Measured", "Angle", "Modelled", "Angle", "Difference"),
        rows=tuple(rows),
    )


def windows_table(outcome: Outcome, place: Place) -> tuple[Table, ...]:
    own_km = outcome.best.solution.parabolas.km[0]
    moved_km = [float(place.distance_km + km - own_km) for km in outcome.windows_km]
    return phasor_exhibits.windows_table(outcome.solver.model.terminals[0], place.distance_km, moved_km)
