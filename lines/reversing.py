"""The same line, counted from its other end."""

from typing import Any

from locator.documents import Line

ALONG_THE_ROUTE = ("stations", "towers", "shunt_reactors", "series_capacitors", "taps", "parallel_circuits", "branches")


def from_other_end(line: Line) -> Line:
    """What stands on a branch counts from its tee, and stays as it is."""

    def mirrored(part: dict[str, Any]) -> dict[str, Any]:
        # A stretch's two bounds change places too.
        names = (
            {"from_km": "to_km", "to_km": "from_km"} if "to_km" in part else {"at_km": "at_km", "from_km": "from_km"}
        )
        return part | {new: max(round(line.length_km - part[old], 9), 0.0) for old, new in names.items() if old in part}

    document = line.dump()
    turned = {name: [mirrored(part) for part in document[name][::-1]] for name in ALONG_THE_ROUTE if name in document}
    return Line.parse(document | turned | {"sections": document["sections"][::-1]})
