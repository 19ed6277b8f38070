"""A result in words. Nothing here needs Django, so the command line shares it."""

from webapp.wording.spots import Spot, Stretch, located, ranked, spots_of
from webapp.wording.story import Story, recorder_places, story, when
from webapp.wording.terms import FAULT_TYPES, STATUSES, end_names, first_end, leg_name, sentence
from webapp.wording.verdict_words import Words, fault_name, resistance, summary, verdict

__all__ = [
    "FAULT_TYPES",
    "STATUSES",
    "Spot",
    "Story",
    "Stretch",
    "Words",
    "end_names",
    "fault_name",
    "first_end",
    "leg_name",
    "located",
    "ranked",
    "recorder_places",
    "resistance",
    "sentence",
    "spots_of",
    "story",
    "summary",
    "verdict",
    "when",
]
