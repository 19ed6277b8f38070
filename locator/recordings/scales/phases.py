"""Checks of a recording's channels against each other: an odd phase, a residual's convention, misnamed voltages."""

import math
import re
from dataclasses import replace

import numpy as np

from locator.recordings.derivation import PAIRS
from locator.recordings.formats.units import Quantity
from locator.recordings.roles.labels import capitals
from locator.recordings.scales import messages
from locator.recordings.scales.levels import LEAST_DIP, fault_step, healthy_kv, line_modes
from locator.recordings.scales.wired import PHASES, Wired

# Makers record the sum of the phases or a third of it, and count it toward the line or toward the star point.
RESIDUAL_FACTORS = (1.0, -1.0, 3.0, -3.0)
# Transformers' errors and an untransposed line leave up to this share of the currents' pattern unexplained.
PATTERN_MISFIT = 0.01
EARTH_FAULT_SHARE = 0.3


def with_even_phases(wired: Wired, quantity: Quantity) -> Wired:
    """One line of a .cfg may have a mistake that the other two phases' lack."""
    roles = wired.roles(quantity)
    if len(roles) < 3 or any(len(wired.terms[role]) > 1 for role in roles):
        return wired
    factors = np.abs([wired.terms[role][0].factor for role in roles])
    odd, like = int(np.abs(np.log(factors / np.median(factors))).argmax()), int(np.argsort(factors)[1])
    change = float(factors[like] / factors[odd])
    if 0.25 < change < 4 or (phasors := wired.phasors(roles)) is None:
        return wired
    sizes = np.abs(phasors[:, 0])
    if not 0.7 * sizes[like] < change * sizes[odd] < 1.4 * sizes[like]:
        return wired
    channels = (wired.terms[roles[at]][0].channel for at in (odd, like))
    return wired.times(change, roles[odd]).warned(messages.odd_phase(*channels))


def with_residual_checked(wired: Wired) -> Wired:
    """A source is alike in both line modes, so a fault changes the currents there in the voltages' pattern."""
    roles = wired.roles("I")
    if len(roles) != 2 or "IN" not in wired.terms or wired.roles("V") != PHASES["V"]:
        return wired
    amps, volts = wired.phasors([*roles, "IN"]), wired.phasors(PHASES["V"])
    if amps is None or volts is None or amps.shape[1] < 3:
        return wired
    (first, second, residual), change_v = fault_step(amps, volts)
    pattern = line_modes(change_v)
    has_pattern = np.linalg.norm(pattern) > LEAST_DIP * np.linalg.norm(volts[:, 0])
    if not has_pattern or abs(residual) < EARTH_FAULT_SHARE / 3 * max(abs(first), abs(second)):
        return wired
    missing = next(at for at, role in enumerate(PHASES["I"]) if role not in roles)

    def misfit(factor: float) -> float:
        modes = line_modes(np.insert([first, second], missing, factor * residual - first - second))
        size = max(float(np.linalg.norm(modes) * np.linalg.norm(pattern)), 1e-30)
        return 1 - float(abs(np.vdot(modes, pattern)) / size) ** 2

    best, channel = min(RESIDUAL_FACTORS, key=misfit), wired.terms["IN"][0].channel
    if misfit(best) < PATTERN_MISFIT < misfit(1.0) / 4:
        return wired.times(best, "IN").warned(messages.residual_factor(channel, best))
    # With the one faulted phase missing, every factor gives the same pattern.
    is_vague = (
        re.search(r"(?<![3A-Z])I[ _]?[0OE](?![A-Z])", capitals(channel.name)) and "IN" not in wired.entry.channels
    )
    return wired.warned(messages.vague_residual(channel)) if is_vague and misfit(3.0) < PATTERN_MISFIT else wired


def with_pairs_named(wired: Wired, line_kv: float | None) -> Wired:
    """Voltages that are √3 too large, and add up to nothing while current flows to earth, are between phases."""
    if not line_kv or wired.roles("V") + wired.roles("I") != PHASES["V"] + PHASES["I"]:
        return wired
    volts = wired.phasors(PHASES["V"])
    if volts is None or volts.shape[1] < 3 or abs(healthy_kv(volts) / line_kv / math.sqrt(3) - 1) > 0.12:
        return wired
    if (amps := wired.phasors(PHASES["I"])) is None:
        return wired
    change_a, change_v = fault_step(amps, volts)
    is_earthed = abs(change_a.sum()) > EARTH_FAULT_SHARE * np.abs(change_a).max()
    has_dip = np.linalg.norm(change_v) > LEAST_DIP * np.linalg.norm(volts[:, 0])
    if not (is_earthed and has_dip and abs(change_v.sum()) < 0.03 * np.abs(change_v).max()):
        return wired
    renamed = dict(zip(PHASES["V"], PAIRS, strict=True))
    terms = {renamed.get(role, role): each for role, each in wired.terms.items()}
    return replace(wired, terms=terms).warned(messages.BETWEEN_PHASES)
