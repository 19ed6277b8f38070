"""Every sentence of the learning."""

from locator.documents.learned import Scale
from locator.documents.line import Line
from locator.learning.pooling import Doubt

NOT_LIVE = "A test of a dead cable teaches nothing about the live line."
NOTHING_MEASURED = "It measures nothing that the line could learn from."
OTHER_DATA = "It was studied before the line's sections or stations were changed."
NO_EVENTS = "There is no event to learn from. Give at least one."
MISFIT = "It fits neither the line's data nor the other events. Check its channels, and that it is one event."
CHANGES = {
    "voltage ratio": "the VTs at {} had another ratio",
    "current ratio": "the CTs at {} had another ratio",
    "odd phase": "one CT at {} had another ratio",
    "impedance": "the line had another impedance, as after reconductoring",
    "length": "the line had another length",
    "earth": "the line had another zero-sequence impedance, or a neighbour was switched",
    "reactor": "a shunt reactor was switched",
    "tap": "a tap's load was switched",
    "velocity": "waves ran at another velocity",
    "delay": "the clock or the wiring at {} was off",
    "route": "the route had another length",
}


def repeated(label: str) -> str:
    return f"It is the same event as {label}, so it counts once."


def disagrees(changed: Doubt | None) -> str:
    if changed is None:
        return MISFIT
    return (
        f"It disagrees with the other events or the stated data, as if {CHANGES[changed.kind].format(changed.subject)}."
    )


def wrong_finding(found_km: float) -> str:
    return (
        f"The finding at {found_km:g} km disagrees with the recordings, and was left out. Check it, and the end that "
        "it is counted from. If it is right, a second finding will bear it out."
    )


def unplaced_finding(found_km: float) -> str:
    return f"The recordings show no fault on this line, so the finding at {found_km:g} km was left out."


def route_scale(line: Line, scale: Scale) -> str:
    percent = 100 * (scale.factor - 1)
    return (
        f"Crews find faults {abs(percent):.2f} % {'further' if percent > 0 else 'nearer'} than the waves put them. The "
        f"stated length of {line.length_km:g} km may be {'short' if percent > 0 else 'long'}: "
        f"{line.length_km * scale.factor:.1f} km would fit. Distances are scaled, and no tower is moved."
    )


def few_faults(count: int) -> str:
    return (
        f"Intervals keep their allowance for rough lines until more than {count} faults agree that were recorded at "
        "two ends or found."
    )


def other_line(label: str, line: Line, first_label: str, first: Line) -> str:
    how = f"the line “{line.name}”" if line.name != first.name else "a line with other sections or stations"
    return (
        f"{label} is an event of {how}, but {first_label} is one of “{first.name}”. Calibrate each line from its own "
        "events, with the same line data in all of them."
    )
