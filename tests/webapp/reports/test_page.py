import html

import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from lines.models import Line
from locator.documents.analysis import Analysis as Found
from locator.documents.analysis import Workings
from locator.documents.exhibits import Table
from tests.webapp.reports import samples
from webapp.analyses.models import Analysis, State
from webapp.reports.templatetags.reports import exhibit_table

pytestmark = pytest.mark.django_db


def text(client, analysis):
    response = client.get(analysis.get_absolute_url())
    assert response.status_code == 200
    return html.unescape(response.text)


def test_the_report_reads_from_the_verdict_down_to_the_provenance(viewer_client):
    page = text(viewer_client, samples.stored())
    parts = ["30.1 km from North", "50.27111, 8.00000", "clock is 3 h ahead", "route.near", "figures/methods/"]
    parts += ["Needs three stations", "waveforms.fast", "wavelets.fast", "waveforms.slow", "figures/lattice/"]
    parts += ["exhibit.two_ended_wave.0", "by Faultline 0.1.0", "far/port, 2.dat", "Velocity (km/ms)"]
    places = [page.index(part) for part in parts]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("status", "headline"),
    [
        ("external", "The fault is not on this line."),
        ("no_fault", "The evidence shows no fault."),
        ("undetermined", "The evidence does not give a place."),
        ("error", "The event could not be analysed."),
    ],
)
def test_a_report_with_nothing_to_draw_has_its_reason_and_no_empty_figure(viewer_client, status, headline):
    result = samples.result(status=status, fault_type=None, methods=[], reason="Here is why.")
    page = text(viewer_client, samples.stored(Found(result, Workings())))
    assert headline in page
    assert "Here is why." in page
    assert "data-figure" not in page
    assert "30.1 km" not in page


def test_a_likely_cable_fault_warns_against_reclosing(viewer_client):
    assert "reclosing" in text(viewer_client, samples.stored(samples.analysis(samples.ambiguous())))
    assert "reclosing" not in text(viewer_client, samples.stored(on=samples.line(name="Another")))


def test_a_simulated_event_is_labelled_and_compared_with_its_true_place(viewer_client):
    page = text(viewer_client, samples.stored(simulated=True, simulated_km=30.0, found_km=31.5))
    assert ">Simulated</span>" in page
    assert "123 m from the verdict, inside its interval" in page
    assert "1.4 km from the verdict, outside its interval" in page


def test_a_line_that_was_typed_in_miles_gets_its_fault_in_miles_too(viewer_client):
    analysis = samples.stored()
    assert "miles" not in text(viewer_client, analysis)
    Line.objects.update(typed={"line": [{"length_unit": "mi"}]})
    assert "miles from North</dt><dd>18.72 mi (± 0.19 mi)" in text(viewer_client, analysis)


def test_a_reason_that_several_methods_share_is_given_once(viewer_client):
    rows = [{"name": name, "skipped": "needs fronts"} for name in ("two_ended_wave", "linear_fit")]
    page = text(viewer_client, samples.stored(samples.analysis(samples.result(methods=rows))))
    assert "2 methods gave no distance" in page
    assert page.count("Needs fronts.") == 1


def test_a_tables_numbers_line_up_and_its_names_keep_their_hyphens():
    table = Table(title="", columns=("Joint", "Side", "Time"), rows=(("1", "K-1", "-0.5 µs"), ("2", "3", "")))
    assert exhibit_table(table)["rows"][0] == [("1", False), ("K-1", False), ("−0.5 µs", True)]


@pytest.mark.parametrize(
    ("host", "warned"), [("127.0.0.1:8000", True), ("[::1]", True), ("localhost", True), ("grid.example", False)]
)
def test_a_link_that_no_other_machine_could_open_says_so(engineer_client, settings, host, warned):
    settings.ALLOWED_HOSTS = ["*"]
    share = reverse("reports:share", args=[samples.stored().pk])
    page = engineer_client.post(share, headers={"Host": host}, follow=True).text
    assert ("works only on this computer" in page) == warned


def test_users_text_stays_text_in_the_page(engineer_client):
    name = '"><script>alert(1)</script>'
    line = samples.line(name=name, stations=[{"name": name, "at_km": 0}, {"name": "Port", "at_km": 100}])
    analysis = samples.stored(samples.analysis(on=line, text=name), line, title=name)
    assert "<script>alert" not in engineer_client.get(analysis.get_absolute_url()).text


def test_a_waiting_analysis_tells_its_stage_and_has_no_figures_or_exports(viewer_client):
    analysis = samples.waiting()
    assert "Waiting for a worker" in text(viewer_client, analysis)
    Analysis.objects.update(state=State.RUNNING, stage="picking fronts")
    base = analysis.get_absolute_url()
    assert viewer_client.get(f"{base}progress/").json() == {"ended": False, "stage": "Picking fronts"}
    assert {viewer_client.get(base + part).status_code for part in ("figures/methods/", "report.csv")} == {404}


def test_a_failed_analysis_gives_its_reason_and_only_an_engineer_may_retry(viewer_client, engineer_client):
    analysis = samples.waiting()
    Analysis.objects.update(state=State.FAILED, error="The worker ran out of memory.")
    retry = reverse("retry", args=[analysis.pk])
    assert "ran out of memory" in text(viewer_client, analysis)
    assert retry not in text(viewer_client, analysis)
    assert retry in text(engineer_client, analysis)


def test_a_lost_file_of_traces_costs_the_waveforms_and_not_the_report(viewer_client):
    analysis = samples.stored()
    default_storage.delete(analysis.traces)
    page = text(viewer_client, analysis)
    assert "file is missing" in page
    assert "30.1 km from North" in page
    assert viewer_client.get(f"{analysis.get_absolute_url()}figures/waveforms.fast/").status_code == 404


def test_the_traces_go_when_their_event_is_deleted(django_capture_on_commit_callbacks):
    analysis = samples.stored()
    with django_capture_on_commit_callbacks(execute=True):
        analysis.event.delete()
    assert not default_storage.exists(analysis.traces)


@pytest.mark.parametrize(
    ("query", "status"),
    [
        ("figures/waveforms.fast/?from_us=5", 400),
        ("figures/waveforms.fast/?from_us=5&to_us=5", 400),
        ("figures/waveforms.fast/?from_us=nan&to_us=inf", 400),
        ("figures/waveforms.fast/?from_us=-1e15&to_us=1e15&width=999999999&show=9", 200),
        ("figures/waveforms.fast/?from_us=0&to_us=1e-300&width=-4", 200),
        ("figures/lattice/?trial_km=1e300", 200),
        ("figures/lattice/?trial_km=far", 400),
        ("cursors/?apart_us=-1", 400),
        ("cursors/?apart_us=0", 200),
    ],
)
def test_an_odd_request_for_a_figure_is_answered_or_refused_cleanly(viewer_client, query, status):
    assert viewer_client.get(samples.stored().get_absolute_url() + query).status_code == status
