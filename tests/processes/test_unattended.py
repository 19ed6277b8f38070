"""Files in halves and out of order, and a server that is killed between them."""

import json
import re
from datetime import UTC, datetime

import pytest

from tests.support.deployment import deployed
from tests.support.receivers import running_mail_server, running_webhook
from tests.support.services import eventually
from tests.support.storms import LINE, fault, later, recorded

FAULTS_KM = (22, 71)
SOUTH_AHEAD_S = 3 * 3600


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def first_half(files):
    return {name: data[: len(data) // 40 * 20] if name.endswith(".dat") else data for name, data in files.items()}


def only(suffix, files):
    return {name: data for name, data in files.items() if name.endswith(suffix)}


@pytest.mark.parametrize("setup", ["embedded", "team"])
def test_a_storm_through_a_crash_gives_the_right_events_and_one_message_each(setup, request, tmp_path):
    postgresql = request.getfixturevalue("postgresql") if setup == "team" else None
    now = datetime.now(UTC).replace(tzinfo=None)
    norths, souths = (
        [recorded(fault(km), station, later(ahead_s + 2.7 * number, now)) for number, km in enumerate(FAULTS_KM)]
        for station, ahead_s in (("North", 0), ("South", SOUTH_AHEAD_S))
    )
    with running_mail_server() as mail, running_webhook() as webhook, deployed(tmp_path, postgresql) as deployment:
        deployment.environment["FAULTLINE_EMAIL_URL"] = mail.url
        client = deployment.serve("--no-demo")
        client.api("POST", "lines/", json=LINE).raise_for_status()
        client.submit("/messages/", address="desk@example.org", all_lines="on")
        client.submit("/messages/recipients/new/", url=webhook.url, all_lines="on")
        north, south = (deployment.home / "inbox/harbour 220 KV" / station for station in ("north", "SOUTH"))

        # The second fault is whole, but its receivers refuse. Of the first, a half and a header are there.
        mail.refusal, webhook.status = "451 Try later", 503
        write(south, souths[1] | first_half(souths[0]))
        write(north, norths[1] | only(".cfg", norths[0]) | {"notes.pdf": b"%PDF"})
        eventually(lambda: "2 messages have not got through" in client.page("/desk/").text, 120, 0.5)
        assert "fewer samples than it declares" in client.page("/desk/").text
        deployment.server.process.kill()
        deployment.server.process.wait()

        mail.refusal, webhook.status = None, 204
        write(south, only(".dat", souths[0]))
        write(north, only(".dat", norths[0]))
        client = deployment.serve("--no-demo")
        eventually(lambda: len(mail.mails) >= 2 and len(webhook.calls) >= 2, 120)
        eventually(lambda: client.page("/messages/").text.count(">Sent<") == 4)

        events = sorted(client.read("events/")["results"], key=lambda event: event["title"])
        assert [len(event["document"]["recordings"]) for event in events] == [2, 2]
        assert [event["analysis"]["result"]["distance_km"] for event in events] == pytest.approx(FAULTS_KM, abs=0.5)
        assert sorted(json.loads(body)["event"] for _, body in webhook.calls) == sorted(each["id"] for each in events)
        reports = [re.search(r"Report: http://[^/]+(\S+)", each.get_content())[1] for each in mail.mails]
        assert sorted(reports) == sorted(f"/reports/{event['analysis']['id']}/" for event in events)
        assert all("towers" in each.get_content() for each in mail.mails)
        waiting = [each["path"] for each in client.read("inbox/")["results"] if each["step"] != "placed"]
        assert waiting == ["harbour 220 KV/north/notes.pdf"]
        assert "ERROR" not in deployment.server.output, deployment.server.output
