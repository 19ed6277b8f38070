"""The reading of each recording's currents that is likeliest. Costs are −2 ln of a probability.

A line has no rated current to go by. But a load is within its CT's rating and leaves the line at the other end, no
fault current is above any breaker's rating, and a source that lets the voltage dip has some strength.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from locator.documents.line import Line, Section
from locator.recordings.formats.units import is_per_unit, per_unit_base
from locator.recordings.recording import Channel
from locator.recordings.scales.levels import Currents
from locator.recordings.scales.readings import Mistake, Reading, readings_of

MISTAKE_COST, UNIT_COST = 9.0, 14.0
# A writer that has made a mistake in the voltages has most likely made it in the currents too.
UNSHARED_COST = 5.0
# Within this cost of the best, another reading is at least a tenth as probable.
RIVAL_COST = 4.6
MOST_LOAD_A, MOST_FAULT_A = 8e3, 100e3
# Of a 5 A winding, since many files give the ratio as so many to 1.
MOST_SECONDARY_LOAD_A, MOST_SECONDARY_FAULT_A = 10.0, 500.0
LEAST_SOURCE_A, LEAST_SOURCE_A_PER_KV = 60.0, 2.0
# A station may have no source behind it, but then it seldom looks inductive.
NO_SOURCE_COST, FAINT_SOURCE_COST = 2.0, 24.0
# The ends' loads differ by a tap that is not stated, or a CT's wrong tapping.
SAME_LOAD, OTHER_LOAD_COST, FREE_RATIO_COST = 1.3, 14.0, 3.0
# In quadrature with a load this many times as large, the charging current changes its size by 6 %.
CLEAR_LOAD = 3.0
USUAL_NF_PER_KM = {"overhead": 13.0, "cable": 300.0}


@dataclass(frozen=True, eq=False)
class Witness:
    station: str
    channel: Channel
    currents: Currents
    voltage_mistake: Mistake
    is_settled: bool  # by the user


def current_readings(line: Line, witnesses: Sequence[Witness], kv: float, hz: float) -> list[list[Reading]]:
    """For each, the likeliest reading and then its rivals."""
    own = [_own_costs(each, kv) for each in witnesses]
    farads = sum(each.length_km * _nf_per_km(each) for each in line.sections) * 1e-9
    slack_a = 5 + 2 * math.pi * hz * farads * kv * 1e3 / math.sqrt(3)
    ranked = []
    for witness, costs in zip(witnesses, own, strict=True):
        others = [pair for pair in zip(witnesses, own, strict=True) if _share_load(line, witness, pair[0])]
        totals = {
            reading: cost + sum(_load_cost(witness, reading, *other, slack_a) for other in others) / max(len(others), 1)
            for reading, cost in costs.items()
        }
        least = min(totals.values())
        ranked.append([each for each in sorted(totals, key=totals.__getitem__) if totals[each] < least + RIVAL_COST])
    best = {witness: readings[0] for witness, readings in zip(witnesses, ranked, strict=True)}
    return [_by_load(line, each, best, slack_a) or readings for each, readings in zip(witnesses, ranked, strict=True)]


def _by_load(line: Line, witness: Witness, best: dict[Witness, Reading], slack_a: float) -> list[Reading]:
    """Where the file lacks the ratio, another station's load gives it, if the charging current is small beside that."""
    if best[witness].mistake != "no ratio" or witness.voltage_mistake == "no ratio" or not witness.currents.load_a:
        return []
    sound = (
        each for each, reading in best.items() if reading.mistake != "no ratio" and _share_load(line, witness, each)
    )
    load_a = max((best[each].factor * (each.currents.load_a or 0) for each in sound), default=0)
    return [Reading("by load", load_a / witness.currents.load_a)] * (load_a > CLEAR_LOAD * slack_a)


def _nf_per_km(section: Section) -> float:
    return USUAL_NF_PER_KM[section.kind] if section.c1_nf_per_km is None else section.c1_nf_per_km


def _own_costs(witness: Witness, kv: float) -> dict[Reading, float]:
    channel, currents = witness.channel, witness.currents
    stated, *others = readings = readings_of(channel, "I")
    if is_per_unit(channel.unit):
        return {Reading("per unit" if per_unit_base(channel) else "no ratio", 1.0): 0.0}
    if witness.is_settled:
        return {stated: 0.0}
    priors = {each: UNIT_COST if each.mistake in ("kilo", "not kilo") else MISTAKE_COST for each in others}
    is_small = currents.largest_a < MOST_SECONDARY_FAULT_A and (currents.load_a or 0) < MOST_SECONDARY_LOAD_A
    if is_small and not any(each.ratio for each in readings):
        priors[Reading("no ratio", 1.0)] = MISTAKE_COST
    shared = [each for each in priors if each.mistake == witness.voltage_mistake != "kilo ratio"]
    steps_up = any(each.mistake == "inverted" for each in others)
    priors = {stated: UNSHARED_COST * bool(shared) + UNIT_COST * steps_up} | priors | dict.fromkeys(shared, 0.0)
    return {reading: prior + _physical_cost(reading, currents, kv) for reading, prior in priors.items()}


def _physical_cost(reading: Reading, currents: Currents, kv: float) -> float:
    if reading.mistake == "no ratio":
        return 0.0
    ratio = reading.ratio or math.inf
    cost = _excess(reading.factor * (currents.load_a or 0), min(MOST_LOAD_A, ratio * MOST_SECONDARY_LOAD_A))
    cost += _excess(reading.factor * currents.largest_a, min(MOST_FAULT_A, ratio * MOST_SECONDARY_FAULT_A))
    if currents.short_circuit_a:
        weakness = _excess(LEAST_SOURCE_A + LEAST_SOURCE_A_PER_KV * kv, reading.factor * currents.short_circuit_a)
        cost += min(weakness, FAINT_SOURCE_COST if currents.is_inductive else NO_SOURCE_COST)
    return cost


def _excess(value: float, most: float, sigma: float = 0.3) -> float:
    return (math.log(value / most) / sigma) ** 2 if value > most else 0.0


def _share_load(line: Line, one: Witness, other: Witness) -> bool:
    is_one_path = one.station == other.station or not (line.taps or line.branches)
    return one is not other and is_one_path and None not in (one.currents.load_a, other.currents.load_a)


def _load_cost(one: Witness, reading: Reading, other: Witness, costs: dict[Reading, float], slack_a: float) -> float:
    """Under whichever of the other's readings suits this one best."""

    def mismatch(theirs: Reading) -> float:
        if "no ratio" in (reading.mistake, theirs.mistake):
            return FREE_RATIO_COST
        loads_a = (reading.factor * (one.currents.load_a or 0), theirs.factor * (other.currents.load_a or 0))
        return min(OTHER_LOAD_COST, _excess(max(loads_a), SAME_LOAD * min(loads_a) + slack_a, sigma=0.15))

    return min(cost + mismatch(theirs) for theirs, cost in costs.items())
