"""What the server adds to `locator.locate`, from the end of an upload to the finished report, on each set-up."""

import io
import json
import time
from statistics import median

from urllib3 import encode_multipart_formdata

import locator
from locator.line import Line
from locator.simulation import Fault, Recorder, simulate
from tests.support.deployment import Client, each_setup
from tests.support.samples import FAULT_KM, LINE

RECORDER = Recorder(rate_hz=10e6, before_ms=95, after_ms=5)
ROUNDS = 3


class Body(io.BytesIO):
    """A request's body that notes when the last of it was sent."""

    def read(self, size: int | None = -1) -> bytes:
        self.ended = time.perf_counter()
        return super().read(size)


def run() -> None:
    pairs = [simulate(Line.parse(LINE), Fault(km=FAULT_KM), [RECORDER], seed=seed) for seed in range(ROUNDS + 1)]
    print(f"A pair of 10 MHz records, 1,000,000 samples of 6 channels each; the median of {ROUNDS} after a first")
    for setup, store in each_setup():
        alone_s, served_s = [], []
        with store() as deployment:
            client = deployment.serve("--no-demo")
            for event, files in pairs:
                served_s.append(_upload_to_report_s(client, event.dump(), files))
                began = time.perf_counter()
                locator.locate(event, files)
                alone_s.append(time.perf_counter() - began)
        alone, served = median(alone_s[1:]), median(served_s[1:])
        print(f"  {setup}: locate alone {alone:.2f} s, upload to report {served:.2f} s", end=": ")
        print(f"{served / alone:.2f} times, {served - alone:.2f} s more (target 1 s)")


def _upload_to_report_s(client: Client, event: dict, files: dict[str, bytes]) -> float:
    fields = [("line", json.dumps(event.pop("line"))), ("event", json.dumps(event))]
    content, content_type = encode_multipart_formdata(fields + [("files", file) for file in files.items()])
    body = Body(content)
    accepted = client.api("POST", "events/", data=body, headers={"Content-Type": content_type})
    analysis = client.finished(accepted.json()["analysis"]["id"], pause_s=0.05)
    client.page(f"/reports/{analysis['id']}/").raise_for_status()
    elapsed_s = time.perf_counter() - body.ended
    assert abs(analysis["result"]["distance_km"] - FAULT_KM) < 0.3
    return elapsed_s
