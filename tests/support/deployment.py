"""Faultline as real processes, reached as a user reaches it: by its command and over HTTP."""

import json
import os
import re
import subprocess
import sys
import tempfile
import uuid
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import psutil
import requests

from tests.support.services import TEAM_ADVICE, eventually, has_team_services, running_postgresql, running_redis

ROOT = Path(__file__).parents[2]
FAULTLINE = [sys.executable, "-P", "-m", "webapp.cli"]


class Command:
    """A `faultline` command that keeps running."""

    def __init__(self, arguments, environment, log):
        self._log = log
        with log.open("w") as file:
            self.process = psutil.Popen(arguments, env=environment, stdout=file, stderr=subprocess.STDOUT)

    @property
    def output(self):
        return self._log.read_text()

    def printed(self, pattern):
        def match():
            has_ended = self.process.poll() is not None
            found = re.search(pattern, self.output)
            assert found or not has_ended, self.output
            return found

        return eventually(match, 120)[1]

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
        return self.process.wait(60)


class Deployment:
    """One store. With a database and a Redis it is the team set-up, else the embedded one."""

    def __init__(self, folder, database_url=None, redis=None, program=FAULTLINE):
        self.folder, self.home, self.redis = folder, folder / "home", redis
        self.environment = {name: value for name, value in os.environ.items() if not _is_left_out(name)}
        self.environment |= {"FAULTLINE_HOME": str(self.home), "OMP_NUM_THREADS": "1"}
        if database_url:
            self.environment |= {"FAULTLINE_DATABASE_URL": database_url, "FAULTLINE_REDIS_URL": redis.url}
        self._program, self._commands = program, []

    def run(self, *arguments, **environment):
        command = [*self._program, *map(str, arguments)]
        return subprocess.run(command, env=self.environment | environment, capture_output=True, text=True, timeout=120)

    def start(self, *arguments, **environment):
        log = self.folder / f"{arguments[0]}-{len(self._commands)}.log"
        self._commands.append(Command([*self._program, *map(str, arguments)], self.environment | environment, log))
        return self._commands[-1]

    def serve(self, *options, **environment):
        """Start the server and sign in with the link that it prints."""
        self.server = self.start("serve", "--port", "0", "--no-browser", *options, **environment)
        self.client = Client(self.server.printed(r"works once: (\S+)\n"))
        return self.client

    def stop(self):
        for command in self._commands:
            command.stop()


def _is_left_out(name):
    return name.startswith(("FAULTLINE_", "DJANGO_", "PYTHONDONTWRITEBYTECODE"))


@contextmanager
def deployed(folder, postgresql=None, **options):
    folder.mkdir(exist_ok=True)
    if postgresql is None:
        with _stopping(Deployment(folder, **options)) as deployment:
            yield deployment
    else:
        with running_redis() as redis, _stopping(Deployment(folder, postgresql.new_database(), redis)) as deployment:
            yield deployment


@contextmanager
def _stopping(deployment):
    try:
        yield deployment
    finally:
        deployment.stop()


class Client:
    """An administrator, with a browser's session for the pages and a token for the API."""

    def __init__(self, sign_in_link, verify=True):
        self.url = re.match(r"https?://[^/]+", sign_in_link)[0]
        self._verify = verify
        self._session = requests.Session()
        self._session.trust_env = False
        self._session.get(sign_in_link, verify=verify, timeout=120).raise_for_status()
        self.page("/accounts/tokens/")
        self.token = re.search(r"faultline_[\w-]{40,}", self.submit("/accounts/tokens/", name=uuid.uuid4().hex).text)[0]

    def page(self, path):
        return self._session.get(self.url + path, verify=self._verify, timeout=120)

    def submit(self, path, files=None, **fields):
        fields["csrfmiddlewaretoken"] = self._session.cookies["csrftoken"]
        headers = {"Origin": self.url}
        return self._session.post(
            self.url + path, fields, files=files, headers=headers, verify=self._verify, timeout=120
        )

    def api(self, method, path, **options):
        headers = {"Authorization": f"Bearer {self.token}"} | options.pop("headers", {})
        return fetch(f"{self.url}/api/{path}", method, headers=headers, verify=self._verify, **options)

    def read(self, path):
        response = self.api("GET", path)
        response.raise_for_status()
        return response.json()

    def health(self):
        return fetch(f"{self.url}/health/", verify=self._verify)

    def upload(self, event, files):
        """Send an event document, with its line, and its files in one call."""
        evidence = {field: value for field, value in event.items() if field != "line"}
        fields = {"line": (None, json.dumps(event["line"])), "event": (None, json.dumps(evidence))}
        return self.api("POST", "events/", files=[*fields.items(), *(("files", file) for file in files.items())])

    def analyse(self, event, files=None):
        """Upload, and return the id of the analysis."""
        response = self.upload(event, files or {})
        assert response.status_code == 201, response.text
        return response.json()["analysis"]["id"]

    def wait_for(self, analysis_id, *states, seconds=60, pause_s=0.25):
        def reached():
            analysis = self.read(f"analyses/{analysis_id}/")
            return analysis if analysis["state"] in states else None

        return eventually(reached, seconds, pause_s)

    def finished(self, analysis_id, **patience):
        return self.wait_for(analysis_id, "done", "failed", **patience)


def fetch(url, method="GET", **options):
    """A stranger's request, which no proxy of this machine may take elsewhere."""
    with requests.Session() as session:
        session.trust_env = False
        return session.request(method, url, timeout=120, **options)


def each_setup():
    """For benchmarks: the name of each set-up that this machine can run, and a way to make an empty store of it."""

    @contextmanager
    def store(postgresql):
        with tempfile.TemporaryDirectory() as folder, deployed(Path(folder), postgresql) as deployment:
            yield deployment

    yield "SQLite and files", partial(store, None)
    if not has_team_services():
        print(f"The team set-up is left out. It {TEAM_ADVICE}")
        return
    with running_postgresql(durable=True) as postgresql:
        yield "PostgreSQL and Redis", partial(store, postgresql)
