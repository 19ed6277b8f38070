import numpy as np
import pytest

from locator.documents.event import Event
from locator.recordings import as_analysed, read, to_primary
from tests.locator.recordings.earth_fault import (
    FAR_END,
    LINE,
    ORDER,
    VOLTS,
    assert_true_signals,
    channels,
    currents,
    files_of,
    north,
    voltages,
    waves,
)

PHASE_V = 132e3 / 3**0.5
MISTAKES = {
    "primary as S": (voltages(rating="132000,110,S") + currents(rating="800,5,S"), "flagged as secondary"),
    "primary currents as S": (voltages() + currents(rating="800,5,S"), "flagged as secondary"),
    "secondary as P": (voltages(1200, "V") + currents(160), "secondary values of the ratio 800/5"),
    "secondary currents as P": (voltages() + currents(160), "secondary values of the ratio 800/5"),
    "upside down": (voltages(1200, "V", "110,132000,S") + currents(160, "A", "5,800,S"), "upside down"),
    "ratio in kV": (voltages(1200, "V", "132,110,S") + currents(), "kV to V"),
    "ratio in kA": (voltages() + currents(2000, "A", "2,1,S"), "kA to A"),
    "kV and kA as V and A": (voltages(1e3, "V") + currents(1e3), "kA, though"),
    "A as kA": (voltages() + currents(1, "kA"), "says kA"),
    "I/In": (voltages() + currents(800, "I/In", "800,5,S"), "per unit of 800 A"),
    "per cent": (voltages(PHASE_V / 100, "%") + currents(8, "%"), "per unit of 8 A"),
    "per unit of the peak": (voltages(PHASE_V * 2**0.5, "pu", "1,1,P") + currents(), "per unit of 107,778 V"),
    "one phase": (voltages() + currents()[:2] + currents(rating="800,5,S")[2:], "“IC” fits the other phases"),
}


@pytest.mark.parametrize("far", [None, FAR_END], ids=["alone", "with the far end"])
@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_wrong_scale_is_repaired_and_named(mistake, far):
    listed, words = MISTAKES[mistake]
    record = north(listed, far)
    assert_true_signals(record)
    assert any(words in each for each in record.warnings)


@pytest.mark.parametrize(
    "listed", [voltages() + currents(), voltages(1200, "V", "132000,110,S") + currents(160, "A", "800,5,S")]
)
def test_a_sound_file_gets_no_word(listed):
    record = north(listed, FAR_END)
    assert_true_signals(record)
    assert record.warnings == ()


def test_a_line_with_no_voltage_goes_by_the_transformers_rating():
    assert_true_signals(north(voltages(1200, "V") + currents(160), line=LINE | {"voltage_kv": None}))


@pytest.mark.parametrize("line_kv", [13.2, 66, 220, 400])
@pytest.mark.parametrize("listed", [voltages(), voltages(PHASE_V, "pu")], ids=["kV", "per unit"])
def test_a_record_of_another_voltage_level_keeps_its_own(listed, line_kv):
    assert_true_signals(north(listed + currents(), line=LINE | {"voltage_kv": line_kv}))


def test_an_end_with_only_a_small_load_behind_it_is_not_scaled_up():
    small = VOLTS / PHASE_V * 4
    record = north(voltages() + channels("IA|IB|IC", small, "A", "800,5,P"))
    assert (record.signals["IA"], record.warnings) == (pytest.approx(small[0], abs=1e-4), ())


def test_a_record_that_begins_in_the_fault_is_not_scaled_down():
    amps = waves(-9000j * ORDER, 0 * ORDER)
    record = north(
        channels("VA|VB|VC", waves(30e3 * ORDER, 0 * ORDER), "V") + channels("IA|IB|IC", amps / 160, "A", "800,5,S")
    )
    assert (record.signals["IA"], record.warnings) == (pytest.approx(amps[0], abs=0.1), ())


def test_a_missing_ct_ratio_follows_from_the_other_ends_load():
    record = north(voltages() + currents(160, rating="1,1,S"), FAR_END)
    assert_true_signals(record)
    assert "multiples of 160 A" in record.warnings[0]


def test_currents_of_no_known_ratio_are_left_out_until_it_is_given():
    listed = voltages() + currents(160, rating="1,1,S")
    assert list(north(listed).signals) == ["VA", "VB", "VC"] and "secondary" in north(listed).warnings[0]
    assert_true_signals(north(listed, units=dict.fromkeys(("IA", "IB", "IC"), "160 A")))


def test_secondary_volts_are_not_taken_for_kilovolts():
    record = north(voltages(1200, "V", "1,1,P") + currents(160, rating="1,1,P"), line=LINE | {"voltage_kv": 110})
    assert np.ptp(record.signals["VB"]) < 250 and "look like secondary values" in record.warnings[0]


def test_two_readings_that_both_fit_are_both_named():
    (warning,) = north(voltages() + currents(200, rating="1,5,S")).warnings
    assert "in doubt" in warning and "kA to A" in warning and "upside down" in warning


def test_a_viewer_gets_the_scale_that_the_analysis_used():
    event = Event.parse({"line": LINE, "recordings": [{"station": "North", "file": "North.cfg"}]})
    recording = read(files_of("North", MISTAKES["secondary as P"][0]), "North.cfg")
    assert [to_primary(each) for each in as_analysed(event, {0: recording})[0].channels] == [1200] * 3 + [160] * 3
