"""The location methods, one module each. A method may draw on the estimates of those listed before it."""

from importlib import import_module
from typing import Protocol, cast

from locator.evidence.bundle import Evidence
from locator.evidence.estimate import Estimate, Skipped


class Method(Protocol):
    TITLE: str

    def estimate(self, evidence: Evidence) -> Estimate | Skipped: ...


NAMES = (
    "two_ended_wave",
    "linear_fit",
    "section_echo",
    "velocity_free",
    "clock_free_wave",
    "joint_fit",
    "two_ended_phasor",
    "fault_impedance",
    "one_ended_phasor",
    "time_domain_fit",
    "one_ended_wave",
    "power_balance",
    "pulse_echo",
)
METHODS = {name: cast(Method, import_module(f"locator.methods.{name}")) for name in NAMES}
