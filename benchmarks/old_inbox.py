"""An inbox of 50,000 files that were taken before a restart: what is opened, and how soon is a new record taken?"""

import os
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import django

LINES, RECORDS_A_STATION = 100, 125
ROUNDS = 10


def run() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.core.management import call_command

    from tests.support.inbox import new_line
    from tests.support.storms import fault, recorded
    from webapp.inbox.models import Record
    from webapp.inbox.service import PAUSE_S
    from webapp.inbox.watcher import Watcher

    call_command("migrate", verbosity=0)
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder).resolve()
        count, fresh = _fill(root), recorded(fault(22), "North")
        new_line(name="Line 0")
        opened: list[str] = []
        sys.addaudithook(lambda name, args: name == "open" and str(root) in str(args[0]) and opened.append(args[0]))

        began = time.perf_counter()
        watcher = Watcher(root)
        watcher.round(time.monotonic())
        first_s, later_s = time.perf_counter() - began, []
        for _ in range(ROUNDS):
            time.sleep(PAUSE_S)
            began = time.perf_counter()
            watcher.round(time.monotonic())
            later_s.append(time.perf_counter() - began)
        print(f"{count:,} old files, and {len(opened)} opened in {ROUNDS + 1} looks")
        print(f"The first look takes {first_s:.2f} s, and a later one {median(later_s) / first_s:.2f} of that")
        assert watcher.scanner.file_count == count and not opened, opened[:5]

        for name, content in fresh.items():
            (root / "Line 0/North" / name).write_bytes(content)
        opened.clear()
        began = time.perf_counter()
        while not Record.objects.filter(event__isnull=False).exists() and time.perf_counter() - began < 120:
            time.sleep(PAUSE_S)
            watcher.round(time.monotonic())
        taken_s = time.perf_counter() - began
        print(f"A new record is an event after {taken_s:.1f} s (target 15), with {len(opened)} files opened")
        assert sorted(Path(each).name for each in opened) == sorted(fresh)


def _fill(root: Path) -> int:
    """Small files, with the rows that taking them leaves. Reading and analysing so many would take an hour."""
    from webapp.inbox.models import TakenFile
    from webapp.inbox.scanner import key_of

    rows = []
    for folder in [(f"Line {number}", station) for number in range(LINES) for station in ("North", "South")]:
        root.joinpath(*folder).mkdir(parents=True)
        for name in [f"{number}.{suffix}" for number in range(RECORDS_A_STATION) for suffix in ("cfg", "dat")]:
            size = (path := root.joinpath(*folder, name)).write_bytes(b"old")
            rows.append(TakenFile(key=key_of(folder, name), size=size, modified_ns=path.stat().st_mtime_ns))
    return len(TakenFile.objects.bulk_create(rows))


if __name__ == "__main__":
    run()
