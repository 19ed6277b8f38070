import pytest
from django.urls import reverse

from tests.webapp.reports import samples
from webapp.analyses.models import Analysis

pytestmark = pytest.mark.django_db

# As the page shows them. The fast recordings start at -1000 µs, and the slow one at -100 ms.
SHOWN = {
    "fast": {"first-0": "100.00", "second-0": "300.00", "first-1": "250.00", "second-1": ""},
    "slow": {"start-2": "20.00", "end-2": "60.00"},
}


def move(client, analysis, scope, typed):
    return client.post(reverse("reports:move", args=[analysis.pk, scope]), SHOWN[scope] | typed)


def settings_of(analysis):
    entries = analysis.document["recordings"]
    return [entry.get("picks_us") or entry.get("window_ms") for entry in entries]


@pytest.mark.parametrize(
    ("scope", "typed", "stored"),
    [
        ("fast", {"first-0": "101,5"}, [[1101.5], None, None]),
        ("fast", {"second-0": "310"}, [[1100, 1310], None, None]),
        ("fast", {"first-0": "99", "first-1": "251", "second-1": "750"}, [[1099], [1251, 1750], None]),
        ("slow", {"end-2": "55.5"}, [None, None, [120, 155.5]]),
    ],
)
def test_moved_marks_make_one_new_analysis_counted_from_each_first_sample(engineer_client, scope, typed, stored):
    first = samples.stored()
    response = move(engineer_client, first, scope, typed)
    second = Analysis.objects.get(number=2)
    assert response.url == second.get_absolute_url()
    assert settings_of(second) == stored
    assert settings_of(Analysis.objects.get(number=1)) == [None] * 3


@pytest.mark.parametrize(
    ("scope", "typed", "message"),
    [
        ("fast", {}, "Nothing was moved"),
        ("fast", {"first-0": "soon"}, "Enter a number"),
        ("fast", {"first-0": "5000"}, "runs from -1000.00 to 2999.00 µs"),
        ("fast", {"second-0": "90"}, "must come after the first"),
        ("fast", {"first-1": "", "second-1": "700"}, "needs the first"),
        ("slow", {"end-2": "10"}, "must end after it starts"),
        ("slow", {"end-2": ""}, "Give both edges"),
    ],
)
def test_a_wrong_time_is_explained_and_what_was_typed_is_kept(engineer_client, scope, typed, message):
    page = move(engineer_client, samples.stored(), scope, typed).text
    assert message in page
    assert all(f'value="{value}"' in page for value in typed.values() if value)
    assert Analysis.objects.count() == 1


def test_a_set_pick_is_marked_and_undo_removes_that_recordings_setting_alone(engineer_client):
    move(engineer_client, samples.stored(), "fast", {"first-0": "99", "first-1": "251"})
    second = samples.finish(Analysis.objects.get(number=2), samples.analysis())
    assert "first front at 99.00 µs, on the plots" in engineer_client.get(second.get_absolute_url()).text
    engineer_client.post(reverse("reports:undo", args=[second.pk, 0]))
    assert settings_of(Analysis.objects.get(number=3)) == [None, [1251], None]


def test_a_viewer_reads_the_picks_and_cannot_move_them(viewer_client):
    analysis = samples.stored()
    page = viewer_client.get(analysis.get_absolute_url()).text
    assert "250.00" in page
    assert 'name="first-0"' not in page
    assert move(viewer_client, analysis, "fast", {"first-0": "99"}).status_code == 403
