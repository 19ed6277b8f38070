"""A failed or raced request to a real server leaves the store whole."""

import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil
import pytest
import requests

from tests.support.samples import recorded_event, typed_event


def contents(deployment):
    counts = [deployment.client.read(kind)["count"] for kind in ("events/", "uploads/", "analyses/", "lines/")]
    return counts, sorted(path for path in deployment.home.glob("storage/**/*") if path.is_file())


@contextmanager
def limited(deployment, limit, most):
    if not hasattr(psutil, limit):
        pytest.skip("needs a system that can limit another process's files, such as Linux")
    server = deployment.server.process
    usual = server.rlimit(getattr(psutil, limit))
    server.rlimit(getattr(psutil, limit), (most, usual[1]))
    try:
        yield
    finally:
        server.rlimit(getattr(psutil, limit), usual)


@pytest.mark.parametrize("admitted", [False, True], ids=["the connection breaks", "a proxy passes half of it on"])
def test_an_upload_that_is_cut_off_stores_nothing(deployment, admitted):
    client, (_, files) = deployment.client, recorded_event()
    headers = {"Authorization": f"Bearer {client.token}"}
    parts = [("files", file) for file in files.items()]
    whole = requests.Request("POST", f"{client.url}/api/uploads/", headers, files=parts).prepare()
    half = whole.body[: len(whole.body) * 3 // 4]
    whole.headers.update({"Host": "localhost", "Content-Length": len(half if admitted else whole.body)})
    head = "".join(f"{name}: {value}\r\n" for name, value in whole.headers.items())
    before = contents(deployment)

    with socket.create_connection(("127.0.0.1", urlsplit(client.url).port), timeout=60) as connection:
        connection.sendall(f"POST /api/uploads/ HTTP/1.0\r\n{head}\r\n".encode() + half)
        if not admitted:
            connection.shutdown(socket.SHUT_WR)
        answer = connection.makefile("rb").read()

    if admitted:
        assert answer.startswith(b"HTTP/1.0 400 ")
        assert b"cut off" in answer
    assert contents(deployment) == before


@pytest.mark.parametrize("size_bytes", [300_000, 5_000_000], ids=["in the storage", "while it is received"])
def test_an_upload_onto_a_full_disk_is_refused_whole_and_succeeds_later(deployment, size_bytes):
    client, (event, files) = deployment.client, recorded_event(seed=size_bytes)
    files["notes.txt"] = b"n" * size_bytes
    client.api("POST", "lines/", json=event["line"]).raise_for_status()
    before = contents(deployment)

    # The server's writes fail, as on a full disk, once a file reaches this size.
    with limited(deployment, "RLIMIT_FSIZE", 200_000):
        refusal = client.upload(event, files)

    assert refusal.status_code == 507
    assert "disk is full" in refusal.json()["detail"]
    assert contents(deployment) == before
    assert client.upload(event, files).status_code == 201


def test_uploads_of_more_files_than_may_be_open_at_once_are_kept(deployment):
    def upload(client_number):
        files = [("files", (f"{number}.bin", b"%d" % client_number * 30_000)) for number in range(100)]
        return deployment.client.api("POST", "uploads/", files=files)

    with limited(deployment, "RLIMIT_NOFILE", 90), ThreadPoolExecutor(3) as clients:
        assert [len(answer.json()["files"]) for answer in clients.map(upload, range(3))] == [100] * 3


def test_the_same_upload_from_eight_clients_at_once_makes_one_event(deployment):
    event, files = recorded_event(seed=1)

    with ThreadPoolExecutor(8) as clients:
        answers = list(clients.map(lambda _: deployment.client.upload(event, files), range(8)))

    assert sorted(answer.status_code for answer in answers) == [200] * 7 + [201]
    assert len({answer.json()["analysis"]["id"] for answer in answers}) == 1


def test_of_eight_who_edit_one_line_at_once_one_wins_and_the_others_are_told(deployment):
    client, document = deployment.client, typed_event()["line"]
    path = f"lines/{client.api('POST', 'lines/', json=document).json()['id']}/"

    def edit(voltage_kv):
        return client.api("PUT", f"{path}?revision=1", json=document | {"voltage_kv": voltage_kv})

    with ThreadPoolExecutor(8) as editors:
        answers = dict(zip(range(100, 108), editors.map(edit, range(100, 108)), strict=True))

    [winner] = [voltage_kv for voltage_kv, answer in answers.items() if answer.status_code == 200]
    told = [answer for answer in answers.values() if answer.status_code == 409]
    assert len(told) == 7
    assert all("changed this line meanwhile" in answer.json()["detail"] for answer in told)
    stored = client.read(path)
    assert (stored["revision"], stored["document"]["voltage_kv"]) == (2, winner)


def test_a_line_with_events_is_not_deleted(deployment):
    line_id = deployment.client.upload(typed_event(), {}).json()["line"]

    assert deployment.client.api("DELETE", f"lines/{line_id}/").status_code == 409
    assert deployment.client.api("GET", f"lines/{line_id}/").status_code == 200
