"""Accuracy, interval coverage and the share misled, on the project's own simulator.

python -m benchmarks.accuracy [--count N] [--seed S] [--only WORDS] [--misses]
"""

import argparse
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

import locator
from benchmarks import accuracy_cases as cases
from benchmarks.accuracy_cases import Draw, Setup, Trial, log_uniform, pick, with_fault, with_recorders, with_setup
from locator.documents.result import Result
from locator.learning.lesson import place_on
from locator.simulation import demo_lines

# A crew is misled by a place that is off by more than both of these.
MISLED_HALF_WIDTHS = 3.0
MISLED_SHARE_OF_LINE = 0.005

WAVES = cases.ac_event(waves=2, relays=0)
RELAYS = cases.ac_event(waves=0, relays=2)
ONE_RELAY = cases.ac_event(waves=0, relays=1)


def _lost_clock(rng: Generator) -> dict[str, object]:
    return {"clock_error_us": pick(rng, (-1, 1)) * log_uniform(rng, 10, 2e6), "clock_flagged": rng.random() < 0.5}


def _field_recorder(rng: Generator) -> dict[str, object]:
    return {
        "ringing_khz": log_uniform(rng, 50, 400),
        "high_pass_khz": log_uniform(rng, 2, 30),
        "rise_us": rng.uniform(0, 1),
        "clip_share": rng.uniform(0.4, 1.2),
        "noise": log_uniform(rng, 1e-3, 1e-2),
    }


def _either(*draws: Draw) -> Draw:
    return lambda rng: draws[rng.integers(len(draws))](rng)


SCENARIOS: dict[str, Callable[[Generator], Setup | Trial]] = {
    "Waves and relays, two ends": cases.ac_event(waves=2, relays=2),
    "Waves, two ends": WAVES,
    "Waves, ringing": with_recorders(WAVES, lambda rng: {"ringing_khz": log_uniform(rng, 50, 400)}),
    "Waves, high-passed, ringing, clipped and noisy": with_recorders(WAVES, _field_recorder),
    "Waves, slow fronts": with_fault(WAVES, lambda rng: {"rise_us": log_uniform(rng, 2, 20)}),
    "Waves, a precursor": with_fault(WAVES, lambda rng: {"precursor_us": log_uniform(rng, 10, 300)}),
    "Waves, unknown quantity": with_recorders(WAVES, lambda rng: {"quantities": "W", "high_pass_khz": 10}),
    "Waves, one end reversed": with_recorders(WAVES, lambda rng: {"reversed_currents": pick(rng, ("B", "ABC"))}, 1),
    "Waves, a clock off by hours": with_recorders(WAVES, lambda rng: {"clock_error_us": 3.6e9 * rng.integers(1, 9)}, 1),
    "Waves, a clock lost": with_recorders(WAVES, _lost_clock, 1),
    "Waves and relays, a clock lost": with_recorders(cases.ac_event(waves=2, relays=2), _lost_clock, 1),
    "Waves and relay, one end": cases.ac_event(waves=1, relays=1),
    "Waves, one end": cases.ac_event(waves=1, relays=0),
    "Waves, sea cable with four stations": cases.at_every_station(demo_lines.strait(), 5e6, "VI"),
    "Waves, sixteen stations": cases.at_every_station(demo_lines.fifteen_sections(), 1e6, "V"),
    "Waves, DC bipole": cases.at_every_station(demo_lines.bipole(285), 2e5, "I"),
    "Relays, two ends": RELAYS,
    "Relays, off frequency": with_setup(RELAYS, cases.off_frequency),
    "Relays, a saturated current transformer": with_recorders(
        RELAYS, lambda rng: {"saturation": rng.uniform(1.5, 4)}, 1
    ),
    "Relays, capacitive voltage transformers": with_recorders(RELAYS, lambda rng: {"cvt": True}),
    "Relays, early and late trips, reclose": with_fault(
        RELAYS,
        lambda rng: {
            "trip_ms": (rng.uniform(35, 55), rng.uniform(60, 120)),
            "reclose_ms": 300,
            "permanent": rng.random() < 0.5,
            "single_pole": rng.random() < 0.5,
        },
    ),
    "Relays, a reversed current": with_recorders(RELAYS, lambda rng: {"reversed_currents": pick(rng, ("B", "ABC"))}, 1),
    "Relays, swapped phases": with_recorders(RELAYS, lambda rng: {"phase_order": pick(rng, ("ACB", "BCA", "CBA"))}, 1),
    "Relays, a wrong ratio": with_recorders(RELAYS, lambda rng: {"current_ratio": pick(rng, (0.5, 0.8, 1.5, 5))}, 1),
    "Relays, reactors and series capacitors": with_setup(cases.ac_event(0, 2, shortest_km=150), cases.compensated),
    "Relays, three ends": with_setup(RELAYS, cases.teed),
    "Relays, a double circuit": with_setup(RELAYS, cases.doubled),
    "Relays, one end without voltages": with_recorders(RELAYS, lambda rng: {"quantities": "I"}, 1),
    "Relay, one end": ONE_RELAY,
    "Relay, one end, saturated": with_recorders(ONE_RELAY, lambda rng: {"saturation": rng.uniform(1.5, 4)}),
    "Cable test, 0.05 to 5 Ω": cases.cable_test(0.05, 5),
    "Cable test, 30 Ω to 10 kΩ": cases.cable_test(30, 1e4),
    "Pulse echo": cases.pulse_echo,
    "Fault on a neighbouring line": with_setup(_either(WAVES, RELAYS), cases.on_neighbour),
    "Energisation": with_setup(_either(WAVES, RELAYS), cases.energised),
    "Plain load": with_setup(_either(WAVES, RELAYS), cases.unfaulted),
}


@dataclass(frozen=True)
class Outcome:
    """The error and the half-width are shares of the line's length, and None unless a fault on it was located."""

    right_status: bool
    misled: bool
    error: float | None = None
    half_width: float | None = None
    covered: bool | None = None
    right_type: bool | None = None


def judge(result: Result, trial: Trial) -> Outcome:
    located = result.status == "located"
    if trial.status != "located" or trial.fault is None or result.distance_km is None or not located:
        return Outcome(result.status == trial.status, misled=located)
    low_km, high_km = result.interval_km or (result.distance_km, result.distance_km)
    line, fault = trial.simulation.event.line, trial.fault
    found, true = place_on(line, result.distance_km, 0, result.branch), place_on(line, fault.km, 0, fault.branch)
    true_km = true.seen_from(found).distance_km
    error, half_width = abs(result.distance_km - true_km) / line.length_km, (high_km - low_km) / 2 / line.length_km
    misled = error > max(MISLED_HALF_WIDTHS * half_width, MISLED_SHARE_OF_LINE)
    covered = low_km <= true_km <= high_km
    return Outcome(True, misled, error, half_width, covered, result.fault_type == trial.fault.type)


def trial_of(scenario: str, seed: int, number: int) -> Trial:
    """The same three arguments always give the same event."""
    rng = np.random.default_rng([seed, zlib.crc32(scenario.encode()), number])
    drawn = SCENARIOS[scenario](rng)
    return drawn.record(rng) if isinstance(drawn, Setup) else drawn


def outcomes(scenario: str, seed: int, count: int, list_misses: bool) -> Iterator[Outcome]:
    for number in range(count):
        trial = trial_of(scenario, seed, number)
        try:
            result = locator.locate(*trial.simulation).result
        except Exception as error:  # One crash must not cost the whole table.
            print(f"Crashed: {scenario!r}, seed {seed}, number {number}: {error!r}", file=sys.stderr)
            result = Result(status="error")
        outcome = judge(result, trial)
        if list_misses and (outcome.misled or not outcome.right_status):
            truth = f"{trial.fault.type} at {trial.fault.km:.3f} km" if trial.fault else "no fault"
            answer = f"{result.status} {np.round(result.interval_km or (), 3)}"
            label = "Misled" if outcome.misled else "Missed"
            print(f"{label}: {scenario!r}, number {number}: {truth}; {answer}", file=sys.stderr)
        yield outcome


def row(name: str, results: Sequence[Outcome]) -> str:
    def share(flags: Sequence[bool | None]) -> str:
        known = [flag for flag in flags if flag is not None]
        return f"{100 * np.mean(known):.1f}".removesuffix(".0") if known else "–"

    def percentile(values: Sequence[float | None], rank: int) -> str:
        known = [value for value in values if value is not None]
        return f"{100 * np.percentile(known, rank):.3f}" if known else "–"

    errors = [each.error for each in results]
    cells = (
        share([each.right_status for each in results]),
        percentile(errors, 50),
        percentile(errors, 90),
        percentile([each.half_width for each in results], 50),
        share([each.covered for each in results]),
        share([each.right_type for each in results]),
        share([each.misled for each in results]),
    )
    return f"| {name} | {len(results)} | {' | '.join(cells)} |"


def run(count: int = 30, seed: int = 1, only: str = "", list_misses: bool = False) -> None:
    print("All figures are per cent. Errors and half-widths are of the line's length, over the located faults.\n")
    print(
        "| Evidence | Events | Right status | Median error | 90th percentile | Half-width | Covered | Type | Misled |"
    )
    print("|---|" + "--:|" * 8)
    everything: list[Outcome] = []
    for scenario in SCENARIOS:
        if only.casefold() in scenario.casefold():
            results = list(outcomes(scenario, seed, count, list_misses))
            print(row(scenario, results), flush=True)
            everything += results
    print(row("**All**", everything))


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure accuracy and interval coverage on simulated events.")
    parser.add_argument("--count", type=int, default=30, help="events in each row")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="just the rows whose name holds these words")
    parser.add_argument("--misses", action="store_true", help="list each wrong status and each misleading place")
    options = parser.parse_args()
    run(options.count, options.seed, options.only, options.misses)


if __name__ == "__main__":
    main()
