"""What the cable tests used of a record, to mark on its waveforms."""

from dataclasses import dataclass

from locator.documents.analysis import Pick, Window
from locator.documents.event import Event
from locator.measurement.cable_tests import steady_phasors
from locator.methods.common.cable_end import Terminal
from locator.methods.pulse_echo.echo_sources import sound
from locator.network.route import Route
from locator.recordings.station_record import Record


@dataclass(frozen=True)
class Marks:
    """Times count from the record's first sample."""

    picks: tuple[Pick, ...] = ()
    windows: tuple[Window, ...] = ()


def marks(event: Event, record: Record) -> Marks:
    if event.kind == "cable_test":
        reading = steady_phasors.recorded(record)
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
