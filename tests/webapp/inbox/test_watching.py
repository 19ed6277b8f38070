"""Files that are unfinished, junk or out of reach."""

import errno
import os
from datetime import timedelta

import pytest
from django.db.models import F

from tests.support.inbox import stations_by_event, waiting
from tests.support.storms import fault, later, recorded
from webapp.events import intake
from webapp.events.models import Event, StoredFile
from webapp.inbox import placing
from webapp.inbox.models import Arrival, Record, Watch
from webapp.inbox.scanner import Scanner

NORTH = "Harbour 220 kV/North"
NEAR = fault(22)


def halves(name="a"):
    files = recorded(NEAR, "North", name=name)
    return files, files | {f"{name}.dat": files[f"{name}.dat"][: len(files[f"{name}.dat"]) // 40 * 20]}


def grow_overdue():
    Arrival.objects.update(created_at=F("created_at") - timedelta(minutes=3))


def test_a_file_is_not_taken_while_it_grows(inbox):
    files, _ = halves()
    for size in (1000, 2000, len(files["a.dat"])):
        inbox.put(NORTH, files | {"a.dat": files["a.dat"][:size]})
        inbox.round()
        assert not Arrival.objects.exists()
    inbox.round()
    assert stations_by_event() == [["North"]]


@pytest.mark.parametrize("first", ["a.cfg", "a.dat"])
def test_a_file_waits_for_its_companion(inbox, first):
    files, _ = halves()
    inbox.put(NORTH, {first: files.pop(first)})
    inbox.settle()
    assert "which is missing" in waiting()[f"{NORTH}/{first}"]
    inbox.put(NORTH, files)
    inbox.settle()
    assert (waiting(), stations_by_event()) == ({}, [["North"]])


def test_a_copy_that_stalls_half_way_waits_through_a_restart(inbox):
    files, half = halves()
    inbox.put(NORTH, half)
    inbox.settle()
    assert "fewer samples than it declares" in waiting()[f"{NORTH}/a.cfg"]
    inbox.put(NORTH, {"a.dat": files["a.dat"]})
    grow_overdue()
    inbox.restart()
    inbox.settle()
    assert (waiting(), Record.objects.get().samples, Event.objects.get().analyses.count()) == ({}, 480, 1)


def test_a_record_that_stays_short_is_used_and_gives_way_to_the_whole_one(inbox):
    files, half = halves()
    inbox.put(NORTH, half)
    inbox.settle()
    grow_overdue()
    inbox.round(20)
    assert (stations_by_event(), Record.objects.get().samples) == ([["North"]], 240)
    inbox.put(NORTH, {"a.dat": files["a.dat"]})
    inbox.settle()
    event = Event.objects.get()
    (entry,) = event.evidence["recordings"]
    assert event.files.get(name=entry["file"].replace(".cfg", ".dat")).stored.size == len(files["a.dat"])


def test_a_header_that_comes_late_joins_its_record(inbox):
    inbox.put(NORTH, halves()[0])
    inbox.settle()
    inbox.put(NORTH, {"a.hdr": b"Trip, zone 1"})
    inbox.settle()
    assert stations_by_event() == [["North"]]
    assert sorted(Event.objects.get().analyses.latest("number").files) == ["North/a.cfg", "North/a.dat", "North/a.hdr"]


def test_a_new_header_is_not_read_with_the_last_records_samples(inbox):
    inbox.put(NORTH, halves()[0])
    inbox.settle()
    second = recorded(fault(71), "North", later(600), name="a")
    inbox.put(NORTH, {"a.cfg": second["a.cfg"]})
    inbox.settle()
    assert "a.dat is still the last record's" in waiting()[f"{NORTH}/a.cfg"]
    inbox.put(NORTH, {"a.dat": second["a.dat"]})
    inbox.settle()
    assert (waiting(), stations_by_event()) == ({}, [["North"], ["North"]])


def test_old_files_are_not_opened_again_and_copies_double_nothing(inbox, monkeypatch):
    inbox.drop(NEAR, "North")
    inbox.put(NORTH, {"junk.bin": b"junk"})
    inbox.settle()
    inbox.put(f"{NORTH}/2024/July", recorded(NEAR, "North", name="copy"))
    inbox.settle()
    inbox.restart()
    monkeypatch.setattr(Scanner, "read", lambda *_: pytest.fail("A file was opened again"))
    inbox.settle()
    assert (stations_by_event(), Event.objects.get().analyses.count()) == ([["North"]], 1)


def test_junk_gets_an_entry_until_it_leaves_and_nothing_in_the_inbox_changes(inbox):
    odd_name = os.fsdecode(b"caf\xe9\n.cfg")
    inbox.put(NORTH, {"notes.pdf": b"%PDF", "empty.cff": b"", odd_name: b"\0" * 99, "Thumbs.db": b"x", ".part": b"x"})
    inbox.drop(NEAR, "North")
    before = {path: path.stat().st_mtime_ns for path in inbox.root.rglob("*")}
    inbox.settle()
    assert sorted(waiting()) == [f"{NORTH}/caf\ufffd\ufffd.cfg", f"{NORTH}/empty.cff", f"{NORTH}/notes.pdf"]
    assert "empty" in waiting()[f"{NORTH}/empty.cff"] and stations_by_event() == [["North"]]
    assert before == {path: path.stat().st_mtime_ns for path in inbox.root.rglob("*")}
    (inbox.root / NORTH / "notes.pdf").unlink()
    inbox.round(60)
    assert len(waiting()) == 2


def test_a_file_past_the_limit_is_refused_unread(inbox, monkeypatch):
    inbox.put(NORTH, {"disk.img": b""})
    os.truncate(inbox.root / NORTH / "disk.img", 3 * 10**9)
    monkeypatch.setattr(Scanner, "read", lambda *_: pytest.fail("It was read"))
    inbox.settle()
    assert "3.00 GB" in waiting()[f"{NORTH}/disk.img"]


def test_links_out_of_the_inbox_loops_and_pipes_are_named_and_not_followed(inbox, tmp_path):
    outside = tmp_path / "outside"
    outside.mkdir()
    for name, content in recorded(NEAR, "South", name="b").items():
        (outside / name).write_bytes(content)
    inbox.drop(NEAR, "North")
    (inbox.root / "Harbour 220 kV/South").symlink_to(outside)
    (inbox.root / NORTH / "b.cfg").symlink_to(outside / "b.cfg")
    (inbox.root / NORTH / "loop").symlink_to(inbox.root)
    (inbox.root / NORTH / "broken").symlink_to("nowhere")
    os.mkfifo(inbox.root / NORTH / "pipe.dat")
    inbox.settle()
    obstacles = {path.rpartition("/")[2]: why for path, why in Watch.objects.get().obstacles.items()}
    assert sorted(obstacles) == ["South", "b.cfg", "broken", "loop", "pipe.dat"]
    assert "leads out of the inbox" in obstacles["South"] and obstacles["South"] == obstacles["b.cfg"]
    assert (stations_by_event(), StoredFile.objects.count()) == ([["North"]], 2)


def test_an_inbox_that_vanishes_is_named_and_is_watched_again_when_it_returns(inbox, viewer_client):
    inbox.drop(NEAR, "North")
    inbox.settle()
    away = inbox.root.rename(inbox.root.with_name("away"))
    inbox.round()
    assert "cannot be listed (No such file or directory)" in viewer_client.get("/desk/").text
    inbox.root.mkdir()
    inbox.round()
    assert "check its mount" in viewer_client.get("/desk/").text
    away.replace(inbox.root)
    inbox.drop(NEAR, "South")
    inbox.settle()
    assert (Watch.objects.get().obstacles, stations_by_event()) == ({}, [["North", "South"]])


def test_a_locked_file_is_named_and_tried_again(inbox, monkeypatch):
    def locked(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    inbox.put(NORTH, halves()[0])
    with monkeypatch.context() as patch:
        patch.setattr(Scanner, "read", locked)
        inbox.settle()
        inbox.round()
    assert "Permission denied" in Watch.objects.get().obstacles[f"{NORTH}/a.cfg"]
    inbox.round(15)
    assert (Watch.objects.get().obstacles, stations_by_event()) == ({}, [["North"]])


def test_a_file_that_kills_the_server_is_given_up(inbox, monkeypatch):
    def killed(*_):
        raise SystemExit

    inbox.put(NORTH, halves()[0])
    inbox.round()
    monkeypatch.setattr(placing, "take_survey", killed)
    for _ in range(placing.MOST_ATTEMPTS):
        with pytest.raises(SystemExit):
            inbox.round()
        inbox.restart()
    inbox.round()
    assert "stopped each time" in waiting()[f"{NORTH}/a.cfg"]


def test_a_deleted_event_stays_deleted_and_frees_its_files(inbox, django_capture_on_commit_callbacks):
    inbox.drop(NEAR, "North")
    inbox.settle()
    with django_capture_on_commit_callbacks(execute=True):
        intake.delete_event(Event.objects.get())
        inbox.restart()
        inbox.settle()
    assert (Event.objects.count(), StoredFile.objects.count()) == (0, 0)
