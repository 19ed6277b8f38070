"""The web server's peak memory against the size of an upload. `python -m benchmarks.upload_memory 50` sends 50 MB."""

import re
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from tests.support.deployment import deployed

CHANNELS = ("VA", "VB", "VC", "IA", "IB", "IC")
ROW = np.dtype([("number", "<u4"), ("stamp", "<u4"), ("counts", "<i2", len(CHANNELS))])
MOST_RATIO = 2


def run(megabytes: int = 250) -> None:
    if sys.platform != "linux":
        raise SystemExit("This needs Linux, which keeps each process's peak.")
    files = _recording(megabytes * 10**6 // ROW.itemsize)
    with tempfile.TemporaryDirectory() as folder, deployed(Path(folder)) as deployment:
        client = deployment.serve("--no-demo", "--workers", "0")
        server, reader_peaks, done = deployment.server.process, [0], threading.Event()

        def watch_readers() -> None:
            while not done.wait(0.05):
                with suppress(psutil.Error, OSError, TypeError):  # it has just ended
                    reader_peaks.extend(map(_peak_mb, server.children()))

        idle_mb = _peak_mb(server)
        threading.Thread(target=watch_readers, daemon=True).start()
        answer = client.api("POST", "uploads/", files=[("files", file) for file in files.items()])
        done.set()
        assert len(answer.json()["contents"]["recordings"]) == 1, answer.text
        peak_mb = _peak_mb(server)
    print(f"A binary COMTRADE record of {megabytes} MB")
    print(f"  the web server: {peak_mb:.0f} MB at its peak, from {idle_mb:.0f} MB before", end=": ")
    print(f"{peak_mb / megabytes:.2f} times the upload (target: under {MOST_RATIO})")
    print(f"  the process that reads it and then ends: {max(reader_peaks):.0f} MB")
    if peak_mb >= MOST_RATIO * megabytes:
        raise SystemExit("A target was missed.")


def _peak_mb(process: psutil.Process) -> float:
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) * 1024 / 1e6


def _recording(samples: int) -> dict[str, bytes]:
    rows = np.empty(samples, ROW)
    rows["stamp"] = np.arange(samples)
    rows["number"] = rows["stamp"] + 1
    rows["counts"] = np.random.default_rng(0).integers(-1000, 1000, (samples, len(CHANNELS)), np.int16)
    lines = ["North,recorder,1999", f"{len(CHANNELS)},{len(CHANNELS)}A,0D"]
    for number, name in enumerate(CHANNELS, 1):
        lines.append(f"{number},{name},,,{'A' if 'I' in name else 'kV'},0.1,0,0,-32767,32767,1,1,P")
    lines += ["50", "1", f"1000000,{samples}", *["01/01/2025,00:00:00.000000"] * 2, "BINARY", "1"]
    return {"long.cfg": "\n".join(lines).encode(), "long.dat": rows.tobytes()}


if __name__ == "__main__":
    run(*map(int, sys.argv[1:]))
