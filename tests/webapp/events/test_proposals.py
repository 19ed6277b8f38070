import pytest

from tests.webapp.events.samples import Sheet, both_ends, comtrade, new_line, zipped
from webapp.events.proposals import named_station

FAST = {"rate_hz": 1_000_000, "channels": ("IA", "IB", "IC")}


@pytest.mark.parametrize(
    ("text", "station"),
    [
        ("SE_NORTH 230kV", "North"),
        ("north bay relay", "North Bay"),
        ("Northampton", None),
        ("K11-waves", "K11"),
        ("SE_North_SE_K1", None),
        ("SE_North,LT_K1", "North"),
        ("line to North", None),
        ("2025-03-2", None),
        ("2", "2"),
        ("SE_A", "A"),
        ("Main A", None),
        ("ПС Южная", "Южная"),
    ],
)
def test_a_text_names_a_station_only_by_whole_words_and_not_as_a_destination(text, station):
    assert named_station(text, ["North", "North Bay", "K1", "K11", "2", "A", "Южная"]) == station


@pytest.mark.parametrize(
    ("files", "stations"),
    [
        (comtrade("a", "SOUTH 220") | comtrade("b", "North", seed=2), ["South", "North"]),
        (comtrade("a_south") | comtrade("b_north", seed=2), ["South", "North"]),
        (comtrade("a/South/rec") | comtrade("b/North/rec", seed=2), ["South", "North"]),
        ({"both.zip": zipped(comtrade("1 South/rec") | comtrade("2 North/rec", seed=2))}, ["South", "North"]),
        (comtrade("a", "South") | comtrade("b", "SE_7", seed=2), ["South", "North"]),
        (comtrade("a_south", "North") | comtrade("b_north", "North", seed=2), ["South", "North"]),
        (
            comtrade("x/a", "South")
            | comtrade("x/b", "TW1", **FAST)
            | comtrade("y/a", "Q")
            | comtrade("y/b", "R", **FAST),
            ["South", "South", "North", "North"],
        ),
    ],
    ids=["header", "file", "folder", "zip", "the one left", "a copied header", "two recorders an end"],
)
def test_stations_that_the_upload_settles_need_no_confirmation(engineer_client, files, stations):
    analysis = Sheet.of_upload(engineer_client, files, new_line()).submit()
    assert [entry["station"] for entry in analysis.document["recordings"]] == stations


@pytest.mark.parametrize(
    "files",
    [
        comtrade("a") | comtrade("b", seed=2),
        comtrade("South/a", "North") | comtrade("b", "South", seed=2),
        comtrade("a", "North") | comtrade("b", "TW7", **FAST),
    ],
    ids=["no clue", "clues that disagree", "a wave recorder that may stand beside the relay"],
)
def test_a_guess_is_not_analysed_until_it_is_confirmed(engineer_client, files):
    sheet = Sheet.of_upload(engineer_client, files, new_line())
    assert sorted(sheet.stations()) == ["North", "South"]
    assert sheet.submit() is None and "Confirm the guessed stations" in sheet.text
    assert sheet.submit(confirmed="on")


def test_abbreviated_names_make_a_better_guess_than_the_order(engineer_client):
    line = new_line(stations=[{"name": "Subestação Taubaté", "at_km": 0}, {"name": "Subestação Águas", "at_km": 100}])
    sheet = Sheet.of_upload(engineer_client, comtrade("1", "SUB_AGU2") | comtrade("2", "SUB_TAU", seed=2), line)
    assert "SUB_AGU2 is at Subestação Águas; SUB_TAU is at Subestação Taubaté" in sheet.text
    assert sheet.submit() is None


def test_a_lone_recording_with_no_clue_is_not_guessed(engineer_client):
    sheet = Sheet.of_upload(engineer_client, comtrade("a"), new_line())
    assert sheet.submit() is None and "Choose the station" in sheet.text


def test_correcting_one_guessed_station_corrects_the_other(engineer_client):
    sheet = Sheet.of_upload(engineer_client, comtrade("a") | comtrade("b", seed=2), new_line())
    assert sheet.change({"r0-station": "South"}).stations() == ["South", "North"]
    assert sheet.submit()


def test_known_recorders_bring_their_line_and_stations(engineer_client):
    new_line("Another")
    line = new_line()
    first = Sheet.of_upload(engineer_client, comtrade("a", "SE1") | comtrade("b", "SE2", seed=2), line)
    first.change(action="swap").submit()
    later = Sheet.of_upload(engineer_client, comtrade("c", "SE1", seed=3) | comtrade("d", "SE2", seed=4))
    assert (later["line"], later.stations()) == (str(line.pk), ["South", "North"])
    assert later.submit()


def test_two_ends_that_write_the_same_header_are_asked_about_every_time(engineer_client):
    line = new_line()
    Sheet.of_upload(engineer_client, comtrade("a", "Main"), line).submit({"r0-station": "North"})
    far_end = Sheet.of_upload(engineer_client, comtrade("b", "Main", seed=2), line)
    assert far_end.stations() == ["North"] and far_end.submit() is None
    far_end.submit({"r0-station": "South"})
    assert Sheet.of_upload(engineer_client, comtrade("c", "Main", seed=3), line).stations() == [""]


def test_recorders_known_on_two_lines_choose_neither(engineer_client):
    Sheet.of_upload(engineer_client, both_ends(1), new_line("One")).submit()
    second = Sheet.of_upload(engineer_client, both_ends(2), new_line("Two"))
    assert "used before on “One”. Check that “Two” is the right line" in second.text
    second.submit()
    third = Sheet.of_upload(engineer_client, both_ends(3))
    assert (third["line"], "used before on “One” and “Two”" in third.text) == ("", True)


def test_moving_an_event_off_the_wrong_line_unlearns_that_line(engineer_client):
    right, first = new_line("Right"), Sheet.of_upload(engineer_client, both_ends(1), new_line("Wrong"))
    first.submit()
    assert Sheet(engineer_client, first.url).change(line=right.pk).submit().event.line == right
    assert Sheet.of_upload(engineer_client, both_ends(2))["line"] == str(right.pk)
