"""The place where the faulted loop's voltage is in phase with the fault's current, from one station.

The station's phasors are carried along the line through its sections' two-ports. The fault is a resistance, so

    Im(U(x) / I_F(x)) = 0,    I_F = ΔI(x) − ΔU(x) / Z_far(x)

where Δ is what the fault added in the line modes, and Z_far is the rest of the line with the grid behind it. This is
Takagi's method, with the far end's share of the fault current turned by the likely angle of its grid.
"""

import numpy as np

from locator.evidence import Evidence
from locator.exhibits import Chart, Guide, Series, points
from locator.findings import Estimate, Place, Skipped
from locator.signals.phasors import figures, limits
from locator.signals.phasors.fault_type import loop_name
from locator.signals.phasors.one_ended import bounded, narrowest, warnings_of
from locator.signals.phasors.reach import Sight
from locator.signals.phasors.roots import as_stated

TITLE = "One-ended phasors"


def estimate(evidence: Evidence) -> Estimate | Skipped:
    return narrowest(evidence.phasors.sights, _from_station)


def _from_station(sight: Sight) -> Estimate | Skipped:
    km = sight.root_km()
    if km is None:
        return Skipped(f"finds no place ahead of {sight.terminal.name} at which the fault is a resistance")
    windows_km = [window.root_km() for window in sight.windows()]
    spread_km = limits.spread_km(km, windows_km, sight.ahead_km)
    found = bounded(sight, km, sight.scatter_km(km), spread_km)
    if isinstance(found, Skipped):
        return found
    return Estimate(
        found,
        "phasors",
        fault_type=sight.fault_type,
        set_by_user=sight.terminal.set_by_user,
        notes=(f"From {sight.terminal.name}. The loop is {loop_name(sight.fault_type)}.",),
        warnings=(*warnings_of(sight, found), *limits.unsteady_warning(spread_km, sight.ahead_km)),
        exhibits=(
            _reactance_curve(sight, found),
            figures.phasor_diagram(sight.line, sight.terminal),
            *figures.windows_table(sight.terminal, km, windows_km),
        ),
    )


def _reactance_curve(sight: Sight, found: Place) -> Chart:
    km = np.linspace(*sorted((sight.terminal.km, sight.end_km)), figures.CURVE_POINTS)
    return Chart(
        title=f"Reactance left in the loop, as {sight.terminal.name} sees it",
        caption="The loop's voltage over the fault's current, for a fault at each place. A real one has no reactance.",
        x_title=figures.distance_title(sight.line),
        y_title="Im(U/I) (Ω)",
        series=(Series(name="Reactance", x=points(km), y=points(sight.fault_ohm(as_stated(), km)[0].imag)),),
        guides=(Guide(axis="y", at=0), *figures.place_guides(sight.line, found)),
    )
