"""Fixtures for the web apps: accounts, signed-in clients, and analyses run without a worker process."""

import threading

import pytest
from django.core.cache import cache
from django.db import connection
from django.db.models.functions import Now
from django.test import Client

from webapp.accounts.models import Role, User
from webapp.analyses import attempts
from webapp.analyses.models import Analysis, State, Worker
from webapp.learning import jobs
from webapp.operations import probes

WORKER = "test-worker"


@pytest.fixture(autouse=True)
def _own_storage(settings, tmp_path_factory):
    location = tmp_path_factory.mktemp("storage")
    settings.STORAGES = settings.STORAGES | {
        "default": settings.STORAGES["default"] | {"OPTIONS": {"location": location}}
    }


@pytest.fixture(autouse=True)
def _nothing_remembered():
    cache.clear()
    for probe in probes.ALL:
        probe.forget()


@pytest.fixture
def viewer(db):
    return User.objects.create_user("viewer", role=Role.VIEWER)


@pytest.fixture
def engineer(db):
    return User.objects.create_user("engineer", role=Role.ENGINEER)


@pytest.fixture
def administrator(db):
    return User.objects.create_user("administrator", role=Role.ADMINISTRATOR)


def signed_in(user):
    client = Client()
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


@pytest.fixture
def viewer_client(viewer):
    return signed_in(viewer)


@pytest.fixture
def engineer_client(engineer):
    return signed_in(engineer)


@pytest.fixture
def administrator_client(administrator):
    return signed_in(administrator)


def run_queued():
    """Run every waiting analysis here and now, through the worker's own code."""
    while waiting := Analysis.objects.filter(state=State.QUEUED).order_by("queued_at").first():
        attempts.run(waiting.pk, WORKER)


def run_learning():
    """Let every line learn until nothing is left to do, after the analyses."""
    from webapp.learning import steps

    run_queued()
    while job := jobs.waiting().first():
        steps.run(job.pk, WORKER)


@pytest.fixture
def work(db):
    return run_queued


@pytest.fixture
def worker(transactional_db):
    """A thread that runs analyses as they are submitted, for tests in a browser."""
    stop = threading.Event()

    def keep_working():
        while not stop.wait(0.1):
            Worker.objects.update(seen_at=Now())
            run_queued()
        connection.close()

    Worker.objects.create(name=WORKER)
    thread = threading.Thread(target=keep_working)
    thread.start()
    yield
    stop.set()
    thread.join()
