import errno
import tracemalloc
from contextlib import ExitStack

import pytest
from django.core.files import File
from django.core.files.storage import Storage, default_storage

from tests.webapp.events.samples import both_ends, comtrade, send
from webapp.analyses.originals import StoredContents, storage_name
from webapp.events import apart, intake, uploads
from webapp.events.file_summary import take_survey
from webapp.events.models import Event, StoredFile


def kept(event=None):
    return dict(StoredContents((event or Event.objects.get()).hashes()))


def stored_files(settings):
    return list(settings.STORAGES["default"]["OPTIONS"]["location"].glob("files/*/*"))


def test_bytes_are_kept_unchanged_under_their_sha256(engineer_client):
    send(engineer_client, {"notes.txt": b"abc"})
    digest = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # FIPS 180's own example
    assert Event.objects.get().hashes() == {"notes.txt": digest}
    with default_storage.open(storage_name(digest)) as file:
        assert file.read() == b"abc"


@pytest.mark.parametrize(
    ("sent", "name"),
    [
        ("210705,0555,SE_ARA,LT.v2.ZIC", "210705,0555,SE_ARA,LT.v2.ZIC"),
        ("/Север/2009年01月.cfg", "Север/2009年01月.cfg"),
        ("..\\..\\east\\a.cfg", "east/a.cfg"),
        ("a\x00\r\nb.cfg", "ab.cfg"),
        ("Se\u0301.cfg", "Sé.cfg"),
        ("..", "unnamed"),
    ],
)
def test_a_name_is_only_a_label(engineer_client, settings, sent, name):
    send(engineer_client, {sent: b"x"})
    assert list(kept()) == [name]
    assert [len(path.name) for path in stored_files(settings)] == [64]


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 1, 3)])
def test_two_ends_with_the_same_names_stay_paired_even_with_equal_headers(engineer_client, order):
    first, second = comtrade("rec"), comtrade("rec", seed=2)
    pairs = [*first.items(), *second.items()]
    send(engineer_client, [pairs[index] for index in order])
    assert kept() == first | {f"2/{name}": content for name, content in second.items()}


def test_the_far_end_sent_later_under_the_same_names_replaces_nothing(engineer_client):
    first, second = comtrade("rec"), comtrade("REC", seed=2)
    send(engineer_client, first)
    send(engineer_client, second, f"/events/{Event.objects.get().pk}/files/")
    assert kept() == first | {f"2/{name}": content for name, content in second.items()}


def test_the_same_files_sent_again_are_pointed_out_and_not_added(engineer_client):
    send(engineer_client, comtrade("rec"))
    answer = send(engineer_client, comtrade("rec"), f"/events/{Event.objects.get().pk}/files/").json()
    assert "already" in answer["note"]
    assert kept() == comtrade("rec")


def test_a_missing_dat_joins_its_cfg_in_its_folder(engineer_client):
    files = comtrade("east/rec")
    send(engineer_client, {"east/rec.cfg": files["east/rec.cfg"]})
    send(engineer_client, {"rec.dat": files["east/rec.dat"]}, f"/events/{Event.objects.get().pk}/files/")
    assert kept() == files


def test_a_dat_that_two_headers_lack_is_given_to_neither():
    assert uploads.place({"rec.dat": "3"}, {"a/rec.cfg": "1", "b/rec.cfg": "2"}) == {"rec.dat": "rec.dat"}


def test_sending_an_upload_twice_makes_one_draft(engineer_client):
    assert send(engineer_client, both_ends()).json() == send(engineer_client, both_ends()).json()
    assert Event.objects.count() == 1


@pytest.mark.parametrize(("limit", "words"), [("MOST_FILES", "4 files"), ("MOST_BYTES", "GB")])
def test_an_upload_past_a_limit_is_refused_whole(engineer_client, monkeypatch, limit, words):
    monkeypatch.setattr(uploads, limit, 3)
    response = send(engineer_client, both_ends())
    assert (response.status_code, words in response.json()["detail"]) == (400, True)
    assert not Event.objects.exists()


def test_the_limit_counts_the_files_that_an_event_has_already(engineer_client, monkeypatch, settings):
    monkeypatch.setattr(uploads, "MOST_FILES", 3)
    send(engineer_client, comtrade("n"))
    response = send(engineer_client, comtrade("s", "South", seed=2), f"/events/{Event.objects.get().pk}/files/")
    assert (response.status_code, len(stored_files(settings))) == (400, 2)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.95])
def test_an_upload_that_is_cut_off_leaves_nothing(engineer_client, settings, share):
    parts = [('name="count"', b"4")]
    for name, content in both_ends().items():
        parts += [('name="paths"', name.encode()), (f'name="files"; filename="{name}"', content)]
    body = b"".join(
        f"--B\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + data + b"\r\n" for head, data in parts
    )
    response = engineer_client.generic(
        "POST",
        "/events/upload/",
        body[: int(share * len(body))],
        "multipart/form-data; boundary=B",
        HTTP_ACCEPT="application/json",
    )
    assert (response.status_code, "again" in response.json()["detail"]) == (400, True)
    assert (Event.objects.count(), stored_files(settings)) == (0, [])


def test_a_full_disk_gives_its_cause_and_leaves_nothing(engineer_client, monkeypatch, settings):
    save = Storage.save

    def fill_up(storage, name, content):
        saved = save(storage, name, content)
        if len(stored_files(settings)) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")
        return saved

    monkeypatch.setattr(Storage, "save", fill_up)
    response = send(engineer_client, both_ends())
    assert (response.status_code, "No space left" in response.json()["detail"]) == (507, True)
    assert (Event.objects.count(), StoredFile.objects.count(), stored_files(settings)) == (0, 0, [])


def test_a_file_that_a_crash_cut_short_is_written_again(engineer_client, settings):
    send(engineer_client, {"a.txt": b"whole"})
    stored_files(settings)[0].write_bytes(b"wh")
    send(engineer_client, {"b.txt": b"whole"})
    assert [path.read_bytes() for path in stored_files(settings)] == [b"whole"]


def test_a_large_upload_is_stored_and_read_without_passing_through_the_servers_memory(db, tmp_path, monkeypatch):
    monkeypatch.setattr(apart, "APART_FROM_BYTES", 10**7)
    files = both_ends() | {"film.mp4": bytes(2 * 10**7)}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    with ExitStack() as stack:
        sent = uploads.read_uploads(File(stack.enter_context((tmp_path / name).open("rb")), name) for name in files)
        tracemalloc.start()
        stack.callback(tracemalloc.stop)
        event = intake.create_draft(sent, None)
        peak_bytes = tracemalloc.get_traced_memory()[1]

    monkeypatch.setattr(apart, "APART_FROM_BYTES", 10**9)
    assert peak_bytes < 5 * 10**6
    assert kept(event) == files
    assert event.survey == take_survey(files, event.hashes()).dump()
    assert len(event.survey["recordings"]) == 2
