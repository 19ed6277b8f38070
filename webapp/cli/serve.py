"""`faultline serve`: the web server in threads of this process, and its workers under this process's supervision."""

import os
import sys
import threading
import time
import webbrowser
from argparse import Namespace
from contextlib import suppress

from django.conf import settings
from django.core.management import call_command
from django.db import OperationalError, connection

from locator.documents import InputError
from webapp import __version__
from webapp.accounts.links import new_sign_in_path
from webapp.analyses.models import Analysis, State
from webapp.analyses.supervisor import Supervisor
from webapp.cli import address
from webapp.cli.store import is_migrated, stop_request
from webapp.events.demos import load_demos
from webapp.events.storage import StorageError
from webapp.inbox.service import unattended
from webapp.operations.housekeeping import keep_house
from webapp.operations.web_server import serving
from webapp.reports.models import ShareLink
from webapp.storage import is_disk_full


def run(options: Namespace) -> int:
    listener = address.listen(options.host, options.port)
    if not is_migrated():
        call_command("migrate", interactive=False, verbosity=0)
    demo_link = None if options.no_demo else _demo_link()

    host = address.host_name(listener, options.host)
    own_url = f"http://{host}:{listener.getsockname()[1]}"
    url = settings.PUBLIC_URL or own_url
    with suppress(OSError):  # a full disk must not keep the reports from being read
        address.remember_url(own_url)
    is_private = address.is_loopback(listener)
    # A machine on a network is reached by names that it cannot know, unless FAULTLINE_URL states the one.
    settings.ALLOWED_HOSTS.append(host if is_private or settings.PUBLIC_URL else "*")

    stop = stop_request()
    with serving(listener, stop), unattended(url):
        print(f"Faultline {__version__} is listening at {own_url}/, with its data in {settings.HOME}")
        if not is_private and not url.startswith("https:"):
            print("Other machines can reach it, and nothing is encrypted. docs/server.md shows how to add TLS.")
        _invite(url, opens_browser=not options.no_browser and _has_screen())
        print("Press Ctrl-C to stop.")
        if demo_link:
            threading.Thread(target=_print_when_ready, args=[demo_link, url], daemon=True).start()
        threading.Thread(target=keep_house, args=[stop], daemon=True).start()
        Supervisor(options.workers).run(stop)
    return 0


def _invite(url: str, opens_browser: bool) -> None:
    try:
        print(f"Sign in with this link, which works once: {url}{new_sign_in_path()}")
        if opens_browser:
            # A link of its own, so that the printed one stays unspent.
            threading.Thread(target=webbrowser.open, args=[url + new_sign_in_path()], daemon=True).start()
    except InputError as error:
        print(error)


def _demo_link() -> ShareLink | None:
    """Fill an empty store with the demo events, and share the first."""
    try:
        demos = load_demos()
    except (StorageError, OperationalError) as error:
        if is_disk_full(error) or is_disk_full(error.__cause__):
            print("The disk is full, so the demo events are left out.")
            return None
        if isinstance(error, OperationalError):
            raise
        raise InputError(
            f"No file can be stored ({error.__cause__}). Check the disk, FAULTLINE_HOME and FAULTLINE_STORAGE."
        ) from error
    return ShareLink.objects.create(analysis=demos[0]) if demos else None


def _print_when_ready(link: ShareLink, url: str) -> None:
    pending = Analysis.objects.filter(pk=link.analysis_id, state__in=[State.QUEUED, State.RUNNING])
    while pending.exists():
        time.sleep(0.2)
    connection.close()
    print(f"A report on a simulated fault, which needs no sign-in: {url}{link.get_absolute_url()}")


def _has_screen() -> bool:
    """Without one, Python would start a text browser in this terminal."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
