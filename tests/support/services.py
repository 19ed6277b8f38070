"""Throw-away PostgreSQL and Redis servers on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg

TEAM_ADVICE = "needs PostgreSQL and Redis: apt install postgresql redis-server"
SELF_SIGNED = [
    *("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", "key.pem", "-out", "certificate.pem"),
    *("-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"),
]


def eventually(condition, seconds=60, pause_s=0.1):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"{condition.__qualname__} did not come true in {seconds} s")
        time.sleep(pause_s)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def postgresql_programs():
    """Debian keeps them off the PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return found and Path(found).resolve().parent


def has_team_services():
    return bool(postgresql_programs() and shutil.which("redis-server"))


class PostgreSQL:
    def __init__(self, folder, user, durable):
        self._port, self._durable = free_port(), durable
        self._where = {"user": user, "cwd": folder, "stdout": subprocess.DEVNULL}
        self._url = f"postgresql://faultline@127.0.0.1:{self._port}"
        options = ["-U", "faultline", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run([postgresql_programs() / "initdb", "data", *options], check=True, **self._where)

    def start(self):
        options = ["-h", "127.0.0.1", "-p", str(self._port), "-k", "", f"--fsync={self._durable}"]
        command = [postgresql_programs() / "postgres", "-D", "data", *options, "--log_min_messages=panic"]
        self._process = subprocess.Popen(command, **self._where)
        ready = [postgresql_programs() / "pg_isready", "--quiet", "--dbname", f"{self._url}/postgres"]
        eventually(lambda: subprocess.call(ready) == 0)

    def stop(self):
        command = [postgresql_programs() / "pg_ctl", "stop", "-D", "data", "-m", "fast"]
        subprocess.run(command, check=True, **self._where)
        self._process.wait()

    @contextmanager
    def frozen(self):
        """It keeps its connections open, and answers none."""
        processes = [server := psutil.Process(self._process.pid)]
        server.suspend()
        try:
            for child in server.children():
                with suppress(psutil.NoSuchProcess):
                    child.suspend()
                    processes.append(child)
            yield
        finally:
            for process in reversed(processes):
                process.resume()

    def new_database(self):
        name = f"faultline_{uuid.uuid4().hex}"
        with psycopg.connect(f"{self._url}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{self._url}/{name}"


@contextmanager
def running_postgresql(*, durable=False):
    # PostgreSQL refuses to run as root.
    user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="faultline-postgresql-") as folder:
        if user:
            shutil.chown(folder, user)
        server = PostgreSQL(Path(folder), user, durable)
        server.start()
        try:
            yield server
        finally:
            server.stop()


class Redis:
    """It saves nothing, so a restart also wipes it."""

    def __init__(self):
        self._port = free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self.process = psutil.Popen(command, cwd=tempfile.gettempdir(), stdout=subprocess.DEVNULL)
        eventually(lambda: is_listening(self._port))

    def stop(self):
        self.process.kill()
        self.process.wait()


@contextmanager
def running_redis():
    server = Redis()
    server.start()
    try:
        yield server
    finally:
        server.stop()
