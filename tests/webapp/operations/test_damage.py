"""Stored files that are damaged, and files that a killed process left."""

import hashlib
from argparse import Namespace
from datetime import timedelta
from pathlib import Path

import pytest
from django.contrib.sessions.models import Session
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.utils import timezone

from lines.models import create_line
from locator.documents import Line
from tests.support.samples import FAULT_KM, LINE, recorded_event
from webapp.analyses.models import Analysis, LineCopy, State
from webapp.analyses.originals import is_sound, storage_name
from webapp.cli import backup, verify
from webapp.events import intake, storage
from webapp.events.models import Event, StoredFile
from webapp.operations import audit, housekeeping
from webapp.operations.restore import restore

DAT = "North-waves.dat"


@pytest.fixture
def analysis(db):
    document, files = recorded_event()
    return intake.create_event(create_line(Line.parse(LINE)), intake.without_line(document), files, None).analysis


def flip_a_bit(name):
    path = Path(default_storage.path(name))
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def verified(capsys, sweep=False):
    status = verify.run(Namespace(sweep=sweep))
    return status, "".join(capsys.readouterr())


def test_a_damaged_file_is_not_analysed_or_handed_out_and_uploading_it_again_repairs_it(analysis, work, viewer_client):
    flip_a_bit(storage_name(analysis.files[DAT]))
    work()
    viewer_client.raise_request_exception = False
    download = viewer_client.get(f"/reports/{analysis.pk}/files/2/")

    analysis.refresh_from_db()
    assert (analysis.state, analysis.attempts) == (State.FAILED, 1)
    assert f"{DAT} is damaged" in analysis.error
    assert (download.status_code, f"{DAT} is damaged" in download.text) == (500, True)

    intake.create_draft({"any name": recorded_event()[1][DAT]}, None)
    work()

    analysis.refresh_from_db()
    assert analysis.parsed_result().distance_km == pytest.approx(FAULT_KM, abs=0.3)


def test_a_backup_names_a_damaged_file_and_a_restore_repairs_one(transactional_db, analysis, tmp_path, capsys):
    assert backup.run(Namespace(file=tmp_path / "sound.zip")) == 0
    flip_a_bit(storage_name(analysis.files[DAT]))

    assert backup.run(Namespace(file=tmp_path / "damaged.zip")) == 1
    assert DAT in capsys.readouterr().err

    call_command("flush", interactive=False)
    restore(tmp_path / "sound.zip")
    assert is_sound(analysis.files[DAT])


def test_verify_names_what_is_damaged_or_missing_and_analysing_again_remakes_waveforms(analysis, work, capsys):
    work()
    analysis.refresh_from_db()
    assert verified(capsys) == (0, "5 of 5 stored files are sound.\n")
    flip_a_bit(analysis.traces)

    again = intake.analyse(analysis.event)
    work()
    default_storage.delete(storage_name(analysis.files[DAT]))

    status, words = verified(capsys)
    assert (again.number, status) == (2, 1)
    assert f"Damaged: {analysis.traces}" in words
    assert f"Missing: {storage_name(analysis.files[DAT])}, which is {DAT}" in words
    assert "4 of 6" in words


def test_what_a_killed_upload_wrote_is_swept_and_what_a_finished_one_wrote_is_not(analysis):
    # No handler of the upload's sees this, as none sees a kill.
    with pytest.raises(KeyboardInterrupt), storage.storing(files := {"a": b"left behind"}, storage.digests(files)):
        raise KeyboardInterrupt
    assert list(audit.strays()) == [storage_name(hashlib.sha256(b"left behind").hexdigest())]

    housekeeping.tidy()

    assert list(audit.strays()) == default_storage.listdir(storage.UNFINISHED)[1] == []
    assert all(map(is_sound, analysis.files.values()))


def test_a_server_on_another_database_deletes_nothing_unless_told_to(transactional_db, analysis, work, capsys):
    work()
    call_command("flush", interactive=False)

    housekeeping.tidy()

    assert "5 more belong to nothing" in verified(capsys)[1]
    assert "Deleted 5" in verified(capsys, sweep=True)[1]
    assert list(audit.strays()) == []


def test_the_traces_of_a_killed_attempt_go_once_another_has_ended(analysis, work):
    stray = default_storage.save(f"traces/{analysis.pk}.bin", ContentFile(b"cut sh"))
    housekeeping.tidy()
    assert default_storage.exists(stray)

    work()
    housekeeping.tidy()

    assert [f"traces/{name}" for name in default_storage.listdir("traces")[1]] == [Analysis.objects.get().traces]


def test_a_deletion_that_was_cut_short_is_finished(analysis):
    StoredFile.objects.update(created_at=timezone.now() - timedelta(days=1))
    housekeeping.tidy()
    assert (StoredFile.objects.count(), LineCopy.objects.count()) == (4, 1)

    Event.objects.all().delete()
    housekeeping.tidy()

    assert (StoredFile.objects.count(), LineCopy.objects.count(), list(audit.strays())) == (0, 0, [])


def test_expired_sessions_are_cleared(viewer_client, engineer_client):
    Session.objects.filter(pk=viewer_client.session.session_key).update(expire_date=timezone.now())

    housekeeping.tidy()

    assert [session.pk for session in Session.objects.all()] == [engineer_client.session.session_key]
