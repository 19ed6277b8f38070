"""A sound file of each format, seeded ways to spoil it, and what must hold of the outcome."""

import io
import json
import re
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from scipy.io import savemat

from locator.documents.errors import InputError
from locator.documents.event import RecordingEntry
from locator.documents.line import Line
from locator.recordings.formats import scan
from locator.recordings.formats.archive import ZIP_ERRORS
from locator.recordings.inspection import as_text, summarise
from locator.recordings.preparation import prepare_one
from tests.locator.recordings import earth_fault
from tests.locator.recordings.formats.files import cev, cfg, dat, pair, zipped
from tests.locator.recordings.formats.writers import eve, observation, ods, pl4, pqdif, xlsx

CABLE = {"sections": [{"kind": "cable", "length_km": 1}], "stations": [{"name": "N", "at_km": 0}]}
LINES = [Line(system=system, voltage_kv=132, **CABLE) for system in ("ac3", "dc", "ac1")]
AWKWARD = [b"", b"0", b"-1", b"nan", b"inf", b"1e308", b"1e-320", b"9" * 30, b",", b"\n", b'"', b"\x00", b"\xff" * 4]
AWKWARD += [b"\xff\xff\xff\x7f", b"\x00\x00\x80\x7f", b"\x00\x00\x00\x01", b"1e-9", b"1e11", b"S", b"pu", b"\xe8\xf8"]
# The memory that a file of a few kilobytes may take, however it is spoilt.
MOST_BYTES = 100 * 2**20
# These are parsed in a process of their own, which takes a while to start.
WORKBOOKS = ("xlsx", "ods", "xls")
SEL_HEADER = 'FID=SEL-421\nEvent: AG  Location: 3.5\n[G]\n"LL",10\n"CTRW",400\n"UTCOFF",-3\n"IRIGC",C37.118\n'
XML_HEADER = "<FaultReport><FaultInfo><name>Location</name><value>3.5 km</value></FaultInfo></FaultReport>"


def _samples():
    counts = [[at * 7 % 23, at * 5 % 19] for at in range(30)]
    time = np.arange(30) / 1000
    wave = np.round(99 * np.sin(300 * time))
    savemat(mat := io.BytesIO(), {"t": time, "s": {"IA": wave, "label": "x"}, "fs": 1000})
    savemat(old_mat := io.BytesIO(), {"t": time, "IA": wave}, format="4")
    sheet = [["t (s)", "IA (A)"], [0, 1], [1, 2]]
    floats = cfg(rates=["0,30"], data_type="FLOAT32", ending=["1", "+1,+1", "4,0"]), dat(counts, data_type="FLOAT32")
    sections = f"--- file type: CFG ---\n{floats[0]}--- file type: DAT FLOAT32: 480 ---\n"
    binary = pair(cfg(rates=["1000,30"], data_type="BINARY"), dat(counts, data_type="BINARY"))
    fault = earth_fault.voltages(1200, "V") + earth_fault.currents(160)
    residual = earth_fault.channels("I0", [earth_fault.AMPS.sum(axis=0)], "A")
    differential = earth_fault.channels("IAX|IBX|ICX", earth_fault.AMPS + earth_fault.FAR_AMPS, "A")
    sags = [
        observation({0: (wave, 1e-3), 1: (wave[::2], 2e-3), 2: ([2, 0], 0.01)}),
        observation({0: (wave, 1e-3), 1: (wave, None)}),
    ]
    nodes = {(kind, f"BUS{phase}", f"X{phase}"): wave for kind in (4, 9) for phase in "ABC"}
    return {
        "ascii": pair(cfg(rates=["1000,20", "500,30"], statuses=["T"]), dat(counts, states=[[1]] * 30)),
        "binary": binary,
        "stamped": pair(cfg(rates=["0,30"]), dat(counts)),
        "parts": {"r.cfg": binary["r.cfg"], "r.d00": binary["r.dat"][:100], "r.d01": binary["r.dat"][100:]},
        "sel header": binary | {"r.hdr": SEL_HEADER.encode()},
        "xml header": binary | {"r.hdr": XML_HEADER.encode()},
        "scales": earth_fault.files_of("r", fault + differential),
        "residual": earth_fault.files_of("r", earth_fault.voltages() + earth_fault.currents()[:2] + residual),
        "cff": {"r.cff": sections.encode() + floats[1]},
        "zip": {"r.zip": zipped(pair())},
        "cev": {"r.cev": cev([(a, b, '">"', "A0") for a, b in counts], per_cycle=12, summary_values=20)},
        "eve": {"r.eve": eve(units="Sec")},
        "pqdif": {"r.pqd": pqdif(sags, packed=False, use_ratios=1)},
        "packed pqdif": {"r.pqd": pqdif(sags)},
        "pl4": {"r.pl4": pl4(nodes, 1e-3)},
        "pscad": {"r.inf": b'PGB(1) Output Desc="Ia" Units="kA"\n', "r_01.out": b"\n0.0 1.5\n0.1 2.5\n0.2 -1.0\n"},
        "mat": {"r.mat": mat.getvalue()},
        "old mat": {"r.mat": old_mat.getvalue()},
        "table": {
            "r.csv": b"dt,0.001\nTime (ms),IA (A),VA\n" + b"".join(b"%d,%d.5,3\n" % (n, n % 3) for n in range(9))
        },
        "dated": {"r.csv": b"Time;IA (A)\n" + b"".join(b"2024-03-02 10:00:00.%d;%d,5\n" % (n, n) for n in range(9))},
        "trace": {"r.csv": b"VOP,57\nDistance (m),VA (V)\n" + b"".join(b"%d.5,%d\n" % (n, n % 3) for n in range(9))},
        "xlsx": {"r.xlsx": xlsx(sheet)},
        "ods": {"r.ods": ods(sheet)},
        "xls": {"r.xls": Path(__file__).with_name("samples.xls").read_bytes()},
    }


SAMPLES = _samples()


def spoilt(kind, seed):
    """That sample with one to four changes."""
    files, random = dict(SAMPLES[kind]), np.random.default_rng(seed)
    for _ in range(random.integers(1, 5)):
        name = sorted(files)[random.integers(len(files))]
        files[name] = _changed(files[name], random)
    return files


def _changed(data, random):
    # A checksum would catch a change to packed bytes before any parser met it.
    if data.startswith(b"PK") and random.random() < 0.8:
        with suppress(*ZIP_ERRORS, RuntimeError), zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
            name = random.choice([name for name in members if "sheet1" in name or "content" in name] or list(members))
            return zipped(members | {name: _changed(members[name], random)})
    at = int(random.integers(len(data) + 1))
    filler = AWKWARD[random.integers(len(AWKWARD))] if random.random() < 0.7 else random.bytes(random.integers(1, 7))
    field = re.compile(rb"[\w.+-]+").search(data, at)
    match random.integers(8):
        case 0 | 1 | 2 if field:
            return data[: field.start()] + filler + data[field.end() :]
        case 3:
            return data[:at] + data[at + random.choice([1, 4, 40, 10_000]) :]
        case 4:
            return data[:at] + data[at : at + random.integers(1, 60)] * random.choice([2, 300]) + data[at:]
        case _:
            return data[:at] + filler + data[at + len(filler) :]


def check(files):
    """Each file gives a recording that can be shown and prepared, or a refusal of one line. Returns how many did."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        outcome = scan(files)
        assert outcome.found or outcome.problems
        assert all(each.message.endswith(".") and "\n" not in each.message for each in outcome.problems)
        for found in outcome.found:
            summary = summarise(found.recording)
            json.dumps(summary, allow_nan=False, ensure_ascii=False).encode()
            as_text(summary)
            for line in LINES:
                try:
                    record = prepare_one(0, RecordingEntry(station="N", file="r"), line, found.recording)
                except InputError:
                    continue
                assert all(len(each) == record.samples and np.isfinite(each).all() for each in record.signals.values())
                assert 0 < record.rate_hz < np.inf
        return len(outcome.found)
