"""The team set-up behind nginx, configured by the manual's own words."""

import re
import shutil
import subprocess
import sys

import psycopg
import pytest
import requests

from tests.support.deployment import ROOT, Client, deployed, fetch
from tests.support.needs import missing
from tests.support.samples import FAULT_KM, recorded_event
from tests.support.services import SELF_SIGNED, eventually, free_port, is_listening


def nginx_configuration(folder, port, server_port):
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/server.md").read_text(encoding="utf-8"), re.S)[1]
    local = {
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/ssl/faultline": str(folder),
        "127.0.0.1:8000": f"127.0.0.1:{server_port}",
    }
    for documented, here in local.items():
        assert documented in block
        block = block.replace(documented, here)
    spools = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    return f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; {spools} {block} }}"


@pytest.fixture(scope="module")
def proxied(postgresql, tmp_path_factory):
    if not (shutil.which("nginx") and shutil.which("openssl")):
        missing("needs nginx and openssl: apt install nginx openssl")
    folder, port, server_port = tmp_path_factory.mktemp("proxy"), free_port(), free_port()
    subprocess.run(SELF_SIGNED, cwd=folder, check=True, capture_output=True)
    (folder / "nginx.conf").write_text(nginx_configuration(folder, port, server_port))

    with (
        subprocess.Popen(["nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as nginx,
        deployed(folder, postgresql) as team,
    ):
        try:
            eventually(lambda: is_listening(port))
            team.environment["FAULTLINE_URL"] = f"https://localhost:{port}"
            team.certificate, team.direct_url = str(folder / "certificate.pem"), f"http://127.0.0.1:{server_port}"
            server = team.start("serve", "--port", server_port, "--no-browser", "--no-demo")
            team.client = Client(server.printed(r"works once: (\S+)\n"), verify=team.certificate)
            yield team
        finally:
            nginx.terminate()


def test_a_large_upload_is_located_and_shared_over_https(proxied):
    client, (event, files) = proxied.client, recorded_event()
    analysis = client.finished(client.analyse(event, files | {"notes.txt": b"n" * 3_000_000}))
    link = client.api("POST", "share-links/", json={"analysis": analysis["id"]}).json()["url"]

    assert analysis["result"]["distance_km"] == pytest.approx(FAULT_KM, abs=0.3)
    assert link.startswith(f"{proxied.environment['FAULTLINE_URL']}/r/")
    assert fetch(link, verify=proxied.certificate).status_code == 200


def test_cookies_and_browsers_are_held_to_https(proxied):
    page = fetch(proxied.client.url, verify=proxied.certificate)

    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert [cookie.secure for cookie in page.cookies] == [True]
    assert fetch(proxied.direct_url, allow_redirects=False).headers["Location"].startswith("https://")
    assert fetch(f"{proxied.direct_url}/health/", allow_redirects=False).json()["database"] == "ok"


def test_scripts_are_compressed(proxied):
    script = proxied.client.page("/static/plotly/plotly.min.js")

    assert script.headers["Content-Encoding"] == "gzip"


def test_the_sign_in_throttle_sees_the_users_address_and_not_the_proxys(proxied):
    class FromAnotherAddress(requests.adapters.HTTPAdapter):
        def init_poolmanager(self, *arguments, **options):
            super().init_poolmanager(*arguments, **options, source_address=("127.0.0.2", 0))

    with requests.Session() as user:
        user.trust_env, user.verify = False, proxied.certificate
        user.mount("https://", FromAnotherAddress())
        form = user.get(proxied.client.url)
        fields = {"username": "admin", "password": "mistyped", "csrfmiddlewaretoken": user.cookies["csrftoken"]}
        user.post(form.url, fields, headers={"Origin": proxied.client.url})

    with psycopg.connect(proxied.environment["FAULTLINE_DATABASE_URL"]) as database:
        assert database.execute("SELECT host(ip_address) FROM axes_accessattempt").fetchall() == [("127.0.0.2",)]


def test_djangos_deployment_check_is_clean(proxied):
    command = [sys.executable, ROOT / "manage.py", "check", "--deploy", "--database=default", "--fail-level=DEBUG"]
    check = subprocess.run(command, env=proxied.environment, capture_output=True, text=True)

    assert check.stdout == "System check identified no issues (0 silenced).\n", check.stderr
