"""The unattended threads of `faultline serve`. A share that hangs holds up no message, nor the reverse."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

from django.db import Error as DatabaseError
from django.db import connection

from webapp.inbox import folders
from webapp.inbox.watcher import Watcher
from webapp.notices import announcing, outbox

PAUSE_S = 1.5
PAUSE_AFTER_ERROR_S = 5.0
TIDY_S = 3600.0
# A thread that is still busy after this ends with the process, and its transaction is undone.
STOPPING_S = 2.0

logger = logging.getLogger(__name__)


@contextmanager
def unattended(base_url: str) -> Iterator[None]:
    """Watch the inbox and send messages meanwhile. Links in messages start with `base_url`."""
    # A stated inbox that is missing is more likely a share that is not mounted than one to be made.
    if folders.root() == folders.own_root():
        with suppress(OSError):
            folders.root().mkdir(exist_ok=True)
    watcher = cache(lambda: Watcher(folders.root()))
    tidied_s = time.monotonic()

    def tell() -> bool:
        nonlocal tidied_s
        announcing.announce_due(base_url)
        outbox.send_due()
        if time.monotonic() - tidied_s > TIDY_S:
            tidied_s = time.monotonic()
            outbox.forget_old()
        return False

    stop = threading.Event()
    rounds = {"The inbox": lambda: watcher().round(time.monotonic()), "The outbox": tell}
    threads = [threading.Thread(target=_repeat, args=[*each, stop], daemon=True) for each in rounds.items()]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join(STOPPING_S)


def _repeat(name: str, work: Callable[[], bool], stop: threading.Event) -> None:
    pause_s = 0.0
    while not stop.wait(pause_s):
        try:
            pause_s = 0.0 if work() else PAUSE_S
        except Exception as error:
            if isinstance(error, DatabaseError):
                logger.warning("%s cannot use the database: %s", name, str(error).partition("\n")[0])
            else:
                logger.exception("%s met an error, and goes on", name)
            connection.close()
            pause_s = PAUSE_AFTER_ERROR_S
    connection.close()
