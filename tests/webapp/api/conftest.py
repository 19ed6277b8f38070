"""pytest may load this file before Django is set up, so the fixtures import late."""

import pytest


@pytest.fixture
def api(engineer):
    from tests.webapp.api.samples import Api

    return Api(engineer)


@pytest.fixture
def line_id(api):
    from tests.webapp.api.samples import LINE

    return api.send("/api/lines/", LINE).json()["id"]
