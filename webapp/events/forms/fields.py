"""Fields for measured values, which are typed with or without their units, and a select for long tables."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from lines.numbers import DecimalField

CLOCK_TIME = re.compile(r"(?:[\d/.-]{8,10}[ T,]+)?(\d{1,2}):([0-5]\d):([0-6]\d(?:[.,]\d+)?)Z?")

MICROSECONDS = {"ns": 1e-3, "us": 1.0, "µs": 1.0, "μs": 1.0, "ms": 1e3, "s": 1e6}
VOLTS = {"mV": 1e-3, "V": 1.0, "v": 1.0, "kV": 1e3, "KV": 1e3, "kv": 1e3, "MV": 1e6}
AMPERES = {"mA": 1e-3, "A": 1.0, "a": 1.0, "kA": 1e3, "KA": 1e3, "ka": 1e3}
DEGREES = {"°": 1.0, "deg": 1.0}
HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
KILOMETRES = {"m": 1e-3, "km": 1.0, "mi": 1.609344, "miles": 1.609344}


class MeasureField(DecimalField):
    """A number that may be followed by one of `units`, each given with its size in the field's own unit."""

    def __init__(self, units: Mapping[str, float], **options: Any) -> None:
        super().__init__(**{"required": False, **options})
        self.units = units
        # The decimal keypad of a phone has no minus sign and no letters.
        del self.widget.attrs["inputmode"]

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else str(value).strip()
        unit = max((unit for unit in self.units if text.endswith(unit) and text != unit), key=len, default="")
        number = super().to_python(text.removesuffix(unit))
        return None if number is None else float(Decimal(repr(number)) * Decimal(repr(self.units.get(unit, 1.0))))


class TimeStampField(MeasureField):
    """Microseconds. A time of day counts from midnight, which a float still holds to a small part of a nanosecond."""

    default_error_messages = {"invalid": "Enter microseconds, such as 412,7, or a time such as 14:03:27.0004127."}

    def __init__(self, **options: Any) -> None:
        super().__init__(MICROSECONDS, min_value=-1e15, max_value=1e15, **options)

    def to_python(self, value: Any) -> Any:
        if clock := CLOCK_TIME.fullmatch(str(value).strip()):
            return float((3600 * int(clock[1]) + 60 * int(clock[2]) + Decimal(clock[3].replace(",", "."))) * 10**6)
        return super().to_python(value)


class QuickSelect(forms.Select):
    """Django renders a template for each option, which takes seconds for a recorder with hundreds of channels."""

    def render(self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None) -> SafeString:
        options = ((choice, " selected" * (choice == value), label) for choice, label in self.choices)
        return format_html(
            "<select{}>{}</select>",
            flatatt(self.build_attrs(self.attrs, {"name": name, **(attrs or {})})),
            format_html_join("", '<option value="{}"{}>{}</option>', options),
        )
