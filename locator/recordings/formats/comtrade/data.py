"""The .dat file in its four types."""

import re
from dataclasses import dataclass
from itertools import product

import numpy as np

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.comtrade.config import AnalogLine, Config
from locator.recordings.formats.encoding import roughly
from locator.recordings.formats.numbers import BLOCK_BYTES, PADDING, narrow, read_rows, usual_width
from locator.recordings.formats.sampling import NEWEST_FIRST
from locator.recordings.recording import Channel, Numbers, StatusChannel

SAMPLE_TYPES = {"BINARY": "i2", "BINARY32": "i4", "FLOAT32": "f4"}
MISSING_MARKERS = {"ASCII": (99_999, 999_999), "BINARY": (-(2**15),), "BINARY32": (-(2**31),), "FLOAT32": ()}
STATUS_BITS = 16
SNIFFED_ROWS = 64
CACHED_BYTES = 2**17
# A record thinned out by keeping one sample in so many keeps its old numbers.
MOST_NUMBER_STEP = 1000
# Samples with their bytes swapped leap by a third of the range at each step, which no waveform does.
SCRAMBLED_STEP = 2**13
MISMATCH = "Check that the .cfg and the .dat are of the same record."


@dataclass(frozen=True, eq=False)
class Samples:
    data_type: str
    numbers: Numbers
    stamps: Numbers
    channels: tuple[Channel, ...]
    statuses: tuple[StatusChannel, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Columns:
    numbers: Numbers
    stamps: Numbers
    analog: Numbers
    status: Numbers


def read_samples(data: bytes, config: Config) -> Samples:
    data_type, layout = ("ASCII", None) if is_text(data) else _binary_layout(data, config)
    columns = _ascii_columns(data, config) if layout is None else _binary_columns(data, layout)
    count, warnings = _sample_count(columns.numbers, config.declared_samples)
    if layout is not None and layout["analog"].base.str[0] == ">":
        warnings += ("Its samples have the high byte first (big-endian), against the standard, and were read so.",)
    if count > 2 and columns.numbers[0] > columns.numbers[-1] and _counts_up(columns.numbers[:SNIFFED_ROWS][::-1]):
        columns = _Columns(columns.numbers[::-1], columns.stamps[::-1], columns.analog[::-1], columns.status[::-1])
        warnings += (NEWEST_FIRST,)
    if config.data_type not in (data_type, None):
        warnings += (f"The .cfg says {config.data_type}, but the .dat is {data_type} and was read as that.",)
    channels = tuple(_channel(line, columns.analog[:count, at], data_type) for at, line in enumerate(config.analogs))
    bits = 1 if data_type == "ASCII" else STATUS_BITS
    statuses = tuple(
        StatusChannel(name, columns.status[:count, at // bits], at % bits)
        for at, name in enumerate(config.status_names[: columns.status.shape[1] * bits])
    )
    return Samples(data_type, columns.numbers[:count], columns.stamps[:count], channels, statuses, warnings)


def is_text(data: bytes) -> bool:
    # A spreadsheet or script may have put a row of names above the samples.
    if heading := re.match(rb"[ -~]{0,20}[A-Za-z][ -~]{3,20000}\r?\n(?=[ \d])", data):
        data = data[heading.end() : heading.end() + 1024]
    head = roughly(data[:1024]).strip()
    digits = sum(letter in "0123456789,;.+-eE \t\r\n" for letter in head)
    # Binary rows are full of zero bytes, which decoding has dropped.
    return not head or (digits > 0.9 * len(head) and len(head) > len(data[:1024].rstrip(PADDING)) / 5 and digits > 4)


def _ascii_columns(data: bytes, config: Config) -> _Columns:
    analog_end = 2 + len(config.analogs)
    expected = analog_end + len(config.status_names)
    rows = _ascii_rows(narrow(data), expected)
    status = rows[:, analog_end:]
    # Writers may leave out the status columns or fill out their last word, but a stray analog column is a mismatch.
    is_status = rows.shape[1] == expected or np.isin(np.nan_to_num(status[:SNIFFED_ROWS]), (0, 1)).all()
    if rows.shape[1] < analog_end or not is_status:
        raise InputError(f"The .dat has {rows.shape[1]} values a row, and the .cfg describes {expected}. {MISMATCH}")
    if len(rows) > 1 and np.isnan(rows[-1, -1]) and not np.isnan(rows[-2, -1]):
        rows, status = rows[:-1], status[:-1]  # cut off in mid-row
    return _Columns(rows[:, 0], rows[:, 1], rows[:, 2:analog_end], status)


def _ascii_rows(data: bytes, expected: int) -> Numbers:
    head = data[:BLOCK_BYTES]
    if not head.strip(PADDING):
        raise InputError("The .dat is empty. Copy it from the recorder again.")
    delimiter = next((mark for mark in ";," if mark.encode() in head[:1024]), None)
    width = usual_width(head, delimiter)
    is_narrow = usual_width(re.sub(rb",\s*\n", b"\n", head[:CACHED_BYTES]), ",") < expected
    if delimiter == "," and is_narrow and _is_wrapped(head, expected):
        limits.check_count(data.count(b","), limits.MOST_CELLS, "values in rows broken over several lines")
        cells = _cells(data)
        data = b"\n".join(b",".join(cells[at : at + expected]) for at in range(0, len(cells), expected))
        width = expected
    rows = read_rows(data, delimiter, width)
    # A comma at the end of each row adds an empty column.
    while rows.shape[1] > expected and np.isnan(rows[:SNIFFED_ROWS, -1]).all():
        rows = rows[:, :-1]
    return rows


def _cells(data: bytes) -> list[bytes]:
    return data.rstrip(PADDING).replace(b",", b" ").split()


def _is_wrapped(head: bytes, width: int) -> bool:
    """Some old writers break each long row over several lines. The sample numbers then count up a row apart."""
    numbers = [int(cell) for cell in _cells(head)[::width][:SNIFFED_ROWS] if cell.isdigit() and len(cell) < 12]
    return len(numbers) > 2 and _counts_up(np.array(numbers))


def _layout(config: Config, data_type: str, order: str = "<", sample_order: str = "") -> np.dtype[np.void]:
    words = -(-len(config.status_names) // STATUS_BITS)
    analog = ("analog", (sample_order or order) + SAMPLE_TYPES[data_type], (len(config.analogs),))
    return np.dtype([("number", f"{order}u4"), ("stamp", f"{order}u4"), analog, ("status", f"{order}u2", (words,))])


def _binary_layout(data: bytes, config: Config) -> tuple[str, np.dtype[np.void]]:
    """The declared type if its rows fit the file, since then the sample numbers count up. Else one that does."""
    declared = config.data_type if config.data_type in SAMPLE_TYPES else "BINARY"
    for order, data_type in product("<>", (declared, "BINARY", "BINARY32")):
        layout = _layout(config, data_type, order)
        rows = np.frombuffer(
            data, layout, min(len(data) // layout.itemsize, SNIFFED_ROWS, config.declared_samples or 9)
        )
        if len(rows) > 1 and _counts_up(rows["number"]):
            if data_type == "BINARY" and _are_swapped(rows["analog"]):
                return data_type, _layout(config, data_type, order, "<" if order == ">" else ">")
            if data_type not in (declared, "BINARY"):
                data_type = _wide_type(rows["analog"].astype("<i4"))
            return data_type, _layout(config, data_type, order)
    layout = _layout(config, declared)
    if config.data_type == declared and _fits_unnumbered(data, layout, config.declared_samples):
        return declared, layout
    raise InputError(f"The .dat does not have the {layout.itemsize}-byte rows that the .cfg describes. {MISMATCH}")


def _are_swapped(counts: Numbers) -> bool:
    """Some writers turn the bytes of the samples alone."""
    written, swapped = (
        np.abs(np.diff(each.astype(float), 2, axis=0)).sum() / each.size for each in (counts, counts.byteswap())
    )
    return len(counts) == SNIFFED_ROWS and bool(written > max(SCRAMBLED_STEP, 5 * swapped))


def _fits_unnumbered(data: bytes, layout: np.dtype[np.void], declared_samples: int) -> bool:
    """Some writers leave the sample numbers blank or skip them evenly. The size must then bear the layout out too."""
    count, spare_bytes = divmod(len(data), layout.itemsize)
    numbers = np.frombuffer(data, layout, min(count, SNIFFED_ROWS, declared_samples))["number"]
    steps = np.unique(np.diff(numbers))
    if not len(numbers) or len(steps) > 1 or steps.max(initial=0) > MOST_NUMBER_STEP:
        return False
    if count <= declared_samples + 1 and not spare_bytes:
        return True
    return count >= declared_samples and not data[declared_samples * layout.itemsize :].strip(PADDING)


def _counts_up(numbers: Numbers) -> bool:
    return bool(np.mean(np.diff(numbers) == 1) > 0.5)


def _wide_type(counts: Numbers) -> str:
    """Read as floats, small integers are vanishingly small or not numbers at all."""
    with np.errstate(all="ignore"):
        sizes = np.abs(counts[counts != 0].view("<f4"))
        return "FLOAT32" if np.all((sizes > 1e-20) & (sizes < 1e20)) else "BINARY32"


def _binary_columns(data: bytes, layout: np.dtype[np.void]) -> _Columns:
    rows = np.frombuffer(data, layout, len(data) // layout.itemsize)
    # Rows of nothing but padding are no samples, even within the declared count.
    if len(rows) and rows["number"][-1] in (0, 0x1A1A1A1A, 0xFFFFFFFF):
        filler = rows["number"][::-1] == rows["number"][-1]
        rows = rows[: len(rows) - int(np.argmin(filler))]
    return _Columns(rows["number"], rows["stamp"], _by_column(rows["analog"]), rows["status"].copy())


def _by_column(counts: Numbers) -> Numbers:
    """A copy with each channel's samples side by side, made in blocks that fit the processor's cache."""
    copy = np.empty(counts.shape, counts.dtype.newbyteorder("="), order="F")
    step = CACHED_BYTES // (counts.shape[1] * counts.itemsize) + 1
    for start in range(0, len(counts), step):
        copy[start : start + step] = counts[start : start + step]
    return copy


def _sample_count(numbers: Numbers, declared: int) -> tuple[int, tuple[str, ...]]:
    held = len(numbers)
    limits.check_count(held, limits.MOST_SAMPLES, "samples")
    if held == 0:
        raise InputError("The .dat holds no samples. Copy it from the recorder again.")
    if declared <= 0 or held == declared:
        return held, ()
    if held < declared:
        return held, (f"The .dat holds {held:,} of the {declared:,} samples declared, so the record may be cut short.",)
    # Where numbering starts at 0, the declared last number leaves one sample over.
    if held == declared + 1:
        return declared, ()
    return declared, (
        f"The .dat holds {held - declared:,} samples past the {declared:,} declared; they were not read.",
    )


def _channel(line: AnalogLine, counts: Numbers, data_type: str) -> Channel:
    least, most = line.least_count, line.most_count
    if data_type == "BINARY" and least is not None and most is not None and least >= 0 and 2**15 < most < 2**16:
        counts = counts.view("<u2")
    missing = tuple(marker for marker in MISSING_MARKERS[data_type] if _marks_loss(marker, counts, least, most))
    return Channel(
        name=line.name,
        unit=line.unit,
        counts=counts,
        gain=line.gain,
        offset=line.offset,
        missing=missing,
        ratio=line.ratio,
        phase=line.phase,
        circuit=line.circuit,
        skew_us=line.skew_us,
        transformer_ratio=line.transformer_ratio,
        rating=line.rating,
    )


def _marks_loss(marker: int, counts: Numbers, least: float | None, most: float | None) -> bool:
    """A marker within the declared range is a peak or a clipped sample, if the signal ever comes near it."""
    if counts.dtype.kind == "u" or (counts.dtype.kind == "i" and abs(marker) > -np.iinfo(counts.dtype).min):
        return False
    marked = counts == marker
    if not marked.any():
        return False
    if least is None or most is None or not least <= marker <= most:
        return True
    return not np.any(counts[~marked] / marker > 0.5)
