import numpy as np
import pytest

from tests.locator.recordings.formats.files import cfg, dat, recording

COUNT = 200
EVEN = np.arange(COUNT) * 1000


def sampling(stamps, rates=(f"1000,{COUNT}",), data_type="BINARY", **config):
    data = dat([[0, 0]] * len(stamps), stamps=list(stamps), data_type=data_type)
    return recording(cfg(rates=rates, data_type=data_type, **config), data).sampling


@pytest.mark.parametrize(
    "stamps",
    [
        EVEN * 0,
        EVEN * 0 - 1,
        EVEN % 65536,
        EVEN - 50_000,
        EVEN // 1000,
        EVEN * 1000,
        EVEN // 10_000 * 10_000,
        np.where(EVEN == 70_000, 999_999, EVEN),
    ],
    ids=["zero", "missing", "wrapping", "negative", "in ms", "in ns", "coarse", "one wrong"],
)
def test_a_stated_rate_outranks_useless_stamps(stamps):
    found = sampling(stamps)
    assert (found.rate_hz, found.times_s, found.warnings) == (1000, None, ())


@pytest.mark.parametrize("per_us", [1, 0.001])
def test_a_gap_that_only_the_stamps_show_is_found_whatever_their_unit(per_us):
    found = sampling(((EVEN + 3_000_000 * (EVEN >= 120_000)) * per_us).astype(int))
    assert found.times_s[120] - found.times_s[119] == pytest.approx(3.001)
    assert "after sample 120" in found.warnings[0]


def test_one_lost_sample_is_found_late_in_a_long_record():
    found = sampling([1000 * (at + (at >= 11_000)) for at in range(12_000)], rates=["1000,12000"])
    assert "after sample 11000" in found.warnings[0]


def test_lost_rows_show_in_the_sample_numbers_where_the_stamps_are_empty():
    rows = dat([[0, 0]] * COUNT, stamps=[""] * COUNT).splitlines(keepends=True)
    found = recording(cfg(rates=[f"1000,{COUNT}"]), b"".join(rows[:50] + rows[60:])).sampling
    assert found.times_s[50] == pytest.approx(0.060)


def test_stamps_that_contradict_the_rate_are_reported():
    assert "imply 2000 Hz" in sampling(EVEN // 2).warnings[0]


def test_each_rate_times_its_own_segment():
    found = sampling(EVEN * 0, rates=("1000,100", "1000,100", "250.5,200"))
    assert found.times_s[[99, 199]] == pytest.approx([0.099, 0.099 + 100 / 250.5])


@pytest.mark.parametrize(
    ("stamps", "config", "rate_hz"),
    [
        (EVEN, {"ending": ["0.25"]}, 4000),
        (EVEN - 50_000, {}, 1000),
        (EVEN % 65536, {}, 1000),
        (np.arange(COUNT) * 0.64, {"trigger": "02/03/2024,10:20:30.5"}, 1_562_500),
        (EVEN, {"start": "02/03/2024,10:20:30.500000000", "trigger": "02/03/2024,10:20:30.500100000"}, 1e6),
        (EVEN, {"start": "02/03/2024,10:20:30.500000000", "trigger": "02/03/2024,10:20:30.600000000"}, 1000),
    ],
    ids=["multiplier", "negative", "wrapping", "repeating", "in ns", "in µs though the date is in ns"],
)
def test_without_a_rate_the_stamps_give_it(stamps, config, rate_hz):
    found = sampling(stamps.astype(int), rates=[f"0,{COUNT}"], **config)
    assert (found.rate_hz, found.times_s) == (pytest.approx(rate_hz, rel=1e-3), None)


def test_without_a_rate_or_stamps_the_rate_is_unknown():
    assert sampling(EVEN * 0, rates=[f"0,{COUNT}"]).rate_hz is None


@pytest.mark.parametrize("per_sample", [0.001, 1, 1_000_000])
def test_without_a_rate_the_power_frequency_corrects_the_stamps_unit(per_sample):
    counts = [[round(1000 * np.sin(at * np.pi / 10)), 0] for at in range(200)]
    stamps = [round(at * per_sample, 3) for at in range(200)]
    found = recording(cfg(rates=["0,200"]), dat(counts, stamps=stamps))
    assert found.rate_hz == pytest.approx(1000)
    assert "waveforms' frequency" in found.sampling.warnings[0]


def test_ringing_at_a_thousand_times_the_power_frequency_does_not_change_the_stamps_unit():
    counts = [[round(1000 * np.sin(at * np.pi / 10)) * (at > 40), 0] for at in range(200)]
    config = cfg(rates=["0,200"], trigger="02/03/2024,10:20:30.500040")
    assert recording(config, dat(counts, stamps=list(range(200)))).rate_hz == pytest.approx(1e6)
