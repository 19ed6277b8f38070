"""Pins a release: `python -m tests.release.pin`, in a clean checkout of it. The tests find the new folder themselves.

| File | Holds |
|---|---|
| store.zip | A data folder, with simulated events and one analysis still in the queue |
| backup.zip | What `faultline backup` made of it |
| shown.json.gz | What the release showed of it, by address, and the keys that open it |
| reports.json.gz | An analysis of each kind of evidence and verdict, without its files, and what its report showed |
| openapi.json.gz, documents.json.gz | The schemas of the API and of the three documents |
| surface.json | Flags, routes, settings, migrations, task names, public names and their signatures |
"""

import gzip
import json
import os
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from uuid import UUID
from zipfile import ZIP_DEFLATED, ZipFile

import django

import locator
from locator.simulation import RELAY, WAVES, Fault, simulate
from tests.release.visit import PASSWORD, Visitor, report_shown
from tests.support.deployment import deployed

EVENT_FIELDS = ("title", "notes", "simulated", "simulated_km")
ACCOUNTS = {"vera": "viewer", "enzo": "engineer", "alma": "administrator"}
CONSTANTS = ("r1_ohm_per_km", "x1_ohm_per_km", "c1_nf_per_km", "r0_ohm_per_km", "x0_ohm_per_km", "c0_nf_per_km")
HARBOUR = {
    "name": "Évora – Порт 220 kV",
    "voltage_kv": 220,
    "frequency_hz": 50,
    "sections": [
        {"name": "Hill", "kind": "overhead", "length_km": 41.2, "velocity_km_per_ms": 296.5}
        | dict(zip(CONSTANTS, (0.06, 0.33, 11.0, 0.25, 1.05, 7.4), strict=True)),
        {"name": "Bay", "kind": "cable", "length_km": 6.3, "velocity_km_per_ms": 175}
        | dict(zip(CONSTANTS, (0.03, 0.058, 180, 0.12, 0.08, 180), strict=True)),
    ],
    "stations": [{"name": "North", "at_km": 0}, {"name": "Port", "at_km": 47.5}],
    "towers": [{"name": f"T{n}", "at_km": n, "latitude": 38 + n * 9 / 1000, "longitude": -8} for n in range(42)],
}
VALLEY = {
    "name": "Valley",
    "sections": [{"kind": "overhead", "length_km": 90}],
    "stations": [{"name": name, "at_km": 30 * number} for number, name in enumerate("ABCD")],
}


def main():
    checkout = Path(locator.__file__).parents[1]

    def git(*arguments):
        return subprocess.check_output(["git", "-C", checkout, *arguments], text=True).strip()

    if git("status", "--porcelain", "--", ".", ":!tests/release"):
        raise SystemExit(f"{checkout} has changes, so it is not a release. Commit them, or use a clean checkout.")
    pinned = Path(__file__).with_name(git("rev-parse", "--short=7", "HEAD"))
    pinned.mkdir()
    _write(pinned / "reports.json.gz", _reports())
    with tempfile.TemporaryDirectory() as folder, deployed(Path(folder) / "store") as store:
        keys = _fill(store)
        visitor = Visitor(store.client.url, keys["token"], "alma")
        shown = {path: visitor.content(path) for path in visitor.addresses(keys["queued_event"])}
        _write(pinned / "shown.json.gz", keys | {"shown": shown})
        _write(pinned / "openapi.json.gz", visitor.api("schema/?format=json").json())
        health = store.client.health().json()
        store.stop()
        store.run("backup", pinned / "backup.zip").check_returncode()
        _zip_store(store.home, pinned / "store.zip")
        messages = [json.loads(message.read_text()) for message in store.home.glob("queue/*.msg")]

        os.environ |= {"FAULTLINE_HOME": str(Path(folder) / "empty"), "DJANGO_SETTINGS_MODULE": "webapp.settings"}
        django.setup()
        from tests.release import surface

        _write(pinned / "documents.json.gz", surface.document_schemas())
        offered = surface.surface() | {
            "signatures": surface.signatures(),
            "tasks": sorted({message["headers"]["task"] for message in messages}),
            "health": sorted(health),
        }
        (pinned / "surface.json").write_text(json.dumps(offered, indent=1) + "\n", encoding="utf-8")
    print(f"Pinned in {pinned}")


def _fill(store):
    client = store.serve("--no-demo", "--workers", "0")
    worker = store.start("worker")
    for username, role in ACCOUNTS.items():
        client.submit("/accounts/new/", username=username, role=role, password1=PASSWORD, password2=PASSWORD)

    def call(method, path, **options):
        response = client.api(method, path, **options)
        assert response.ok, response.text
        return response.json() if response.content else None

    simulated, files = simulate(locator.Line.parse(HARBOUR), Fault(km=12.4, type="BG", ohms=5), [WAVES, RELAY], seed=1)
    first = client.finished(client.analyse(simulated.dump(), dict(files)))
    event = client.read(f"events/{first['event']}/")
    # The line changes between the two analyses, and each must keep its own.
    call("PUT", f"lines/{event['line']}/?revision=1", json=HARBOUR | {"towers": HARBOUR["towers"][::2]})
    second = call("PUT", f"events/{event['id']}/", json=event["document"] | {"settings": {"wavelet": "db4"}})[
        "analysis"
    ]
    client.submit(f"/events/{event['id']}/finding/", found_km="12.5", cause="lightning", notes="Flashed insulator")

    def stamped(km):
        times = [{"station": s["name"], "times_us": [abs(s["at_km"] - km) / 0.296]} for s in VALLEY["stations"]]
        return client.analyse({"line": VALLEY, "arrivals": times})

    unreadable = {"line": VALLEY, "recordings": [{"station": "A", "file": "notes.cfg"}]}
    ended = [second["id"], stamped(41), client.analyse(unreadable, {"notes.cfg": b"not a recording"})]
    assert [client.finished(each)["state"] for each in ended] == ["done", "done", "failed"]
    _, loose = simulate(locator.Line.parse(VALLEY), Fault(km=20, type="AB"), [RELAY], seed=2)
    call("POST", "uploads/", files=[("files", file) for file in sorted(loose.items())[:2]])

    live, revoked = (
        call("POST", "share-links/", json={"analysis": a["id"], "expires_at": None}) for a in (first, second)
    )
    call("DELETE", f"share-links/{revoked['id']}/")
    worker.stop()
    queued = client.read(f"analyses/{stamped(70)}/")
    return {
        "accounts": ACCOUNTS,
        "token": client.token,
        "live_link": live["url"].removeprefix(client.url),
        "revoked_link": revoked["url"].removeprefix(client.url),
        "queued_event": queued["event"],
        "queued_km": 70,
    }


def _reports():
    harbour = locator.Line.parse(HARBOUR)
    north = [replace(recorder, station="North") for recorder in (WAVES, RELAY)]
    causes = [
        (Fault(km=60), [WAVES, RELAY]),
        (None, [RELAY]),
        (Fault(km=12.4, type="BC"), north),
        (Fault(km=30), north[:1]),
        (Fault(km=20, type="CAG"), north[1:]),
        (Fault(km=33), [north[0], replace(WAVES, station="Port", clock_error_us=900)]),
    ]
    with tempfile.TemporaryDirectory() as folder, deployed(Path(folder)) as store:
        client = store.serve()  # with its demos
        for cause, recorders in causes:
            event, files = simulate(harbour, cause, recorders, seed=3)
            client.analyse(event.dump(), dict(files))
        for times_us in ([100], [100, 300]):
            client.analyse({"line": VALLEY, "arrivals": [{"station": "B", "times_us": times_us}]})
        reports = []
        for listed in client.read("analyses/")["results"]:
            analysis = client.finished(listed["id"], seconds=600)
            with closing(sqlite3.connect(store.home / "faultline.sqlite3")) as database:
                query = "SELECT result, workings, event_id FROM analyses_analysis WHERE id = ?"
                *stored, event_id = database.execute(query, [UUID(listed["id"]).hex]).fetchone()
                query = f"SELECT {', '.join(EVENT_FIELDS)} FROM events_event WHERE id = ?"
                event = dict(zip(EVENT_FIELDS, database.execute(query, [event_id]).fetchone(), strict=True))
            result, workings = map(json.loads, stored)
            row = {field: analysis[field] for field in ("id", "state", "files", "software_version")}
            row |= {"document": client.read(f"analyses/{row['id']}/document/"), "result": result, "workings": workings}
            reports.append({"event": event, "row": row, "shown": report_shown(client.page, f"/reports/{row['id']}/")})
        return reports


def _zip_store(home, path):
    with closing(sqlite3.connect(home / "faultline.sqlite3")) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=9) as archive:
        for file in sorted(home.rglob("*")):
            if file.is_file():
                archive.write(file, file.relative_to(home))


def _write(path, content):
    path.write_bytes(gzip.compress(json.dumps(content, indent=1).encode(), mtime=0))


if __name__ == "__main__":
    main()
