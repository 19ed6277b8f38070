"""The proposed roles with a user's corrections, as channels and the factors that make them primary."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from locator.documents.errors import InputError
from locator.documents.event import Role
from locator.documents.line import System
from locator.recordings.derivation import PAIRS
from locator.recordings.formats.encoding import is_misreading
from locator.recordings.formats.units import electrical_unit, is_per_unit, to_primary
from locator.recordings.recording import SLOWEST_FRONT_RATE_HZ, Channel, Recording
from locator.recordings.roles.labels import capitals
from locator.recordings.roles.proposal import KIND_WORDS, propose
from locator.recordings.roles.shapes import TREND, is_trend

Overrides = Mapping[Role, str | tuple[str, ...] | None]
MOST_NAMES_LISTED = 12
UNIT_WORDS = {"V": "volts", "I": "amperes"}


@dataclass(frozen=True)
class Term:
    channel: Channel
    factor: float  # to primary volts or amperes, negative where reversed


def wire(recording: Recording, overrides: Overrides, system: System) -> tuple[dict[Role, tuple[Term, ...]], list[str]]:
    """The terms that add up to each role, and warnings of all that was assumed."""
    proposal = propose(recording, system)
    given = {
        role: tuple(_find(name, recording) for name in ((names,) if isinstance(names, str) else names or ()))
        for role, names in overrides.items()
    }
    taken = {channel.name for each in given.values() for channel, _ in each}
    proposed = {role: tuple(_find(name, recording) for name in names) for role, names in proposal.channels.items()}
    proposed = {
        role: signed
        for role, signed in proposed.items()
        if role not in given and taken.isdisjoint(channel.name for channel, _ in signed) and not _gives_way(role, given)
    }
    guessed = {role[0] for role in proposed if role not in ("IP", "IN", "VN")}
    warnings = [doubt for kind, doubt in proposal.doubts.items() if kind in guessed]
    for kind, words in KIND_WORDS.items():
        named = [channel for role, each in given.items() if role[0] == kind for channel, _ in each]
        if system == "ac3" and is_trend(named, recording):
            raise InputError(TREND.format(words))
    warnings += proposal.left_out if not given else ()
    terms: dict[Role, tuple[Term, ...]] = {}
    for role, signed in (proposed | given).items():
        if empty := [channel.name for channel, _ in signed if np.isnan(channel.values()).mean() > 0.9]:
            warnings.append(f"Channel “{empty[0]}” holds almost no values, so {role} was left out.")
        elif signed:
            terms[role] = tuple(Term(channel, sign * _factor(role, channel)) for channel, sign in signed)
    if terms.keys() <= {"VN", "IN", "IP", *PAIRS} and len(terms.keys() & PAIRS) < 2:
        if proposal.left_out:
            raise InputError(proposal.left_out[0])
        raise InputError(
            f"No channel is known as a voltage or current of the line. Give roles to some of {_listed(recording)}."
            + _too_slow(recording)
        )
    return dict(sorted(terms.items())), warnings + _scale_warnings(terms)


def _gives_way(role: Role, given: Mapping[Role, object]) -> bool:
    """A user who names voltages between phases does not mean the proposed ones to earth, nor the other way round."""
    named = {each for each, channels in given.items() if channels}
    if role in ("VA", "VB", "VC"):
        return len(named.intersection(PAIRS)) > 1
    return role in PAIRS and len(named & {"VA", "VB", "VC"}) > 1


def _find(name: str, recording: Recording) -> tuple[Channel, float]:
    """The channel and its sign. A name that itself starts with a minus is not reversed."""
    readings = [(name, 1.0), (name[1:].strip(), -1.0)] if name.startswith(("-", "−")) else [(name, 1.0)]
    for spelling in (str, capitals):
        for wanted, sign in readings:
            matches = [channel for channel in recording.channels if spelling(channel.name) == spelling(wanted)]
            if len(matches) == 1:
                return matches[0], sign
    for wanted, sign in readings:
        if len(matches := [channel for channel in recording.channels if is_misreading(wanted, channel.name)]) == 1:
            return matches[0], sign
    raise InputError(f"It has no channel named {name!r}. Choose among {_listed(recording)}.")


def _too_slow(recording: Recording) -> str:
    if not recording.rate_hz or recording.rate_hz >= SLOWEST_FRONT_RATE_HZ:
        return ""
    return (
        f" As wave channels they cannot serve: it has {recording.rate_hz / 1e3:.4g} kHz, and travelling waves need "
        f"{SLOWEST_FRONT_RATE_HZ / 1e3:g} kHz or more."
    )


def _listed(recording: Recording) -> str:
    names = [channel.name for channel in recording.channels]
    return ", ".join(names[:MOST_NAMES_LISTED]) + (", …" if len(names) > MOST_NAMES_LISTED else "")


def _factor(role: Role, channel: Channel) -> float:
    return 1.0 if role[0] == "W" else to_primary(channel)


def _scale_warnings(terms: Mapping[Role, tuple[Term, ...]]) -> list[str]:
    warnings = []
    for kind, words in UNIT_WORDS.items():
        channels = [term.channel for role, each in terms.items() if role[0] == kind for term in each]
        channels = [each for each in channels if not is_per_unit(each.unit)]
        unknown = [each.name for each in channels if not (unit := electrical_unit(each.unit)) or unit.quantity != kind]
        if unknown:
            warnings.append(
                f"The unit of {', '.join(unknown)} is not stated as {words}, but was taken so. Give the unit."
            )
        elif silent := [channel.name for channel in channels if channel.ratio is None]:
            warnings.append(
                f"It does not say whether {', '.join(silent)} are primary or secondary {words}; primary was assumed. "
                "If they are secondary, give the ratio with the unit, as in “400 A”."
            )
    return warnings
