"""A recording's channel roles as form values: a role and a reversal for each channel, and a circuit for each kind.

Channels that share a role are summed.
"""

from collections.abc import Mapping
from typing import Any

from locator.documents import Role, System
from webapp.events.file_summary import Circuits, Surveyed

Values = dict[str, str]  # a form's fields as the browser sends them
Roles = dict[Role, tuple[str, ...]]  # channel names, reversed ones with a leading "-"

ROLES: dict[System, tuple[Role, ...]] = {
    "ac3": ("VA", "VB", "VC", "IA", "IB", "IC", "VAB", "VBC", "VCA", "VN", "IN", "IP", "WA", "WB", "WC"),
    "dc": ("V+", "V-", "I+", "I-", "WA", "WB"),
    "ac1": ("VA", "VB", "IA", "IB", "WA"),
}
# The roles whose letters do not speak for themselves.
ROLE_LABELS = {"VN": "VN (residual, 3·U0)", "IN": "IN (residual, 3·I0)", "IP": "IP (parallel circuit's 3·I0)"}
KINDS = {"I": "currents", "V": "voltages", "W": "wave channels"}
UNDECIDED, NO_CIRCUIT, OWN_CIRCUIT = "", "none", "own"


def starting_values(recording: Surveyed, system: System, stated: Mapping[Role, Any]) -> Values:
    """The proposal under what an entry states. Where the proposal is only a guess, nothing is chosen."""
    wiring = recording.wiring[system]
    undecided = {kind for kind in wiring.doubted if not any(role[0] == kind for role in stated)}
    roles: Roles = {role: names for role, names in wiring.proposed.items() if role[0] not in undecided}
    roles = {role: names for role, names in roles.items() if role not in stated}
    roles |= {role: (names,) if isinstance(names, str) else tuple(names or ()) for role, names in stated.items()}
    values = {f"{field}{index}": "" for index in range(len(recording.channels)) for field in ("role", "reversed")}
    for role, names in roles.items():
        if role in ROLES[system]:
            values |= _assigned(recording, role, names)
    values |= {f"circuit{kind}": UNDECIDED if kind in undecided else NO_CIRCUIT for kind in kinds_to_choose(wiring)}
    return _with_circuits_named(values, recording, wiring)


def reconciled(values: Values, recording: Surveyed, system: System) -> Values:
    """A newly chosen circuit sets its channels' roles, and each kind's choice then shows what the roles say."""
    wiring, values = recording.wiring[system], dict(values)
    for kind in kinds_to_choose(wiring):
        circuits = {str(number): circuit.channels for number, circuit in enumerate(wiring.of_kind(kind))}
        choice = values[f"circuit{kind}"]
        if choice != values[f"shown{kind}"] and choice in (*circuits, NO_CIRCUIT):
            for index in range(len(recording.channels)):
                if values[f"role{index}"].startswith(kind):
                    values |= {f"role{index}": "", f"reversed{index}": ""}
            for role, names in circuits.get(choice, {}).items():
                values |= _assigned(recording, role, names)
    return _with_circuits_named(values, recording, wiring)


def roles_of(values: Values, recording: Surveyed, system: System) -> Roles:
    roles = {
        role: tuple(
            "-" * bool(values[f"reversed{index}"]) + channel.name
            for index, channel in enumerate(recording.channels)
            if values[f"role{index}"] == role
        )
        for role in ROLES[system]
    }
    return {role: names for role, names in roles.items() if names}


def overrides(roles: Roles, recording: Surveyed, system: System, *, units_given: bool) -> dict[Role, Any]:
    """An entry's `channels` that gives exactly these roles. It is empty where the file itself leaves no doubt."""
    wiring = recording.wiring[system]
    if roles == wiring.proposed and not wiring.doubted and not units_given:
        return {}
    # A unit can make a voltage of a channel that had no role, so then every unused role is named.
    cleared: dict[Role, Any] = dict.fromkeys(ROLES[system] if units_given else wiring.proposed)
    return cleared | {role: names[0] if len(names) == 1 else list(names) for role, names in roles.items()}


def kinds_to_choose(wiring: Circuits) -> list[str]:
    return [kind for kind in KINDS if len(wiring.of_kind(kind)) > 1]


def channels_of_kind(values: Values, recording: Surveyed, kind: str) -> list[int]:
    return [index for index in range(len(recording.channels)) if values[f"role{index}"].startswith(kind)]


def _assigned(recording: Surveyed, role: Role, names: tuple[str, ...]) -> Values:
    indices = {channel.name.casefold(): index for index, channel in enumerate(recording.channels)}
    indices |= {channel.name: index for index, channel in enumerate(recording.channels)}
    values: Values = {}
    for name in names:
        is_reversed = name.startswith(("-", "−")) and name not in indices
        bare = name[1:].strip() if is_reversed else name
        if (index := indices.get(bare, indices.get(bare.casefold()))) is not None:
            values |= {f"role{index}": role, f"reversed{index}": "on" * is_reversed}
    return values


def _role_fields(recording: Surveyed, roles: Roles) -> Values:
    fields = (each for role, names in roles.items() for each in _assigned(recording, role, names).items())
    return {field: value for field, value in fields if field.startswith("role")}


def _with_circuits_named(values: Values, recording: Surveyed, wiring: Circuits) -> Values:
    named = dict(values)
    for kind in kinds_to_choose(wiring):
        used = {f"role{index}": values[f"role{index}"] for index in channels_of_kind(values, recording, kind)}
        matches = (
            str(number)
            for number, circuit in enumerate(wiring.of_kind(kind))
            if used == _role_fields(recording, circuit.channels)
        )
        still_open = values[f"circuit{kind}"] == UNDECIDED and kind in wiring.doubted
        choice = next(matches, OWN_CIRCUIT) if used else UNDECIDED if still_open else NO_CIRCUIT
        named |= {f"circuit{kind}": choice, f"shown{kind}": choice}
    return named
