"""What a monitor and the pages say of the storage and the queue. tests/processes stops the real services."""

import errno
import os
import threading

import pytest

from webapp.analyses.models import Worker
from webapp.operations import probes


@pytest.fixture
def working(transactional_db):
    Worker.objects.create(name="worker")


def test_all_is_well_and_no_page_says_otherwise(working, viewer_client):
    health = viewer_client.get("/health/")

    assert (health.status_code, health.json()["storage"]) == (200, "ok")
    assert "notice warning" not in viewer_client.get("/").text


@pytest.mark.parametrize(
    ("number", "state", "words"),
    [
        (errno.ENOSPC, "full", "disk is full"),
        (errno.EDQUOT, "full", "disk is full"),
        (errno.EROFS, "read-only", "storage cannot be written"),
        (errno.EIO, "down", "storage cannot be written"),
    ],
)
def test_a_storage_that_takes_no_file_is_not_healthy(working, viewer_client, monkeypatch, number, state, words):
    def refuse(descriptor):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", refuse)
    health = viewer_client.get("/health/")

    assert (health.status_code, health.json()["storage"]) == (503, state)
    assert words in viewer_client.get("/").text


def test_the_pages_say_that_the_queue_is_down(working, viewer_client, monkeypatch):
    monkeypatch.setattr("webapp.analyses.queue.length", lambda: None)

    assert viewer_client.get("/health/").json()["queue"] == "down"
    assert "The queue is down" in viewer_client.get("/").text


def test_a_frozen_service_is_down_and_is_not_asked_again_until_it_answers(monkeypatch):
    monkeypatch.setattr(probes, "DEADLINE_S", 0)
    thaw, asked = threading.Event(), []
    probe = probes.Probe(lambda: asked.append(thaw.wait()) or "ok", "down")
    for _ in range(3):
        probe.start()
        assert probe.answer(0) == "down"

    thaw.set()

    assert (probe.answer(60), len(asked)) == ("ok", 1)
