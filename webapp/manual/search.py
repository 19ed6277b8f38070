"""Finds the passages of the manual that hold some words."""

import re
from dataclasses import dataclass

from webapp.manual.pages import Page, Passage, pages

MOST_FOUND = 30
MOST_WORDS = 10
EXCERPT_BEFORE, EXCERPT_LENGTH = 70, 220
# A word in a heading counts as this many in the text.
HEADING_WEIGHT = 5


@dataclass(frozen=True)
class Found:
    page: Page
    passage: Passage
    excerpt: str


def search(query: str) -> list[Found]:
    """Each word must start one in the passage, so that "CT" does not find "direction". The best come first."""
    words = [re.compile(rf"(?<![^\W_]){re.escape(word)}", re.IGNORECASE) for word in query.split()[:MOST_WORDS]]
    scored = []
    for page in pages().values():
        for passage in page.passages:
            counts = [HEADING_WEIGHT * len(w.findall(passage.heading)) + len(w.findall(passage.text)) for w in words]
            if counts and all(counts):
                scored.append((sum(counts), Found(page, passage, _excerpt(passage.text, words[0]))))
    return [found for _, found in sorted(scored, key=lambda each: -each[0])[:MOST_FOUND]]


def _excerpt(text: str, word: re.Pattern[str]) -> str:
    match = word.search(text)
    start = text.rfind(" ", 0, max(match.start() - EXCERPT_BEFORE, 0)) + 1 if match else 0
    end = text.find(" ", start + EXCERPT_LENGTH)
    return ("… " if start else "") + (text[start:] if end < 0 else f"{text[start:end]} …")
