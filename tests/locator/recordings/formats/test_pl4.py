import numpy as np
import pytest

from locator.documents.errors import InputError
from locator.recordings.formats import read
from locator.recordings.roles import propose
from tests.locator.recordings.formats.files import values
from tests.locator.recordings.formats.writers import pl4

WAVES = np.round(100 * np.cos(2 * np.pi * (np.arange(400) / 200 - np.arange(3)[:, None] / 3)))
NAMED = {(4, f"SEND{phase}", ""): 50 * wave for phase, wave in zip("ABC", WAVES, strict=True)}
NAMED |= {(9, f"FLT{phase}", ""): 9 * wave for phase, wave in zip("ABC", WAVES, strict=True)}
NAMED |= {(9, f"SEND{phase}", f"X1   {phase}"): wave for phase, wave in zip("ABC", WAVES, strict=True)}


@pytest.mark.parametrize(("padding", "plotted", "rate_hz"), [(0, 1, 10_000), (40, 1, 10_000), (0, 5, 2000)])
def test_a_plot_file_gives_its_variables_at_the_rate_that_was_plotted(padding, plotted, rate_hz):
    found = read({"r.pl4": pl4(NAMED, padding=padding, plotted=plotted)}, "r.pl4")
    assert (values(found, "c:SENDB-X1 B"), found.rate_hz) == (WAVES[1].tolist(), rate_hz)
    assert ([each.unit for each in found.channels], found.clock.start_ns) == (["V"] * 3 + ["A"] * 6, None)


def test_the_faults_own_currents_are_not_the_lines():
    proposal = propose(read({"r.pl4": pl4(NAMED)}, "r.pl4"))
    assert (proposal.channels["IC"], proposal.channels["VC"], proposal.doubts) == (("c:SENDC-X1 C",), ("v:SENDC",), {})


def test_a_file_that_is_cut_short_keeps_its_whole_rows():
    found = read({"r.pl4": pl4(NAMED)[:-50]}, "r.pl4")
    assert (found.samples, found.cut_short) == (398, True)


def test_another_layout_is_refused_with_the_setting_to_change():
    with pytest.raises(InputError, match="NEWPL4 = 2"):
        read({"r.pl4": b"01-Feb-24  10:20:30     12     3     6     0" * 9}, "r.pl4")
