import re

import pytest

from tests.support.samples import recorded_event
from tests.webapp.events.samples import TWO_BAYS, Sheet, both_ends, comtrade, new_line, zipped
from webapp.analyses.models import Analysis
from webapp.events import intake
from webapp.events.models import Event

pytestmark = pytest.mark.django_db


@pytest.fixture
def upload(engineer_client):
    line = new_line(frequency_hz=50)
    return lambda files: Sheet.of_upload(engineer_client, files, line)


def entries(analysis):
    return analysis.document["recordings"]


def test_a_missing_and_an_unreadable_file_are_named_and_the_rest_is_kept(upload):
    south = comtrade("s", "South", seed=2)
    sheet = upload(comtrade("n", "North") | {"s.cfg": south["s.cfg"], "junk.cff": b"\x01\x02"})
    assert "s.dat" in sheet.text and "junk.cff" in sheet.text
    assert sheet.stations() == ["North"]
    sheet.add({"s.dat": south["s.dat"]})
    assert "junk.cff" not in sheet.change(remove="junk.cff").text
    assert sorted(sheet.submit().files) == ["n.cfg", "n.dat", "s.cfg", "s.dat"]


def test_a_repair_is_shown_before_the_analysis(upload):
    files = comtrade("n", "North")
    files["n.dat"] = b"\n".join(files["n.dat"].split(b"\n")[:41])
    warning = upload(files).text.partition('class="notice warning"><p>')[2].partition("</p>")[0]
    assert "41" in warning and "60" in warning


def test_two_bays_are_never_chosen_between_silently_and_the_choice_is_remembered(upload):
    sheet = upload(both_ends(1, TWO_BAYS))
    assert sheet.submit() is None and "Choose the currents of this line" in sheet.text
    channels = entries(sheet.submit({"r0-circuitI": "1"}))[0]["channels"]
    assert [channels[role] for role in ("IA", "IB", "IC")] == ["Bay IA", "Bay IB", "Bay IC"]
    later = upload(both_ends(2, TWO_BAYS))
    assert "chosen for this recorder last time" in later.text
    assert entries(later.submit())[0]["channels"] == channels


def test_channels_with_one_role_are_summed_and_may_be_reversed(upload):
    sheet = upload(both_ends(1, TWO_BAYS)).change({"r0-circuitI": "0"})
    sheet.change({"Role of Bay IA": "IA", "Reverse Bay IA": "on", "Role of VC": ""})
    channels = entries(sheet.submit())[0]["channels"]
    assert (channels["IA"], channels["IB"], channels["VC"]) == (["Hill IA", "-Bay IA"], "Hill IB", None)


def test_a_remembered_reversal_follows_its_station_and_not_its_header(upload):
    upload(comtrade("a") | comtrade("b", seed=2)).submit({"r0-reversed3": "on", "confirmed": "on"})
    later = upload(comtrade("c", seed=3) | comtrade("d", seed=4)).change(action="swap").submit()
    assert {each["station"]: each.get("channels", {}).get("IA") for each in entries(later)} == {
        "North": "-IA",
        "South": None,
    }


def test_a_table_is_asked_for_its_rate_units_and_start(upload):
    rows = "\n".join(f"{n % 7},{n % 5},{n % 3}" for n in range(50))
    sheet = upload({"north.csv": f"IA,IB,IC\n{rows}".encode()})
    assert sheet.submit() is None and sheet.text.count("The file does not say") == 2
    assert sheet.submit({"r0-rate_hz": "2,5 MHz", "r0-unitI": "kV", "r0-start": "soon"}) is None
    assert "not a unit of currents" in sheet.text and "Enter a date and a time" in sheet.text
    (entry,) = entries(sheet.submit({"r0-unitI": "400 A", "r0-start": "2025-03-14 08:50:52.5"}))
    assert (entry["rate_hz"], entry["start"]) == (2.5e6, "2025-03-14 08:50:52.5")
    assert entry["units"] == {"IA": "400 A", "IB": "400 A", "IC": "400 A"}


def test_a_recording_with_no_known_channel_asks_for_roles(upload):
    sheet = upload(comtrade("n", "North", ("one", "two")))
    assert sheet.submit() is None and "No channel has a role" in sheet.text
    assert entries(sheet.submit({"Role of two": "VB"}))[0]["channels"] == {"VB": "two"}


def test_a_copy_of_one_end_is_not_taken_for_the_other(upload):
    sheet = upload(comtrade("n", "North") | {"s.zip": zipped(comtrade("s", "North"))})
    assert "This is a copy of n.cfg" in sheet.text
    assert sheet.submit({"r1-station": "South"}) is None and "same channels of the same recording" in sheet.text
    assert len(entries(sheet.submit({"r1-station": "Not used"}))) == 1


def test_one_file_may_hold_both_ends(upload):
    sheet = upload(comtrade("study", "North", TWO_BAYS[3:])).change({"r0-circuitI": "0"}, action="again-0")
    analysis = sheet.submit({"r1-station": "South", "r1-circuitI": "1"})
    assert [(each["station"], each["channels"]["IA"]) for each in entries(analysis)] == [
        ("North", "Hill IA"),
        ("South", "Bay IA"),
    ]
    assert Sheet(sheet.client, sheet.url).submit() == analysis


@pytest.mark.parametrize(
    ("far_end", "words"), [({"frequency_hz": 60}, "says 60 Hz and the line 50 Hz"), ({"day": 19}, "dated 5 days from")]
)
def test_a_file_that_seems_to_belong_elsewhere_is_pointed_out(upload, far_end, words):
    assert words in upload(comtrade("n", "North") | comtrade("s", "South", seed=2, **far_end)).text


def test_a_file_seen_before_links_to_its_event_but_a_repeated_header_does_not(upload):
    earlier = upload(both_ends()).submit().event
    assert f'uploaded before, in <a href="{earlier.get_absolute_url()}"' in upload(comtrade("renamed", "North")).text
    assert "uploaded before" not in upload(comtrade("n", "North", seed=9)).text


def test_a_second_click_and_the_back_button_make_no_second_analysis(upload):
    sheet = upload(both_ends(1, TWO_BAYS)).change({"r0-circuitI": "1", "r1-delay_us": "0,4", "wavelet": "db4"})
    assert sheet.submit() == sheet.submit() == Sheet(sheet.client, sheet.url).submit() == Analysis.objects.get()


def test_a_file_added_in_another_tab_is_shown_before_it_is_analysed(upload):
    sheet = upload(comtrade("n", "North"))
    intake.add_files(Event.objects.get(), comtrade("s", "South", seed=2))
    assert sheet.submit() is None and sheet.stations() == ["North", "South"]


def test_changing_the_line_keeps_corrections_and_proposes_its_stations(upload):
    other = new_line("Other", stations=[{"name": "South", "at_km": 0}, {"name": "East", "at_km": 100}])
    sheet = upload(both_ends()).change({"Reverse IB": "on", "title": "Storm"}).change(line=other.pk)
    assert (sheet.stations(), sheet["Reverse IB"], sheet["title"]) == (["East", "South"], "on", "Storm")


def test_a_recording_set_aside_stays_aside(upload):
    sheet = upload(both_ends())
    first = sheet.submit({"r0-station": "Not used"})
    assert Sheet(sheet.client, sheet.url).submit() == first
    assert [entry["station"] for entry in entries(first)] == ["South"]


def test_settings_reach_the_analysis_and_the_users_picks_last_until_they_are_dropped(upload):
    sheet = upload(both_ends())
    intake.amend_recordings(sheet.submit(), {0: {"picks_us": [5.0]}})
    changes = {"wavelet": "haar", "pick_threshold": "7,5", "left_out": ["South"], "r1-unsynchronised": "on"}
    changed = Sheet(sheet.client, sheet.url).submit(changes)
    assert changed.document["settings"] == {"wavelet": "haar", "pick_threshold": 7.5, "left_out": ["South"]}
    assert (entries(changed)[0]["picks_us"], entries(changed)[1]["clock_us"]) == ([5.0], None)
    assert "picks_us" not in entries(Sheet(sheet.client, sheet.url).submit({"r0-keep_marks": ""}))[0]


def test_leaving_out_every_station_is_refused(upload):
    sheet = upload(both_ends())
    assert sheet.submit(left_out=["North", "South"]) is None and "Leave at least one in" in sheet.text


def test_an_entry_that_says_more_than_the_form_survives_the_form(engineer_client):
    stated = [{"station": "North", "file": "n.dat", "channels": {"IC": ["-IA", "-IB"]}}]
    event = intake.create_event(new_line(), {"recordings": stated}, comtrade("n"), None).event
    again = Sheet(engineer_client, f"/events/{event.pk}/evidence/").submit(wavelet="haar")
    assert entries(again)[0]["channels"] == {"IC": ["-IA", "-IB"]}


def test_the_far_end_added_later_locates_the_fault_and_the_first_report_stays(engineer_client, work):
    _, files = recorded_event()
    sheet = Sheet.of_upload(engineer_client, {name: files[name] for name in files if "North" in name}, new_line())
    first = sheet.submit()
    again = Sheet(engineer_client, sheet.url)
    again.add({name: files[name] for name in files if "South" in name})
    second = again.submit()
    work()
    second.refresh_from_db()
    assert second.result["distance_km"] == pytest.approx(30, abs=0.3)
    assert "its 2 analyses" in engineer_client.get(first.get_absolute_url()).text
    assert "Changed: recordings" in engineer_client.get(second.event.get_absolute_url()).text


def test_names_from_files_stay_text(upload):
    sheet = upload(comtrade("<img src=x>", "<script>", ("<b>IA", "<b>IB", "<b>IC")) | {"<i>.cfg": b""})
    assert "<script>" in sheet.text
    assert not any(tag in sheet.html for tag in ("<img", "<script>", "<b>", "<i>"))


def test_relay_records_on_a_line_without_impedances_lead_to_its_form_and_back(engineer_client):
    line = new_line()
    sheet = Sheet.of_upload(engineer_client, both_ends(), line)
    form_url = re.search(r'href="([^"]+)">Add the impedances', sheet.text)[1]
    assert f'href="{sheet.url}?line={line.pk}">Cancel' in engineer_client.get(form_url).text
    surveyed = new_line("Surveyed", sections=[{"kind": "overhead", "length_km": 100, "x1_ohm_per_km": 0.3}])
    assert "Add the impedances" not in sheet.change(line=surveyed.pk).text
    assert "Add the impedances" not in Sheet.of_upload(engineer_client, comtrade("w", rate_hz=10**6), line).text


@pytest.mark.parametrize(("rate_hz", "warned"), [(1000, True), (10**6, False)])
def test_only_a_relays_frequency_casts_doubt_on_the_line(engineer_client, rate_hz, warned):
    sheet = Sheet.of_upload(engineer_client, comtrade("a", rate_hz=rate_hz), new_line(frequency_hz=60))
    assert ("The file says 50 Hz" in sheet.text) == warned


def test_a_trend_is_called_one_before_any_analysis(upload):
    rows = "\n".join(f"{n / 100},{100 + 900 * (n > 20)},101,99" for n in range(50))
    assert "hold no waveform" in upload({"north.csv": f"t (s),IA (A),IB (A),IC (A)\n{rows}".encode()}).text
