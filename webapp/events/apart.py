"""Reads large uploads in a process of their own.

Reading takes several times a file's size. The web server then neither grows by that nor dies of it.
"""

import json
import subprocess
import sys
import threading
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pkgutil import resolve_name

import django

from locator.documents import InputError
from webapp.analyses.originals import opened, size_of

Reading = Callable[[Mapping[str, bytes]], str]

# Starting a process takes a second or so, which only an upload of this size hides.
APART_FROM_BYTES = 32 * 10**6
_turns = threading.Semaphore(2)


def read(reading: Reading, files: Mapping[str, bytes], names: Collection[str]) -> str:
    """What `reading`, a module's function, makes of the named files."""
    sizes = {name: size_of(files, name) for name in names}
    if sum(sizes.values()) < APART_FROM_BYTES:
        return reading({name: files[name] for name in names})
    command = [sys.executable, "-P", "-m", __name__, f"{reading.__module__}:{reading.__name__}"]
    with _turns, subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdin
        assert process.stdout
        with suppress(BrokenPipeError), process.stdin:
            process.stdin.write(json.dumps(sizes).encode() + b"\n")
            for name in sizes:
                with opened(files, name) as file:
                    process.stdin.writelines(file.chunks())
        answer = process.stdout.read()
    if process.returncode:
        raise InputError(
            "The server could not read these files, perhaps for want of memory. Send a shorter stretch, or fewer at "
            "once. The server's log has the details."
        )
    return answer.decode()


def _main(reading_name: str) -> None:
    sizes: dict[str, int] = json.loads(sys.stdin.buffer.readline())
    django.setup()
    files = {name: sys.stdin.buffer.read(size) for name, size in sizes.items()}
    if all(len(files[name]) == size for name, size in sizes.items()):  # or else the server has given up
        sys.stdout.buffer.write(resolve_name(reading_name)(files).encode())


if __name__ == "__main__":
    _main(sys.argv[1])
