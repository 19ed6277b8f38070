"""An inbox whose rounds a test runs itself, on a clock of its own."""

from lines.models import create_line
from locator.documents import Line
from locator.simulation import RELAY
from tests.support.storms import LINE, NOON, recorded
from webapp.events.models import Event
from webapp.inbox.models import WAITING, Arrival
from webapp.inbox.scanner import SETTLE_S
from webapp.inbox.watcher import Watcher


def new_line(**changes):
    return create_line(Line.parse(LINE | changes))


class Inbox:
    def __init__(self, root):
        self.root, self.now_s = root, 0.0
        root.mkdir()
        self.restart()

    def restart(self):
        self.watcher = Watcher(self.root)

    def put(self, folder, files):
        (self.root / folder).mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (self.root / folder / name).write_bytes(content)

    def drop(self, cause, station, at=NOON, recorder=RELAY, line=LINE["name"]):
        self.put(f"{line}/{station}", recorded(cause, station, at, recorder))

    def round(self, after_s=SETTLE_S):
        self.now_s += after_s
        while self.watcher.round(self.now_s):
            pass

    def settle(self):
        self.round()
        self.round()


def stations_by_event():
    """Each event's stations, in the order of the events' titles, which give their times."""
    return [[entry["station"] for entry in event.evidence["recordings"]] for event in Event.objects.order_by("title")]


def waiting():
    return {arrival.path: arrival.problem for arrival in Arrival.objects.filter(step__in=WAITING)}
