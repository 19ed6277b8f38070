"""What a line has learned from its own events. It travels inside the line document, beside the stated data."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from locator.documents.base import Document

MOST_UNKNOWNS = 1000
MOST_EVENTS = 10_000

Text = Annotated[str, Field(max_length=1000)]
Bound = Annotated[float, Field(ge=0, le=1e6)]
Factor = Annotated[float, Field(ge=0.5, le=2)]
Small = Annotated[float, Field(ge=-100, le=100)]
LessonKind = Literal["fault", "through_fault", "energisation", "load", "unknown"]


class Circuit(Document):
    """The joint fit's lasting unknowns: their means, and their covariance as the rows of its lower triangle.

    Each name says which sections or station it belongs to, so an edit of the line leaves only the others in force.
    """

    names: tuple[Text, ...] = Field(max_length=MOST_UNKNOWNS)
    mean: tuple[Small, ...]
    covariance: tuple[tuple[Small, ...], ...]
    information: tuple[Annotated[float, Field(ge=0)], ...] = Field(description="1/σ² of each, were the rest known.")
    roughness: float = Field(ge=0, le=10, description="How far events stray from the model. 1 is usual on real lines.")

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        count = len(self.names)
        rows = [len(row) for row in self.covariance]
        if {len(self.mean), len(self.information)} != {count} or rows != list(range(1, count + 1)):
            raise ValueError("the mean and the covariance do not match the names; calibrate the line again")
        return self


class Scale(Document):
    """A factor on a stated value, with its 95 % bound in per cent."""

    factor: Factor
    percent: Bound


class Waves(Document):
    velocities: dict[Text, Scale] = Field(default_factory=dict, description="By the kind and stated velocity.")
    route: Scale | None = Field(None, description="A crew's kilometres over those that the stated length gives.")
    delays_us: dict[Text, Small] = Field(default_factory=dict, description="Added to each station's stated delay.")

    @model_validator(mode="after")
    def _check_route(self) -> Self:
        if self.route and abs(self.route.factor - 1) > 0.1:
            raise ValueError("the route's scale is more than 10 % off; correct the length, and calibrate again")
        return self


class FixedEcho(Document):
    """An echo that a station sees after every front, such as that of a neighbouring line's far end."""

    delay_us: Bound
    within_us: Bound


class LearnedValue(Document):
    """One datum for people to read. `within` is its 95 % bound, and `taught_by` numbers `Learned.events` from 0."""

    name: Text
    unit: Text
    stated: float | None
    learned: float
    within: Bound
    taught_by: tuple[int, ...] = Field((), max_length=MOST_EVENTS)


class Replay(Document):
    """A past fault located again from the named stations: on the stated line, and with what the others taught."""

    stations: tuple[Text, ...]
    stated_km: float | None = None
    learned_km: float | None = None
    learned_interval_km: tuple[float, float] | None = None
    branch: Text | None = None


class PastEvent(Document):
    """An event that was offered. `reason` says why it, or its finding, was left out."""

    label: Text
    kind: LessonKind
    used: bool
    reason: Text | None = None
    found_km: float | None = None
    found_branch: Text | None = None
    replays: tuple[Replay, ...] = Field((), max_length=20)


class Learned(Document):
    """`sections` is the `Line.sections_key` at the time of learning. `notes` are sentences for the line's owner."""

    version: Literal[1] = 1
    sections: Text
    circuit: Circuit | None = None
    waves: Waves | None = None
    fixed_echoes: dict[Text, tuple[FixedEcho, ...]] = Field(default_factory=dict)
    values: tuple[LearnedValue, ...] = Field((), max_length=MOST_UNKNOWNS)
    events: tuple[PastEvent, ...] = Field((), max_length=MOST_EVENTS)
    notes: tuple[Text, ...] = Field((), max_length=100)
