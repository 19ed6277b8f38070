"""kombu's filesystem transport, made safe for several writers and readers.

As it comes, a reader can take a message that is still being written, and that ends the worker. Here a message appears
by one rename and is taken by another. The folder may be deleted at any time.
"""

import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils import json


class Channel(filesystem.Channel):
    # With one queue there is no fan-out, so routing needs no tables on disk.
    supports_fanout = False

    def get_table(self, exchange: str) -> list[Any]:
        return virtual.Channel.get_table(self, exchange)

    # kombu's own base classes disagree on the second parameter's name.
    def _put(self, queue: str, payload: dict[str, Any], **options: Any) -> None:  # type: ignore[override]
        folder = Path(self.data_folder_out)
        folder.mkdir(exist_ok=True)
        draft = folder / f"{time.time_ns()}_{uuid.uuid4().hex}.draft"
        try:
            draft.write_text(json.dumps(payload), encoding="utf-8")
            draft.rename(draft.with_suffix(f".{queue}.msg"))
        finally:
            draft.unlink(missing_ok=True)

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for message in self._messages(queue):
            taken = message.with_name(f"{uuid.uuid4().hex}.taken")
            try:
                return json.loads(message.rename(taken).read_bytes())
            except (OSError, ValueError):
                continue  # another worker took it, or a power cut emptied it
            finally:
                taken.unlink(missing_ok=True)
        raise Empty

    def _size(self, queue: str) -> int:
        return len(self._messages(queue))

    def _messages(self, queue: str) -> list[Path]:
        try:
            return sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg"), key=str)
        except FileNotFoundError:
            return []


class Transport(filesystem.Transport):
    Channel = Channel
