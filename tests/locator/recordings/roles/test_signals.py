import numpy as np
import pytest

from locator.documents.errors import InputError
from tests.locator.recordings.earth_fault import (
    AMPS,
    FAR_AMPS,
    VOLTS,
    assert_true_signals,
    channels,
    currents,
    north,
    voltages,
)

DIFFERENTIAL, BIAS = AMPS + FAR_AMPS, AMPS - FAR_AMPS


def rms(rows):
    return np.sqrt([np.convolve(np.r_[row[1:20], row] ** 2, np.ones(20) / 20, "valid") for row in rows])


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        ("Ida|Idb|Idc", DIFFERENTIAL),
        ("IDIFFA|IDIFFB|IDIFFC", DIFFERENTIAL),
        ("IL1 D|IL2 D|IL3 D", DIFFERENTIAL),
        ("87L IA|87L IB|87L IC", DIFFERENTIAL),
        ("IBIAS L1|IBIAS L2|IBIAS L3", BIAS),
        ("IA rem|IB rem|IC rem", FAR_AMPS),
        ("Ia_|Ib_|Ic_", rms(AMPS)),
    ],
)
def test_currents_that_are_plainly_derived_are_passed_over(names, rows):
    record = north(voltages() + channels(names, rows, "A") + currents())
    assert_true_signals(record)
    assert record.warnings == ()


@pytest.mark.parametrize(
    "listed",
    [
        channels("Sum IA|Sum IB|Sum IC", DIFFERENTIAL, "A") + channels("Own IA|Own IB|Own IC", AMPS, "A"),
        channels("IL1 B|IL2 B|IL3 B", 3 * BIAS, "A") + channels("IL1|IL2|IL3", AMPS, "A"),
        channels("IA1|IB1|IC1", AMPS, "A") + channels("IA2|IB2|IC2", FAR_AMPS, "A"),
    ],
    ids=["no load", "marked name", "the far end's load"],
)
def test_currents_that_only_look_derived_are_passed_over_with_doubt(listed):
    record = north(voltages() + listed)
    assert_true_signals(record)
    assert "Confirm it" in record.warnings[0]


def test_a_healthy_line_that_feeds_the_faulted_one_is_not_taken_for_it():
    feeding = -(AMPS + np.tile(AMPS[:, :20], 10)) / 2
    assert_true_signals(north(voltages() + channels("IA1|IB1|IC1", feeding, "A") + channels("IA2|IB2|IC2", AMPS, "A")))


def test_differential_currents_alone_are_not_the_lines():
    record = north(voltages() + channels("Ida|Idb|Idc", DIFFERENTIAL, "A"))
    assert list(record.signals) == ["VA", "VB", "VC"] and "differential" in record.warnings[0]


@pytest.mark.parametrize(
    ("volts", "amps", "is_guess"),
    [
        ("VTR|VTS|VTT", "CTR|CTS|CTT", False),
        ("VR|VS|VT", "IaR|IbS|IcT", False),
        ("V11|V12|V13", "I11|I12|I13", True),
        ("CH1|CH2|CH3", "CH4|CH5|CH6", True),
    ],
)
def test_phases_are_found_by_odd_names_or_else_by_their_balance(volts, amps, is_guess):
    record = north(channels(volts, VOLTS, "V") + channels(amps, AMPS, "A"))
    assert_true_signals(record)
    assert bool(record.warnings) == is_guess


@pytest.mark.parametrize(("name", "factor"), [("IN", 1), ("IE", -1), ("I0", 1 / 3)])
def test_a_residual_of_any_convention_gives_the_third_phase(name, factor):
    record = north(voltages() + currents()[::2] + channels(name, [factor * AMPS.sum(axis=0)], "A"))
    assert_true_signals(record)
    assert bool(record.warnings) == (factor != 1)


def test_a_vague_residual_that_carries_the_faulted_phase_is_a_doubt():
    assert "a third" in north(voltages() + currents()[1:] + channels("I0", [AMPS.sum(axis=0)], "A")).warnings[0]


def test_voltages_between_phases_are_known_under_phases_names():
    record = north(channels("U1|U2|U3", VOLTS - np.roll(VOLTS, -1, axis=0), "V") + currents())
    assert record.signals["VBC"] == pytest.approx(VOLTS[1] - VOLTS[2], abs=1) and "VA" not in record.signals


@pytest.mark.parametrize(
    ("suffix", "entry"), [("", {}), (" rms", {}), ("", {"channels": {"IA": "IA", "IB": "IB", "IC": "IC"}})]
)
def test_an_rms_trend_is_said_to_hold_no_waveform(suffix, entry):
    listed = [(name + suffix, rms([row])[0], *rest) for name, row, *rest in voltages() + currents()]
    with pytest.raises(InputError, match="no waveform"):
        north(listed, **entry)


def test_waveforms_on_an_offset_are_no_trend():
    assert len(north(voltages() + channels("IA|IB|IC", AMPS + 32_768, "A")).signals) == 6


def test_a_name_that_was_stored_garbled_still_finds_its_channel():
    listed = voltages() + channels("Prąd A|Prąd B|Prąd C", -AMPS, "A")
    assert_true_signals(north(listed, channels={f"I{phase}": f"-Pr¹d {phase}" for phase in "ABC"}))
