"""`faultline worker`: more workers for a server, wherever its database, queue and storage can be reached."""

import time
from argparse import Namespace

from django.conf import settings
from django.db import connection

from webapp.analyses.supervisor import Supervisor
from webapp.cli.store import is_migrated, stop_request, store_name


def run(options: Namespace) -> int:
    if not is_migrated():
        print(f"Waiting for `faultline serve` to set up {store_name()}.")
        while not is_migrated():
            time.sleep(2)
    stop = stop_request()
    if connection.vendor != "sqlite" and not settings.REDIS_URL:
        print(f"FAULTLINE_REDIS_URL is not set, so the queue is in {settings.HOME}. The server must use that folder.")
    print(f"Working for {store_name()}. Press Ctrl-C to stop.")
    Supervisor(options.workers).run(stop)
    return 0
