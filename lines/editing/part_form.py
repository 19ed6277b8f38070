"""What the form of each part of a line has in common."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from django import forms
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from lines.number_format import figure
from lines.numbers import DecimalField
from lines.plausibility import unit_of
from lines.units import Scale
from locator.documents import Document

Part = TypeVar("Part", bound=Document)
BOUNDS = {"gt": "more than", "ge": "at least", "le": "at most"}


def number(label: str, placeholder: str = "") -> DecimalField:
    field = DecimalField(label=label, required=False)
    if placeholder:
        field.widget.attrs["placeholder"] = placeholder
    return field


def name_field(label: str = "Name", placeholder: str = "") -> forms.CharField:
    return forms.CharField(
        label=label, required=False, max_length=200, widget=forms.TextInput({"placeholder": placeholder or False})
    )


def choice(label: str, choices: Iterable[tuple[str, str]]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=list(choices))


@dataclass(frozen=True)
class Cell:
    """A field with what is said under it."""

    field: forms.BoundField
    error: str
    warning: str
    note: str


class PartForm(forms.Form):
    """One section, station or other part. Until it is `finished`, a blank field is no error.

    The document's own validation judges the values, so the form and the API cannot disagree.
    """

    # The form's field for each of the document's, where their names differ.
    sources: ClassVar[Mapping[str, str]] = {}
    # Fields that take a distance in the line's unit of length.
    distances: ClassVar[tuple[str, ...]] = ()
    # Fields that take ohms for each such unit.
    per_length: ClassVar[tuple[str, ...]] = ()

    def __init__(self, data: Mapping[str, str], prefix: str | None, scale: Scale, *, finished: bool) -> None:
        super().__init__(data, prefix=prefix)
        self.scale, self.finished = scale, finished
        self.notes: dict[str, str] = {}
        self.warnings: dict[str, str] = {}
        for name, field in self.fields.items():
            field.widget.attrs["aria-describedby"] = f"id_{self.add_prefix(name)}_notes"
        for name in self.distances:
            self[name].label = f"{self[name].label} ({scale.length_unit})"
        for name in self.per_length:
            self[name].label = f"{self[name].label} (Ω/{scale.length_unit})"

    @cached_property
    def given(self) -> dict[str, Any]:
        """The fields that are filled in and readable, with distances in kilometres."""
        self.is_valid()
        values = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}
        values = {name: value for name, value in values.items() if value is not False}
        for name in values.keys() & self.per_length if self.scale.length_unit != "km" else ():
            values[name] = self.scale.typed(values[name])
            self.notes[name] = f"= {figure(values[name], 4)} Ω/km"
        for name in values.keys() & self.distances:
            values[name] = self.scale.km(values[name])
            # "1,234" is a little over 1 km, which someone who groups thousands should see.
            if self.scale.length_unit != "km" or "," in self.typed[name]:
                self.notes[name] = f"= {figure(values[name])} km"
        return values

    @property
    def typed(self) -> dict[str, str]:
        return {name: text for name in self.fields if (text := self.data.get(self.add_prefix(name), "").strip())}

    @cached_property
    def cells(self) -> dict[str, Cell]:
        return {
            each.name: Cell(
                each,
                " ".join(map(str, each.errors)),
                self.warnings.get(each.name, ""),
                self.notes.get(each.name, ""),
            )
            for each in self
        }

    def source(self, document_field: str) -> str:
        return self.sources.get(document_field, document_field)

    def build(self, part: type[Part], values: Mapping[str, Any]) -> Part | None:
        """The part made of those `values` that are valid. Each of the others gets an error at its field."""
        try:
            return part.model_validate(values)
        except ValidationError as error:
            faults = {str(fault["loc"][0]): fault for fault in error.errors()}
        for field, fault in faults.items():
            if self.finished or fault["type"] != "missing":
                self.refuse(self.source(field), _explain(field, fault))
        rest = {field: value for field, value in values.items() if field not in faults}
        return self.build(part, rest) if len(rest) < len(values) else None

    def refuse(self, name: str, message: str) -> None:
        """Give a field its first error, and no second."""
        if name not in self.errors:
            self.add_error(name, message)


def _explain(field: str, fault: ErrorDetails) -> str:
    if fault["type"] == "missing":
        return "This is needed."
    if fault["type"] == "value_error":
        return f"{fault['ctx']['error']}."
    for bound, limit in fault.get("ctx", {}).items():
        if bound in BOUNDS:
            unit = f" {unit_of(field)}".rstrip()
            amount = f"This is {figure(fault['input'])}{unit}, and must" if unit else "Must"
            return f"{amount} be {BOUNDS[bound]} {figure(limit, None)}{unit}."
    return "This number is too large." if fault["type"] == "finite_number" else f"{fault['msg']}."
