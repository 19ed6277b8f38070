"""What the record viewer sends, and what a zoom costs, for a short and a long record, through the server's views."""

import time
from statistics import median
from typing import TYPE_CHECKING

import numpy as np

from benchmarks.store import throwaway_store

if TYPE_CHECKING:
    from django.test import Client

SHORT, LONG = 100_000, 10_000_000
DURATION_S = 10
CHANNELS = ("VA", "VB", "VC", "IA", "IB", "IC")
COLUMNS = 900  # a lane's width in pixels, on a wide screen
# Each still holds more samples of the short record than a lane can draw, so that both have as much to show.
ZOOM_SHARES = (1, 0.3, 0.1, 0.03)
ROUNDS = 31
MOST_BYTES_RATIO, MOST_TIME_RATIO = 1.0, 1.5


def run() -> None:
    with throwaway_store():
        _measure()


def _measure() -> None:
    from django.test import Client

    from webapp.accounts.models import User
    from webapp.events import intake

    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.create_user("reader"), backend="django.contrib.auth.backends.ModelBackend")
    paths = {count: f"/events/{intake.create_draft(_comtrade(count), None).pk}/viewer/" for count in (SHORT, LONG)}
    sent = {}
    for count, path in paths.items():
        began = time.process_time()
        sent[count] = _opening_bytes(client, path)
        print(f"Opening {count:,} samples: {sent[count]:,} bytes, {time.process_time() - began:.2f} s")

    print(f"\nA zoom: its bytes, and its processor time as the median of {ROUNDS}")
    ratios = []
    for share in ZOOM_SHARES:
        seconds: dict[int, list[float]] = {SHORT: [], LONG: []}
        sizes: dict[int, list[int]] = {SHORT: [], LONG: []}
        for from_s in np.linspace(0, 1 - share, ROUNDS) * DURATION_S:
            for count, path in paths.items():
                began = time.process_time()
                sizes[count].append(_traces_bytes(client, path, from_s, from_s + share * DURATION_S))
                seconds[count].append(time.process_time() - began)
        ratios.append(median(seconds[LONG]) / median(seconds[SHORT]))
        sent = {count: sent[count] + max(sizes[count]) for count in sent}
        told = (f"{max(sizes[count]):,} bytes in {1e3 * median(seconds[count]):.1f} ms" for count in paths)
        print(f"  {100 * share:3g} % of the record: {' against '.join(told)}; ratio {ratios[-1]:.2f}")
    print(f"\nThe long record's data over the short one's: {sent[LONG] / sent[SHORT]:.3f} (target: 1 at most)")
    print(f"The slowest zoom's ratio: {max(ratios):.2f} (target: {MOST_TIME_RATIO} at most)")
    if sent[LONG] / sent[SHORT] > MOST_BYTES_RATIO or max(ratios) > MOST_TIME_RATIO:
        raise SystemExit("A target was missed.")


def _comtrade(count: int) -> dict[str, bytes]:
    """Six noisy sine waves and a trip, in binary."""
    rows = np.zeros(count, [("number", "<u4"), ("stamp", "<u4"), ("analog", "<i2", len(CHANNELS)), ("status", "<u2")])
    rows["number"] = np.arange(1, count + 1)
    angles, noise = np.linspace(0, 2 * np.pi * 50 * DURATION_S, count, endpoint=False), np.random.default_rng(1)
    for at in range(len(CHANNELS)):
        rows["analog"][:, at] = 20_000 * np.cos(angles - at * 2 * np.pi / 3) + noise.integers(-200, 200, count)
    rows["status"][count // 2 :] = 1
    lines = ["North,recorder,1999", f"{len(CHANNELS) + 1},{len(CHANNELS)}A,1D"]
    for number, name in enumerate(CHANNELS, 1):
        lines.append(f"{number},{name},,,{'V' if name[0] == 'V' else 'A'},1,0,0,-32767,32767,1,1,P")
    lines += ["1,TRIP,,,0", "50", "1", f"{count // DURATION_S},{count}"]
    lines += ["14/03/2025,08:50:52.000000", "14/03/2025,08:50:57.000000", "BINARY", "1"]
    return {"north.cfg": "\n".join(lines).encode(), "north.dat": rows.tobytes()}


def _opening_bytes(client: "Client", path: str) -> int:
    """The page, the description, the whole record's traces, and the readings at both cursors."""
    parts = [_fetch(client, path), _fetch(client, f"{path}description/")]
    parts.append(_fetch(client, f"{path}cursors/", channels="0-5", at_s="-0.06,0.03"))
    return sum(map(len, parts)) + _traces_bytes(client, path, 0, DURATION_S)


def _traces_bytes(client: "Client", path: str, from_s: float, to_s: float) -> int:
    """Times count from the first sample here, and from the trigger in the viewer."""
    span = {"from_s": from_s - DURATION_S / 2, "to_s": to_s - DURATION_S / 2}
    return len(_fetch(client, f"{path}traces/", channels="0-5", columns=COLUMNS, **span))


def _fetch(client: "Client", path: str, **query: float | str) -> bytes:
    response = client.get(path, query)
    if response.status_code != 200:
        raise RuntimeError(f"{path} answered {response.status_code}")
    return response.content
