import numpy as np
import pytest

from locator.network.chain import Chain
from locator.network.tolerances import Deviates, Doubts, vary
from tests.locator.circuits import BALANCED, CABLE, EXACT, OVERHEAD, line_of, states

MIXED = ((OVERHEAD, 60), (CABLE, 12), (OVERHEAD, 30))


def test_an_open_lossless_line_raises_its_voltage_by_the_ferranti_factor():
    line = line_of(((OVERHEAD | {"r1_ohm_per_km": 0}, 400),))
    at_open_end = np.array([BALANCED, np.zeros(3)])
    fed = Chain.of(line, 50, 50).carry(at_open_end, 400, [0], -1)[0, 0]
    assert fed[0, 0] == pytest.approx(np.cos(400 * np.sqrt(0.38 * 100 * np.pi * 9.6e-9)))


def test_an_unbalanced_state_crosses_sections_and_reactors_as_the_phase_equations_say():
    line = line_of(MIXED, shunt_reactors=[{"at_km": 0, "mvar": 20}, {"at_km": 102, "mvar": 35}])
    solved = states(line, -1, "BG")
    first, last = solved["A"].reshape(2, 3), solved["B"].reshape(2, 3) * [[1], [-1]]
    chain = Chain.of(line, 50, 50)
    met = chain.carry(first, 0, [66], 1), chain.carry(last, 102, [66], -1)
    np.testing.assert_allclose(*met, rtol=1e-9)


def test_reactances_follow_the_actual_frequency():
    assert Chain.of(line_of(), 50, 49).series_ohm(0, 100) == pytest.approx(5 + 38j * 49 / 50)


def test_a_missing_capacitance_gets_the_usual_value_and_a_wide_doubt():
    def spread(section):
        line = line_of(((section, 100),), tolerance=EXACT)
        chain = Chain.of(line, 50, 50)
        varied = vary(line, chain, Doubts.of(line), Deviates(np.random.default_rng(1).standard_normal((400, 60))))
        return chain.y[0, 0, 0].imag, varied.y[:, 0, 0].imag.std()

    usual, doubt = spread(OVERHEAD | {"c1_nf_per_km": None})
    assert usual == pytest.approx(100 * np.pi * 9.6e-9, rel=0.03)
    assert 0.05 < doubt / usual < 0.15
    assert spread(OVERHEAD)[1] == pytest.approx(0, abs=1e-15)
