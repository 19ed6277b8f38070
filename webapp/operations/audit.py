"""Holds the storage against the database: which files are missing or damaged, and which belong to nothing."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from django.core.files.storage import default_storage

from webapp.analyses import originals, traces
from webapp.analyses.models import Analysis, State
from webapp.events.models import EventFile, StoredFile
from webapp.events.storage import discard_unrecorded
from webapp.storage import names_in

USES_SHOWN = 3


def stored_names() -> list[str]:
    """Every file that a row names."""
    uploads = [originals.storage_name(sha256) for sha256 in StoredFile.objects.values_list("pk", flat=True)]
    return uploads + list(Analysis.objects.filter(traces__startswith=traces.FOLDER).values_list("traces", flat=True))


def is_sound(name: str) -> bool:
    return originals.is_sound(PurePosixPath(name).name) if _is_original(name) else traces.is_sound(name)


def described(name: str) -> str:
    """A file as users know it, with the remedy for its loss."""
    if not _is_original(name):
        return f"{name}, the waveforms of a report. Analyse its event again."
    uses = EventFile.objects.filter(stored=PurePosixPath(name).name).select_related("event")[:USES_SHOWN]
    known_as = "; ".join(f"{use.name} of {use.event} ({use.event.get_absolute_url()})" for use in uses)
    return f"{name}, which is {known_as or 'unused'}. Upload it again."


def strays() -> Iterator[str]:
    """The files that no row names. The storage is listed first, so that one stored meanwhile is not taken for one."""
    folders = default_storage.listdir(originals.FOLDER)[0] if default_storage.exists(originals.FOLDER) else []
    present = [name for folder in folders for name in names_in(f"{originals.FOLDER}/{folder}")]
    present += names_in(traces.FOLDER)
    running = {str(pk) for pk in Analysis.objects.filter(state=State.RUNNING).values_list("pk", flat=True)}
    named = set(stored_names())
    return (name for name in present if name not in named and traces.analysis_id_in(name) not in running)


def delete_stray(name: str) -> None:
    sha256 = PurePosixPath(name).name
    if name == originals.storage_name(sha256[:64]):
        discard_unrecorded([sha256])
    else:
        default_storage.delete(name)


def _is_original(name: str) -> bool:
    return name.startswith(f"{originals.FOLDER}/")
