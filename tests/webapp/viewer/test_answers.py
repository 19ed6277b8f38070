"""What the viewer's page is told, for a record whose values are known."""

import csv
import io
import zipfile

import comtrade
import numpy as np
import pytest

from tests.webapp.events.samples import new_line, send
from tests.webapp.viewer import samples
from webapp.events import intake

SETTINGS = '[INFO]\nFID=SEL-421\n[S1]\n"CTRW",400\n"PTRY",2000\n"Z1MAG",8\n"Z1ANG",80\n"Z0MAG",32\n"Z0ANG",80\n'


class Viewer:
    def __init__(self, client, url):
        self.client, self.url = client, url
        self.told = self.ask("description").json()
        channels = [each for record in self.told["records"][:1] for each in record["analogs"] + record["digitals"]]
        self.numbers = {each["name"]: each["number"] for each in channels}

    @classmethod
    def of(cls, client, files):
        return cls(client, send(client, files, "/viewer/upload/").json()["url"])

    def ask(self, part, **question):
        return self.client.get(f"{self.url}{part}/", question)

    def listed(self, *names):
        return ",".join(str(self.numbers[name]) for name in names)

    def export(self, kind, *names, **more):
        return self.ask("export", kind=kind, channels=self.listed(*names), **{"from_s": -0.01, "to_s": 0.03} | more)


@pytest.fixture
def opened(engineer_client):
    return Viewer.of(engineer_client, samples.relay())


def test_a_cursor_reads_the_rms_phasor_harmonics_and_sequences_that_were_put_in(opened):
    number, chosen = opened.listed("IA"), opened.listed("IA", "VA")
    before, during = opened.ask("cursors", channels=chosen, harmonics=number, at_s="-0.02,0.04").json()["cursors"]
    assert before["channels"][number]["rms"] == pytest.approx(100, abs=0.01)
    assert [size for size, _ in before["sequences"][number]] == pytest.approx([0, 100, 0], abs=0.01)

    current, voltage = during["channels"][number], during["channels"][opened.listed("VA")]
    assert current["rms"] == pytest.approx(np.hypot(2000, 200), abs=0.01)
    assert (current["phasor"][0], current["phasor"][1] - voltage["phasor"][1]) == pytest.approx((2000, -60), abs=0.01)
    assert (current["harmonics"][3], current["thd"]) == pytest.approx((200, 0.1), rel=1e-3)
    added_a = abs(2000 * np.exp(-1j * np.pi / 3) - 100)
    assert during["sequences"][number][0][0] == pytest.approx(added_a / 3, abs=0.01)


def test_status_channels_that_changed_come_first_in_their_order(opened):
    changes = [(each["name"], each["changes_s"]) for each in opened.told["records"][0]["digitals"]]
    assert changes == [("TRIP", [0.22]), ("52A", [0.26]), ("Idle", [])]


def test_an_export_as_comtrade_reads_back_in_another_reader(opened, tmp_path):
    zipfile.ZipFile(io.BytesIO(opened.export("comtrade", "IA", "TRIP").getvalue())).extractall(tmp_path)
    read = comtrade.load(str(tmp_path / "North.cfg"))
    assert (read.analog_channel_ids, read.status_channel_ids) == (["IA"], ["TRIP"])
    assert list(read.analog[0]) == pytest.approx(samples.values()["IA"][190:231], abs=0.01)
    assert list(read.status[0]) == [0] * 30 + [1] * 11
    assert read.start_timestamp.isoformat() == "2025-03-14T08:50:52.190000"


def test_an_export_as_csv_holds_the_span_in_secondary_values(opened):
    text = opened.export("csv", "IA", secondary="true").getvalue().decode("utf-8-sig")
    heading, *rows = csv.reader(io.StringIO(text))
    assert heading == ["Time (s)", "IA (A sec)"]
    expected = np.column_stack([np.arange(-10, 31) / 1000, samples.values()["IA"][190:231] / samples.CT_RATIO])
    assert np.array(rows, dtype=float) == pytest.approx(expected, abs=1e-4)


def test_a_channel_named_like_a_formula_stays_text_in_a_spreadsheet(engineer_client):
    files = samples.relay()
    opened = Viewer.of(engineer_client, files | {"north.cfg": files["north.cfg"].replace(b"Idle", b"=1+1")})
    assert "'=1+1" in opened.export("csv", "=1+1").getvalue().decode()


@pytest.mark.parametrize(
    ("question", "cause"),
    [({"from_s": 5, "to_s": 6}, "wider span"), ({"from_s": 1, "to_s": 0}, "must not end"), ({"to_s": "nan"}, "to_s")],
)
def test_a_span_with_nothing_in_it_is_refused_with_its_cause(opened, question, cause):
    response = opened.export("csv", "IA", **question)
    assert response.status_code == 400
    assert cause in response.json()["detail"]


def test_a_file_that_was_cut_short_shows_its_samples_and_says_so(engineer_client):
    files = samples.relay()
    rows = files["north.dat"].splitlines(keepends=True)
    opened = Viewer.of(engineer_client, files | {"north.dat": b"".join(rows[:300]) + rows[300][:12]})
    (record,) = opened.told["records"]
    assert record["duration_s"] == pytest.approx(0.299)
    assert "300 of the 500" in " ".join(record["warnings"])


def test_a_file_with_no_samples_shows_its_header_and_the_other_opens(engineer_client):
    told = Viewer.of(engineer_client, samples.relay() | samples.relay("south", "South") | {"south.dat": b""}).told
    assert [record["title"] for record in told["records"]] == ["North"]
    (problem,) = told["problems"]
    assert "empty" in problem["cause"]
    assert dict(problem["facts"])["Status channels"] == "Idle, 52A, TRIP"


def test_a_relays_settings_give_the_line_and_k0_but_not_to_a_links_holder(engineer_client, engineer, client):
    evidence = {"recordings": [{"station": "North", "file": "north.cfg"}]}
    analysis = intake.create_event(new_line(), evidence, samples.relay(header=SETTINGS), engineer).analysis
    (record,) = Viewer(engineer_client, f"{analysis.get_absolute_url()}viewer/").told["records"]
    assert record["line"]["k0"] == [1, 0]
    assert record["line"]["joints_ohm"] == [pytest.approx([6.946, 39.392], abs=1e-3)]

    (shared,) = Viewer(client, f"{analysis.share_links.create().get_absolute_url()}viewer/").told["records"]
    assert (shared["line"], shared["written"], shared["line_settings"]) == (None, None, [])
