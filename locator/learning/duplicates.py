"""Which lessons are of one disturbance: the same files twice, or one recorder's record in two formats."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from locator.arrays import Floats
from locator.learning.lesson import Lesson

# Two formats of one record differ by their rounding. Two faults differ by more, if only in the load before them.
SAME_PHASORS = 0.003
SAME_TIMES = 1e-4


def repeats(lessons: Sequence[Lesson]) -> dict[int, int]:
    """For each lesson that repeats another, the number of that one. The one with most evidence stands."""
    by_key = defaultdict(list)
    for number, lesson in enumerate(lessons):
        for key, mark in _marks(lesson).items():
            by_key[key].append((float(mark.max()), number, mark))
    twins = defaultdict(set)
    for key, marks in by_key.items():
        # In order of size only neighbours need be compared.
        marks.sort(key=lambda each: each[:2])
        for index, (largest, number, mark) in enumerate(marks):
            for later in range(index + 1, len(marks)):
                if marks[later][0] > largest * (1 + 2 * SAME_PHASORS):
                    break
                if _alike(key, mark, marks[later][2]):
                    twins[number].add(marks[later][1])
                    twins[marks[later][1]].add(number)
    found: dict[int, int] = {}
    for number in sorted(twins, key=lambda k: (-len(lessons[k].phasors) - len(lessons[k].timings), k)):
        if number not in found:
            found |= {twin: number for twin in twins[number] if twin not in found and twin not in found.values()}
    return found


def _marks(lesson: Lesson) -> dict[tuple[str, str], Floats]:
    """Numbers that no clock enters, by their kind and station."""
    marks = {}
    for each in lesson.phasors:
        sizes = np.abs(np.array((each.before or each.during[:12]) + each.during[:12]).view(complex))
        marks["phasors", each.station] = sizes.reshape(2, 2, 3)[:, 1].ravel()
    for station, sighting in lesson.sightings.items():
        if len(sighting.echoes) > 2:
            marks["echoes", station] = np.sort([echo.delay_us for echo in sighting.echoes[:3]])
    if lesson.timings:
        stations = " ".join(f"{each.kind} {each.station}" for each in lesson.timings)
        marks["times", stations] = np.abs([each.time_us for each in lesson.timings])
    return marks


def _alike(key: tuple[str, str], one: Floats, other: Floats) -> bool:
    if key[0] == "phasors":
        return bool(np.all(np.abs(one - other) <= SAME_PHASORS * (one + one.max() / 20)))
    return bool(np.abs(one - other).max() <= SAME_TIMES)
