"""The room that analyses take beside their originals, on the demo events.

`python -m benchmarks.storage EVENT…` takes other events.
"""

import hashlib
import sys
import time
import uuid
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

import locator
from benchmarks.store import throwaway_store
from locator.simulation.demos import DEMOS

MOST_SHARE = 0.5


def run(*paths: str) -> None:
    events = (locator.load_event(Path(path)) for path in paths) if paths else (demo.make() for demo in DEMOS)
    with throwaway_store():
        totals = _measure(events)
    if not totals:
        raise SystemExit("None of these events has a recording.")
    share = totals["traces"] / totals["originals"]
    print(f"{totals['events']} analyses of {totals['originals'] / 1e6:.1f} MB of originals")
    print(f"  traces: {totals['traces'] / 1e6:.2f} MB, {share:.3f} of the originals (target: {MOST_SHARE} at most)")
    print(f"  the same as plain float32: {totals['plain'] / totals['originals']:.2f} of the originals")
    print(f"  after a moved pick: {totals['again'] / max(totals['moved'], 1):.3f} of the originals more")
    print(f"  storing them takes {totals['storing_us'] / totals['locating_us']:.2f} of the analyses' processor time")
    print("  every waveform reads back to the bit")
    if share > MOST_SHARE:
        raise SystemExit("A target was missed.")


def _measure(events: Iterable[tuple[locator.Event, Mapping[str, bytes]]]) -> Counter[str]:
    from django.core.files.base import ContentFile
    from django.core.files.storage import default_storage

    from webapp.analyses import traces
    from webapp.analyses.originals import storage_name

    totals: Counter[str] = Counter()
    for event, files in events:
        originals = {hashlib.sha256(content).hexdigest(): content for content in files.values()}
        for sha256, content in originals.items():
            if not default_storage.exists(storage_name(sha256)):
                default_storage.save(storage_name(sha256), ContentFile(content))
        began = time.process_time_ns()
        found = locator.locate(event, files)
        located = time.process_time_ns()
        if not (name := traces.save(uuid.uuid4(), found.traces, originals)):
            continue
        totals.update(storing_us=(time.process_time_ns() - located) // 1000, locating_us=(located - began) // 1000)
        size = sum(map(len, originals.values()))
        totals.update(events=1, originals=size, traces=default_storage.size(name))
        totals.update(plain=sum(4 * len(trace.values) for trace in found.traces))
        with traces.opened(name) as reader:
            for trace, stored in zip(found.traces, reader.traces, strict=True):
                values = reader.stretch(stored, -1e15, 1e15, stored.samples).values
                assert trace.group == "wavelet" or np.array_equal(values, trace.values.astype("f4"), equal_nan=True)
        if moved := _with_a_pick_moved(event, found):
            again = traces.save(uuid.uuid4(), locator.locate(moved, files).traces, originals, [name])
            totals.update(moved=size, again=default_storage.size(again))
    return totals


def _with_a_pick_moved(event: locator.Event, found: locator.Analysis) -> locator.Event | None:
    panel = next((panel for panel in found.workings.panels if panel.picks), None)
    if panel is None:
        return None
    document = event.dump()
    document["recordings"][panel.recording]["picks_us"] = [
        panel.picks[0].time_us - panel.start_us + 1e6 / panel.rate_hz
    ]
    return locator.Event.parse(document)


if __name__ == "__main__":
    run(*sys.argv[1:])
