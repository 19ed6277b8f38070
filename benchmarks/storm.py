"""A storm of events from several clients, on each set-up: is any lost, and how much does a second worker help?

`python -m benchmarks.storm 40` runs a smaller one.
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor

from tests.support.deployment import Client, each_setup
from tests.support.samples import FAULT_KM, recorded_event
from tests.support.services import eventually

CLIENTS = 8
WAVEFORMS = 10
PATIENCE_S = 3600


def run(events: int = 500) -> None:
    line = recorded_event()[0]["line"]
    for setup, store in each_setup():
        print(f"{setup}: {events} events from {CLIENTS} clients, each two 1 MHz records")
        with store() as deployment:
            client = deployment.serve("--no-demo", "--workers", "2")
            began = time.perf_counter()
            _upload(client, line, events)
            uploaded_s = time.perf_counter() - began
            _wait_until_done(client, events)
            print(
                f"  with two workers: accepted in {uploaded_s:.1f} s, all done in {time.perf_counter() - began:.1f} s"
            )
            _check_results(client, events)
            assert "ERROR" not in deployment.server.output, deployment.server.output
            print("  none lost, none doubled, no server error")

        # The clients and the web server need a core of their own, so here the storm arrives before the workers.
        cleared_s = {}
        for workers in (1, 2):
            with store() as deployment:
                client = deployment.serve("--no-demo", "--workers", "0")
                _upload(client, line, events)
                deployment.start("worker", "--workers", workers)
                eventually(lambda client=client: client.health().json()["waiting"] < events, pause_s=0.05)
                began = time.perf_counter()
                _wait_until_done(client, events)
                cleared_s[workers] = time.perf_counter() - began
                _check_results(client, events)
        print(f"  one worker clears it in {cleared_s[1]:.1f} s and two in {cleared_s[2]:.1f} s", end=": ")
        print(f"{cleared_s[1] / cleared_s[2]:.2f} times as fast (target 1.6)")


def _upload(client: Client, line: dict, events: int) -> None:
    samples = [recorded_event(seed=seed) for seed in range(WAVEFORMS)]

    def upload(number: int) -> None:
        event, files = samples[number % WAVEFORMS]
        # A header file of its own makes each a new event, with bytes to store.
        client.analyse(event | {"line": line}, files | {"North-waves.hdr": f"Event {number}".encode()})

    with ThreadPoolExecutor(CLIENTS) as clients:
        list(clients.map(upload, range(events)))


def _wait_until_done(client: Client, events: int) -> None:
    def count(state: str) -> int:
        return client.read(f"analyses/?state={state}&page_size=1")["count"]

    eventually(lambda: not client.health().json()["waiting"], PATIENCE_S, pause_s=0.5)
    eventually(lambda: count("done") + count("failed") == events, PATIENCE_S)


def _check_results(client: Client, events: int) -> None:
    analyses, path = [], "analyses/"
    while path:
        page = client.read(path)
        analyses += page["results"]
        path = page["next"] and page["next"].partition("/api/")[2]
    assert len(analyses) == len({analysis["event"] for analysis in analyses}) == events
    assert all(abs(analysis["result"]["distance_km"] - FAULT_KM) < 0.3 for analysis in analyses)


if __name__ == "__main__":
    run(*map(int, sys.argv[1:]))
