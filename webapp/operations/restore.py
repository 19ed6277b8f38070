"""Fills an empty store from a backup: with all of it, or with nothing."""

import json
import zlib
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

from django.apps import apps
from django.core.exceptions import SuspiciousOperation, ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from locator.documents import InputError
from webapp.analyses import attempts
from webapp.analyses.models import Analysis
from webapp.operations import audit
from webapp.operations.manifest import MANIFEST, Manifest, file_member, rows_member

DAMAGE = (BadZipFile, zlib.error, EOFError, LookupError, ValueError, TypeError, ValidationError, SuspiciousOperation)
LASTING_ROWS = ("accounts.user", "lines.line", "events.event", "events.storedfile")


def restore(path: Path) -> Manifest:
    try:
        with ZipFile(path) as archive:
            manifest = _manifest(archive)
            _migrate()
            _require_empty()
            try:
                _fill(archive, manifest)
            finally:
                _migrate()
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"Nothing was restored: {error.strerror or error} ({error.filename or path}).") from error
    except (*DAMAGE, IntegrityError, DataError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"Nothing was restored: {path} is damaged or no backup ({cause}). Use a file that `faultline backup` wrote."
        ) from error
    attempts.hand_back(Analysis.objects.all())
    return manifest


def _manifest(archive: ZipFile) -> Manifest:
    content = json.loads(archive.read(MANIFEST))
    known = MigrationExecutor(connection).loader.graph.nodes
    if content["version"] != 1 or any(tuple(migration) not in known for migration in content["migrations"]):
        raise InputError(
            f"The backup is from a newer Faultline, {content['software_version']}. Install that one first."
        )
    return Manifest.model_validate(content)


def _migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0)


def _require_empty() -> None:
    if any(apps.get_model(label)._base_manager.exists() for label in LASTING_ROWS):
        raise InputError(
            "Nothing was restored, since this store is not empty. Point FAULTLINE_HOME at a new folder, and "
            "FAULTLINE_DATABASE_URL, if it is set, at a new database. Restore before the first `faultline serve`."
        )


def _fill(archive: ZipFile, manifest: Manifest) -> None:
    """Take the tables back to the shape that they had at the backup, and load them."""
    executor = MigrationExecutor(connection)
    executor.migrate(list(manifest.migrations))
    then = executor.loader.project_state(list(manifest.migrations)).apps
    models = [then.get_model(label) for label in manifest.rows]
    with ExitStack() as undo:
        # Foreign keys are checked at the commit, so the tables may come in any order.
        with transaction.atomic():
            for model in models:
                _load_rows(archive, model)
            with connection.cursor() as cursor:
                for statement in connection.ops.sequence_reset_sql(no_style(), models):
                    cursor.execute(statement)
            for name in manifest.files:
                # After a lost database the storage may still be there, and must outlast a failed restore.
                size = archive.getinfo(file_member(name)).file_size
                if not default_storage.exists(name):
                    undo.callback(default_storage.delete, name)
                elif default_storage.size(name) == size and audit.is_sound(name):
                    continue
                default_storage.delete(name)
                with archive.open(file_member(name)) as member:
                    content = File(member)
                    content.size = size
                    default_storage.save(name, content)
        undo.pop_all()


def _load_rows(archive: ZipFile, model: type[Any]) -> None:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    with archive.open(rows_member(model._meta.label_lower)) as member:
        for line in member:
            row = {name: fields[name].to_python(value) for name, value in json.loads(line).items()}
            # A raw save keeps the times that `auto_now` would replace.
            model(**row).save_base(raw=True, force_insert=True)
