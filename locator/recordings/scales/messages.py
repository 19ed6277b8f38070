"""What is said of a scale that was repaired, or that is in doubt."""

from locator.recordings.formats.units import Quantity, is_per_unit, to_primary
from locator.recordings.recording import Channel
from locator.recordings.scales.readings import Reading

NOUNS: dict[Quantity, str] = {"V": "voltages", "I": "currents"}
EXAMPLES: dict[Quantity, str] = {"V": "“2200 V”", "I": "“400 A”"}
UNUSED = "Until then they are left out."
BETWEEN_PHASES = (
    "Its voltages are √3 times the line's and show no residual in an earth fault, so they were taken as between "
    "phases: AB, BC and CA. Check the channels' roles."
)


def _taken_as(reading: Reading, channel: Channel, quantity: Quantity) -> str:
    primary, secondary = channel.rating or (1, 1)
    ratio, unit = f"{primary:g}/{secondary:g}", "VA"[quantity == "I"]
    return {
        "none": "what the file states",
        "primary": "primary values, though they are flagged as secondary",
        "secondary": f"secondary values of the ratio {ratio}, though they are not flagged so",
        "inverted": f"secondary values whose ratio {ratio} is upside down",
        "kilo ratio": f"secondary values whose ratio {ratio} is of k{unit} to {unit}",
        "kilo": f"k{unit}, though the file does not say so",
        "not kilo": f"{unit}, though the file says k{unit}",
        "per unit": f"per unit of {reading.factor * to_primary(channel):,.6g} {unit}",
        "by load": f"multiples of {reading.factor:.4g} A, the ratio that gives the other end's load",
        "no ratio": "secondary values of a ratio that the file does not give",
    }[reading.mistake]


def repaired_voltages(reading: Reading, channel: Channel, shown_kv: float) -> str:
    return (
        f"Its voltages were taken as {_taken_as(reading, channel, 'V')}, which makes them "
        f"{reading.factor * shown_kv:.4g} kV before the fault. Check the VT ratio in the recorder's settings."
    )


def repaired_currents(reading: Reading, channel: Channel, largest_a: float) -> str:
    return (
        f"Its currents were taken as {_taken_as(reading, channel, 'I')}, which makes the largest "
        f"{reading.factor * largest_a / 1e3:.3g} kA. Check the CT ratio in the recorder's settings."
    )


def rival_currents(best: Reading, rival: Reading, channel: Channel, largest_a: float) -> str:
    return (
        f"Its currents' scale is in doubt. They were taken as {_taken_as(best, channel, 'I')}, which makes the largest "
        f"{best.factor * largest_a / 1e3:.3g} kA, but may be {_taken_as(rival, channel, 'I')}. {_give('I')}"
    )


def no_ratio(channel: Channel, quantity: Quantity, shown: float) -> str:
    """`shown` is in volts between phases, or in amperes."""
    if is_per_unit(channel.unit):
        return f"Its {NOUNS[quantity]} are in per unit, and the file lacks their base and ratio. {_give(quantity)}"
    size = f"{shown:,.4g} V between phases" if quantity == "V" else f"{shown:.3g} A at most"
    kind = "secondary values" if shown < 1e3 else "scaled by a wrong ratio"
    return (
        f"Its {NOUNS[quantity]} are {size}, so they look {'like ' * (shown < 1e3)}{kind}, and no ratio in the file "
        f"makes them the line's. {_give(quantity)}"
    )


def odd_phase(odd: Channel, like: Channel) -> str:
    return f"“{odd.name}” fits the other phases only with the unit and ratio of “{like.name}”, and was given those."


def residual_factor(channel: Channel, factor: float) -> str:
    part = ("minus " if factor < 0 else "") + ("a third of the sum" if abs(factor) > 1 else "the sum")
    return f"“{channel.name}” was taken as {part} of the phase currents, as only that fits the voltages."


def vague_residual(channel: Channel) -> str:
    return (
        f"The faulted phase's current rests on “{channel.name}”, taken as the sum of the phases. Some makers record a "
        "third of that, or reverse it. Confirm it as the role IN, with a unit of “3 A” or a leading minus if need be."
    )


def _give(quantity: Quantity) -> str:
    return f"Give the channels' ratio with their unit, as in {EXAMPLES[quantity]}."
