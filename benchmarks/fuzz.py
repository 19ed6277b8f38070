"""Spoils a file of each format many times over. Each must give a recording or a refusal, soon and in little memory."""

import os
import time
import traceback

import psutil

from tests.locator.recordings.formats.fuzzing import MOST_BYTES, SAMPLES, WORKBOOKS, check, spoilt

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "3000"))
WORKBOOK_SHARE = 0.05
MOST_S = 2.0


def peak_bytes() -> int:
    if os.name == "nt":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if psutil.MACOS else 1024)


def run() -> None:
    for files in SAMPLES.values():  # so that imports count against no case
        check(files)
    base_bytes, failures, cases, read, slowest_s = peak_bytes(), 0, 0, 0, 0.0
    for kind in SAMPLES:
        for seed in range(round(ROUNDS * (WORKBOOK_SHARE if kind in WORKBOOKS else 1))):
            files, started, before_bytes = spoilt(kind, seed), time.process_time(), peak_bytes()
            try:
                read += bool(check(files))
                slowest_s = max(slowest_s, taken_s := time.process_time() - started)
                assert taken_s < MOST_S, f"it took {taken_s:.1f} s"
                assert peak_bytes() <= max(before_bytes, base_bytes + MOST_BYTES), "it took too much memory"
            except Exception as error:
                place = traceback.extract_tb(error.__traceback__)
                ours = [each for each in place if "site-packages" not in each.filename][-1]
                print(f"{kind}, seed {seed}: {error!r} at {ours.filename}:{ours.lineno}", flush=True)
                failures += 1
            cases += 1
    print(
        f"{cases:,} spoilt files of {len(SAMPLES)} kinds: {read:,} read, {cases - read - failures:,} refused, "
        f"{failures} failed. The slowest took {slowest_s:.2f} s, and memory grew by "
        f"{(peak_bytes() - base_bytes) / 2**20:.0f} MB"
    )
    if failures:
        raise SystemExit(1)
