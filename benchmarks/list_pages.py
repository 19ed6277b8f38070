"""The queries and the time that the list pages take with 10 events and with 10,000."""

import os
import time
from statistics import median
from typing import Any

import django

SIZES = (10, 10_000)
LINES = 10
ROUNDS = 5


def run() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.core.management import call_command

    from lines.models import create_line
    from locator.documents.line import Line
    from tests.support.samples import LINE
    from tests.support.web import signed_in
    from webapp.accounts.models import Role, User

    call_command("migrate", verbosity=0)
    client = signed_in(User.objects.create_user("engineer", role=Role.ENGINEER))
    lines = [create_line(Line.parse(LINE | {"name": f"Line {number}"})) for number in range(LINES)]
    pages = {
        "Events": "/",
        "Events, last page": "/?page=400",
        "Events, searched": "/?q=storm",
        "Events, filtered": "/?verdict=located&since=2025-01-01",
        "Lines": "/lines/",
        "A line's history": lines[0].get_absolute_url(),
    }
    costs = []
    for start, size in zip((0, *SIZES), SIZES, strict=False):
        _add_events(lines, range(start, size))
        costs.append({name: _cost(client, url) for name, url in pages.items()})
    print(f"{'Page':<20}{'Queries, 10':>12}{'10,000':>8}{'ms, 10':>9}{'10,000':>8}{'Ratio':>7}")
    for name in pages:
        (few, few_ms), (many, many_ms) = costs[0][name], costs[1][name]
        print(f"{name:<20}{few:>12}{many:>8}{few_ms:>9.0f}{many_ms:>8.0f}{many_ms / few_ms:>7.1f}")
    if grown := [name for name in pages if costs[0][name][0] != costs[1][name][0]]:
        raise SystemExit(f"Target missed: the number of queries changes with the events on {', '.join(grown)}.")


def _add_events(lines: list[Any], numbers: range) -> None:
    from locator.documents.result import Result
    from webapp.analyses.models import Analysis, State
    from webapp.events.models import Event

    events = Event.objects.bulk_create(Event(line=lines[n % LINES], title=f"Storm {n}") for n in numbers)
    places_km = (1 + 37.3 * number % 98 for number in numbers)
    results = (
        Result(status="located", distance_km=km, interval_km=(km - 1, km + 1), time="2025-03-14") for km in places_km
    )
    Analysis.objects.bulk_create(
        Analysis(event=event, number=1, document={}, state=State.DONE, result=result.dump())
        for event, result in zip(events, results, strict=True)
    )


def _cost(client: Any, url: str) -> tuple[int, float]:
    """The count of queries, and the median processor time in milliseconds."""
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    times_ms = []
    for _ in range(ROUNDS):
        began = time.process_time()
        with CaptureQueriesContext(connection) as queries:
            response = client.get(url, headers={"Host": "localhost"})
        times_ms.append(1e3 * (time.process_time() - began))
        assert response.status_code == 200, url
    return len(queries), median(times_ms)
