"""A release's reports show what they showed, whatever has become of the methods that made them."""

from django.utils.html import escape

from tests.release.visit import report_shown
from webapp.events.models import Event


def test_every_kind_of_report_keeps_its_distances_warnings_methods_and_figures(release, viewer_client):
    reports = release.read("reports")
    statuses = {report["row"]["result"]["status"] for report in reports}
    assert statuses >= {"located", "ambiguous", "external", "no_fault", "undetermined"}

    lost = []
    for report in reports:
        analysis = Event.objects.create(**report["event"]).analyses.create(number=1, **report["row"])
        now = report_shown(viewer_client.get, analysis.get_absolute_url())
        lost += [(part, each) for part, then in report["shown"].items() for each in set(then) - set(now.get(part, ()))]
        page = viewer_client.get(analysis.get_absolute_url()).text
        words = [*analysis.result.get("warnings", ()), *(method["title"] for method in analysis.workings["methods"])]
        lost += [(analysis.pk, each) for each in words if escape(each) not in page]
    assert lost == []
