"""What the cable tests used of a record, to mark on its waveforms."""

from dataclasses import dataclass

from locator.analysis import Pick, Window
from locator.event import Event
from locator.record import Record
from locator.route import Route
from locator.signals.bench import steady
from locator.signals.bench.meanings import sound
from locator.signals.bench.terminal import Terminal


@dataclass(frozen=True)
class Marks:
    """Times count from the record's first sample."""

    picks: tuple[Pick, ...] = ()
    windows: tuple[Window, ...] = ()


def marks(event: Event, record: Record) -> Marks:
    if event.kind == "cable_test":
        reading = steady.recorded(record)
        return Marks(windows=(reading.window,) if reading and reading.window else ())
    terminal = Terminal.of(event.line, record.station)
    if event.kind != "pulse_echo" or terminal is None:
        return Marks()
    times_us = list(record.entry.picks_us)
    if sounding := sound(record, Route.of(terminal.cable)):
        fault = sounding.first("Fault")
        times_us += [sounding.pulse_us, *([sounding.record_us(fault.time_us)] if fault else [])][len(times_us) :]
    by_user = len(record.entry.picks_us)
    return Marks(tuple(Pick(order=k + 1, time_us=time, set_by_user=k < by_user) for k, time in enumerate(times_us)))
