"""Line data from a relay's settings. Its 8 secondary ohms through a 400:1 CT and a 2000:1 VT are 40 primary ones."""

import re
from html import unescape

import pytest

from lines.editing.entries import as_posted
from lines.models import Line
from tests.webapp.events.samples import Sheet, comtrade, new_line

SETTINGS = {"CTRW": 400, "PTRY": 2000, "VNOMY": 110, "Z1MAG": 8, "Z1ANG": 80, "Z0MAG": 24, "Z0ANG": 75, "LL": 101}
R1_OHM, X1_OHM, X0_OHM = 6.9459, 39.3923, 115.9111


def relay(stem="n", station="North", seed=1, **changes):
    rows = "".join(f'"{name}",{value}\n' for name, value in (SETTINGS | changes).items())
    return comtrade(stem, station, seed=seed) | {f"{stem}.hdr": f"[INFO]\nFID=SEL-421-R100\n[S1]\n{rows}".encode()}


def overhead(km=101, **more):
    return {"kind": "overhead", "length_km": km, **more}


def stored(*sections):
    stations = [{"name": "North", "at_km": 0}, {"name": "South", "at_km": sum(each["length_km"] for each in sections)}]
    return new_line(sections=sections, stations=stations)


def link(sheet, label):
    return unescape(re.search(rf'href="([^"]+)">{label}<', sheet.html)[1])


def save(client, url, **typed):
    """Opens the line's form, and sends it as it stands."""
    form = client.get(url).context
    return client.post(url, as_posted(form["editor"].entries) | {"revision": form["revision"]} | typed)


@pytest.mark.parametrize(("setting", "km", "in_miles"), [(101, 101, False), (60, 96.5606, True)])
def test_the_settings_become_a_new_line_in_primary_ohms_and_kilometres(engineer_client, setting, km, in_miles):
    sheet = Sheet.of_upload(engineer_client, relay(LL=setting) | relay("s", "South", 2, LL=setting))
    assert sheet.text.count("40 Ω at 80.0°") == 1
    back = save(engineer_client, link(sheet, "New line from these settings"), name="Harbour")

    line = Line.objects.get()
    (section,) = line.parsed().sections
    assert (section.length_km, line.is_in_miles, line.parsed().voltage_kv) == (pytest.approx(km), in_miles, 220)
    whole_ohm = [km * each for each in (section.r1_ohm_per_km, section.x1_ohm_per_km, section.x0_ohm_per_km)]
    assert whole_ohm == pytest.approx([R1_OHM, X1_OHM, X0_OHM], rel=1e-4)
    again = Sheet(engineer_client, back.url)
    assert again.stations() == ["North", "South"]
    assert "Differs" not in again.text and "Take these impedances" not in again.text


def test_a_length_that_only_scales_the_answer_is_left_for_the_user(engineer_client):
    sheet = Sheet.of_upload(engineer_client, relay(LL=100))
    url = link(sheet, "New line from these settings")
    assert save(engineer_client, url, name="Harbour").status_code == 200
    save(engineer_client, url, name="Harbour", **{"sections-0-length": "80"})
    assert Line.objects.get().parsed().sections[0].x1_ohm_per_km == pytest.approx(X1_OHM / 80, rel=1e-4)


def test_a_line_typed_in_secondary_ohms_is_marked_and_can_be_put_right(engineer_client):
    line = stored(overhead(r1_ohm_per_km=R1_OHM / 505, x1_ohm_per_km=X1_OHM / 505, c1_nf_per_km=9.0))
    sheet = Sheet.of_upload(engineer_client, relay(), line)
    assert "Differs in Z1<" in sheet.text and "400.0 %" in sheet.text
    url = link(sheet, "Take these impedances")
    engineer_client.get(url)
    assert Line.objects.get().revision == 1

    save(engineer_client, url)
    (section,) = Line.objects.get().parsed().sections
    assert (section.x1_ohm_per_km, section.c1_nf_per_km) == (pytest.approx(X1_OHM / 101, rel=1e-4), 9)


def test_one_impedance_is_not_shared_out_between_overhead_line_and_cable(engineer_client):
    sheet = Sheet.of_upload(engineer_client, relay(), stored(overhead(90), {"kind": "cable", "length_km": 5}))
    assert "Differs in Length<" in sheet.text
    assert "Take these impedances" not in sheet.text


@pytest.mark.parametrize("text", ["nan", "-1", "x", ""])
def test_a_link_with_no_impedance_in_it_opens_the_line_as_stored(engineer_client, text):
    line = stored(overhead(x1_ohm_per_km=0.4))
    editor = engineer_client.get(f"/lines/{line.pk}/edit/", {"relay_x1": text}).context["editor"]
    assert editor.draft.sections[0].x1_ohm_per_km == 0.4
