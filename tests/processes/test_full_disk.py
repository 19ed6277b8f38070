"""`serve` on a small disk of its own, which another program has filled to the last byte."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.deployment import FAULTLINE, deployed, fetch
from tests.support.samples import FAULT_KM, recorded_event

# The disk exists only for this one process and its children, and goes with them.
APART = ["unshare", "--map-root-user", "--mount"]
FILL = 'mount -t tmpfs -o size=40m disk "$FAULTLINE_HOME" && cp -a "$0"/. "$FAULTLINE_HOME" || exit'
FILL += '; cat /dev/zero >"$FAULTLINE_HOME/junk"; exec "$@"'


def test_serve_starts_on_a_full_disk_lets_people_in_and_goes_on_when_there_is_room(tmp_path):
    trial = [*APART, "mount", "-t", "tmpfs", "disk", tmp_path]
    if not shutil.which("unshare") or subprocess.run(trial, capture_output=True).returncode:
        pytest.skip("needs a system that lets a process mount a disk of its own, such as Linux")
    with deployed(tmp_path / "roomy") as roomy:
        client = roomy.serve("--no-demo", "--workers", "0")
        queued = client.analyse(*recorded_event())
    os.truncate(roomy.home / "reserve", 2**19)  # as much as a disk of that size would have

    with deployed(tmp_path / "full", program=[*APART, "sh", "-c", FILL, roomy.home, *FAULTLINE]) as full:
        full.home.mkdir()
        server = full.start("serve", "--port", "0", "--no-browser")
        home_page = fetch(server.printed(r"works once: (\S+)\n"))
        client.url = home_page.url.rstrip("/")

        assert home_page.status_code == 200
        assert "disk is full" in home_page.text
        assert client.health().json()["storage"] == "full"
        assert client.upload(*recorded_event(seed=1)).status_code == 507

        Path(f"/proc/{server.process.pid}/root{full.home}/junk").unlink()
        assert client.finished(queued)["result"]["distance_km"] == pytest.approx(FAULT_KM, abs=0.3)
        assert client.upload(*recorded_event(seed=1)).status_code == 201
