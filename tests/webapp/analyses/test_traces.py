import io
from dataclasses import replace

import numpy as np
import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from hypothesis import given, settings
from hypothesis import strategies as st

from locator.documents.analysis import Trace
from webapp.analyses import traces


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


def test_a_zoom_reads_a_bounded_number_of_bytes_however_long_the_record():
    class Counting(io.BytesIO):
        taken = 0

        def read(self, size):
            self.taken += size
            return super().read(size)

    with traces.opened(saved(np.ones(3_000_000))) as reader:
        reader.file.seek(0)
        counting = replace(reader, file=Counting(reader.file.read()))
    assert counting.stretch(reader.traces[0], 0, 3e6, 2000).values.min() == 1
    assert counting.file.taken < 3_000_000 * 4 / 80


@pytest.mark.parametrize(("from_us", "to_us"), [(-1e15, -1e14), (1e14, 1e15)])
def test_a_stretch_outside_the_record_is_empty(from_us, to_us):
    assert len(stretch(saved(np.ones(5000)), from_us, to_us).values) == 0


def test_a_second_attempt_never_overwrites_the_firsts_file():
    first, second = saved([1.0]), saved([2.0])
    assert [stretch(name, -50, 0).values[0] for name in (first, second)] == [1, 2]


def test_an_analysis_without_traces_stores_no_file():
    assert traces.save("test", []) == ""


def test_a_file_of_another_kind_or_cut_short_is_refused():
    with default_storage.open(saved(np.ones(5000))) as file:
        whole = file.read()
    for content in (b"", b"something else altogether", whole[:40], whole[:2001]):
        with pytest.raises(OSError, match="traces"):
            stretch(default_storage.save("other", ContentFile(content)), 4000, 4100)
