"""Which heading of docs/warnings.md explains a warning.

A result stores its warnings as sentences, and old results stay as they were written. So the trade's terms in a sentence
tell its subject. A warning may name several things to check, so the more telling terms come first.
"""

import re

TERMS = {
    "Swapped ends": r"swapped|mirror",
    "Evidence that disagrees": r"disagree|second place|cannot be those of one fault|fit neither",
    "Velocity and length": r"velocit|take .* to cross|echoes time one",
    "Clocks": r"clock|time (source|zone|stamp)",
    "Plant on the line": r"reactor|series capacitor|\btaps?\b|parallel circuit",
    "Polarity": r"polarit|reversed",
    "Impedances": r"impedance|reactance|capacitance",
    "Ratios": r"\bratios?\b|secondary",
    "Saturation and ringing": r"saturat|\bC?CVTs?\b|capacitive (voltage|VT)",
    "Channels and phases": r"channel|wiring",
    "Picks": r"\bpicks?\b|\bfronts?\b",
    "Missing records": r"\badd (the|a|wave)\b.*\brecord",
}


def heading_for(warning: str) -> str | None:
    return next((heading for heading, terms in TERMS.items() if re.search(terms, warning, re.IGNORECASE)), None)
