import pytest

from lines.models import Line, update_line
from lines.velocity import save_velocity
from locator.documents.errors import InputError
from locator.documents.line import Line as LineDocument
from locator.documents.result import MeasuredVelocity
from tests.lines.samples import HARBOUR, stored

pytestmark = pytest.mark.django_db


def measured(section, velocity, percent):
    return MeasuredVelocity(sections=(section,), velocity_km_per_ms=velocity, tolerance_percent=percent, source="echo")


def test_a_measured_velocity_is_saved_with_its_tolerance():
    line = stored()
    saved = save_velocity(line, measured(0, 297.12345, 0.05), line.parsed(), by="ann").parsed()
    assert [section.velocity_km_per_ms for section in saved.sections] == [297.123, None]
    assert saved.tolerance.velocity_percent == 0.05


@pytest.mark.parametrize(("percent", "kept"), [(0.05, 0.3), (2, 2)])
def test_a_measurement_does_not_vouch_for_other_sections_velocities(percent, kept):
    line = stored()
    assert save_velocity(line, measured(1, 180, percent), line.parsed()).parsed().tolerance.velocity_percent == kept


def test_a_velocity_measured_over_other_lengths_is_refused():
    longer = LineDocument.parse(HARBOUR | {"sections": [{"kind": "overhead", "length_km": 50}]})
    with pytest.raises(InputError, match="sections have changed"):
        save_velocity(stored(), measured(0, 297, 0.1), longer)


def test_a_velocity_does_not_overwrite_a_change_made_meanwhile():
    line = stored()
    update_line(line, LineDocument.parse(HARBOUR | {"name": "Renamed"}), revision=1)
    with pytest.raises(InputError, match="same moment"):
        save_velocity(line, measured(0, 297, 0.1), line.parsed())
    assert Line.objects.get().name == "Renamed"
