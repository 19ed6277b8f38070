"""Clears away what has expired, and what a killed process left. Any number of servers may do it at once."""

import logging
import threading
import time
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.utils import timezone

from webapp.accounts import links
from webapp.accounts.sessions import SessionStore
from webapp.analyses import traces
from webapp.analyses.models import Analysis, LineCopy, State
from webapp.events import storage
from webapp.events.models import StoredFile
from webapp.operations.probes import TRIAL_PREFIX
from webapp.storage import names_in

EVERY_S = 3600
# Whatever is this old is no longer in anyone's hands.
ABANDONED = timedelta(hours=1)

logger = logging.getLogger(__name__)


def keep_house(stop: threading.Event) -> None:
    while not stop.is_set():
        tidy()
        connection.close()
        stop.wait(EVERY_S)


def tidy() -> None:
    chores = (
        SessionStore.clear_expired,
        links.clear_expired_files,
        storage.sweep_unfinished,
        _release_unused_files,
        _delete_stray_traces,
        _delete_unused_line_copies,
        _delete_scraps,
    )
    for chore in chores:
        try:
            chore()
        except Exception as error:  # a full disk, or a service that is down, which /health/ reports
            logger.info("%s waits for the next round: %r", chore.__name__, error)


def _release_unused_files() -> None:
    """Those of an event whose deletion was cut short."""
    unused = StoredFile.objects.filter(uses=None, created_at__lt=timezone.now() - ABANDONED)
    for sha256 in list(unused.values_list("pk", flat=True)):
        storage.release([sha256])


def _delete_stray_traces() -> None:
    """Those of an attempt that was killed before it could name them, once another attempt has ended."""
    names = names_in(traces.FOLDER)
    done = Analysis.objects.filter(state=State.DONE).values_list("pk", "traces")
    own = {str(pk): name for pk, name in done.iterator()}
    for name in names:
        if own.get(traces.analysis_id_in(name), name) != name:
            default_storage.delete(name)


def _delete_unused_line_copies() -> None:
    for sha256 in list(LineCopy.objects.filter(analyses=None).values_list("pk", flat=True)):
        with transaction.atomic():
            copy = LineCopy.objects.select_for_update().only("pk").filter(pk=sha256).first()
            if copy and not copy.analyses.exists():
                copy.delete()


def _delete_scraps() -> None:
    for name in names_in(""):
        with suppress(FileNotFoundError):
            if name.startswith(TRIAL_PREFIX) and default_storage.get_modified_time(name) < timezone.now() - ABANDONED:
                default_storage.delete(name)
    for scrap in (*settings.HOME.glob("queue/*.draft"), *settings.HOME.glob("queue/*.taken")):
        with suppress(FileNotFoundError):
            if scrap.stat().st_mtime < time.time() - ABANDONED.total_seconds():
                scrap.unlink()
