"""Writes the store as it was at one instant, without holding up the server."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.apps import apps
from django.core.files.storage import default_storage
from django.db import connection, models
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from locator.documents import InputError
from webapp import __version__
from webapp.operations import audit
from webapp.operations.manifest import APPS, MANIFEST, Manifest, file_member, rows_member

PASSING_ROWS = ("accounts.signinlink", "analyses.worker", "inbox.watch")
MOST_TRIES = 5
ROWS_AT_ONCE = 100


def back_up(path: Path) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it."""
    try:
        with tempfile.TemporaryDirectory(prefix=".faultline-", dir=path.parent) as folder:
            descriptor, draft = tempfile.mkstemp(dir=folder)
            with os.fdopen(descriptor, "w+b") as file:
                manifest = _write_consistently(file)
                file.flush()
                os.fsync(descriptor)
            Path(draft).replace(path)
    except OSError as error:
        raise InputError(
            f"No backup was written to {path}: {error.strerror or error}. Mend that and try again."
        ) from error
    return manifest


def _write_consistently(file: IO[bytes]) -> Manifest:
    """Deleting an event takes its files from under the snapshot. Then the backup starts again."""
    for _ in range(MOST_TRIES):
        file.seek(0)
        file.truncate()
        manifest = _write(file)
        unsound = {*manifest.missing_files, *manifest.damaged_files}
        if not unsound or unsound <= set(audit.stored_names()):
            return manifest
    raise InputError("No backup was written, since events kept being deleted meanwhile. Try again when that is done.")


def _write(file: IO[bytes]) -> Manifest:
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        with _snapshot():
            rows = {model._meta.label_lower: _write_rows(archive, model) for model in _models()}
            names = audit.stored_names()
        copied = {name: _copy_file(archive, name) for name in names}
        manifest = Manifest(
            software_version=__version__,
            created_at=timezone.now().isoformat(),
            migrations=tuple(leaf for leaf in MigrationLoader(None).graph.leaf_nodes() if leaf[0] in APPS),
            rows=rows,
            files=tuple(name for name in names if copied[name]),
            missing_files=tuple(name for name in names if not copied[name]),
            damaged_files=tuple(name for name in names if copied[name] and not audit.is_sound(name)),
        )
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    """`atomic` would not do: on SQLite it takes the write lock, and on PostgreSQL it sees others' commits."""
    with connection.cursor() as cursor:
        cursor.execute("BEGIN" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _models() -> Iterator[type[models.Model]]:
    for app in APPS:
        for model in apps.get_app_config(app).get_models(include_auto_created=True):
            if model._meta.label_lower not in PASSING_ROWS:
                yield model


def _write_rows(archive: ZipFile, model: type[Any]) -> int:
    count = 0
    with archive.open(rows_member(model._meta.label_lower), "w", force_zip64=True) as member:
        for row in model._base_manager.order_by("pk").values().iterator(ROWS_AT_ONCE):
            member.write(json.dumps(row, default=str).encode() + b"\n")
            count += 1
    return count


def _copy_file(archive: ZipFile, name: str) -> bool:
    try:
        stored = default_storage.open(name)
    except FileNotFoundError:
        return False
    with stored, archive.open(file_member(name), "w", force_zip64=True) as member:
        shutil.copyfileobj(stored, member)
    return True
