"""Backups that meet trouble. Whole round trips are in tests/processes."""

import json
from zipfile import ZipFile

import pytest
from django.core.files.storage import default_storage
from django.core.management import call_command

from lines.models import Line, create_line
from locator.documents.errors import InputError
from locator.documents.line import Line as LineDocument
from tests.support.samples import LINE, recorded_event
from webapp.analyses.originals import storage_name
from webapp.events import intake
from webapp.events.models import Event
from webapp.operations import backup
from webapp.operations.restore import restore


@pytest.fixture
def event(transactional_db):
    document, files = recorded_event()
    return intake.create_event(create_line(LineDocument.parse(LINE)), intake.without_line(document), files, None).event


@pytest.fixture
def archive(event, tmp_path):
    """A backup of a store that has since been emptied."""
    backup.back_up(tmp_path / "backup.zip")
    intake.delete_event(event)
    call_command("flush", interactive=False)
    return tmp_path / "backup.zip"


def stored_files():
    return [
        name for folder in default_storage.listdir("files")[0] for name in default_storage.listdir(f"files/{folder}")[1]
    ]


def test_a_store_in_use_is_never_overwritten(archive):
    create_line(LineDocument.parse(LINE | {"name": "Kept"}))

    with pytest.raises(InputError, match="not empty"):
        restore(archive)

    assert [line.name for line in Line.objects.all()] == ["Kept"]


def test_a_damaged_backup_restores_nothing(archive):
    with ZipFile(archive) as opened:
        last_file = opened.infolist()[-2]
    content = bytearray(archive.read_bytes())
    content[last_file.header_offset + 200 + last_file.compress_size // 4] ^= 0xFF
    archive.write_bytes(content)

    with pytest.raises(InputError, match="damaged"):
        restore(archive)

    assert (Line.objects.count(), Event.objects.count(), stored_files()) == (0, 0, [])


@pytest.mark.parametrize("content", [b"", b"PK\x05\x06" + bytes(18)], ids=["an empty file", "an empty zip"])
def test_what_is_no_backup_is_refused(db, tmp_path, content):
    (tmp_path / "other.zip").write_bytes(content)

    with pytest.raises(InputError, match="no backup"):
        restore(tmp_path / "other.zip")


def test_a_backup_from_a_newer_release_names_that_release(db, tmp_path):
    manifest = {"version": 1, "software_version": "9.0", "migrations": [["lines", "0099_future"]]}
    with ZipFile(tmp_path / "newer.zip", "w") as newer:
        newer.writestr("manifest.json", json.dumps(manifest))

    with pytest.raises(InputError, match=r"newer Faultline, 9\.0"):
        restore(tmp_path / "newer.zip")


def test_an_event_deleted_during_a_backup_is_left_out_whole(event, tmp_path, monkeypatch):
    copy_file = backup._copy_file

    def deleting_first(*arguments):
        intake.delete_event(event)
        return copy_file(*arguments)

    monkeypatch.setattr(backup, "_copy_file", deleting_first)
    manifest = backup.back_up(tmp_path / "backup.zip")

    assert (manifest.rows["events.event"], manifest.files, manifest.missing_files) == (0, (), ())


def test_a_file_lost_from_the_storage_is_reported_and_the_rest_is_saved(event, tmp_path):
    lost = storage_name(event.hashes()["North-waves.dat"])
    default_storage.delete(lost)

    manifest = backup.back_up(tmp_path / "backup.zip")

    assert (manifest.missing_files, len(manifest.files)) == ((lost,), 3)
