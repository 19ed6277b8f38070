"""The end of the cable at which an instrument stands."""

from dataclasses import dataclass

from locator.documents.line import END_SLACK_KM, Line, Station
from locator.network.place import Place


@dataclass(frozen=True)
class Terminal:
    """`cable` is the line as the instrument sees it, with its sections in order from this end."""

    station: Station
    cable: Line
    at_last_end: bool

    @classmethod
    def of(cls, line: Line, station: Station) -> "Terminal | None":
        """None for a station along the line, from which a test would see both ways at once."""
        if station.at_km <= min(END_SLACK_KM, line.length_km / 2):
            return cls(station, line, False)
        if station.at_km >= line.length_km - END_SLACK_KM:
            return cls(station, line.model_copy(update={"sections": line.sections[::-1]}), True)
        return None

    def place(self, km: float, low_km: float, high_km: float, probability: float = 1.0) -> Place:
        """From distances that count from the instrument to the line's own kilometres, held to the line."""
        length_km = self.cable.length_km
        km, low_km, high_km = (min(max(float(each), 0.0), length_km) for each in (km, low_km, high_km))
        if self.at_last_end:
            km, low_km, high_km = length_km - km, length_km - high_km, length_km - low_km
        return Place(km, (low_km, high_km), probability)
