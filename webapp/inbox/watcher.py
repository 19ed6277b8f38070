"""One round after another: look at the inbox, take what is finished, place it, and pair it."""

import time
from collections.abc import Iterable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import TypeVar

from django.db.models import Count, Max
from django.utils import timezone

from lines.models import Line
from webapp.analyses.models import Analysis, State
from webapp.events.models import Recorder
from webapp.events.storage import StorageError
from webapp.inbox import arrivals, pairing, placing
from webapp.inbox.folders import LineFolders
from webapp.inbox.models import Arrival, Record, Step, TakenFile, Watch
from webapp.inbox.scanner import SETTLE_S, Bundle, Scanner, Stamp, StillChangingError

# Each stage of a round ends after this long, so that a backlog does not keep a fresh file from being seen.
STAGE_S = 1.5
REPORT_S = 20.0
# The desk calls the watch stopped after this much silence.
SILENCE = timedelta(minutes=2)
MOST_OBSTACLES = 200
# Old records wait while this many analyses do, so that a fresh fault never queues behind an archive.
MOST_QUEUED = 30
AT_ONCE = 200

Item = TypeVar("Item")


class Watcher:
    def __init__(self, root: Path) -> None:
        taken = TakenFile.objects.values_list("key", "size", "modified_ns")
        self.scanner = Scanner(root, {key: Stamp(size, modified_ns) for key, size, modified_ns in taken})
        self._first_look_s: float | None = None
        self._reported: tuple[float, dict[str, str] | None] = (-REPORT_S, None)
        self._knowledge: object = None

    def round(self, now_s: float) -> bool:
        """Says whether work is left over, so that the next round should follow at once."""
        self.scanner.look(now_s)
        self._first_look_s = now_s if self._first_look_s is None else self._first_look_s
        self._reconsider(now_s - self._first_look_s)
        folders, began = LineFolders(), time.monotonic()
        for bundle in _for_a_stage(self.scanner.finished()):
            if (arrival := self._take(bundle)) and arrival.step == Step.NEW:
                placing.place(arrival, folders)
        for arrival in _for_a_stage(Arrival.objects.filter(step=Step.NEW)[:AT_ONCE]):
            placing.place(arrival, folders)
        is_behind = time.monotonic() - began > STAGE_S
        ungrouped = Record.objects.filter(is_grouped=False).only("line", "is_old").order_by("is_old", "-moment")
        for record in _for_a_stage(ungrouped[:AT_ONCE]):
            if record.is_old and (is_behind or Analysis.objects.filter(state=State.QUEUED).count() >= MOST_QUEUED):
                break
            pairing.regroup_around(record)
        self._report(now_s)
        return time.monotonic() - began > STAGE_S

    def _take(self, bundle: Bundle) -> Arrival | None:
        try:
            return arrivals.take(self.scanner, bundle)
        except (StillChangingError, FileNotFoundError):
            self.scanner.put_off(bundle)
        except OSError as error:
            remedy = "Check that Faultline may read it. It is tried again by itself."
            self.scanner.put_off(bundle, f"It cannot be opened ({error.strerror or error}). {remedy}")
        except StorageError as error:
            cause = getattr(error.__cause__, "strerror", None) or "the database refused"
            self.scanner.put_off(bundle, f"It cannot be stored ({cause}). Check the disk. It is tried again by itself.")
        except MemoryError:
            self.scanner.put_off(bundle, "The server has too little memory to read it. Export a shorter record.")
        return None

    def _reconsider(self, watched_s: float) -> None:
        """A new line or a known recorder may place what waits, and unfinished files do not wait for ever."""
        knowledge = (
            Line.objects.aggregate(Count("pk"), Max("changed_at")),
            Recorder.objects.aggregate(Count("pk"), Max("chosen_at")),
        )
        again = []
        if knowledge != self._knowledge:
            again.append(Arrival.objects.filter(step=Step.UNPLACED))
        # After a restart, the rest of a file may be there and not taken yet.
        if watched_s > 3 * SETTLE_S:
            again.append(
                Arrival.objects.filter(step=Step.INCOMPLETE, created_at__lt=timezone.now() - arrivals.PATIENCE)
            )
        for waiting in again:
            if waiting.exists():
                waiting.update(step=Step.NEW)
        self._knowledge = knowledge

    def _report(self, now_s: float) -> None:
        obstacles = dict(sorted(self.scanner.obstacles.items())[:MOST_OBSTACLES])
        reported_s, reported = self._reported
        if now_s - reported_s < REPORT_S and obstacles == reported:
            return
        look = {"looked_at": timezone.now(), "files": self.scanner.file_count, "obstacles": obstacles}
        Watch.objects.update_or_create(pk=1, defaults=look)
        self._reported = (now_s, obstacles)
        if Arrival.objects.filter(step=Step.UNREADABLE).exists() and self.scanner.has_listed_all:
            self.scanner.forget(arrivals.forget_vanished(self.scanner.present_keys()))
        # Copies, and those whose events a person has deleted.
        if spent := list(Arrival.objects.filter(step=Step.PLACED, records=None).values_list("pk", flat=True)[:500]):
            arrivals.dismiss(Arrival.objects.filter(pk__in=spent))


def _for_a_stage(items: Iterable[Item]) -> Iterator[Item]:
    until = time.monotonic() + STAGE_S
    for item in items:
        yield item
        if time.monotonic() > until:
            return
