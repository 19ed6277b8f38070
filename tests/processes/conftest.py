import pytest

from tests.support.deployment import ROOT, deployed
from tests.support.needs import missing
from tests.support.services import TEAM_ADVICE, has_team_services, running_postgresql


@pytest.fixture(scope="session")
def postgresql():
    if not has_team_services():
        missing(TEAM_ADVICE)
    with running_postgresql() as server:
        yield server


@pytest.fixture(scope="module", params=["embedded", "team"])
def deployment(request, tmp_path_factory):
    """A server without a worker, on each set-up in turn."""
    postgresql = request.getfixturevalue("postgresql") if request.param == "team" else None
    with deployed(tmp_path_factory.mktemp(request.param), postgresql) as deployment:
        deployment.serve("--no-demo", "--workers", "0")
        yield deployment


@pytest.fixture
def start_worker(deployment):
    """Starts `faultline worker` with the troubled locator, until the test ends."""
    troubled = {"DJANGO_SETTINGS_MODULE": "tests.processes.troubled_settings", "PYTHONPATH": str(ROOT)}
    commands = []

    def start(*options, **environment):
        commands.append(deployment.start("worker", *options, **troubled, **environment))
        return commands[-1]

    (deployment.home / "mended").unlink(missing_ok=True)
    yield start
    for command in commands:
        command.stop()
