"""From files on disk to every channel's values: COMTRADE beside PyPI's `comtrade`, and a workbook beside openpyxl."""

import os
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import comtrade
import numpy as np
import openpyxl

from locator.recordings.formats import read
from locator.recordings.formats.disk import load_files
from locator.recordings.recording import Numbers

Reader = Callable[[Path], list[Numbers]]
RATE_HZ = 1_000_000
ROUNDS = 3


def write_record(path: Path, samples: int, channels: int, data_type: str) -> int:
    """A noisy record. Returns the size of its .dat in bytes."""
    counts = np.random.default_rng(0).integers(-30_000, 30_000, (samples, channels))
    lines = ["Bench,DFR,1999", f"{channels},{channels}A,0D"]
    lines += [f"{number},CH{number},,,A,0.125,0.5,0,-32767,32767,1,1,P" for number in range(1, channels + 1)]
    lines += ["50", "1", f"{RATE_HZ},{samples}", *["01/01/2024,00:00:00.000000"] * 2, data_type, "1"]
    path.write_text("\n".join(lines) + "\n", encoding="ascii")
    stamps, data = np.arange(samples), path.with_suffix(".dat")
    if data_type == "ASCII":
        table = np.column_stack([stamps + 1, stamps, counts])
        np.savetxt(data, table, fmt=["%010d"] * 2 + ["%06d"] * channels, delimiter=",", newline="\r\n")
    else:
        rows = np.zeros(samples, [("number", "<u4"), ("stamp", "<u4"), ("counts", "<i2", channels)])
        rows["number"], rows["stamp"], rows["counts"] = stamps + 1, stamps, counts
        rows.tofile(data)
    return data.stat().st_size


def ours(path: Path) -> list[Numbers]:
    return [channel.values() for channel in read(load_files(path.parent, [path.name]), path.name).channels]


def theirs(path: Path) -> list[Numbers]:
    return list(comtrade.load(str(path), use_numpy_arrays=True).analog)


def write_workbook(path: Path, samples: int, channels: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["Time (s)", *(f"CH{number} (A)" for number in range(1, channels + 1))])
    for at, row in enumerate(np.random.default_rng(0).normal(0, 100, (samples, channels)).round(3).tolist()):
        sheet.append([at / RATE_HZ, *row])
    book.save(path)


def by_openpyxl(path: Path) -> list[Numbers]:
    with closing(openpyxl.load_workbook(path, read_only=True)) as book:
        return list(np.array(list(book.worksheets[0].iter_rows(min_row=2, min_col=2, values_only=True))).T)


def seconds(reader: Reader, path: Path) -> float:
    """Of the processor, with those of the process that parses a workbook."""
    started = time.process_time() + sum(os.times()[2:4])
    reader(path)
    return time.process_time() + sum(os.times()[2:4]) - started


def peak_bytes(reader: Reader, path: Path) -> int:
    tracemalloc.start()
    try:
        reader(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "record.cfg"
        for samples, channels, data_type in ((1_000_000, 8, "BINARY"), (570_000, 3, "ASCII")):
            size_mb = write_record(path, samples, channels, data_type) / 1e6
            np.testing.assert_array_equal(ours(path), theirs(path))
            our_s, their_s = (min(seconds(reader, path) for _ in range(ROUNDS)) for reader in (ours, theirs))
            our_mb, their_mb = (peak_bytes(reader, path) / 1e6 for reader in (ours, theirs))
            print(
                f"{samples:,} x {channels} {data_type}, {size_mb:.0f} MB: "
                f"{their_s / our_s:.1f} times as fast ({our_s:.2f} s against {their_s:.2f} s), "
                f"{our_mb / their_mb:.2f} of the peak memory ({our_mb:.0f} MB against {their_mb:.0f} MB)"
            )
        write_workbook(path := Path(folder) / "record.xlsx", 50_000, 6)
        np.testing.assert_array_equal(ours(path), by_openpyxl(path))
        our_s, their_s = (min(seconds(reader, path) for _ in range(ROUNDS)) for reader in (ours, by_openpyxl))
        print(f"50,000 x 6 in a workbook: {their_s / our_s:.1f} times as fast ({our_s:.2f} s against {their_s:.2f} s)")
