import numpy as np
import pytest

from locator.documents.errors import InputError
from tests.locator.recordings.formats.files import waveforms
from tests.locator.recordings.test_preparation import TIME, record

BALANCED = 100 * np.cos(2 * np.pi * (50 * TIME - np.arange(3)[:, None] / 3))
A, B, C = BALANCED * np.where(TIME > 0.1, [[0.4], [1], [1]], 1)


def signals(names, rows, unit="V", **entry):
    named = {f"{name} [{unit}]": row for name, row in zip(names.split("|"), rows, strict=True)}
    return record(waveforms(named), **entry).signals


def assert_holds(found, **wanted):
    assert found.keys() == wanted.keys()
    for role, values in wanted.items():
        assert found[role] == pytest.approx(values, abs=1e-3)


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        ("VAB|VBC|VCA", (A - B, B - C, C - A)),
        ("U12|U23|U31", (A - B, B - C, C - A)),
        ("URS|UST|UTR", (A - B, B - C, C - A)),
        ("Voltage L1-L2|Voltage L2-L3|Voltage L3-L1", (A - B, B - C, C - A)),
        ("Bus A-B|Bus B-C", (A - B, B - C)),
        ("UA-UB|UB-UC|UC-UA", (A - B, B - C, C - A)),
        ("AB相电压|BC相电压|AC相电压", (A - B, B - C, C - A)),
        ("Uab|Ubc|Uac", (A - B, B - C, A - C)),
        ("Uab|Ucb", (A - B, C - B)),
        ("U21|U32", (A - B, B - C)),
    ],
)
def test_two_voltages_between_phases_give_the_third_and_none_to_earth(names, rows):
    assert_holds(signals(names, rows), VAB=A - B, VBC=B - C, VCA=C - A)


@pytest.mark.parametrize(
    ("names", "rows"),
    [
        ("Uab|Ubc|Uca|3U0", (A - B, B - C, C - A, A + B + C)),
        ("VN|VAB|VBC", (A + B + C, A - B, B - C)),
        ("UL1|UL3|Ures", (A, C, A + B + C)),
    ],
)
def test_the_residual_completes_the_voltages_to_earth(names, rows):
    assert_holds(signals(names, rows), VA=A, VB=B, VC=C)


@pytest.mark.parametrize("names", ["IA|IC|3I0", "IR|IT|IN", "I1|I3|Io", "Line IL1|Line IL3|Line IE"])
def test_two_currents_and_the_residual_give_the_third(names):
    assert_holds(signals(names, (A, C, A + B + C), "A"), IA=A, IB=B, IC=C)


def test_a_star_points_current_is_not_the_lines_residual():
    assert_holds(signals("IA|IC|NCT IN", (A, C, B), "A"), IA=A, IC=C)


def test_three_recorded_phases_need_no_residual_and_outrank_voltages_between_phases():
    assert_holds(signals("VAB|VBC|VN|VA|VB|VC", (A, A, A, A, B, C)), VA=A, VB=B, VC=C)


def test_a_users_voltages_between_phases_replace_the_proposed_ones_to_earth():
    found = signals("VA|VB|VC|X|Y", (C, B, A, A - B, C - B), channels={"VAB": "X", "VBC": "-Y"})
    assert_holds(found, VAB=A - B, VBC=B - C, VCA=C - A)


@pytest.mark.parametrize(("name", "is_parallel"), [("IN parallel", True), ("3I0п", True), ("IP", False), ("IN", False)])
def test_a_parallel_circuits_residual_is_proposed_only_where_its_name_says_so(name, is_parallel):
    assert ("IP" in signals(f"IA|IB|IC|{name}", (A, B, C, A), "A")) == is_parallel


def test_a_parallel_circuits_residual_may_be_given_or_summed_from_its_phases():
    given = signals("IA|IB|IC|X", (A, B, C, B), "A", channels={"IP": "-X"})
    assert_holds(given, IA=A, IB=B, IC=C, IP=-B)
    summed = signals("Par IA|Par IB|Par IC|IA|IB|IC", (A, A, B, A, B, C), "A")
    assert_holds(summed, IA=A, IB=B, IC=C, IP=2 * A + B)


def test_a_residual_alone_is_refused():
    with pytest.raises(InputError, match="Give roles"):
        signals("X", (A,), channels={"VN": "X"})
