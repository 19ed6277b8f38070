"""Relay events in today's code against the last release, which is taken from git. Both read the same files."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.learning import line_with
from locator.simulation import RELAY, Fault, Grid, simulate

ROOT = Path(__file__).parents[1]
RELEASE = "db6215c"
FAULTS = [Fault(km, kind, ohms) for km, kind, ohms in ((9, "AG", 2), (47, "BC", 5), (80, "CG", 25), (111, "ABG", 8))]
TIMER = """
import locator, sys, time
def seconds(path):
    event, began = locator.load_event(path), time.process_time()
    assert locator.locate(*event).result.status == "located"
    return time.process_time() - began
print(sum(min(seconds(path) for _ in range(3)) for path in sys.argv[1:]) / len(sys.argv[1:]))
"""


def written(folder: Path, stations: tuple[str, ...]) -> list[Path]:
    paths = []
    for number, fault in enumerate(FAULTS):
        recorders = [replace(RELAY, station=name, ratio_error_percent=0.3, angle_error_deg=0.2) for name in stations]
        event, files = simulate(line_with(0.38, 1.15), fault, recorders, number, Grid(asymmetry=0.06))
        paths.append(folder / f"{len(stations)}-{number}" / "event.json")
        for name, data in {**files, "event.json": json.dumps(event.dump()).encode()}.items():
            (path := paths[-1].parent / name).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
    return paths


def seconds(code: Path, events: list[Path]) -> float:
    environment = os.environ | {"PYTHONPATH": str(code)}
    return float(subprocess.check_output([sys.executable, "-c", TIMER, *events], cwd=code, env=environment))


def run() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", RELEASE, "locator"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
        for stations in (("West", "East"), ("West",)):
            events = written(Path(scratch), stations)
            then_s, now_s = seconds(Path(scratch), events), seconds(ROOT, events)
            print(
                f"From {' and '.join(stations)}: {now_s / then_s:.1f} times the release's time "
                f"({now_s:.3f} s against {then_s:.3f} s; target: at most 3)"
            )
