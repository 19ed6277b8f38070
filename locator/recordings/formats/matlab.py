"""MATLAB .mat files: vectors and matrices of one length, loose or in structures, as simulators and scopes save them."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from locator.documents.errors import InputError
from locator.recordings.formats import limits
from locator.recordings.formats.columns import Column, recording_of, stated_rate_hz
from locator.recordings.formats.matfile import variables
from locator.recordings.formats.units import split_unit
from locator.recordings.recording import Numbers, Recording

SUFFIXES = ("mat",)


def companions(name: str, names: Collection[str]) -> tuple[str, ...]:
    return ()


def read(name: str, files: Mapping[str, bytes]) -> Recording:
    found = variables(files[name])
    texts = {path: value for path, value in found if isinstance(value, str)}
    matrices = {path: value for path, value in found if not isinstance(value, str) and value.size}
    count = max((max(matrix.shape) for matrix in matrices.values()), default=0)
    if count < 2:
        raise InputError("It holds no arrays of samples. Save the time and each signal as plain arrays, not objects.")
    signals = {path: each if len(each) == count else each.T for path, each in matrices.items() if count in each.shape}
    limits.check_count(sum(each.shape[1] for each in signals.values()), limits.MOST_ANALOG_CHANNELS, "channels")
    columns = [column for path, matrix in signals.items() for column in _columns(path, matrix, texts)]
    notes = ((path.rpartition(".")[2], repr(each.item())) for path, each in matrices.items() if each.size == 1)
    rate_hz = next((rate_hz for note in notes if (rate_hz := stated_rate_hz(*note))), None)
    recording = recording_of("MATLAB", columns, rate_hz)
    if shorter := [path for path, each in matrices.items() if count / 100 + 16 < max(each.shape) < count]:
        return replace(recording, warnings=(f"“{shorter[0]}” is shorter than the other arrays, and was left out.",))
    return recording


def _columns(path: str, matrix: Numbers, texts: Mapping[str, str]) -> list[Column]:
    """Simulink keeps a signal's name and unit beside its values."""
    parent, _, field = path.rpartition(".")
    label = texts.get(f"{parent}.label") if field == "values" else None
    name, unit = split_unit(label or path)
    unit = unit or texts.get(f"{parent}.unit", "") * (field == "values")
    if field == "time" or path == "tout":
        unit = "s"
    if matrix.shape[1] == 1:
        return [Column(name, unit, matrix[:, 0])]
    return [Column(f"{name}:{at + 1}", unit, matrix[:, at]) for at in range(matrix.shape[1])]
