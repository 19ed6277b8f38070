import gzip
import json
from pathlib import Path

import pytest

PINNED = sorted(surface.parent for surface in Path(__file__).parent.glob("*/surface.json"))


class Release:
    def __init__(self, folder):
        self.folder = folder
        self.surface = json.loads((folder / "surface.json").read_text(encoding="utf-8"))

    def read(self, name):
        return json.loads(gzip.decompress((self.folder / f"{name}.json.gz").read_bytes()))


@pytest.fixture(scope="module", params=PINNED, ids=lambda folder: folder.name)
def release(request):
    return Release(request.param)
