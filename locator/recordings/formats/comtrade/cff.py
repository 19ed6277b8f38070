"""The single-file form of 2013: the .cfg, .inf, .hdr and .dat one after another, each under a marker line."""

import re

from locator.documents.errors import InputError
from locator.recordings.formats.encoding import decode, wide_encoding

MARKER = re.compile(
    rb"--+ ?file[ _]?type[ :]{0,4}(?P<kind>CFG|INF|HDR|DAT)(?P<detail>[^\r\n-]{0,40})-*[ \t]*(\r\n|\n|\r)?",
    re.IGNORECASE,
)


def split_sections(data: bytes) -> dict[str, bytes]:
    """The sections by their extension."""
    if (wide_encoding(data) or "").startswith(("utf-16", "utf-32")):
        data = decode(data).encode()
    sections = {}
    marker = MARKER.search(data)
    while marker:
        kind, start = marker["kind"].decode().lower(), marker.end()
        size = re.search(rb": *(\d{1,12})", marker["detail"]) if kind == "dat" else None
        # Binary samples may hold anything, so the search for the next marker starts past their stated size.
        following = MARKER.search(data, start + (int(size[1]) if size else 0))
        sections[kind] = data[start : following.start() if following else len(data)]
        marker = following
    for kind in ("cfg", "dat"):
        if kind not in sections:
            raise InputError(f"The .cff has no {kind.upper()} section. Export the record again.")
    return sections
