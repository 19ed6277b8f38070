import pytest
import schemathesis
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from locator.documents.line import Section
from tests.webapp.api.samples import LINE, as_file, as_files, recorded

EXAMPLES = 6  # for each operation, of valid and of invalid requests
CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]


def test_the_schema_is_valid_and_leaves_nothing_to_guess(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")


def test_the_schema_has_the_documents_own_fields_and_bounds(api):
    section = api.get("/api/schema/").json()["components"]["schemas"]["Section"]
    assert list(section["properties"]) == list(Section.model_fields)
    assert (section["required"], section["properties"]["length_km"]["minimum"]) == (["kind", "length_km"], 0.001)


@pytest.fixture
def ids(api, transactional_db, work):
    """A real id for each kind of thing, since a made-up one only ever finds 404."""
    event = api.post("/api/events/", {"line": as_file("line.json", LINE), "files": as_files(recorded())}).json()
    work()
    return {
        "lines": event["line"],
        "events": event["id"],
        "analyses": event["analysis"]["id"],
        "uploads": api.post("/api/uploads/", {"files": as_files(recorded())[:3]}).json()["id"],
        "inbox": api.post("/api/inbox/", {"files": as_files(recorded())[:2]}).json()["id"],
        "share-links": api.send("/api/share-links/", {"analysis": event["analysis"]["id"]}).json()["id"],
    }


def test_generated_requests_get_the_answers_that_the_schema_promises(api, ids):
    schema = schemathesis.openapi.from_dict(api.get("/api/schema/").json())
    schema.app = get_wsgi_application()
    headers = {"Authorization": api.defaults["HTTP_AUTHORIZATION"], "Host": "testserver"}
    operations = sorted((each.ok() for each in schema.get_all_operations()), key=lambda each: each.method == "delete")
    assert len(operations) > 20

    for operation in operations:

        @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(operation.as_strategy() | operation.as_strategy(generation_mode=GenerationMode.NEGATIVE))
        def call(case):
            if "id" in case.path_parameters:
                case.path_parameters["id"] = ids[case.path.split("/")[2]]
            case.call_and_validate(headers=headers, checks=CHECKS)

        call()


def test_the_schemas_examples_are_accepted(api):
    paths = api.get("/api/schema/").json()["paths"]
    for path in ("/api/lines/", "/api/events/"):
        (example,) = paths[path]["post"]["requestBody"]["content"]["application/json"]["examples"].values()
        assert api.send(path, example["value"]).status_code == 201
