"""What the line, event and result documents have in common."""

from typing import Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from locator.documents.errors import InputError

MOST_ERRORS_SHOWN = 5
# For a field that takes one of a few words, which people also type with capitals.
ANY_CASE = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)


class Document(BaseModel):
    """An immutable JSON document. Unknown fields are refused, so a misspelt one cannot pass as a default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, str_strip_whitespace=True)

    @classmethod
    def parse(cls, content: object) -> Self:
        """Validate decoded JSON, raising an `InputError` that names each wrong field."""
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            raise InputError(f"The {cls.__name__.lower()} is not valid: {describe(error)}") from error

    def dump(self) -> dict[str, Any]:
        """The document as JSON values. Fields that were never given stay out, since absent and null differ."""
        stated = self.model_dump(mode="json", exclude_unset=True)
        return self.model_dump(mode="json", include={"version"}) | stated


def describe(error: ValidationError) -> str:
    """One line that names the wrong fields."""
    faults = []
    errors = error.errors()
    # A list whose only item is wrong is also reported as empty, which would mislead.
    parents = {fault["loc"][:depth] for fault in errors for depth in range(len(fault["loc"]))}
    errors = [fault for fault in errors if fault["type"] != "too_short" or fault["loc"] not in parents]
    for fault in errors[:MOST_ERRORS_SHOWN]:
        field = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]).lstrip(".")
        reason = fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "extra_forbidden":
            reason = "no such field; check its spelling"
        faults.append(f"{field}: {reason}" if field else reason)
    return "; ".join(faults)
