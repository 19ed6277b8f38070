import hashlib
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from hypothesis import given, settings
from hypothesis import strategies as st

from locator.documents.analysis import Trace
from webapp.analyses import traces
from webapp.analyses.originals import storage_name
from webapp.analyses.traces import series

NOISE = np.random.default_rng(0)
COUNTS = NOISE.integers(-3000, 3000, (20_000, 4))


def saved(values):
    """One sample a microsecond, the first at -50 µs."""
    return traces.save("test", [Trace(0, "current", "IA", "A", -50.0, 1e6, np.asarray(values, float))])


def stretch(name, from_us, to_us, points=200):
    with traces.opened(name) as reader:
        return reader.stretch(reader.traces[0], from_us, to_us, points)


def test_a_close_zoom_gives_the_samples_themselves_at_their_times():
    found = stretch(saved(np.arange(100_000)), 1000.2, 1003.5)
    assert (found.exact, found.start_us, found.step_us) == (True, 1000, 1)
    assert found.values.tolist() == [1050, 1051, 1052, 1053, 1054]


@settings(max_examples=60)
@given(st.integers(1, 200_000), st.floats(0, 1), st.floats(0, 1), st.floats(0, 1), st.sampled_from([-7.0, 7.0]))
def test_decimation_never_hides_a_spike_or_moves_it_out_of_its_bucket(samples, place, before, after, height):
    values, spike = np.zeros(samples), round(place * (samples - 1))
    values[spike] = height
    found = stretch(saved(values), spike * before - 50, spike + after * (samples - spike) - 50)
    assert len(found.values) <= 204
    assert height in found.values
    drawn_us = found.start_us + found.step_us * found.values.tolist().index(height)
    assert abs(drawn_us - (spike - 50)) <= 1.5 * found.step_us


def test_a_decimated_ramp_has_no_false_teeth():
    assert (np.diff(stretch(saved(-np.arange(100_000)), 0, 90_000).values[:-2]) <= 0).all()


def test_a_zoom_reads_a_bounded_number_of_bytes_however_long_the_record(monkeypatch):
    name, taken, take = saved(NOISE.normal(size=2_000_000)), [], series.take
    monkeypatch.setattr(series, "take", lambda file, start, size: taken.append(size) or take(file, start, size))

    assert stretch(name, 0, 2e6, 2000).values.max() > 4
    assert 0 < sum(taken) < default_storage.size(name) / 80


@pytest.mark.parametrize(("from_us", "to_us"), [(-1e15, -1e14), (1e14, 1e15)])
def test_a_stretch_outside_the_record_is_empty(from_us, to_us):
    assert len(stretch(saved(np.ones(5000)), from_us, to_us).values) == 0


def test_a_second_attempt_never_overwrites_the_firsts_file():
    first, second = saved([1.0]), saved([2.0])
    assert [stretch(name, -50, 0).values[0] for name in (first, second)] == [1, 2]


def test_an_analysis_without_traces_stores_no_file():
    assert traces.save("test", []) == ""


def test_a_file_of_another_kind_or_cut_short_is_refused():
    with default_storage.open(saved(NOISE.normal(size=5000))) as file:
        whole = file.read()
    for content in (b"", b"something else altogether", whole[:40], whole[:2001]):
        with pytest.raises(OSError, match="traces"):
            stretch(default_storage.save("other", ContentFile(content)), 4000, 4100)


def binary(cell="<i2"):
    rows = np.zeros(len(COUNTS), [("number", "<u4"), ("stamp", "<u4"), ("cells", cell, 4), ("status", "<u2")])
    rows["number"], rows["cells"] = np.arange(1, len(COUNTS) + 1), COUNTS
    return rows.tobytes()


def text(delimiter=",", heading="", end="\r\n"):
    return (heading + end.join(delimiter.join(map(str, [n, *row])) for n, row in enumerate(COUNTS.tolist()))).encode()


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("other", "1,2,3")
        archive.writestr("samples", content)
    return packed.getvalue()


def saved_beside(original, signals, earlier=()):
    sha256 = hashlib.sha256(original).hexdigest()
    if not default_storage.exists(storage_name(sha256)):
        default_storage.save(storage_name(sha256), ContentFile(original))
    made = [Trace(0, group, f"{n}", "A", 0.0, 1e6, values) for n, (group, values) in enumerate(signals)]
    return traces.save("test", made, {sha256: original}, earlier)


def read_back(name):
    with traces.opened(name) as reader:
        return [reader.stretch(trace, 0, 1e9, trace.samples).values for trace in reader.traces]


@pytest.mark.parametrize(
    "original",
    [
        binary,
        lambda: binary("<f4"),
        lambda: b"--- file type: CFG ---\r\n--- file type: DAT BINARY32: 1 ---\r\n" + binary("<i4"),
        lambda: text() + b"\r\n\x1a",
        lambda: text("\t", "Time\tIA\tIB\tIC\tIX\n", "\n"),
        lambda: text("  "),
        lambda: zipped(zipped(text())),
    ],
    ids=["binary", "float32", "cff", "ascii", "table", "spaces", "zip in a zip"],
)
def test_samples_that_an_original_holds_are_not_stored_again_and_come_back_to_the_bit(original):
    scaled, two_cts = 400 * (0.0123 * COUNTS[:, 0] + 0.7), 1.7 * COUNTS[:, 1] - 0.31 * COUNTS[:, 3]
    repaired = np.where(np.arange(len(COUNTS)) < 1, 0.5, 3.3 * COUNTS[:, 2])
    signals = [("current", values) for values in (scaled, two_cts, repaired)]

    name = saved_beside(original(), signals)

    assert [values.tobytes() for values in read_back(name)] == [values.astype("<f4").tobytes() for _, values in signals]
    assert default_storage.size(name) < 0.15 * 3 * len(COUNTS)


def test_a_signal_that_no_original_gives_comes_back_to_the_bit_too():
    values = np.append(NOISE.normal(size=len(COUNTS) - 4), [np.nan, np.inf, -0.0, 1e-44])

    assert read_back(saved_beside(binary(), [("voltage", values)]))[0].tobytes() == values.astype("<f4").tobytes()


def test_wavelet_coefficients_keep_their_noise_to_under_a_hundredth_of_its_swing():
    values = NOISE.normal(size=5000) + 2000 * (np.arange(5000) == 3000)

    name = saved_beside(b"", [("wavelet", values)])

    assert np.abs(read_back(name)[0] - values).max() < 0.01 * np.ptp(values[:128])
    assert default_storage.size(name) < 1.5 * len(values)


def test_a_later_analysis_stores_only_what_is_new():
    same = [("current", 2.0 * COUNTS[:, 0]), ("voltage", NOISE.normal(size=20_000))]
    names = [saved_beside(binary(), same)]
    for _ in range(2):
        names.append(saved_beside(binary(), [*same, ("wavelet", NOISE.normal(size=100))], names[-1:]))

    assert default_storage.size(names[2]) < 1500
    assert np.array_equal(read_back(names[2])[:2], read_back(names[0]))


def test_a_damaged_original_is_never_drawn():
    name = saved_beside(binary(), [("current", 2.0 * COUNTS[:, 0])])
    original = Path(default_storage.path(storage_name(hashlib.sha256(binary()).hexdigest())))
    original.write_bytes(binary()[:8] + b"??" + binary()[10:])

    with pytest.raises(OSError, match="damaged"):
        read_back(name)
