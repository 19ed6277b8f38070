"""A storm's files dropped into the inbox in any order, on each set-up: is any record or message lost or doubled?

`python -m benchmarks.inbox 10` runs it for fewer lines.
"""

import json
import random
import sys
import time
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

from tests.support.deployment import Client, Deployment, each_setup
from tests.support.receivers import running_mail_server, running_webhook
from tests.support.services import eventually
from tests.support.storms import LINE, fault, later, recorded

# Each line's faults, by the seconds since its first. Two come within a reclose's time.
FAULTS = {0: fault(22), 2.7: fault(71), 95: fault(50, "BC"), 1400: fault(8, "CG"), 3605: fault(88, "ABG")}
SOUTH_AHEAD_S = (0, 0.4, 18, 3 * 3600, -5.5 * 3600)
DROPPING_S = 60
PATIENCE_S = 3600
WITHIN_KM = 1.0

Truth = dict[frozenset[str], float]


def run(lines: int = 100) -> None:
    files, truth = _storm(lines)
    for setup, store in each_setup():
        print(f"{setup}: {len(files):,} files of {len(truth)} faults on {lines} lines, shuffled, over {DROPPING_S} s")
        with running_mail_server() as mail, running_webhook() as webhook, store() as deployment:
            client = deployment.serve("--no-demo", "--workers", "2", FAULTLINE_EMAIL_URL=mail.url)
            for number in range(lines):
                client.api("POST", "lines/", json=LINE | {"name": f"Line {number}"}).raise_for_status()
            client.submit("/messages/", address="desk@example.org", all_lines="on")
            client.submit("/messages/recipients/new/", url=webhook.url, all_lines="on")
            began = time.perf_counter()
            _drop(deployment, files)
            events = eventually(lambda client=client: _when_done(client, len(files) // 2), PATIENCE_S, pause_s=5)
            print(f"  all analysed after {time.perf_counter() - began:.0f} s")
            found = {_stems(event): event["analysis"]["result"]["distance_km"] for event in events}
            assert len(events) == len(truth) and found.keys() == truth.keys(), found.keys() ^ truth.keys()
            assert all(abs(found[pair] - km) < WITHIN_KM for pair, km in truth.items())
            print(f"  {len(events)} events, each with its own two records and within {WITHIN_KM:g} km")
            _check_messages(webhook.calls, events)
            print(f"  e-mails so far, with digests: {len(mail.mails)}")
            assert "ERROR" not in deployment.server.output, deployment.server.output


def _storm(lines: int) -> tuple[dict[Path, bytes], Truth]:
    start = later(-7200, datetime.now(UTC).replace(tzinfo=None))
    files, truth = {}, {}
    for number in range(lines):
        for after_s, cause in FAULTS.items():
            stems = {station: f"{number}-{after_s:.0f}-{station}" for station in ("North", "South")}
            truth[frozenset(stems.values())] = cause.km
            for station, ahead_s in zip(stems, (0, SOUTH_AHEAD_S[number % len(SOUTH_AHEAD_S)]), strict=True):
                record = recorded(cause, station, later(number + after_s + ahead_s, start), name=stems[station])
                files |= {Path(f"Line {number}", station, name): content for name, content in record.items()}
    return files, truth


def _drop(deployment: Deployment, files: dict[Path, bytes]) -> None:
    for name in random.Random(1).sample(list(files), len(files)):
        path = deployment.home / "inbox" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(files[name])
        time.sleep(DROPPING_S / len(files))


def _when_done(client: Client, records: int) -> list[dict] | None:
    if client.read("inbox/?page_size=1")["count"] < records or "still being sorted" in client.page("/desk/").text:
        return None
    if client.health().json()["waiting"]:
        return None
    events, path = [], "events/?page_size=200"
    while path:
        page = client.read(path)
        events += page["results"]
        path = page["next"] and page["next"].partition("/api/")[2]
    return events if all(event["analysis"]["state"] in ("done", "failed") for event in events) else None


def _stems(event: dict) -> frozenset[str]:
    recordings = event["document"]["recordings"]
    assert len(recordings) == 2, recordings
    return frozenset(Path(each["file"]).stem for each in recordings)


def _check_messages(calls: list, events: list[dict]) -> None:
    def is_told(event: dict, last: dict[str, dict]) -> bool:
        low_km, high_km = last.get(event["id"], {}).get("interval_km") or (1, 0)
        return low_km <= event["analysis"]["result"]["distance_km"] <= high_km

    def are_all_told() -> bool:
        last = {each["event"]: each["result"] for each in (json.loads(body) for _, body in calls)}
        return all(is_told(event, last) for event in events)

    eventually(are_all_told, 600, pause_s=2)
    sent = [json.loads(body) for _, body in calls]
    firsts = Counter(each["event"] for each in sent if each["type"] == "fault")
    assert max(firsts.values()) == 1 and len({each["analysis"] for each in sent}) == len(sent)
    merged = len(firsts.keys() - {event["id"] for event in events})
    print(
        f"  the webhook heard of each: {firsts.total()} first calls, {merged} of them of events merged since,", end=" "
    )
    print(f"and {len(sent) - firsts.total()} updates")


if __name__ == "__main__":
    run(*map(int, sys.argv[1:]))
