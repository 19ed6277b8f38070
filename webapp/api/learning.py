"""A line's learning, as the API gives it and takes choices about it."""

from typing import Literal

from pydantic import AwareDatetime, Field

from lines.models import Line
from locator.documents import Document, Learned
from locator.documents import Line as LineDocument
from webapp.learning import past
from webapp.learning.models import Learning


class Calibration(Document):
    number: int
    learned_at: AwareDatetime
    accepted_at: AwareDatetime | None
    accepted_by: str = Field(description="Empty if the line accepted it by itself.")


class Unstudied(Document):
    event: str
    error: str


class LineLearning(Document):
    state: Literal["queued", "running", "done", "failed"]
    error: str
    automatic: bool
    since: AwareDatetime | None
    in_use: int | None = Field(description="The calibration that new analyses use. Null: the stated data alone.")
    calibrations: tuple[Calibration, ...] = Field(description="Newest first.")
    learned: Learned | None = Field(description="The newest calibration's values, events and replays.")
    events: tuple[str, ...] = Field(description="The id of each of `learned.events`. Empty if it was imported.")
    unstudied: tuple[Unstudied, ...] = Field(description="The events that could not be studied, and why.")
    document: LineDocument = Field(description="The line with the calibration in use, as `faultline locate` takes it.")


class LearningChoice(Document):
    """A field that is left out stays as it is."""

    in_use: int | None = Field(None, ge=1, lt=2**31, description="A calibration's number, or null for the stated data.")
    automatic: bool = Field(False, description="Accept the newest calibration now, and each new one by itself.")
    since: AwareDatetime | None = Field(None, description="Learn only from events added from then on. Null: from all.")


def describe(line: Line) -> LineLearning:
    job = Learning.objects.filter(line=line).first() or Learning(line=line)
    calibrations = list(line.calibrations.values("in_use", *Calibration.model_fields))
    in_use = [each["number"] for each in calibrations if each.pop("in_use")]
    newest = line.calibrations.first()
    return LineLearning.parse(
        {
            "state": job.state,
            "error": job.error,
            "automatic": job.automatic,
            "since": job.since,
            "in_use": in_use[0] if in_use else None,
            "calibrations": calibrations,
            "learned": newest and newest.learned,
            "events": newest.event_ids if newest else (),
            "unstudied": [{"event": str(each.pk), "error": each.error} for each in past.refused(job)],
            "document": line.calibrated(),
        }
    )
