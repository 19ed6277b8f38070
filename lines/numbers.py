"""The form field for a number."""

from typing import Any

from django import forms

from lines.number_format import figure
from locator.recordings import number_or_none


class DecimalField(forms.FloatField):
    """A float with a decimal point or comma. It is a text box, since a number box drops what it cannot read."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})
    default_error_messages = {"invalid": "Enter a number alone, such as 12.5 or 12,5."}

    def to_python(self, value: Any) -> Any:
        text = "" if value is None else str(value).strip()
        if not text:
            return None
        if (number := number_or_none(text)) is None:
            raise forms.ValidationError(self.error_messages["invalid"], code="invalid")
        return number

    def prepare_value(self, value: Any) -> Any:
        return figure(value, None) if isinstance(value, float) else value
