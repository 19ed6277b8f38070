"""A backup is a zip of `manifest.json`, a `rows/<model>.jsonl` for each table, and the storage's files.

Rows are plain JSON and not one database's dump, so they go from SQLite to PostgreSQL and back. The manifest names the
migrations that shaped them, so a later release can rebuild those tables, fill them, and migrate on.
"""

from typing import Literal

from locator.documents import Document

MANIFEST = "manifest.json"
APPS = ("accounts", "lines", "events", "analyses", "reports", "inbox", "notices", "learning")
COUNTED = {
    "lines.line": "line",
    "events.event": "event",
    "events.storedfile": "file",
    "reports.sharelink": "share link",
}


class Manifest(Document):
    version: Literal[1] = 1
    software_version: str
    created_at: str
    migrations: tuple[tuple[str, str], ...]  # each app's last
    rows: dict[str, int]  # how many, by model
    files: tuple[str, ...]
    missing_files: tuple[str, ...] = ()
    damaged_files: tuple[str, ...] = ()  # among `files`, since part of a recording may still be of use

    def contents(self) -> str:
        counts = [(self.rows.get(label, 0), noun) for label, noun in COUNTED.items()]
        *first, last = (f"{count} {noun}{'' if count == 1 else 's'}" for count, noun in counts)
        return f"{', '.join(first)} and {last}"


def rows_member(label: str) -> str:
    return f"rows/{label}.jsonl"


def file_member(name: str) -> str:
    return f"storage/{name}"
