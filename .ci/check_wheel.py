"""Builds the wheel, installs it in a fresh environment outside the checkout, and locates a fault with it."""

import json
import os
import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from zipfile import ZipFile

from tests.support.deployment import ROOT, deployed, fetch
from tests.support.samples import FAULT_KM, recorded_event


def build(folder):
    """By way of the source archive, so that this is checked too."""
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, stdout=subprocess.DEVNULL)
    [wheel] = folder.glob("*.whl")
    return wheel


def check_contents(wheel):
    listing = ["git", "ls-files", "locator", "lines", "webapp", "templates", "static", "docs", "README.md"]
    tracked = subprocess.run(listing, cwd=ROOT, check=True, capture_output=True, text=True).stdout.splitlines()
    wanted = {name if name.startswith(("locator/", "lines/", "webapp/")) else f"webapp/{name}" for name in tracked}
    with ZipFile(wheel) as archive:
        lacking = wanted - set(archive.namelist())
    assert wanted
    assert not lacking, f"the wheel lacks {sorted(lacking)}"


def install(wheel, folder):
    """With only the dependencies that the wheel declares, so that a missing one shows."""
    venv.create(folder)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin/python", "install", "--quiet", "--no-compile"]
    subprocess.run([*pip, "--constraint", ROOT / "requirements.txt", wheel], check=True)
    return folder / "bin/faultline"


def check_server(store, event, files):
    client = store.serve()
    analysis = client.finished(client.analyse(event, files), seconds=120)
    assert abs(analysis["result"]["distance_km"] - FAULT_KM) < 0.3, analysis

    pages = [client.page(path) for path in ("/", "/lines/", "/api/", "/api/schema/", f"/reports/{analysis['id']}/")]
    pages += [client.page(f"/manual/{path}") for path in ("", "methods/linear_fit/", "images/report.png")]
    pages.append(fetch(store.server.printed(r"(http://\S+/r/\S+)\n")))
    assets = {path for page in pages for path in re.findall(r'"(/static/[^"]+)"', page.text)}
    assert any("plotly" in path for path in assets)
    for response in pages + [client.page(path) for path in assets]:
        response.raise_for_status()


def check_command(store, event, files):
    for name, content in (files | {"event.json": json.dumps(event).encode()}).items():
        Path(name).write_bytes(content)
    located = store.run("locate", "event.json", "--json")
    assert abs(json.loads(located.stdout)["distance_km"] - FAULT_KM) < 0.3, located.stderr


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        os.chdir(folder)
        wheel = build(folder / "dist")
        check_contents(wheel)
        with deployed(folder / "store", program=[install(wheel, folder / "venv")]) as store:
            check_server(store, *recorded_event())
            check_command(store, *recorded_event())
        print(f"{wheel.name} is complete, serves its pages, and locates a fault.")


if __name__ == "__main__":
    main()
