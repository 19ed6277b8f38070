"""A relay's record whose every value is known: 1 kHz, 50 Hz, and a fault on phase A at its trigger, 200 ms in.

The voltages stay at 100 kV rms. The load is 100 A in phase with them. In the fault, phase A carries 2 kA at -60°
with a third harmonic of 10 %. TRIP rises after 20 ms, and 52A falls after 60 ms, when the currents end.
"""

import numpy as np

SAMPLES, TRIGGER = 500, 200
CT_RATIO, VT_RATIO = 400, 2000


def values():
    """Primary volts and amperes, by channel."""
    index = np.arange(SAMPLES)

    def wave(rms, degrees, order=1):
        return rms * np.sqrt(2) * np.cos(order * 2 * np.pi * 50 * index / 1000 + np.radians(degrees))

    turns = dict(zip("ABC", (0, -120, 120), strict=True))
    currents = {f"I{phase}": wave(100, degrees) for phase, degrees in turns.items()}
    currents["IA"] = np.where(index >= TRIGGER, wave(2000, -60) + wave(200, 0, 3), currents["IA"])
    voltages = {f"V{phase}": wave(100e3, degrees) for phase, degrees in turns.items()}
    return voltages | {name: current * (index < TRIGGER + 60) for name, current in currents.items()}


def relay(stem="north", station="North", spares=0, header=None):
    """With `spares` more analog channels, and as many more status channels."""
    index = np.arange(SAMPLES)
    analogs = values() | {f"Spare {number}": index % (number + 2) for number in range(spares)}
    statuses = {"Idle": index < 0, "52A": index < TRIGGER + 60, "TRIP": index >= TRIGGER + 20}
    statuses |= {f"Input {number}": index < 0 for number in range(spares)}
    kinds = {"V": ("V", VT_RATIO), "I": ("A", CT_RATIO), "S": ("degC", 1)}
    head = [f"{station},relay,1999", f"{len(analogs) + len(statuses)},{len(analogs)}A,{len(statuses)}D"]
    for number, name in enumerate(analogs, 1):
        unit, ratio = kinds[name[0]]
        head.append(f"{number},{name},,,{unit},0.01,0,0,-99999999,99999999,{ratio},1,P")
    head += [f"{number},{name},,,0" for number, name in enumerate(statuses, 1)]
    head += ["50", "1", f"1000,{SAMPLES}", "14/03/2025,08:50:52.000000", "14/03/2025,08:50:52.200000", "ASCII", "1"]
    table = np.column_stack([index + 1, 1000 * index, *(100 * each for each in analogs.values()), *statuses.values()])
    data = "".join(",".join(map(str, row)) + "\n" for row in table.round().astype(int).tolist())
    files = {f"{stem}.cfg": "\n".join(head).encode(), f"{stem}.dat": data.encode()}
    return files | ({f"{stem}.hdr": header.encode()} if header else {})
