"""Reports of what the locator itself stores: today, and as version 1 stored it."""

import json
import re
import zipfile
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.urls import reverse
from plotly.graph_objects import Figure

from lines.models import create_line
from locator.documents.line import Line
from locator.simulation import RELAY, WAVES, Fault, simulate
from tests.support.samples import LINE
from tests.webapp.reports.samples import numbers
from webapp.analyses.models import Analysis, State
from webapp.events import intake
from webapp.events.models import Event

pytestmark = pytest.mark.django_db

# A simulated fault at 30 km, as version 1 stored it. Never make it anew: it stands for the analyses in users' stores.
VERSION_1 = Path(__file__).with_name("analysis-version-1.zip")


def figures(client, analysis):
    paths = re.findall(r'data-figure="([^"]+)"', client.get(analysis.get_absolute_url()).text)
    return {path.split("/")[-2]: client.get(path).json() for path in paths}


def two_ended_km(analysis):
    return next(row["distance_km"] for row in analysis.result["methods"] if row["name"] == "two_ended_wave")


@pytest.fixture
def analysed(work):
    event, files = simulate(Line.parse(LINE), Fault(km=30, type="AG"), [WAVES, RELAY], seed=0)
    intake.create_event(create_line(event.line), intake.without_line(event.dump()), files, None)
    work()
    return Analysis.objects.get()


def test_an_analysis_stored_by_version_1_opens_with_all_its_figures(viewer_client):
    with zipfile.ZipFile(VERSION_1) as archive:
        stored = json.loads(archive.read("analysis.json"))
        traces = default_storage.save("traces/old.bin", ContentFile(archive.read("traces.bin")))
    analysis = Event.objects.create().analyses.create(number=1, state=State.DONE, traces=traces, **stored)

    assert "29.99 km from North" in viewer_client.get(analysis.get_absolute_url()).text
    drawn = figures(viewer_client, analysis)
    assert {"methods", "waveforms.fast", "wavelets.fast", "waveforms.slow", "lattice"} < set(drawn)
    assert {"scatter", "scatterpolar"} == {part["type"] for figure in drawn.values() for part in figure["data"]}
    # 220 kV between phases peaks at 180 kV to earth.
    assert numbers(drawn["waveforms.slow"]["data"][0]["y"])[:40].max() == pytest.approx(180, rel=0.05)


def test_every_figure_of_a_fresh_analysis_follows_plotlys_schema(viewer_client, analysed):
    drawn = figures(viewer_client, analysed)
    assert len(drawn) > 6
    assert all(Figure(figure["data"], figure["layout"]).data for figure in drawn.values())


def test_a_pick_set_ten_microseconds_later_moves_the_fault_by_half_that_way(engineer_client, analysed, work):
    pick_us = analysed.parsed_workings().panels[0].picks[0].time_us
    engineer_client.post(reverse("reports:move", args=[analysed.pk, "fast"]), {"first-0": f"{pick_us + 10:.3f}"})
    work()
    moved = Analysis.objects.get(number=2)
    assert two_ended_km(moved) - two_ended_km(analysed) == pytest.approx(10 * 0.296 / 2, abs=0.002)
    assert "Front set by user" in str(figures(engineer_client, moved)["waveforms.fast"]["layout"]["shapes"])

    engineer_client.post(reverse("reports:undo", args=[moved.pk, 0]))
    work()
    assert Analysis.objects.get(number=3).result == analysed.result


def test_a_typed_window_is_the_one_that_the_next_report_shows(engineer_client, analysed, work):
    panel = next(panel for panel in analysed.parsed_workings().panels if panel.station == "North" and not panel.picks)
    typed = {f"start-{panel.recording}": "20", f"end-{panel.recording}": "60"}
    engineer_client.post(reverse("reports:move", args=[analysed.pk, "slow"]), typed)
    work()
    shapes = figures(engineer_client, Analysis.objects.get(number=2))["waveforms.slow"]["layout"]["shapes"]
    window = next(shape for shape in shapes if shape["name"] == "Window set by user")
    assert (window["x0"], window["x1"]) == pytest.approx((20, 60), abs=0.5)
