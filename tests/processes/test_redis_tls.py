"""`rediss://` against a real Redis whose certificate comes from a private authority."""

import shutil
import subprocess

import pytest
from celery import Celery

from tests.support.needs import missing
from tests.support.services import SELF_SIGNED, eventually, free_port, is_listening
from webapp import environment
from webapp.analyses import queue


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    if not (shutil.which("redis-server") and shutil.which("openssl")):
        missing("needs Redis and openssl: apt install redis-server openssl")
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    subprocess.run(SELF_SIGNED, cwd=folder, check=True, capture_output=True)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no --tls-cert-file certificate.pem"
    command = ["redis-server", *options.split(), "--tls-key-file", "key.pem", "--save", ""]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
        try:
            eventually(lambda: is_listening(port))
            yield {"port": port, "authority": folder / "certificate.pem"}
        finally:
            server.kill()


@pytest.mark.parametrize(
    ("url", "stated", "refusal"),
    [
        ("localhost:{port}/0", {}, "self-signed"),
        ("localhost:{port}/0", {"CA": "{authority}"}, ""),
        ("127.0.0.1:{port}/0", {"CA": "{authority}"}, "mismatch"),
        ("127.0.0.1:{port}/0", {"VERIFY": "no"}, ""),
        ("localhost:{port}/0?ssl_ca_certs={authority}", {}, ""),
        ("127.0.0.1:{port}/0?ssl_cert_reqs=none", {}, ""),
    ],
)
def test_a_certificate_must_be_trusted_and_name_the_host_unless_that_is_waived(
    redis, monkeypatch, url, stated, refusal
):
    for name, value in (stated | {"URL": f"rediss://{url}"}).items():
        monkeypatch.setenv(f"FAULTLINE_REDIS_{name}", value.format(**redis))
    with Celery(broker=environment.redis_url(), fixups=[], set_as_current=False) as app:
        app.conf.broker_transport_options = {"max_retries": 0}
        monkeypatch.setattr(queue, "app", app)
        trouble = queue.trouble()

    assert refusal in trouble.replace("self signed", "self-signed")
    assert "FAULTLINE_REDIS_CA" in trouble if refusal else trouble == ""
