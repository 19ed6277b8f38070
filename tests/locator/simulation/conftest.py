import numpy as np
import pytest

from locator.recordings.preparation import prepare


class Seen:
    """One station's simulated file, read back, on a time axis whose zero is the event."""

    def __init__(self, record):
        self.record = record
        self.seconds = np.arange(record.samples) / record.rate_hz - record.trigger_s

    def __getitem__(self, role):
        return self.record.signals[role]

    def at(self, role, microseconds):
        return np.interp(microseconds, 1e6 * self.seconds, self[role])

    def between(self, role, from_ms, to_ms):
        return self[role][(self.seconds >= from_ms / 1e3) & (self.seconds < to_ms / 1e3)]

    def phasor(self, role, from_ms, to_ms, hertz=50):
        """Rms, fitted beside a slow drift."""
        inside = (self.seconds >= from_ms / 1e3) & (self.seconds < to_ms / 1e3)
        angles = 2 * np.pi * hertz * self.seconds[inside]
        terms = np.column_stack([np.cos(angles), -np.sin(angles), np.vander(angles - angles.mean(), 3)])
        weights = np.linalg.lstsq(terms, self[role][inside])[0]
        return complex(weights[0], weights[1]) / np.sqrt(2)

    def steepest_us(self, role, from_us, to_us):
        """The centre of the one front between two times."""
        middles = 1e6 * (self.seconds[1:] + self.seconds[:-1]) / 2
        inside = (middles > from_us) & (middles < to_us)
        slopes = np.diff(self[role])[inside]
        return np.average(middles[inside], weights=(slopes - np.median(slopes)) ** 2)


@pytest.fixture
def seen():
    return lambda simulation: [Seen(record) for record in prepare(*simulation)]
