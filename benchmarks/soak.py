"""Small events on PostgreSQL and Redis under random kills: is any lost or doubled, and does memory grow?

A killed process forgets its leaks. So two servers share the work, each with its workers. One is killed, and the memory
of the other is watched. `python -m benchmarks.soak 500` runs a smaller one.
"""

import random
import re
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil
import psycopg
import requests

from tests.support.deployment import Command, Deployment, deployed, fetch
from tests.support.samples import LINE, recorded_event
from tests.support.services import TEAM_ADVICE, eventually, free_port, has_team_services, running_postgresql

CLIENTS = 4
WAVEFORMS = 10
RECORDED_ONE_IN = 5
EVENTS_A_KILL = 60
MOST_WAITING = 100
MOST_GROWTH = 1.1
PATIENCE_S = 1800


class Soak:
    def __init__(self, team: Deployment, events: int) -> None:
        self.team, self.events = team, events
        self.client = team.serve("--no-demo")
        self.line = self.client.api("POST", "lines/", json=LINE).json()["id"]
        self.port = free_port()
        self.victim = self._start_victim()
        self.accepted: dict[int, str] = {}
        self.counts: Counter[str] = Counter()
        self.memory: dict[str, list[tuple[int, int]]] = {"web server": [], "worker": []}
        self.has_room = threading.Event()

    def send(self, number: int) -> None:
        """As a client that gets no answer would: it repeats the call, on either server."""
        self.has_room.wait()
        while True:
            url = random.choice([self.client.url, f"http://127.0.0.1:{self.port}"])
            try:
                answer = fetch(f"{url}/api/events/", "POST", **self._request(number))
            except requests.RequestException as error:
                self.counts["cut off"] += "refused" not in str(error)
                continue
            if answer.status_code == 503:  # on a busy machine, a connection to the database can time out
                self.counts["told to try again"] += 1
                time.sleep(1)
                continue
            assert answer.status_code in (200, 201), answer.text
            self.counts["already stored"] += answer.status_code == 200
            self.accepted[number] = answer.json()["id"]
            return

    def harass(self, stop: threading.Event) -> None:
        chance, kill_at = random.Random(0), EVENTS_A_KILL
        steady = {"web server": self.team.server.process, "worker": eventually(self.team.server.process.children)[0]}
        while not stop.wait(0.5):
            health = self.client.health().json()
            (self.has_room.clear if (health["waiting"] or 0) > MOST_WAITING else self.has_room.set)()
            for name, process in steady.items():
                self.memory[name].append((len(self.accepted), process.memory_info().rss))
            if len(self.accepted) >= kill_at and "Ctrl-C" in self.victim.output:
                kill_at = len(self.accepted) + chance.expovariate(1 / EVENTS_A_KILL)
                self._kill(chance)

    def _kill(self, chance: random.Random) -> None:
        workers = self.victim.process.children()
        if workers and chance.random() < 2 / 3:
            with suppress(psutil.NoSuchProcess):
                chance.choice(workers).kill()
                self.counts["workers killed"] += 1
        else:
            self.victim.process.kill()
            self.victim.process.wait()
            self.counts["servers killed"] += 1
            self.victim = self._start_victim()

    def _start_victim(self) -> Command:
        return self.team.start("serve", "--port", self.port, "--no-browser", "--no-demo")

    def _request(self, number: int) -> dict:
        headers = {"Authorization": f"Bearer {self.client.token}"}
        if number % RECORDED_ONE_IN:
            km = fault_km(number)
            times_us = {"North": number + km / 0.296, "South": number + (100 - km) / 0.296}
            arrivals = [{"station": name, "times_us": [time_us]} for name, time_us in times_us.items()]
            return {"headers": headers, "json": {"line": self.line, "arrivals": arrivals}}
        # A header file of its own makes each a new event, with bytes to store.
        files = recorded_event(seed=number // RECORDED_ONE_IN % WAVEFORMS)[1] | {
            "North-waves.hdr": b"Event %d" % number
        }
        return {"headers": headers, "data": {"line": self.line}, "files": [("files", file) for file in files.items()]}


def fault_km(number: int) -> float:
    return 5 + number % 90 if number % RECORDED_ONE_IN else 30


def run(events: int = 10_000) -> None:
    if not has_team_services():
        raise SystemExit(f"The soak {TEAM_ADVICE}")
    with (
        running_postgresql(durable=True) as postgresql,
        tempfile.TemporaryDirectory() as folder,
        deployed(Path(folder), postgresql) as team,
    ):
        began, soak, stop = time.monotonic(), Soak(team, events), threading.Event()
        with ThreadPoolExecutor(1) as harasser, ThreadPoolExecutor(CLIENTS) as clients:
            harassing = harasser.submit(soak.harass, stop)
            harassing.add_done_callback(lambda _: soak.has_room.set())
            try:
                for number, _ in enumerate(clients.map(soak.send, range(events)), 1):
                    if number % 1000 == 0:
                        print(f"  {number:,} accepted after {time.monotonic() - began:.0f} s", flush=True)
            finally:
                stop.set()
                _print_logged_errors(team)
            harassing.result()
        _check_results(soak)
        print(f"{events:,} events in {time.monotonic() - began:.0f} s, one in {RECORDED_ONE_IN} with two 1 MHz records")
        print("  " + ", ".join(f"{what}: {count}" for what, count in sorted(soak.counts.items())))
        print("  none lost, none doubled, each at its own place")
        _check_storage(team)
        _check_memory(soak)


def _print_logged_errors(team: Deployment) -> None:
    """A repeated call would hide a deadlock, so each exception is shown, and the logs go with the store."""
    logged = "".join(log.read_text() for log in team.folder.glob("*.log"))
    for error, count in Counter(re.findall(r"^[\w.]+(?:Error|Timeout|Detected): .*", logged, re.M)).most_common(10):
        print(f"  logged {count} times: {error}")


def _check_results(soak: Soak) -> None:
    with psycopg.connect(soak.team.environment["FAULTLINE_DATABASE_URL"], autocommit=True) as database:
        pending = "SELECT 1 FROM analyses_analysis WHERE state IN ('queued', 'running')"
        eventually(lambda: not database.execute(pending).fetchone(), PATIENCE_S, pause_s=1)
        rows = database.execute("SELECT event_id::text, attempts, result FROM analyses_analysis").fetchall()
        [(stored,)] = database.execute("SELECT count(*) FROM events_event").fetchall()
    results = {event: result for event, _, result in rows}
    assert stored == len(rows) == len(set(soak.accepted.values())) == soak.events, (stored, len(rows))
    for number, event in soak.accepted.items():
        assert results[event] and abs(results[event]["distance_km"] - fault_km(number)) < 0.3, (number, results[event])
    soak.counts["analyses begun again"] = sum(attempts > 1 for _, attempts, _ in rows)


def _check_storage(team: Deployment) -> None:
    """A server sweeps when it starts."""
    team.serve("--no-demo", "--workers", "0")
    eventually(lambda: "belong to nothing" not in team.run("verify").stdout, 300)
    verified = team.run("verify")
    assert verified.returncode == 0, verified.stderr
    print(f"  {verified.stdout.strip()} No other is left.")


def _check_memory(soak: Soak) -> None:
    """The first fifth is left out, while modules load and caches fill."""
    growths = []
    for name, samples in soak.memory.items():
        early, late = (
            median(size for accepted, size in samples if start <= accepted / soak.events <= start + 0.2)
            for start in (0.2, 0.8)
        )
        growths.append(late / early)
        print(f"  the {name} that lived: {early / 1e6:.0f} MB in the second fifth, {late / 1e6:.0f} MB in the last")
    if max(growths) > MOST_GROWTH:
        raise SystemExit(f"Memory grew {max(growths):.2f} times (target: {MOST_GROWTH} at most).")


if __name__ == "__main__":
    run(*map(int, sys.argv[1:]))
