"""The size of a report's data and the cost of a zoom, for short and long records, through the server's views."""

import re
import time
from dataclasses import replace
from statistics import median
from typing import TYPE_CHECKING

import numpy as np

import locator
from benchmarks.store import throwaway_store
from locator.documents.analysis import Analysis
from locator.documents.event import Event
from locator.simulation.demos import DEMOS

if TYPE_CHECKING:
    from django.test import Client

SHORT, LONG = 100_000, 10_000_000
WIDTH_PX = 1150  # a figure's on a wide screen
ZOOM_SHARES = (1, 0.1, 0.01, 0.001)
ROUNDS = 15
MOST_BYTES, MOST_RATIO = 1_000_000, 2


def run() -> None:
    with throwaway_store():
        _measure()


def _measure() -> None:
    from django.test import Client

    client = Client(SERVER_NAME="localhost")
    print("A report's page and all its figures, uncompressed, without scripts and styles (target: under 1 MB)")
    analysed = [(event, locator.locate(event, files)) for event, files in (demo.make() for demo in DEMOS)]
    sizes = [_print_size(demo.title, client, _shared(*each)) for demo, each in zip(DEMOS, analysed, strict=True)]
    event, found = analysed[0]
    paths = {samples: _shared(event, _lengthened(found, samples)) for samples in (SHORT, LONG)}
    for samples, path in paths.items():
        sizes.append(_print_size(f"The first, with wave records of {samples:,} samples", client, path))

    print(f"\nA zoom's processor time, the median of {ROUNDS} (target: a ratio of 2 at most)")
    panel = max(found.workings.panels, key=lambda panel: panel.rate_hz)
    ratios = []
    for share in ZOOM_SHARES:
        seconds: dict[int, list[float]] = {SHORT: [], LONG: []}
        for start in np.linspace(0, 1 - share, ROUNDS):
            for samples, path in paths.items():
                from_us, to_us = panel.start_us + np.array([start, start + share]) * samples * 1e6 / panel.rate_hz
                began = time.process_time()
                _fetch(client, f"{path}figures/waveforms.fast/", from_us=from_us, to_us=to_us)
                seconds[samples].append(time.process_time() - began)
        short_ms, long_ms = (1e3 * median(seconds[samples]) for samples in (SHORT, LONG))
        ratios.append(long_ms / short_ms)
        print(
            f"  {100 * share:5g} % of the record: {short_ms:.1f} ms at {SHORT:,} samples, "
            f"{long_ms:.1f} ms at {LONG:,}; ratio {ratios[-1]:.2f}"
        )
    if max(sizes) >= MOST_BYTES or max(ratios) > MOST_RATIO:
        raise SystemExit("A target was missed.")


def _lengthened(found: Analysis, samples: int) -> Analysis:
    """The same analysis with its wave records repeated up to a length."""
    fast = {panel.recording for panel in found.workings.panels if panel.picks}
    panels = [p.model_copy(update={"samples": samples}) if p.recording in fast else p for p in found.workings.panels]
    traces = [
        replace(trace, values=np.resize(trace.values, samples)) if trace.recording in fast else trace
        for trace in found.traces
    ]
    return Analysis(found.result, found.workings.model_copy(update={"panels": tuple(panels)}), tuple(traces))


def _shared(event: Event, found: Analysis) -> str:
    """Stores an analysis as the worker does, and gives a share link's path."""
    from webapp.analyses import traces
    from webapp.analyses.models import State
    from webapp.events.models import Event as EventRow

    row = EventRow.objects.create()
    analysis = row.analyses.create(
        number=1,
        document=event.dump(),
        state=State.DONE,
        result=found.result.dump(),
        workings=found.workings.dump(),
        traces=traces.save(row.pk, found.traces),
    )
    return analysis.share_links.create().get_absolute_url()


def _print_size(title: str, client: "Client", path: str) -> int:
    page = _fetch(client, path)
    figures = re.findall(r'data-figure="([^"]+)"', page.decode())
    size = len(page) + sum(len(_fetch(client, figure)) for figure in figures)
    print(f"  {size / 1e6:.2f} MB, {len(figures):2} figures: {title}")
    return size


def _fetch(client: "Client", path: str, **query: float) -> bytes:
    response = client.get(path, {"width": WIDTH_PX, **query})
    if response.status_code != 200:
        raise RuntimeError(f"{path} answered {response.status_code}")
    return response.content
