"""What the server adds to `locator.locate`, from the end of an upload to the finished report, on each set-up."""

import io
import json
import time
from statistics import median

from urllib3 import encode_multipart_formdata

import locator
from locator.documents.line import Line
from locator.simulation import Fault, Recorder, simulate
from tests.support.deployment import Client, each_setup
from tests.support.samples import FAULT_KM, LINE, recorded_event

# As long as a wave recorder's usual record, and twenty times that.
RECORDERS = [Recorder(rate_hz=10e6, before_ms=2, after_ms=3), Recorder(rate_hz=10e6, before_ms=95, after_ms=5)]
ROUNDS = 5


class Body(io.BytesIO):
    """A request's body that notes when the last of it was sent."""

    def read(self, size: int | None = -1) -> bytes:
        self.ended = time.perf_counter()
        return super().read(size)


def run() -> None:
    line = Line.parse(LINE)
    print(f"A pair of 10 MHz records of 6 channels; the median of {ROUNDS}; target: at most 1 s more")
    for setup, store in each_setup():
        print(setup)
        with store() as deployment:
            client = deployment.serve("--no-demo")
            client.finished(client.analyse(*recorded_event()))  # the worker has started
            for recorder in RECORDERS:
                pairs = (simulate(line, Fault(km=FAULT_KM), [recorder], seed=seed) for seed in range(ROUNDS))
                times_s = [(_locate_s(*pair), _upload_to_report_s(client, pair[0].dump(), pair[1])) for pair in pairs]
                alone_s, served_s = map(median, zip(*times_s, strict=True))
                print(
                    f"  {recorder.before_ms + recorder.after_ms:g} ms long: locate alone {alone_s:.2f} s, "
                    f"upload to report {served_s:.2f} s, which is {served_s - alone_s:.2f} s more"
                )


def _locate_s(event: locator.Event, files: dict[str, bytes]) -> float:
    began = time.perf_counter()
    locator.locate(event, files)
    return time.perf_counter() - began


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
