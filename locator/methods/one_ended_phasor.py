"""The place where the faulted loop's voltage is in phase with the fault's current, from one station.

The station's phasors are carried along the line through its sections' two-ports. The fault is a resistance, so

    Im(U(x) / I_F(x)) = 0,    I_F = ΔI(x) − ΔU(x) / Z_far(x)

where Δ is what the fault added in the line modes, and Z_far is the rest of the line with the grid behind it. This is
Takagi's method, with the far end's share of the fault current turned by the likely angle of its grid.
`locator.signals.phasors.reach` solves it, for the diagnosis and the time-domain fit as well.
"""

import numpy as np

from locator.evidence import Evidence
from locator.exhibits import Chart, Guide, Series, points
from locator.findings import Estimate, Place, Skipped
from locator.signals.phasors import figures, limits
from locator.signals.phasors.fault_type import loop_name
from locator.signals.phasors.one_ended import bounded, narrowest, warnings_of
from locator.signals.phasors.reach import Reach, Sight
from locator.signals.phasors.roots import as_stated

TITLE = "One-ended phasors"


def estimate(evidence: Evidence) -> Estimate | Skipped:
    return narrowest(evidence.phasors.sights, _from_station)


def _from_station(sight: Sight, reach: Reach) -> Estimate | Skipped:
    windows_km = [window.root_km() for window in sight.windows()]
    spread_km = limits.spread_km(reach.root_km, windows_km, sight.ahead_km)
    found = bounded(sight, reach, spread_km)
    if isinstance(found, Skipped):
        return found
    return Estimate(
        found,
        "phasors",
        fault_type=sight.fault_type,
        set_by_user=sight.terminal.set_by_user,
        notes=(f"From {sight.terminal.name}. The loop is {loop_name(sight.fault_type)}.",),
        warnings=tuple(warnings_of(sight, found)),
        exhibits=(
            _reactance_curve(sight, found),
            figures.phasor_diagram(sight.line, sight.terminal),
            *figures.windows_table(sight.terminal, reach.root_km, windows_km),
        ),
    )


def _reactance_curve(sight: Sight, found: Place) -> Chart:
    km = np.linspace(*sight.bounds_km, figures.CURVE_POINTS)
    return Chart(
        title=f"Reactance left in the loop, as {sight.terminal.name} sees it",
        caption=(
            "The loop's voltage over the fault's current, for a fault at each place. A real one has no reactance. "
            "The answer weighs every place that the errors allow, so it may lie beside the crossing."
            + figures.joints_note(sight.line)
        ),
        x_title=figures.distance_title(sight.line),
        y_title="Im(U/I) (Ω)",
        series=(Series(name="Reactance", x=points(km), y=points(sight.fault_ohm(as_stated(), km)[0].imag)),),
        guides=(Guide(axis="y", at=0), *figures.place_guides(sight.line, found)),
    )
