"""The place where the faulted loop's voltage is in phase with the fault's current, from one station.

The station's phasors are carried along the line through its sections' two-ports. The fault is a resistance, so

    Im(U(x) / I_F(x)) = 0,    I_F = ΔI(x) − ΔU(x) / Z_far(x)

where Δ is what the fault added in the line modes, and Z_far is the rest of the line with the grid behind it. This is
Takagi's method, with the far end's share of the fault current turned by the likely angle of its grid.
`locator.evidence.phasors.loop_impedance` solves it, for the time-domain fit as well.
"""

import numpy as np

from locator.documents.exhibits import Chart, Guide, Series, points
from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped
from locator.evidence.phasors import intervals
from locator.evidence.phasors.fault_type import loop_name
from locator.evidence.phasors.loop_impedance import Reach, Sight
from locator.evidence.phasors.roots import as_stated
from locator.methods.common import phasor_exhibits
from locator.methods.common.one_ended import bounded, narrowest, notes_of
from locator.network.place import Place

TITLE = "Single-ended phasors"


def estimate(evidence: Evidence) -> Estimate | Skipped:
    return narrowest(evidence.phasors.sights, _from_station)


def _from_station(sight: Sight, reach: Reach) -> Estimate | Skipped:
    windows_km = [window.root_km() for window in sight.windows()]
    spread_km = intervals.spread_km(reach.root_km, windows_km, sight.ahead_km)
    found = bounded(sight, reach, spread_km)
    if isinstance(found, Skipped):
        return found
    return Estimate(
        found,
        "phasors",
        fault_type=sight.fault_type,
        set_by_user=sight.terminal.set_by_user,
        notes=(f"From {sight.terminal.name}. The loop is {loop_name(sight.fault_type)}.", *notes_of(sight)),
        exhibits=(
            _reactance_curve(sight, found),
            phasor_exhibits.phasor_diagram(sight.line, sight.terminal),
            *phasor_exhibits.windows_table(sight.terminal, reach.root_km, windows_km),
        ),
    )


def _reactance_curve(sight: Sight, found: Place) -> Chart:
    km = np.linspace(*sight.bounds_km, phasor_exhibits.CURVE_POINTS)
    return Chart(
        title=f"Reactance left in the loop, as {sight.terminal.name} sees it",
        caption=(
            "The loop's voltage over the fault's current, for a fault at each place. A real one has no reactance. "
            "The answer weighs every place that the errors allow, so it may lie beside the crossing."
            + phasor_exhibits.joints_note(sight.line)
        ),
        x_title=phasor_exhibits.distance_title(sight.line),
        y_title="Im(U/I) (Ω)",
        series=(Series(name="Reactance", x=points(km), y=points(sight.fault_ohm(as_stated(), km)[0].imag)),),
        guides=(Guide(axis="y", at=0), *phasor_exhibits.place_guides(sight.line, found)),
    )
