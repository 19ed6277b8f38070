import numpy as np
import pytest

from locator.recordings.formats import read
from locator.recordings.recording import Channel, Recording, Sampling
from locator.recordings.roles import propose, recorder_key
from tests.locator.recordings.formats.files import waveforms

ANGLE = np.arange(400) * np.pi / 10
LOAD = 100 * np.sin(ANGLE + 0.1)
FAULT = LOAD * np.where(ANGLE > 60, 30, 1)
NOISE = np.random.default_rng(0).integers(-2, 3, 400)


def circuit(names, unit="A", signal=LOAD, phases=("", "", ""), **more):
    return [
        Channel(name, unit, signal, phase=phase, **more) for name, phase in zip(names.split("|"), phases, strict=False)
    ]


def made(channels, rate_hz=1000, **more):
    return Recording("test", tuple(channels), Sampling(rate_hz), **more)


def roles(channels, system=None, rate_hz=1000):
    return {role: "+".join(names) for role, names in propose(made(channels, rate_hz), system).channels.items()}


@pytest.mark.parametrize(
    "names",
    [
        "IA|IB|IC",
        "iL1|iL2|iL3",
        "HV IR|HV IS|HV IT",
        "IR|IY|IB",
        "I1|I2|I3",
        "F1-IA|F2-IB|F3-IC",
        "9-IL1|10-IL2|11-IL3",
        "MPI3p1:I A|MPI3p1:I B|MPI3p1:I C",
        "LINE_A_IL1|LINE_A_IL2|LINE_A_IL3",
        "Iа|Iв|Iс",
        "Ток фазы А|Ток фазы В|Ток фазы С",
        "Iж|Iз|Iк",
        "1-线路A相电流|2-线路B相电流|3-线路C相电流",
        "Corriente Fase R|Corriente Fase S|Corriente Fase T",
        "SENDA-RECVA|SENDB-RECVB|SENDC-RECVC",
        "Is:1|Is:2|Is:3",
        "Current Red|Current Yellow|Current Blue",
        "R PH CURRENT|Y PH CURRENT|B PH CURRENT",
        "IR|IW|IB",
        "Corrente Fase A|Corrente Fase B|Corrente Fase V",
        "I0|I4|I8",
        "iBusaRecva|iBusbRecvb|iBuscRecvc",
        "Iabc_1|Iabc_2|Iabc_3",
        "FARMSTEAD IA|FARMSTEAD IB|FARMSTEAD IC",
        "Bay L1-L2 IA|Bay L1-L2 IB|Bay L1-L2 IC",
    ],
)
def test_phases_are_found_by_name_in_any_order(names):
    a, b, c = circuit(names)
    assert roles([a, c, b]) == {"IA": a.name, "IB": b.name, "IC": c.name}


def test_the_phase_field_serves_where_names_say_nothing():
    assert roles(circuit("Ch 4|Ch 5|Ch 6", "kV", phases=("L3", "L1", "L2"))) == {
        "VA": "Ch 5",
        "VB": "Ch 6",
        "VC": "Ch 4",
    }


def test_names_outrank_a_wrong_phase_field_and_a_unit_given_to_every_channel():
    assert roles(circuit("Ia|Ib|Ic", "V", phases="ABB")) == {"IA": "Ia", "IB": "Ib", "IC": "Ic"}


@pytest.mark.parametrize(
    ("names", "unit"),
    [
        ("IAB|IBC|ICA", "A"),
        ("IArms|IBrms|ICrms", "A"),
        ("IA RMS|IB RMS|IC RMS", "A"),
        ("Ia Angle|Ib Angle|Ic Angle", "°"),
        ("I0|I1|I2", "A"),
        ("IN101|IN102|IN103", "V"),
        ("PA|PB|PC", "MW"),
    ],
)
def test_channels_that_are_not_phase_waveforms_get_no_role(names, unit):
    assert roles(circuit(names, unit, phases=("", "", ""))) == {}


def test_a_simulators_numbered_nodes_are_three_to_a_bus():
    assert roles(circuit("S1) N11|S1) N10|S1) N12", "kV")) == {"VA": "S1) N10", "VB": "S1) N11", "VC": "S1) N12"}


def test_a_differential_relays_total_and_far_end_currents_are_not_the_lines():
    channels = circuit("IA|IB|IC") + circuit("IAL|IBL|ICL")
    channels += circuit("IAX|IBX|ICX", signal=FAULT) + circuit("IAT|IBT|ICT", signal=FAULT)
    proposal = propose(made(channels))
    assert (proposal.channels["IA"], proposal.doubts) == (("IA",), {})


def test_a_lines_abbreviation_is_not_mistaken_for_a_quantity():
    assert len(roles(circuit("VA V_ANG|VB V_ANG|VC V_ANG", "V", circuit="V_ANG"))) == 3


def test_channels_of_unknown_quantity_are_waves_only_when_fast():
    waves = circuit("TWA|TWB|TWC", "PU")
    assert (roles(waves, rate_hz=5e6), roles(waves)) == ({"WA": "TWA", "WB": "TWB", "WC": "TWC"}, {})


def test_wave_channels_keep_their_roles_on_a_dc_line():
    waves = circuit("TWA|TWB|TWC", "count")
    assert roles(waves, "dc", rate_hz=625e3) == {"WA": "TWA", "WB": "TWB", "WC": "TWC"}


@pytest.mark.parametrize("names", ["IP|IN", "I+|I-", "Idc pos|Idc neg", "Pole 1 IDL|Pole 2 IDL", "正极电流|负极电流"])
def test_poles_are_found_on_a_dc_line(names):
    positive, negative = circuit(names)
    assert roles([negative, positive], "dc") == {"I+": positive.name, "I-": negative.name}


def test_a_lone_conductor_is_phase_a_or_the_positive_pole():
    channels = circuit("CH1", "V") + circuit("IC", "A")
    assert (roles(channels, "ac1"), roles(channels, "dc")) == ({"IA": "IC", "VA": "CH1"}, {"I+": "IC", "V+": "CH1"})


def test_of_two_live_bays_the_faulted_one_is_proposed_with_its_own_voltages_and_with_doubt():
    bays = circuit("Hill IA|Hill IB|Hill IC") + circuit("Quay IA|Quay IB|Quay IC", signal=FAULT)
    bays += circuit("Hill VA|Hill VB|Hill VC", "kV") + circuit("Quay VA|Quay VB|Quay VC", "kV")
    proposal = propose(made(bays))
    assert [each.name for each in proposal.chosen] == ["Quay IA, IB, IC", "Quay VA, VB, VC"]
    assert (len(proposal.circuits), set(proposal.doubts)) == (4, {"I", "V"})


@pytest.mark.parametrize(
    "other",
    [
        circuit("IA2|IB2|IC2", signal=NOISE),
        circuit("Ia m|Ib m|Ic m", signal=np.abs(FAULT)),
        circuit("REM IA|REM IB|REM IC", signal=FAULT),
        circuit("Ia对侧|Ib对侧|Ic对侧", signal=FAULT),
    ],
    ids=["idle", "magnitudes", "remote", "remote in Chinese"],
)
def test_idle_inputs_magnitudes_and_far_end_copies_are_no_rivals(other):
    proposal = propose(made(other + circuit("IA|IB|IC")))
    assert (proposal.channels["IA"], proposal.doubts) == (("IA",), {})


def test_the_far_ends_copy_does_not_stand_in_for_dead_local_inputs():
    assert roles(circuit("VA|VB|VC", "V", NOISE) + circuit("REM VA|REM VB|REM VC", "V", FAULT))["VA"] == "VA"


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("IAW|IBW|ICW", "IAX|IBX|ICX"),
        ("CB1 IA|CB1 IB|CB1 IC", "CB2 IA|CB2 IB|CB2 IC"),
        ("F1-IA|F2-IB|F3-IC", "M1-IA|M2-IB|M3-IC"),
    ],
)
def test_two_breakers_that_both_feed_the_fault_are_summed_with_doubt(first, second):
    proposal = propose(made(circuit(first, signal=FAULT) + circuit(second, signal=FAULT / 2)))
    assert proposal.channels["IB"] == (first.split("|")[1], second.split("|")[1])
    assert "I" in proposal.doubts


@pytest.mark.parametrize(("setting", "expected"), [('"LINEI",IW', ("IAW",)), ("LINEI   := COMB", ("IAW", "IAX"))])
def test_a_relays_own_setting_settles_which_breakers_make_the_line_current(setting, expected):
    files = waveforms({f"I{phase}{side} [A]": FAULT for side in "WX" for phase in "ABC"}, first="N,FID=SEL-421,1999")
    proposal = propose(read(files | {"r.hdr": f'"ALINEI",NA\n{setting}\n'.encode()}, "r.cfg"))
    assert (proposal.channels["IA"], proposal.doubts) == (expected, {})


def test_a_recorder_keeps_its_key_from_one_event_and_firmware_to_the_next():
    key = recorder_key(made(circuit("IA|IB|IC"), station="North", device="FID=SEL-421-R117"))
    assert key == recorder_key(made(circuit("IA|IB|IC", signal=FAULT), station="North", device="FID=SEL-421-R120"))
    assert key != recorder_key(made(circuit("IA|IB|IC"), station="Port", device="FID=SEL-421-R117"))
    assert key != recorder_key(made(circuit("IA|IB|IC", ratio=400), station="North", device="FID=SEL-421-R117"))
