"""The joint fit's figures: the misfit along the line, and measured beside modelled phasors."""

import numpy as np

from locator.documents.exhibits import MOST_POINTS, Chart, Guide, Series, Table, Tone, points
from locator.methods.common import phasor_exhibits
from locator.methods.joint_fit.hypotheses import Outcome
from locator.network.place import SIGMAS_95, Place
from locator.network.sequences import PHASES

BRANCH_TONES: tuple[Tone, ...] = ("second", "first", "muted")
HIGHEST_SHOWN = 60.0


def misfit_chart(outcome: Outcome, place: Place) -> Chart:
    model = outcome.solver.model
    cells = [cell for cell in outcome.cells if not cell.stretch.beyond]
    least, series = min(cell.cost.min() for cell in cells), []
    for index, branch in enumerate(model.legs.steps):
        if ours := sorted((cell for cell in cells if cell.stretch.branch == branch), key=lambda cell: cell.km[0]):
            km, cost = np.hstack([[cell.km, cell.cost - least] for cell in ours])
            shown = slice(None, None, len(km) // MOST_POINTS + 1)
            series.append(
                Series(
                    name=branch or ("Main route" if model.line.branches else "Misfit"),
                    x=points(km[shown]),
                    y=points(np.minimum(cost[shown], 2 * HIGHEST_SHOWN)),
                    tone=BRANCH_TONES[(index - 1) % len(BRANCH_TONES)] if branch else "accent",
                )
            )
    line = model.line.via(place.branch)
    ends = Series(name="Ends", x=(0.0, line.length_km), y=(0.0, 0.0), style="crosses", tone="muted")
    return Chart(
        title="Misfit along the line",
        caption=(
            "How much worse the phasors fit a fault at each place than at the best, with every datum free to move "
            "within its doubt. The curve's wide foot comes from mistakes that are unlikely but not ruled out."
            + phasor_exhibits.joints_note(line)
        ),
        x_title=phasor_exhibits.distance_title(model.line),
        y_title="Added misfit (χ²)",
        series=(*series, ends),
        guides=(Guide(axis="y", at=round(SIGMAS_95**2, 2), label="95 %"), *phasor_exhibits.place_guides(line, place)),
        y_range=(-2, HIGHEST_SHOWN),
    )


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
                unit = "kA" if quantity else "kV"
                cells = [
                    text
                    for each in pair
                    for text in (f"{abs(each) / 1e3:.4g} {unit}", f"{np.angle(each * turn, deg=True):.1f}°")
                ]
                apart = 100 * abs(pair[0] - pair[1]) / np.abs(terminal.during[quantity]).max()
                rows.append((f"{terminal.name} {'VI'[quantity]}{PHASES[phase]}", *cells, f"{apart:.2f} %"))
    return Table(
        title="Measured and modelled phasors during the fault",
        caption=(
            "The model includes each transformer's fitted error. Angles count from each station's phase A, and the "
            "difference is a share of its largest phase."
        ),
        columns=("Channel", "Measured", "Angle", "Modelled", "Angle", "Difference"),
        rows=tuple(rows),
    )


def windows_table(outcome: Outcome, place: Place) -> tuple[Table, ...]:
    own_km = outcome.best.solution.parabolas.km[0]
    moved_km = [float(place.distance_km + km - own_km) for km in outcome.windows_km]
    return phasor_exhibits.windows_table(outcome.solver.model.terminals[0], place.distance_km, moved_km)
